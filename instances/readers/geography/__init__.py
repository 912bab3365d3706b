"""Formats that hold places on a map."""
