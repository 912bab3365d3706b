"""Prices on the rows: a dual simplex method for max profits·x over lower ≤ A·x ≤ upper and 0 ≤ x ≤ 1.

Every variable has two bounds, so the last basis suits any new profits, and one long step passes many items.
Only the tight rows are in the basis. Nothing here carries a proof: `knapsack.py` checks the prices.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from approx.constraints.rows import BUDGET, ItemRows, sum_by_class, tally
from instances.base.arrays import Bools, Floats, Ints
from instances.kernels.jit import compiled, portable

_MOST_TIGHT_ROWS = 300
"""A pivot costs the square of this. Further rows get no price, which only weakens the bound."""
_FEASIBLE, _LEAST_PIVOT = 1e-9, 1e-7


class PriceBasis(NamedTuple):
    """`size[0]` tight rows, each held at its side, with as many basic items; `inverse` is items × rows.

    `rows` are those of the items in question, and `whole` is what those at 1 add up to. The rest is scratch.
    """

    rows: ItemRows
    size: Ints
    tight: Ints
    sides: Floats
    is_tight: Bools
    basic: Ints
    is_basic: Bools
    inverse: Floats
    whole: Floats
    prices: Floats
    ray: Floats
    sums: Floats
    by_class: Floats
    column: Floats
    candidates: Ints
    ratios: Floats
    reliefs: Floats


@compiled
def empty_basis(rows: ItemRows, used: Floats, items: Ints) -> PriceBasis:
    """To choose among these items, with the room that `used` leaves."""
    n, size, most = len(items), len(used), min(len(used), _MOST_TIGHT_ROWS) + 1
    own = ItemRows(
        np.empty(n), np.empty(n, np.int64), rows.class_starts, rows.class_rows, np.empty(size), np.empty(size)
    )
    basis = PriceBasis(
        own, np.empty(1, np.int64), np.empty(most, np.int64), np.empty(most), np.empty(size, np.bool_),
        np.empty(most, np.int64), np.empty(n, np.bool_), np.empty((most, most)), np.empty(size),
        np.empty(size), np.empty(size), np.empty(size), np.empty(len(rows.class_starts) - 1), np.empty(most),
        np.empty(n + most, np.int64), np.empty(n + most), np.empty(n + most),
    )  # fmt: skip
    restart(basis, rows, used, items)
    return basis


@portable
def restart(basis: PriceBasis, rows: ItemRows, used: Floats, items: Ints) -> None:
    """Make it the `empty_basis` of these items, which are no more than it was made for."""
    own, basis.size[0] = basis.rows, 0
    for row in range(len(used)):
        own.lower[row], basis.is_tight[row] = max(rows.lower[row] - used[row], 0.0), False
        own.upper[row] = max(rows.upper[row] - used[row], 0.0)
    scale = 2.0 ** (4 - max(math.frexp(own.upper[BUDGET])[1], -100))  # exact, and puts costs near the counts
    own.upper[BUDGET] *= scale
    for place, item in enumerate(items):
        own.costs[place], own.classes[place] = rows.costs[item] * scale, rows.classes[item]
        basis.is_basic[place] = False


@portable
def optimise_prices(basis: PriceBasis, profits: Floats, shares: Floats, margins: Floats) -> tuple[bool, int]:
    """Set `prices` and the shares. Gives whether `ray` seems to show that no x exists, and the work."""
    rows, blocked, work = basis.rows, False, 0
    _price(basis, profits, margins)
    basis.whole[:] = 0.0
    for item in range(len(profits)):
        shares[item] = margins[item] > 0 and not basis.is_basic[item]
        if shares[item]:
            tally(rows, basis.whole, item, 1.0)
    for place in range(basis.size[0]):
        row = basis.tight[place]
        basis.sides[place] = rows.lower[row] if basis.prices[row] < 0 else rows.upper[row]

    for _ in range(20 + 6 * len(basis.tight)):
        work += 12 * len(profits) + 3 * basis.size[0] ** 2 + 4 * len(basis.sums) + 2 * len(rows.class_rows)
        place, value, bound = _most_infeasible(basis, shares)
        if place < 0 or place == len(basis.tight) - 1:
            break
        entering = _long_step(basis, place, bound - value, shares, margins)
        if entering < 0:
            blocked = True
            break
        _exchange(basis, place, bound, entering, shares)
        _price(basis, profits, margins)
    for item in basis.basic[: basis.size[0]]:
        shares[item] = (
            1.0 if shares[item] > 1 - _FEASIBLE else shares[item] if shares[item] > _FEASIBLE else 0.0
        )
    return blocked, work


@portable
def _price(basis: PriceBasis, profits: Floats, margins: Floats) -> None:
    rows, prices = basis.rows, basis.prices
    prices[:] = 0.0
    for place in range(basis.size[0]):
        for index in range(basis.size[0]):
            prices[basis.tight[index]] += profits[basis.basic[place]] * basis.inverse[place, index]
    sum_by_class(rows, prices, basis.by_class)
    for item in range(len(profits)):
        margins[item] = profits[item] - basis.by_class[rows.classes[item]] - prices[BUDGET] * rows.costs[item]


@portable
def _most_infeasible(basis: PriceBasis, shares: Floats) -> tuple[int, float, float]:
    """Set the basic shares. Gives the place of the variable that must leave or -1, its value, and its bound.

    A row that must become tight borders the basis, with its sum as the basic variable of the new place.
    """
    rows, count, sums, inverse = basis.rows, basis.size[0], basis.sums, basis.inverse
    leaving, value, bound, worst = -1, 0.0, 0.0, _FEASIBLE
    for row in range(len(sums)):
        sums[row] = basis.whole[row]
    for place in range(count):
        share = 0.0
        for index in range(count):
            share += inverse[place, index] * (basis.sides[index] - basis.whole[basis.tight[index]])
        shares[basis.basic[place]] = share
        tally(rows, sums, basis.basic[place], share)
        if max(-share, share - 1) > worst:
            leaving, value, bound, worst = place, share, 1.0 * (share > 0), max(-share, share - 1)
    for row in range(len(sums)):
        within = min(max(sums[row], rows.lower[row]), rows.upper[row])
        if abs(sums[row] - within) > worst and not basis.is_tight[row]:
            leaving, value, bound, worst = count, sums[row], within, abs(sums[row] - within)
            basis.tight[count] = row
    if leaving == count:
        inverse[count, : count + 1] = 0.0
        for place in range(count):
            inverse[place, count], entry = 0.0, _entry(rows, basis.tight[count], basis.basic[place])
            for index in range(count):
                inverse[count, index] += entry * inverse[place, index]
        inverse[count, count] = -1.0
    return leaving, value, bound


@portable
def _long_step(basis: PriceBasis, place: int, need: float, shares: Floats, margins: Floats) -> int:
    """Flip the variables that mend the leaving one most cheaply, until one of them suffices. That enters.

    Gives an item, or the number of items plus the place of a tight row; -1 if all together fall short.
    """
    rows, count, ray, n, found = basis.rows, basis.size[0], basis.ray, len(shares), 0
    ray[:] = 0.0
    for index in range(max(count, place + 1)):
        ray[basis.tight[index]] = basis.inverse[place, index] * (1.0 if need > 0 else -1.0)
    sum_by_class(rows, ray, basis.by_class)
    for item in range(n):
        slope = (basis.by_class[rows.classes[item]] + ray[BUDGET] * rows.costs[item]) * (2 * shares[item] - 1)
        if slope > _LEAST_PIVOT and not basis.is_basic[item]:
            basis.ratios[item], basis.reliefs[item] = abs(margins[item]) / slope, slope
            basis.candidates[found], found = item, found + 1
    for index in range(count):
        row = basis.tight[index]
        slope = ray[row] if basis.sides[index] == rows.lower[row] else -ray[row]
        if slope > _LEAST_PIVOT and rows.lower[row] < rows.upper[row]:
            basis.ratios[n + index] = abs(basis.prices[row]) / slope
            basis.reliefs[n + index] = slope * (rows.upper[row] - rows.lower[row])
            basis.candidates[found], found = n + index, found + 1
    passed = _weighted_rank(basis.ratios, basis.reliefs, basis.candidates[:found], abs(need) - _FEASIBLE / 2)
    if passed == found:
        return -1
    for variable in basis.candidates[:passed]:
        if variable < n:
            tally(rows, basis.whole, variable, 1 - 2 * shares[variable])
            shares[variable] = 1 - shares[variable]
        else:
            row, side = basis.tight[variable - n], basis.sides[variable - n]
            basis.sides[variable - n] = rows.upper[row] if side == rows.lower[row] else rows.lower[row]
    return int(basis.candidates[passed])


@portable
def _exchange(basis: PriceBasis, place: int, bound: float, entering: int, shares: Floats) -> None:
    rows, count, inverse, column, n = basis.rows, basis.size[0], basis.inverse, basis.column, len(shares)
    if place == count:
        basis.is_tight[basis.tight[count]], basis.sides[count], count = True, bound, count + 1
    else:
        basis.is_basic[basis.basic[place]], shares[basis.basic[place]] = False, bound
        tally(rows, basis.whole, basis.basic[place], bound)
    column[:count] = 0.0
    for index in range(count):
        entry = _entry(rows, basis.tight[index], entering) if entering < n else -1.0 * (index == entering - n)
        if entry != 0:
            for other in range(count):
                column[other] += entry * inverse[other, index]
    for index in range(count):
        inverse[place, index] /= column[place]
    for other in range(count):
        if other != place and column[other]:
            for index in range(count):
                inverse[other, index] -= column[other] * inverse[place, index]

    if entering < n:
        basis.basic[place], basis.is_basic[entering] = entering, True
        tally(rows, basis.whole, entering, -shares[entering])
    else:  # the row is no longer tight, and leaves the basis along with the place
        freed, count = entering - n, count - 1
        for index in range(count + 1):
            inverse[place, index] = inverse[count, index]
        for other in range(count):
            inverse[other, freed] = inverse[other, count]
        basis.basic[place], basis.is_tight[basis.tight[freed]] = basis.basic[count], False
        basis.tight[freed], basis.sides[freed] = basis.tight[count], basis.sides[count]
    basis.size[0] = count


@portable
def _entry(rows: ItemRows, row: int, item: int) -> float:
    if row == BUDGET:
        return float(rows.costs[item])
    own, entry = rows.classes[item], 0.0
    for other in rows.class_rows[rows.class_starts[own] : rows.class_starts[own + 1]]:
        entry += other == row
    return entry


@portable
def _weighted_rank(keys: Floats, weights: Floats, order: Ints, need: float) -> int:
    """Rearrange `order` around the first place, by rising key, where the weights add up to `need`."""
    low, high = 0, len(order)
    while low < high:
        middle = (low + high) // 2
        order[middle], order[high - 1] = order[high - 1], order[middle]
        pivot, below, weight = keys[order[high - 1]], low, 0.0
        for index in range(low, high - 1):
            key = keys[order[index]]
            if key < pivot or (key == pivot and index & 1):  # ties go half each way, or this is quadratic
                weight += weights[order[index]]
                order[below], order[index], below = order[index], order[below], below + 1
        order[below], order[high - 1] = order[high - 1], order[below]
        if weight >= need:
            high = below
        elif weight + weights[order[below]] >= need:
            return below
        else:
            low, need = below + 1, need - weight - weights[order[below]]
    return low
