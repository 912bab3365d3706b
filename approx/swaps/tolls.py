"""How a walk on the tables heeds a budget and quotas. With k alone, kernels take None in place of tolls.

No swap goes further from the quotas. The budget is crossed both ways at a toll, which lets one item give way
to several: price · (e + e² / 2·width) for an excess e, and no further rebate below e = −width. That is an
augmented Lagrangian, and narrowing the width brings the walk back within the budget.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from approx.constraints.rows import BUDGET, ItemRows, are_met, sum_by_class, tally
from approx.swaps.tables import Tables
from instances.base.arrays import Floats, Ints
from instances.kernels.jit import portable

PRICE, WIDTH, FAIR_PRICE = range(3)
_PRICE_RANGE = 1e4


class Tolls(NamedTuple):
    """`terms` holds the price, the width, and the price that keeps a walk near the budget.

    With no width, no swap goes further above the budget. The rest is scratch.
    """

    rows: ItemRows
    terms: Floats
    first_price: Floats
    used: Floats
    by_row: Floats
    by_class: Floats

    @classmethod
    def of(cls, rows: ItemRows) -> Tolls:
        used, by_row = np.zeros((2, len(rows.lower)))
        return cls(rows, np.zeros(3), np.zeros(1), used, by_row, np.empty(len(rows.class_starts) - 1))


@portable
def meets_limits(tolls: Tolls | None, chosen: Ints) -> bool:
    if tolls is None:
        return True
    _count(tolls, chosen)
    return are_met(tolls.rows, tolls.used)


@portable
def overspending(tolls: Tolls, chosen: Ints) -> float:
    """Of the cost over the budget."""
    total = 0.0
    for item in chosen:
        total += tolls.rows.costs[item]
    return float(total - tolls.rows.upper[BUDGET])


@portable
def charge(tolls: Tolls, tables: Tables, leaving: int, sums: Floats, worth: Floats) -> float:
    """Set `worth` to each item's sum less its toll in the place of `leaving`. Gives the toll of that item."""
    rows, used, by_class = tolls.rows, tolls.used, tolls.by_class
    _count(tolls, tables.chosen)
    over, price, width = used[BUDGET] - rows.upper[BUDGET], tolls.terms[PRICE], tolls.terms[WIDTH]
    tally(rows, used, leaving, -1.0)
    for row in range(len(used)):  # how much further from its limits one more item takes the row
        tolls.by_row[row] = 1.0 * (used[row] >= rows.upper[row]) - 1.0 * (used[row] < rows.lower[row])
    sum_by_class(rows, tolls.by_row, by_class)
    own = least = by_class[rows.classes[leaving]]
    own_cost = rows.costs[leaving]
    dearest = np.inf if width else own_cost - min(over, 0.0)
    for other in by_class:
        least = min(least, other)
    if least < own:  # is there an item that brings a broken quota nearer?
        least = own
        for item in range(len(worth)):
            if sums[item] > -np.inf and not tables.selected[item] and rows.costs[item] <= dearest:
                least = min(least, by_class[rows.classes[item]])
    steepness, start = price / (2 * width) if width else 0.0, over + width - own_cost
    for item in range(len(worth)):
        reach = max(start + rows.costs[item], 0.0)
        barred = (by_class[rows.classes[item]] > least) | (rows.costs[item] > dearest)
        worth[item] = -np.inf if barred else sums[item] - steepness * reach * reach
    return float(np.inf if least < own else steepness * max(over + width, 0.0) ** 2)


@portable
def soften(tolls: Tolls, chosen: Ints, share: float) -> None:
    """Set the width to this share of a chosen item's mean cost."""
    total = count = 0.0
    for item in chosen:
        total, count = total + tolls.rows.costs[item], count + (tolls.rows.costs[item] > 0)
    tolls.terms[WIDTH] = share * (total / count if count else tolls.rows.upper[BUDGET])
    tolls.terms[PRICE] = tolls.terms[FAIR_PRICE]


@portable
def adapt(tolls: Tolls, chosen: Ints, factor: float) -> None:
    """Raise the price by the factor while the walk is above the budget, and lower it while below."""
    if tolls.terms[WIDTH]:
        price, first = tolls.terms[FAIR_PRICE], tolls.first_price[0]
        price = price * factor if overspending(tolls, chosen) > 0 else price / factor
        tolls.terms[PRICE] = tolls.terms[FAIR_PRICE] = min(
            max(price, first / _PRICE_RANGE), first * _PRICE_RANGE
        )


@portable
def _count(tolls: Tolls, chosen: Ints) -> None:
    tolls.used[:] = 0.0
    for item in chosen:
        tally(tolls.rows, tolls.used, item, 1.0)
