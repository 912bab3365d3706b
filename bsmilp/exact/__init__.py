"""Proofs and optima. `schedule.py` says which of the `routes/` runs when."""
