"""Keeps an allowed selection within reach of one that grows, with few questions to `Constraints`."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from approx.constraints.constraints import Constraints
from approx.constraints.rows import ItemRows, allows_swap, fits, meet_lower_limits, tally
from instances.base.arrays import Bools, Floats, Ints, Selection
from instances.base.limits import Limits
from instances.kernels.jit import compiled, portable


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
    used, reserved = constraints.used(constraints.required), np.zeros(constraints.n_items, bool)
    witness = constraints.completed(())
    reserved[list(witness[len(constraints.required) :])] = True
    return Reach(constraints.rows, used, reserved, constraints.used(witness))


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


def ask(constraints: Constraints, reach: Reach, picks: Selection, item: int, limits: Limits | None) -> bool:
    """Whether an allowed selection holds the picks and the item. If so, the rest of one is reserved.

    Where quotas overlap, a no is sure only from a solver, which runs if there are `limits`.
    """
    if _reserve_instead(reach, item):
        return True
    if (rest := rest_of(constraints, (*picks, item), limits)) is None:
        return False
    reach.reserved[:] = False
    reach.reserved[[item, *rest]] = True
    reach.planned[:] = constraints.used((*constraints.required, *picks, item, *rest))
    return True


def rest_of(constraints: Constraints, picks: Selection, limits: Limits | None) -> Selection | None:
    """What the lower quotas need beside the picks, the cheapest if none overlap. None if out of reach."""
    chosen = (*constraints.required, *picks)
    if not constraints.quotas_overlap:
        whole = constraints.extended(picks)
        return whole and whole[len(chosen) :]
    if limits is None or limits.expired:
        used, available = constraints.used(chosen), constraints.free.copy()
        available[list(picks)] = False
        rest = meet_lower_limits(constraints.rows, used, available)
        return tuple(rest.tolist()) if constraints.admits((*chosen, *rest)) else None
    items = np.union1d(np.array(chosen, np.int64), fillers(constraints, chosen))  # a far smaller program
    whole = constraints.among(items).extended(np.searchsorted(items, picks), limits)
    return whole and tuple(items[list(whole[len(chosen) :])].tolist())


def fillers(constraints: Constraints, chosen: Selection) -> Ints:
    """The cheapest other free items of each class, as many as a quota of that class lacks.

    An item that is there only for the quotas can go, or else give way to one of these.
    """
    rows, free = constraints.rows, np.setdiff1d(np.flatnonzero(constraints.free), np.array(chosen, np.int64))
    lacking, wanted = rows.lower - constraints.used(chosen), np.zeros(len(rows.class_starts) - 1)
    owners = np.repeat(np.arange(len(wanted)), np.diff(rows.class_starts))
    np.maximum.at(wanted, owners, lacking[rows.class_rows])
    ordered = free[np.lexsort((rows.costs[free], rows.classes[free]))]
    classes = rows.classes[ordered]
    cheapest: Ints = ordered[np.arange(len(ordered)) - np.searchsorted(classes, classes) < wanted[classes]]
    return cheapest


@compiled
def _reserve_instead(reach: Reach, item: int) -> bool:
    """Let the item take the place of the dearest reserved one that it can."""
    rows, best = reach.rows, -1
    for other in range(len(reach.reserved)):
        dearer = reach.reserved[other] and (best < 0 or rows.costs[other] > rows.costs[best])
        if dearer and allows_swap(rows, reach.planned, other, item):
            best = other
    if best >= 0:
        tally(rows, reach.planned, best, -1.0)
        tally(rows, reach.planned, item, 1.0)
        reach.reserved[best], reach.reserved[item] = False, True
    return best >= 0


def ruled_out_with(reach: Reach, item: int) -> Bools:
    """If the item is out of reach, so is each of its class that costs no less, whatever is picked later."""
    classes, costs = reach.rows.classes, reach.rows.costs
    out: Bools = (classes[:-1] == classes[item]) & (costs[:-1] >= costs[item]) & ~reach.reserved
    return out
