"""Proving how few, or how cheap, the items can be that meet targets."""
