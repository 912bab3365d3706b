"""Bounds on the optimum that need no solver."""
