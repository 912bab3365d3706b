"""A bound on the profit of an allowed selection, when each item has a profit of its own.

For any prices λ on the rows, no allowed x earns more than

    Σ_i max(λ_i·lower_i, λ_i·upper_i) + Σ_v max(profit_v − λ·A_v, 0).

That is summed afresh, with a margin for rounding, so an error in `prices.py` can weaken the bound but not
spoil it. With k alone, the bound is the sum of the k largest profits. Kernels then take None for the basis,
and numba compiles none of the rest.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from approx.constraints.prices import PriceBasis, empty_basis, optimise_prices
from approx.constraints.rows import BUDGET, ItemRows, sum_by_class
from instances.base.arrays import Floats, Ints
from instances.kernels.jit import compiled, portable

ROUNDING = 1e-11
"""A bound is raised by this share of its terms, which is more than their sum can lose to rounding."""


class Choice(NamedTuple):
    """The fractional selection at the bound. `order` starts with the items that have a share in it.

    The bound falls by a positive margin without the item, and by a negative one with it.
    """

    order: Ints
    shares: Floats
    margins: Floats


@compiled
def best_choice(rows: ItemRows, used: Floats, items: Ints, profits: Floats) -> tuple[float, Choice]:
    """`most_profit` for one set of profits."""
    choice = Choice(np.arange(len(items)), np.empty(len(items)), np.empty(len(items)))
    return most_profit(empty_basis(rows, used, items), profits, len(items), choice)[0], choice


@portable
def most_profit(
    basis: PriceBasis | None, profits: Floats, slots: int, choice: Choice
) -> tuple[float, int, int]:
    """The bound for profits ≥ 0, or minus infinity if no selection is allowed.

    Also how many items have a share, and the work. A call starts from the last one's basis and order.
    """
    if basis is None:
        return _largest_profits(profits, slots, choice), slots, 0
    blocked, work = optimise_prices(basis, profits, choice.shares[: len(profits)], choice.margins)
    if blocked and _bound_at(basis, basis.ray, profits, 0.0, choice.margins) < 0:
        return -np.inf, 0, work
    count = 0
    for item in range(len(profits)):
        if choice.shares[item] > 0:
            choice.order[count], count = item, count + 1
    return _bound_at(basis, basis.prices, profits, 1.0, choice.margins), count, work + 5 * len(profits)


@portable
def _bound_at(basis: PriceBasis, prices: Floats, profits: Floats, weight: float, margins: Floats) -> float:
    rows, total, size, spread = basis.rows, 0.0, 0.0, 0.0
    for row in range(len(prices)):
        term = max(prices[row] * rows.lower[row], prices[row] * rows.upper[row])
        total, size, spread = total + term, size + abs(term), spread + abs(prices[row])
    if not spread < 1e290:
        margins[:] = 0.0
        return np.inf
    sum_by_class(rows, prices, basis.by_class)
    error = 2.3e-16 * (len(basis.tight) + 4) * spread
    for item in range(len(profits)):
        profit, doubt = weight * profits[item], error * (1 + rows.costs[item])
        margin = profit - basis.by_class[rows.classes[item]] - prices[BUDGET] * rows.costs[item]
        if margin + doubt + ROUNDING * profit > 0:
            total, size = total + max(margin + doubt, 0.0), size + max(profit, margin)
        margins[item] = margin - min(max(margin, -doubt), doubt)
    return total + (ROUNDING + 2.3e-16 * len(profits)) * size


@portable
def _largest_profits(profits: Floats, slots: int, choice: Choice) -> float:
    order, total, weakest, runner_up = choice.order, 0.0, np.inf, 0.0
    _put_first(profits, order, slots)
    for rank in range(slots, len(order)):
        runner_up = max(runner_up, profits[order[rank]])
    for item in order[:slots]:
        total, weakest = total + profits[item], min(weakest, profits[item])
    for item in range(len(profits)):
        choice.shares[item], choice.margins[item] = 0.0, profits[item] - weakest
    for item in order[:slots]:
        choice.shares[item], choice.margins[item] = 1.0, profits[item] - runner_up
    return total


@portable
def _put_first(values: Floats, order: Ints, count: int) -> None:
    """Rearrange `order` so that it starts with the `count` largest values (Hoare's selection)."""
    low, high = 0, len(order) - 1
    while low < high:
        pivot, left, right = values[order[count - 1]], low, high
        while left <= right:
            while values[order[left]] > pivot:
                left += 1
            while values[order[right]] < pivot:
                right -= 1
            if left <= right:
                order[left], order[right] = order[right], order[left]
                left, right = left + 1, right - 1
        if right < count - 1:
            low = left
        if count - 1 < left:
            high = right
