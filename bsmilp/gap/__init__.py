"""Measuring methods against optima, up to the table, and the search for worst cases."""
