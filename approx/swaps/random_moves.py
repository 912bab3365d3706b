"""The two ways out of a local optimum: a kick to a few neighbouring items, and a step of annealing."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from approx.swaps.descent import Scratch, best_swap, note
from approx.swaps.links import Links, Shares
from approx.swaps.penalty import Penalty, relief
from approx.swaps.record import Record
from approx.swaps.tables import Tables, list_users, swap
from approx.swaps.tolls import Tolls, adapt
from instances.base.arrays import Bools, Floats, Ints
from instances.influence.streams import uniform
from instances.kernels.jit import portable

# Set on towns and city blocks.
_MOST_KICKS = 3
"""Items moved in a round: more escape further, and lengthen the descent."""
_FAR_KICKS = 0.4
"""The share of kicks that send an item anywhere. The others keep it among its users, and pay more often."""
_DRAWS_FOR_A_FAR_KICK = 4
"""More draws give a more useful item, and less variety."""
_LEAST_LOG_ODDS = -8
"""Annealing spends no time on a move that is this much less likely than the best."""
_DROPS = 0.15
"""The share of kicks that empty a slot, where that is allowed."""
_PRICE_STEP = 1.02
"""For each step of annealing. A faster price keeps nearer to the budget, and swings more."""


class Chance(NamedTuple):
    """The free items to draw from, and arrays of one that the moves update."""

    free: Ints
    stream: Ints
    jiggles: Ints
    mean_loss: Floats

    @classmethod
    def of(cls, free: Bools, seed: int) -> Chance:
        stream = np.random.SeedSequence(seed).generate_state(1, np.uint64)
        return cls(np.flatnonzero(free), stream, np.zeros(1, np.int64), np.zeros(1))


@portable
def jiggle(
    links: Links,
    shares: Shares,
    tables: Tables,
    scratch: Scratch,
    penalty: Penalty,
    tolls: Tolls | None,
    record: Record,
    chance: Chance,
    heat: float,
) -> int:
    """Draw the next slot's item from the Boltzmann distribution.

    The temperature is `heat` times what the goal loses, on average, when an item leaves.
    """
    slots, worth, loss = len(record.items), scratch.worth, 0.0
    slot, chance.jiggles[0] = chance.jiggles[0] % slots, chance.jiggles[0] + 1
    if tolls is not None:
        adapt(tolls, tables.chosen, _PRICE_STEP)
        slots = slots_in_play(tables, tolls, slots)
        slot = _slot_at(tables, tolls, chance.jiggles[0] % slots)
    leaving = tables.chosen[slot]
    item, work = best_swap(links, shares, tables, scratch, penalty, tolls, leaving)
    for level in range(len(record.scales)):
        loss += scratch.losses[level] * record.scales[level]
    chance.mean_loss[0] += (loss - chance.mean_loss[0]) / min(chance.jiggles[0], 4 * slots)
    temperature, top, total = heat * chance.mean_loss[0], worth[item], 0.0
    least = top + _LEAST_LOG_ODDS * temperature if temperature > 0 else np.inf
    for other in range(len(worth)):
        if worth[other] > least and (other == leaving or not tables.selected[other]):
            odds = np.exp((worth[other] - top) / temperature)
            total, work = total + odds, work + 20
            if draw(chance) * total < odds:
                item = other
    if item != leaving:
        work += swap(links, shares, tables, slot, item)
        note(record, tables, tolls)
    return work + len(worth) // 2


@portable
def kick(
    links: Links,
    shares: Shares,
    tables: Tables,
    scratch: Scratch,
    penalty: Penalty,
    tolls: Tolls | None,
    chance: Chance,
    slot: int,
    slots: int,
) -> int:
    """Move the slot's item, then perhaps some of those that this unsettles."""
    work = 0
    for _ in range(1 + below(chance, min(slots, _MOST_KICKS))):
        item = tables.chosen[slot]
        if draw(chance) >= _FAR_KICKS:
            item = _near(links, tables, scratch, chance, item)
        if tables.selected[item] or scratch.barred[item] < 0:
            item = _far(tables, penalty, chance)
        if tolls is not None:
            if item == len(tables.selected) - 1:  # the slot is empty
                item = _far(tables, penalty, chance)
            elif draw(chance) < _DROPS:
                item = len(tables.selected) - 1
        if not tables.selected[item]:
            work += swap(links, shares, tables, slot, item)
        slot = any_slot(tables, tolls, chance, slots)
        for _ in range(slots):
            if tables.unsettled[tables.chosen[slot]]:
                break
            slot = slot + 1 if slot + 1 < slots else 0
    return work


@portable
def any_slot(tables: Tables, tolls: Tolls | None, chance: Chance, slots: int) -> int:
    return _slot_at(tables, tolls, below(chance, slots_in_play(tables, tolls, slots)))


@portable
def slots_in_play(tables: Tables, tolls: Tolls | None, slots: int) -> int:
    """Empty slots are all alike, so only the first counts."""
    if tolls is None:
        return slots
    filled = 0
    for item in tables.chosen[:slots]:
        filled += tables.selected[item]
    return min(filled + 1, slots)


@portable
def _slot_at(tables: Tables, tolls: Tolls | None, rank: int) -> int:
    if tolls is None:
        return rank
    slot, empties = -1, 0
    while rank >= 0:
        slot += 1
        empties += not tables.selected[tables.chosen[slot]]
        rank -= tables.selected[tables.chosen[slot]] or empties == 1
    return slot


@portable
def _near(links: Links, tables: Tables, scratch: Scratch, chance: Chance, leaving: int) -> int:
    """An item that would serve one of the users of `leaving` better than its second best."""
    count = list_users(links, tables, leaving, scratch.users)
    if count == 0:
        return leaving
    user = scratch.users[below(chance, count)]
    start = end = np.int64(links.row_starts[user])
    while end < links.row_starts[user + 1] and links.benefits[end] > tables.second_benefit[user]:
        end += 1
    return int(np.int64(links.items[start + below(chance, int(end - start))]))


@portable
def _far(tables: Tables, penalty: Penalty, chance: Chance) -> int:
    """The most useful of a few random items."""
    best, most = chance.free[0], -np.inf
    for _ in range(_DRAWS_FOR_A_FAR_KICK):
        item, worth = chance.free[below(chance, len(chance.free))], 0.0
        for level in range(len(tables.levels)):
            short = max(penalty.caps[level] - tables.levels[level], 0.0)
            worth += relief(short, penalty.linear[level], penalty.square[level], tables.gains[level, item])
        if worth > most:
            best, most = item, worth
    return int(best)


@portable
def draw(chance: Chance) -> float:
    chance.stream[0], number = uniform(chance.stream[0])
    return number


@portable
def below(chance: Chance, count: int) -> int:
    return int(draw(chance) * count)
