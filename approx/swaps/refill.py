"""The kernel of the walk for any utility."""

from __future__ import annotations

import numpy as np

from approx.base.lazy_greedy import TIE
from approx.base.origin import Origin, take
from approx.base.truncated import Truncated, bound_gains, counted_gain, find_room
from approx.swaps.record import Record
from instances.base.arrays import Floats, Ints
from instances.kernels.jit import portable
from instances.kernels.layout import Layout, item_gains, over_layouts


@over_layouts
def descend(
    layout: Layout,
    origin: Origin,
    objective: Truncated,
    chosen: Ints,
    levels: Floats,
    record: Record,
    place: Ints,
    most_work: int,
    cost: int,
) -> int:
    """Refill each slot of `chosen` in turn with its best item, until none changes or the work is spent.

    `place` holds the next slot and how many in a row have not changed, so that a later call can go on.
    It leaves the levels of `chosen` in `levels`, and returns the work done; one gain takes `cost`.
    """
    n, count = len(origin.free), len(levels)
    state, available, bounds = origin.state.copy(), origin.free.copy(), np.empty(n)
    room, gains = np.empty(count), np.empty(count)
    for item in chosen:
        available[item] = False
    slot, unchanged, work = place[0], place[1], 0
    while unchanged < len(chosen) and work < most_work:
        for index in range(len(state)):
            state[index] = origin.state[index]
        for level in range(count):
            levels[level] = origin.levels[level]
        for other in range(len(chosen)):
            if other != slot:
                take(layout, state, levels, chosen[other], gains)
        find_room(objective, levels, room)
        bound_gains(objective.weights, room, origin.gains, bounds)
        work += 2 * len(chosen) * cost + (len(state) + n * (count + 4)) // 4

        held = chosen[slot]
        item_gains(layout, state, held, gains)
        _offer(record, levels, gains, chosen, slot, held)
        to_beat = counted_gain(objective.weights, room, gains) * (1 + 100 * TIE)
        for item in range(n):
            if bounds[item] > to_beat and available[item]:
                item_gains(layout, state, item, gains)
                _offer(record, levels, gains, chosen, slot, item)
                work += cost + count
                gain = counted_gain(objective.weights, room, gains)
                if gain > to_beat:
                    chosen[slot], to_beat = item, gain * (1 + 100 * TIE)
        available[held], available[chosen[slot]] = True, False
        take(layout, state, levels, chosen[slot], gains)
        unchanged = unchanged + 1 if chosen[slot] == held else 1
        slot = (slot + 1) % len(chosen)
    place[0], place[1] = slot, unchanged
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
