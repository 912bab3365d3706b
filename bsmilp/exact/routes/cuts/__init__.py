"""Branch and cut: the route for places, where a linear bound gives a small region a fraction of a site.

It asks only for selections that beat the incumbent, which gives each group a target t. For any θ, a user's
utility is at most θ_u + Σ_v (b_uv − θ_u)⁺·x_v. That yields two kinds of row:

- Summed over a cluster of nearby users, it bounds their utility. These Benders rows keep the program small.
- Summed over a group, it reads Σ_v a_v·x_v ≥ t − Σ_u w_u·θ_u, over the sites alone. Since x is whole, the row
  can be truncated and rounded.

Each bound is summed afresh from the program's multipliers, with a margin for rounding, so an error in the
simplex method can slow a proof but not spoil it.
"""
