"""The ways to a proof, one a file, each behind the Protocol of `route.py`."""
