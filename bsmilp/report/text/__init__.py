"""Answers as text, for the terminal, a notebook or a page."""
