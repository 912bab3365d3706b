"""Formats that hold a table or a matrix."""
