"""The Lagrangian bound of set cover.

Write the rows as G·x ≥ h. For any u ≥ 0, with reduced costs r = c − u·G, every cover costs at least
u·h + Σ min(r, 0), and r_j more if it holds an item j with r_j > 0.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from approx.base.deadline import Deadline
from approx.bounds.cover import Cover, Measure
from bsmilp.exact.fewest.cover_rows import CoverRows
from instances.base.arrays import Bools, Floats

# Set on random weighted covers.
_MOST_STEPS, _MOST_WORK = 1500, 2e9
_FIRST_STEP_SIZE, _LAST_STEP_SIZE, _PATIENCE = 0.5, 2e-3, 20
"""The step size halves after so many steps with no better bound. More of them fix a few more items."""
_DEFLECTION = 0.7
"""The share of the last direction in the next, which damps the zigzag."""
_CORE_ITEMS_A_NEED = 10
"""Fewer make the search faster, and miss more covers."""


@dataclass(frozen=True, eq=False)
class RowPrices:
    bound: float
    reduced_costs: Floats
    prices: Floats
    """The costs, with what each item takes of the limits priced in."""

    def bounds_with_each(self) -> Floats:
        """For each item, a bound on the covers that hold it."""
        return (self.bound + np.maximum(self.reduced_costs, 0)) * (1 - 1e-15)

    def core(self, rows: CoverRows, among: Bools) -> Bools:
        """Of these items, each need's few of least reduced cost."""
        starts, items = rows.needs.indptr, rows.needs.indices
        need_of = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
        order = np.lexsort((np.where(among, self.reduced_costs, np.inf)[items], need_of))
        leading = np.arange(len(items)) - starts[need_of] < _CORE_ITEMS_A_NEED * rows.demands[need_of]
        return np.isin(np.arange(len(among)), items[order[leading]]) & among


def dual_ascent(rows: CoverRows, measure: Measure) -> float:
    """A quick bound: each user pays what is left of their cheapest item's cost, to all of their items."""
    starts, left, bound = rows.needs.indptr, measure.costs.copy(), 0.0
    for user in np.argsort(np.diff(starts), kind="stable"):
        items = rows.needs.indices[starts[user] : starts[user + 1]]
        if paid := left[items].min():
            left[items] -= paid
            bound += paid
    return float(bound) * (1 if measure.whole else 1 - 1e-9)


def best_multipliers(rows: CoverRows, cover: Cover, deadline: Deadline) -> RowPrices:
    """By subgradient steps, until they stall or prove the cover."""
    costs, n_needs = cover.measure.costs, len(rows.demands)
    scales = np.diff(rows.limits.indptr) / np.maximum(rows.limits.sum(axis=1), 1e-9)  # to a mean entry of 1
    matrix = sparse.vstack([rows.needs, rows.limits * -scales[:, None]], "csr", np.float64)
    sides, by_item = np.append(rows.demands, -rows.room * scales), matrix.T.tocsr()
    shares = costs / np.maximum(np.bincount(rows.needs.indices, minlength=len(costs)), 1)
    duals = np.zeros(len(sides))
    duals[:n_needs] = np.minimum.reduceat(shares[rows.needs.indices], rows.needs.indptr[:-1])

    best, best_duals, direction = -np.inf, duals, np.zeros(len(sides))
    step_size, stalled = _FIRST_STEP_SIZE, 0
    target = cover.total if cover.found else 2 * costs.sum() + 1
    for _ in range(int(min(_MOST_STEPS, _MOST_WORK / (2 * matrix.nnz + 1) + 1))):
        reduced = costs - by_item @ duals
        bound, stalled = duals @ sides + np.minimum(reduced, 0).sum(), stalled + 1
        if bound > best:
            best, best_duals, stalled = bound, duals, 0
        elif stalled == _PATIENCE:
            step_size, stalled = step_size / 2, 0
        direction = _DEFLECTION * direction + sides - matrix @ (reduced < 0)
        direction[(duals == 0) & (direction < 0)] = 0.0
        proven = best > cover.measure.below(target) + 1e-9 * target
        if proven or step_size < _LAST_STEP_SIZE or not direction.any() or deadline.expired:
            break
        duals = np.maximum(duals + step_size * (target - bound) / (direction @ direction) * direction, 0)

    rounding = 2.3e-16 * sum(matrix.shape) * (best_duals @ (np.abs(sides) + abs(matrix).sum(axis=1)))
    prices = costs + (best_duals[n_needs:] * scales) @ rows.limits
    bound = np.inf if best - rounding > 1.5 * costs.sum() else best - rounding  # no selection costs that much
    return RowPrices(float(bound), costs - by_item @ best_duals, prices)
