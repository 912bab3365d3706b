"""The kernel of the walk for any utility."""

from __future__ import annotations

import numpy as np

from approx.base.lazy_greedy import LEAST_COST, TIE
from approx.base.origin import Origin, take
from approx.base.truncated import Truncated, bound_gains, counted_gain, find_room
from approx.constraints.rows import ItemRows, allows_swap, tally
from approx.swaps.record import Record
from instances.base.arrays import Floats, Ints
from instances.kernels.jit import portable
from instances.kernels.layout import Layout, item_gains, over_layouts


@over_layouts
def descend(
    layout: Layout,
    origin: Origin,
    objective: Truncated,
    rows: ItemRows | None,
    used: Floats,
    chosen: Ints,
    levels: Floats,
    record: Record,
    place: Ints,
    most_work: int,
    cost: int,
) -> int:
    """Refill each slot of `chosen` in turn with its best item, until none changes or the work is spent.

    With `rows`, of which `chosen` has `used` so much, every move is allowed. Empty slots come last. The first
    of them takes the best item for its cost, and a slot whose item gains nothing is emptied.

    `place` holds the next slot and how many in a row have not changed, so that a later call can go on.
    It leaves the levels of `chosen` in `levels`, and returns the work done; one gain takes `cost`.
    """
    n, count, filled = len(origin.free), len(levels), 0
    state, available, bounds = origin.state.copy(), np.zeros(n + 1, np.bool_), np.empty(n)
    room, gains = np.empty(count), np.empty(count)
    for item in range(n):
        available[item] = origin.free[item]
    for item in chosen:
        available[item], filled = False, filled + (item < n)
    slot, unchanged, work = place[0], place[1], 0
    while unchanged <= filled and unchanged < len(chosen) and work < most_work:
        for index in range(len(state)):
            state[index] = origin.state[index]
        for level in range(count):
            levels[level] = origin.levels[level]
        for other in range(filled):
            if other != slot:
                take(layout, state, levels, chosen[other], gains)
        find_room(objective, levels, room)
        bound_gains(objective.weights, room, origin.gains, bounds)
        work += 2 * filled * cost + (len(state) + n * (count + 4)) // 4

        held, to_beat = chosen[slot], 0.0
        if held < n:
            item_gains(layout, state, held, gains)
            _offer(record, levels, gains, chosen, slot, held)
            to_beat = counted_gain(objective.weights, room, gains) * (1 + 100 * TIE)
        if rows is not None and to_beat == 0 and allows_swap(rows, used, held, n):
            chosen[slot] = n
        for item in range(n):
            price = 1.0
            if rows is not None and held == n:
                price = max(rows.costs[item], LEAST_COST)
            if bounds[item] > to_beat * price and available[item]:
                if rows is not None:
                    work += len(used)
                    if not allows_swap(rows, used, held, item):
                        continue
                item_gains(layout, state, item, gains)
                _offer(record, levels, gains, chosen, slot, item)
                work += cost + count
                gain = counted_gain(objective.weights, room, gains) / price
                if gain > to_beat:
                    chosen[slot], to_beat = item, gain * (1 + 100 * TIE)
        best = chosen[slot]
        available[held], available[best] = True, False
        if best < n:
            take(layout, state, levels, best, gains)
        unchanged = unchanged + 1 if best == held else 1
        if rows is not None and best != held:
            tally(rows, used, held, -1.0)
            tally(rows, used, best, 1.0)
            if held == n:
                filled, unchanged = filled + 1, 0
            elif best == n:
                filled, unchanged = filled - 1, 0
                chosen[slot], chosen[filled] = chosen[filled], n
        slot = (slot + 1) % min(filled + 1, len(chosen))
    place[0], place[1] = slot, len(chosen) if unchanged > filled else unchanged
    return work


@portable
def _offer(record: Record, levels: Floats, gains: Floats, chosen: Ints, slot: int, item: int) -> None:
    value, to_beat = np.inf, record.value[0] * (1 + TIE)
    for level in range(len(levels) - 1, -1, -1):
        reached = levels[level] + gains[level]
        if record.scales[level] > 0:
            value = min(value, reached * record.scales[level])
        if reached < record.floors[level] or value <= to_beat:
            return
    record.value[0] = value
    for index in range(len(chosen)):
        record.items[index] = item if index == slot else chosen[index]
