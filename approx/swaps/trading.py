"""Covering every user under a budget or quotas, with the growing weights of `weighting.py`.

A move adds an item, and drops as many as the upper limits then demand. So one item is traded for several,
and the moves after it spend what that left. A lower quota may be missed, and has a weight like a user.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from approx.base.problem import Problem
from approx.constraints.rows import BUDGET, FIRST_QUOTA, SIZE, ItemRows, tally
from approx.swaps.weighting import CoverLists, CoverState, least_benefit, recount, shift
from instances.base.arrays import Bools, Floats, Ints
from instances.influence.streams import uniform
from instances.kernels.jit import compiled, portable

_TABU = 1e12
"""What moved in the last step moves again only for want of a choice."""


class CoverLimits(NamedTuple):
    """The rows, what the required items use of them, and each row's free items and weight."""

    rows: ItemRows
    given: Floats
    starts: Ints
    members: Ints
    weights: Ints

    @classmethod
    def of(cls, problem: Problem) -> CoverLimits:
        constraints, free = problem.constraints, np.flatnonzero(problem.free)
        rows, members = (
            constraints.rows._replace(upper=constraints.rows.upper.copy()),
            constraints.matrix[:, free],
        )
        rows.upper[SIZE] = problem.k
        lists = members.indptr.astype(np.int64), free[members.indices].astype(np.uint32)
        return cls(rows, constraints.used(problem.required), *lists, np.ones(len(rows.upper), np.int64))


class _Held(NamedTuple):
    """The open slots, of which the first `filled[0]` hold items, and what the selection uses of each row."""

    slots: Ints
    filled: Ints
    used: Floats
    losses: Floats
    """Of each slot, if the item in question came."""


@compiled
def seek_allowed_cover(
    rows: CoverLists,
    columns: CoverLists,
    cover: CoverState,
    limits: CoverLimits,
    slots: int,
    step: int,
    last_step: int,
    most_work: int,
) -> tuple[float, int, int]:
    """As `seek_cover`. An empty slot holds "no item", whose column is empty."""
    m, none = len(cover.counts), len(cover.moved) - 1
    held = _Held(
        np.empty(slots, np.int64), np.zeros(1, np.int64), limits.given.copy(), np.empty(len(cover.chosen))
    )
    uncovered, lacking = np.empty(m, np.int64), np.empty(len(held.used), np.int64)
    count, work, inside = 0, recount(columns, cover), np.zeros(none + 1, np.bool_)
    for slot in range(slots):
        held.slots[slot] = slot
        if cover.chosen[slot] != none:
            held.slots[slot], held.slots[held.filled[0]] = held.slots[held.filled[0]], slot
            held.filled[0] += 1
            inside[cover.chosen[slot]] = True
            tally(limits.rows, held.used, cover.chosen[slot], 1.0)
    for user in range(m):
        if cover.counts[user] == 0:
            uncovered[count], count = user, count + 1
    missed = _list_lacking(limits, held.used, lacking, 0)
    while count + missed and step < last_step and work < most_work:
        cover.stream[0], draw = uniform(cover.stream[0])
        drawn, step = int(draw * (count + missed)), step + 1
        if drawn < count:
            options = rows.others[rows.starts[uncovered[drawn]] : rows.starts[uncovered[drawn] + 1]]
        else:
            row = lacking[drawn - count]
            options = limits.members[limits.starts[row] : limits.starts[row + 1]]
        price = _price(cover, limits, held, options)
        item, spent = _best_entry(columns, cover, limits, held, options, inside, price, step)
        _weigh(columns, cover, held, item)
        kept = _make_room(cover, limits, held, item, price, step)[1]
        for slot in held.slots[kept : held.filled[0]]:
            leaving, cover.chosen[slot] = cover.chosen[slot], none
            inside[leaving], cover.moved[leaving] = False, step
            tally(limits.rows, held.used, leaving, -1.0)
            shift(columns, cover, leaving, slot, -1)
            for user in columns.others[columns.starts[leaving] : columns.starts[leaving + 1]]:
                if cover.counts[user] == 0:
                    uncovered[count], count = user, count + 1
        held.filled[0], cover.chosen[held.slots[kept]] = kept + 1, item
        inside[item], cover.moved[item] = True, step
        tally(limits.rows, held.used, item, 1.0)
        shift(columns, cover, item, held.slots[kept], 1)
        listed, count = count, 0
        for user in uncovered[:listed]:
            if cover.counts[user] == 0:
                uncovered[count], count = user, count + 1
                cover.weights[user] += 1
        missed = _list_lacking(limits, held.used, lacking, 1)
        work += 200 + spent + 10 * listed + len(lacking)
    return (0.0 if count + missed else least_benefit(columns, cover, np.zeros(m))), step, work


@portable
def _list_lacking(limits: CoverLimits, used: Floats, lacking: Ints, growth: int) -> int:
    count = 0
    for row in range(FIRST_QUOTA, len(used)):
        if used[row] < limits.rows.lower[row]:
            lacking[count], count = row, count + 1
            limits.weights[row] += growth
    return count


@portable
def _price(cover: CoverState, limits: CoverLimits, held: _Held, options: Ints) -> float:
    """Money is worth the least weight that it earns in any slot, or nothing if it buys any option."""
    costs, price, dearest = limits.rows.costs, np.inf, 0.0
    for item in options:
        dearest = max(dearest, costs[item])
    if held.used[BUDGET] + dearest <= limits.rows.upper[BUDGET]:
        return 0.0
    for slot in held.slots[: held.filled[0]]:
        if costs[cover.chosen[slot]] > 0:
            loss = cover.losses[slot] + _quota_weight(limits, held.used, cover.chosen[slot], 1)
            price = min(price, loss / costs[cover.chosen[slot]])
    return price if price < np.inf else 0.0


@portable
def _best_entry(
    columns: CoverLists,
    cover: CoverState,
    limits: CoverLimits,
    held: _Held,
    options: Ints,
    inside: Bools,
    price: float,
    step: int,
) -> tuple[int, int]:
    """The item whose move gains the most, in weight and in money at its price; and the work done."""
    best_item, best, work = -1, -np.inf, 0
    for option in options:
        item = int(np.int64(option))
        if inside[item]:
            continue
        gain, spared = _weigh(columns, cover, held, item)
        gain += _quota_weight(limits, held.used, item, 0) - price * limits.rows.costs[item]
        gain -= _unrest(cover, item, step)
        work += 30 + 2 * (columns.starts[item + 1] - columns.starts[item]) + held.filled[0]
        # What goes loses at least the price of its cost, but for what the item takes over.
        if gain + spared + _quota_weight(limits, held.used, item, 1) > best:
            loss, kept = _make_room(cover, limits, held, item, price, step)
            work += 10 * held.filled[0] * (held.filled[0] - kept)
            if gain - loss > best:
                best_item, best = item, gain - loss
    return best_item, work


@portable
def _weigh(columns: CoverLists, cover: CoverState, held: _Held, item: int) -> tuple[float, float]:
    """The weight that the item covers anew, and that of which it relieves the slots. It sets their losses."""
    for slot in held.slots[: held.filled[0]]:
        held.losses[slot] = cover.losses[slot]
    gain = spared = 0
    for entry in range(np.uint64(columns.starts[item]), np.uint64(columns.starts[item + 1])):
        user = columns.others[entry]
        if cover.counts[user] == 0:
            gain += cover.weights[user]
        elif cover.counts[user] == 1:
            held.losses[cover.slot_sums[user]] -= cover.weights[user]
            spared += cover.weights[user]
    return float(gain), float(spared)


@portable
def _make_room(
    cover: CoverState, limits: CoverLimits, held: _Held, item: int, price: float, step: int
) -> tuple[float, int]:
    """Move last the slots that must make way for the item. Give their net loss, and how many stay.

    The limits on counts come first. Then go those that lose the least for their cost.
    """
    rows, used, spent, kept, total = limits.rows, held.used, held.used[BUDGET], held.filled[0], 0.0
    tally(rows, used, item, 1.0)
    while kept:
        too_many = _excess(rows, used, item) > 0
        if not too_many and used[BUDGET] <= rows.upper[BUDGET]:
            break
        best_place, least, best_loss = 0, np.inf, 0.0
        for place in range(kept):
            other = cover.chosen[held.slots[place]]
            relief = float(_excess(rows, used, other)) if too_many else rows.costs[other]
            if relief > 0:
                loss = held.losses[held.slots[place]] + _quota_weight(limits, used, other, 1)
                loss += _unrest(cover, other, step) - price * rows.costs[other]
                if loss < least * relief:
                    best_place, least, best_loss = place, loss / relief, loss
        kept, total = kept - 1, total + best_loss
        held.slots[best_place], held.slots[kept] = held.slots[kept], held.slots[best_place]
        tally(rows, used, cover.chosen[held.slots[kept]], -1.0)
    for slot in held.slots[kept : held.filled[0]]:
        tally(rows, used, cover.chosen[slot], 1.0)
    tally(rows, used, item, -1.0)
    used[BUDGET] = spent
    return total, kept


@portable
def _unrest(cover: CoverState, item: int, step: int) -> float:
    """A charge for moving the item. It is under one unit of weight, so ties go to what rested longest."""
    return _TABU if cover.moved[item] == step - 1 > 0 else float(cover.moved[item] + 0.5) / (step + 1)


@portable
def _excess(rows: ItemRows, used: Floats, item: int) -> int:
    """How many of the rows that count the item are over their limit."""
    own, count = rows.classes[item], 0
    for entry in range(rows.class_starts[own], rows.class_starts[own + 1]):
        count += used[rows.class_rows[entry]] > rows.upper[rows.class_rows[entry]]
    return count


@portable
def _quota_weight(limits: CoverLimits, used: Floats, item: int, without: int) -> float:
    """The weight of the item's quotas that are unmet, or would be `without` one item."""
    rows, weight = limits.rows, 0
    if len(used) > FIRST_QUOTA:
        own = rows.classes[item]
        for entry in range(rows.class_starts[own], rows.class_starts[own + 1]):
            row = rows.class_rows[entry]
            weight += limits.weights[row] * (used[row] - without < rows.lower[row] > 0)
    return float(weight)
