"""A budget and a quota, over item indices."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from instances.base.arrays import Floats, Ints

BUDGET_SLACK = 1e-9
"""A cost counts as within the budget this far above it, relatively, so that rounding cannot decide."""

_GRID = 2.0**50
_MOST_DECIMALS = 6
_MOST_WHOLE_UNITS = 2.0**40
"""Below this, sums of whole costs are exact, and whole numbers can be told from fractions."""


@dataclass(frozen=True, eq=False)
class Budget:
    """What each item costs, and what a selection may cost, in the user's own unit."""

    costs: Floats
    amount: float

    def cost(self, selection: Iterable[int]) -> float:
        return math.fsum(self.costs[list(selection)])

    @cached_property
    def row(self) -> tuple[Floats, float]:
        """The costs and their limit, with its slack. Decimals become whole numbers with no common factor.

        The limit is then rounded down, which tightens every linear bound. Other costs lose their last bits.
        Either way a sum near the limit is exact, so no verdict depends on the order of the items.
        """
        limit = min(self.amount * (1 + BUDGET_SLACK), sys.float_info.max)
        within = self.costs <= limit
        costs = self.costs[within]
        if not (unit := common_unit(costs)):
            unit = 2.0 ** (math.frexp(limit)[1] - 1)
            scaled = np.floor(np.minimum(self.costs, limit) / unit * _GRID) / _GRID
            return np.where(within, scaled, 4.0), limit / unit
        whole = np.rint(costs / unit)
        most = float(np.floor(min(limit / unit, whole.sum())))
        row = np.full(len(within), most + 1)
        row[within] = whole
        return row, most


def common_unit(costs: Floats) -> float:
    """The largest decimal of which each cost is a whole multiple, or 0 if there is none."""
    for scale in 10.0 ** np.arange(_MOST_DECIMALS + 1):
        if costs.max(initial=0) >= _MOST_WHOLE_UNITS / scale:
            break
        whole = np.rint(costs * scale)
        if (np.abs(costs * scale - whole) <= 4e-16 * whole).all() and whole.sum() < 2.0**52:
            return float(max(int(np.gcd.reduce(whole.astype(np.int64), initial=0)), 1) / scale)
    return 0.0


@dataclass(frozen=True, eq=False)
class ItemQuota:
    """So many of these items. `name` is the category as text, or says which list of items it is."""

    name: str
    items: Ints
    at_least: int = 0
    at_most: int | None = None
    is_category: bool = False

    def count(self, selection: Iterable[int]) -> int:
        return int(np.isin(list(selection), self.items).sum())

    def __str__(self) -> str:
        limits = [f"at least {self.at_least}"] * (self.at_least > 0 or self.at_most is None)
        limits += [f"at most {self.at_most}"] * (self.at_most is not None)
        amount = f"exactly {self.at_least}" if self.at_least == self.at_most else " and ".join(limits)
        return f"{amount} of {repr(self.name) if self.is_category else self.name}"
