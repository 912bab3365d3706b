"""Checking and converting what constructors take: head counts, sets, repeated edges and functions."""
