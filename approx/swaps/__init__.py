"""Swap search: the selections that bsm-polish returns and that exact sets out to beat.

`search.py` takes one of three walks:

- `table_walk`, for a benefit matrix. One pass over an item's users prices all its swaps. A round moves a few
  neighbouring items and descends, with ever longer spells of annealing between. A group that falls short has
  a price that rises. Under a budget, a slot may be empty, and `tolls` let the walk cross the limit.
- `center_walk`, for g with one user a group. Weights grow on the users who stay at or below the best g.
  Its kernel is `weighting`, or `trading` under a budget or quotas.
- `refill_walk`, for a user's function, and where the tables would be too large or too coarse. It tries every
  item in each slot in turn.
"""
