"""Keeps an allowed selection within reach of one that grows, with few questions to `Constraints`."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from approx.constraints.constraints import Constraints
from approx.constraints.rows import BUDGET, ItemRows, fits, tally
from instances.base.arrays import Bools, Floats, Selection
from instances.kernels.jit import portable

_ROUNDING = 1e-12
"""Fractional costs, summed in another order, must still be within the budget."""


class Reach(NamedTuple):
    """The picks add up to `used`. With the `reserved` items they are allowed, and add up to `planned`."""

    rows: ItemRows
    used: Floats
    reserved: Bools
    planned: Floats


def reach_of(constraints: Constraints) -> Reach | None:
    """Of the required items. None if any k items will do."""
    if constraints.size_only:
        return None
    rows, upper = constraints.rows, constraints.rows.upper.copy()
    upper[BUDGET] *= 1 - _ROUNDING * (upper[BUDGET] % 1 > 0)
    used, reserved = constraints.used(constraints.required), np.zeros(constraints.n_items, bool)
    witness = constraints.completed(())
    reserved[list(witness[len(constraints.required) :])] = True
    return Reach(rows._replace(upper=upper), used, reserved, constraints.used(witness))


@portable
def is_surely_within(reach: Reach, item: int) -> bool:
    return bool(reach.reserved[item] or fits(reach.rows, reach.planned, item))


@portable
def enter(reach: Reach, item: int) -> None:
    """Pick an item that is surely within reach."""
    tally(reach.rows, reach.used, item, 1.0)
    if not reach.reserved[item]:
        tally(reach.rows, reach.planned, item, 1.0)
    reach.reserved[item] = False


def ask(constraints: Constraints, reach: Reach, picks: Selection, item: int) -> bool:
    """Whether an allowed selection holds the picks and the item. If so, the rest of one is reserved."""
    if (witness := constraints.extended((*picks, item))) is None:
        return False
    reach.reserved[:] = False
    reach.reserved[list(witness[len(constraints.required) + len(picks) :])] = True
    reach.planned[:] = constraints.used(witness)
    return True


def ruled_out_with(reach: Reach, item: int) -> Bools:
    """If the item is out of reach, so is each of its class that costs no less, whatever is picked later."""
    classes, costs = reach.rows.classes, reach.rows.costs
    out: Bools = (classes[:-1] == classes[item]) & (costs[:-1] >= costs[item]) & ~reach.reserved
    return out
