"""Marginal gains for authors of algorithms, by label, and the count of those that a call evaluates."""
