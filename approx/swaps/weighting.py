"""Covering every user with k items, by swaps under weights that grow on the users who stay uncovered.

After the vertex weighting tabu search for p-center of Zhang and others (2020).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from instances.base.arrays import Floats, Ints
from instances.influence.streams import uniform
from instances.kernels.jit import compiled, portable


class CoverLists(NamedTuple):
    """Compressed rows or columns of the benefits that are large enough to cover."""

    starts: Ints
    others: Ints
    benefits: Floats


class CoverState(NamedTuple):
    chosen: Ints
    """The items in the open slots, then the required ones."""
    counts: Ints
    """How many chosen items cover each user."""
    slot_sums: Ints
    """The sum of their slots, which names the slot if there is one."""
    weights: Ints
    losses: Ints
    """The weight that only each slot covers."""
    moved: Ints
    """The step at which each item last came or went."""
    stream: Ints


@compiled
def keep_above(lists: CoverLists, level: float) -> int:
    """Drop the benefits up to the level, in place. Return the length of the shortest list."""
    start, kept, shortest = 0, 0, len(lists.others)
    for index in range(1, len(lists.starts)):
        for entry in range(start, lists.starts[index]):
            if lists.benefits[entry] > level:
                lists.others[kept], lists.benefits[kept] = lists.others[entry], lists.benefits[entry]
                kept += 1
        start, lists.starts[index] = lists.starts[index], kept
        shortest = min(shortest, kept - lists.starts[index - 1])
    return shortest


@compiled
def seek_cover(
    rows: CoverLists,
    columns: CoverLists,
    cover: CoverState,
    slots: int,
    step: int,
    last_step: int,
    most_work: int,
) -> tuple[float, int, int]:
    """Swap until all are covered. Return the least benefit then (or else 0), the step, and the work done."""
    m = len(cover.counts)
    uncovered, spared = np.empty(m, np.int64), np.empty(len(cover.chosen), np.int64)
    count, work = 0, recount(columns, cover)
    for user in range(m):
        if cover.counts[user] == 0:
            uncovered[count], count = user, count + 1
    while count and step < last_step and work < most_work:
        cover.stream[0], draw = uniform(cover.stream[0])
        user, step = uncovered[int(draw * count)], step + 1
        slot, item, spent = _best_swap(rows, columns, cover, slots, user, step, spared)
        cover.moved[item] = cover.moved[cover.chosen[slot]] = step
        leaving, cover.chosen[slot] = cover.chosen[slot], item
        shift(columns, cover, leaving, slot, -1)
        for entry in range(columns.starts[leaving], columns.starts[leaving + 1]):
            if cover.counts[columns.others[entry]] == 0:
                uncovered[count], count = columns.others[entry], count + 1
        shift(columns, cover, item, slot, 1)
        listed, count = count, 0
        for user in uncovered[:listed]:
            if cover.counts[user] == 0:
                uncovered[count], count = user, count + 1
                cover.weights[user] += 1
        work += 100 + spent + 10 * listed
    return (0.0 if count else least_benefit(columns, cover, np.zeros(m))), step, work


@portable
def _best_swap(
    rows: CoverLists, columns: CoverLists, cover: CoverState, slots: int, user: int, step: int, losses: Ints
) -> tuple[int, int, int]:
    """Of the swaps that cover the user, the one that leaves the least weight uncovered.

    What moved in the last step moves again only for want of a choice, and ties go to what rested longest.
    """
    best_slot, best_item, best, work = 0, 0, -np.inf, 0
    for link in range(rows.starts[user], rows.starts[user + 1]):
        item, gain = np.int64(rows.others[link]), 0
        for slot in range(len(losses)):
            losses[slot] = cover.losses[slot]
        for entry in range(np.uint64(columns.starts[item]), np.uint64(columns.starts[item + 1])):
            other = columns.others[entry]
            if cover.counts[other] == 0:
                gain += cover.weights[other]
            elif cover.counts[other] == 1:
                losses[cover.slot_sums[other]] -= cover.weights[other]
        for slot in range(slots):
            if gain - losses[slot] + 1 > best:
                came, went = cover.moved[cover.chosen[slot]], cover.moved[item]
                worth = gain - losses[slot] + 1 - (came + went + 1) / (2 * step + 1)
                worth -= 1e12 if max(came, went) == step - 1 else 0.0
                if worth > best:
                    best_slot, best_item, best = slot, int(item), worth
        work += 20 + 2 * (columns.starts[item + 1] - columns.starts[item]) + slots
    return best_slot, best_item, work


@portable
def recount(columns: CoverLists, cover: CoverState) -> int:
    for user in range(len(cover.counts)):
        cover.counts[user] = cover.slot_sums[user] = 0
    work = len(cover.counts)
    for slot, item in enumerate(cover.chosen):
        cover.losses[slot] = 0
        shift(columns, cover, item, slot, 1)
        work += 3 * (columns.starts[item + 1] - columns.starts[item])
    return work


@portable
def shift(columns: CoverLists, cover: CoverState, item: int, slot: int, sign: int) -> None:
    """Put the item into the slot, or with a negative sign take it out."""
    for entry in range(columns.starts[item], columns.starts[item + 1]):
        user = columns.others[entry]
        if cover.counts[user] == 1:
            cover.losses[cover.slot_sums[user]] -= cover.weights[user]
        cover.counts[user] += sign
        cover.slot_sums[user] += sign * slot
        if cover.counts[user] == 1:
            cover.losses[cover.slot_sums[user]] += cover.weights[user]


@portable
def least_benefit(columns: CoverLists, cover: CoverState, served: Floats) -> float:
    for item in cover.chosen:
        for entry in range(columns.starts[item], columns.starts[item + 1]):
            served[columns.others[entry]] = max(served[columns.others[entry]], columns.benefits[entry])
    least = np.inf
    for benefit in served:
        least = min(least, benefit)
    return least
