"""The constraints as kernels take them. `used` is what a selection adds up to in each row."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from instances.base.arrays import Bools, Floats, Ints
from instances.kernels.jit import compiled, portable

SIZE, BUDGET, FIRST_QUOTA = range(3)


class ItemRows(NamedTuple):
    """lower ≤ A·x ≤ upper, with a row for the size, one for the budget, and one for each quota.

    Items of one class count in the same rows, which `class_rows` lists without the budget. `costs` and
    `classes` have a last entry for "no item", which fills an empty slot and counts nowhere.
    """

    costs: Floats
    classes: Ints
    class_starts: Ints
    class_rows: Ints
    lower: Floats
    upper: Floats


@portable
def tally(rows: ItemRows, used: Floats, item: int, share: float) -> None:
    """Count so much of the item in: 1 to add it, and -1 to take it out."""
    used[BUDGET] += share * rows.costs[item]
    own = rows.classes[item]
    for entry in range(rows.class_starts[own], rows.class_starts[own + 1]):
        used[rows.class_rows[entry]] += share


@portable
def fits(rows: ItemRows, used: Floats, item: int) -> bool:
    """Whether the item can be added within every upper limit."""
    own, room = rows.classes[item], used[BUDGET] + rows.costs[item] <= rows.upper[BUDGET]
    for entry in range(rows.class_starts[own], rows.class_starts[own + 1]):
        room &= used[rows.class_rows[entry]] + 1 <= rows.upper[rows.class_rows[entry]]
    return bool(room)


@portable
def join(rows: ItemRows, stack: Floats, depth: int, item: int) -> bool:
    """In a stack of `used`, make the next depth this one with the item. Whether that fits."""
    for row in range(stack.shape[1]):
        stack[depth + 1, row] = stack[depth, row]
    tally(rows, stack[depth + 1], item, 1.0)
    return fits(rows, stack[depth], item)


@portable
def are_met(rows: ItemRows, used: Floats) -> bool:
    met = True
    for row in range(len(used)):  # a sum of costs can end a rounding below 0
        met &= used[row] <= rows.upper[row] and (row == BUDGET or used[row] >= rows.lower[row])
    return met


@portable
def allows_swap(rows: ItemRows, used: Floats, leaving: int, entering: int) -> bool:
    """Whether the selection is allowed afterwards. Either item may be "no item"."""
    spent = used[BUDGET]
    tally(rows, used, leaving, -1.0)
    tally(rows, used, entering, 1.0)
    met = are_met(rows, used)
    tally(rows, used, entering, -1.0)
    tally(rows, used, leaving, 1.0)
    used[BUDGET] = spent
    return met


@portable
def sum_by_class(rows: ItemRows, values: Floats, sums: Floats) -> None:
    """For each class, add up a value for each of its rows."""
    for own in range(len(sums)):
        sums[own] = 0.0
        for entry in range(rows.class_starts[own], rows.class_starts[own + 1]):
            sums[own] += values[rows.class_rows[entry]]


@compiled
def meet_lower_limits(rows: ItemRows, used: Floats, available: Bools) -> Ints:
    """Add the item that helps most rows, the cheapest on a tie, while one fits. Gives those added."""
    lacking, helps = np.zeros(len(used)), np.empty(len(rows.class_starts) - 1)
    added, count = np.empty(len(available), np.int64), 0
    while True:
        for row in range(FIRST_QUOTA, len(used)):
            lacking[row] = used[row] < rows.lower[row]
        sum_by_class(rows, lacking, helps)
        best, most, least = -1, 1.0, np.inf
        for item in range(len(available)):
            own = helps[rows.classes[item]]
            better = own > most or (own == most and rows.costs[item] < least)
            if better and available[item] and fits(rows, used, item):
                best, most, least = item, own, rows.costs[item]
        if best < 0:
            return added[:count]
        tally(rows, used, best, 1.0)
        available[best], added[count], count = False, best, count + 1
