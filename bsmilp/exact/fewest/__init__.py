"""Proving how few items can meet targets."""
