"""Swaps from the tables, until none lowers the penalty."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from approx.base.problem import Problem
from approx.swaps.links import Links, Shares, span
from approx.swaps.penalty import Penalty, relief
from approx.swaps.record import Record
from approx.swaps.tables import Tables, list_users, spread, swap
from approx.swaps.tolls import PRICE, WIDTH, Tolls, charge, meets_limits, overspending
from instances.base.arrays import Floats, Ints
from instances.kernels.jit import compiled, portable

NOISE = 1e-11
"""A swap must gain this share of the weighted levels, which is well above the tables' rounding errors."""

_NARROWING, _STEEPENING, _MOST_STAGES = 0.4, 1.2, 10
"""Gentler steps back to the budget lose less, and take longer."""


class Scratch(NamedTuple):
    barred: Floats
    """0 for a free item or an allowed "no item", and minus infinity for the others."""
    worth: Floats
    regains: Floats
    """Levels × items, left at zero: what an item would win back of the loss from dropping another."""
    losses: Floats
    users: Ints

    @classmethod
    def of(cls, problem: Problem, levels: int) -> Scratch:
        n, users = problem.instance.n_items, np.empty(problem.instance.n_users, np.uint32)
        barred = np.where(np.append(problem.free, not problem.constraints.size_only), 0.0, -np.inf)
        return cls(barred, barred.copy(), np.zeros((levels, n + 1)), np.empty(levels), users)


@compiled
def descend(
    links: Links,
    shares: Shares,
    tables: Tables,
    scratch: Scratch,
    penalty: Penalty,
    tolls: Tolls | None,
    record: Record,
    slot: int,
    held: int,
    most_work: int,
) -> int:
    """From `slot` on, give each unsettled slot but `held` its best item, while the work lasts."""
    slots, idle, work = len(record.items), 0, 0
    note(record, tables, tolls)
    while idle < slots and work < most_work:
        idle, work = idle + 1, work + 2
        if tables.unsettled[tables.chosen[slot]] and slot != held:
            item, spent = best_swap(links, shares, tables, scratch, penalty, tolls, tables.chosen[slot])
            work += spent
            if item != tables.chosen[slot]:
                idle, work = 0, work + swap(links, shares, tables, slot, item)
                note(record, tables, tolls)
            tables.unsettled[item] = False
        slot = slot + 1 if slot + 1 < slots else 0
    return work


@compiled
def land(
    links: Links,
    shares: Shares,
    tables: Tables,
    scratch: Scratch,
    penalty: Penalty,
    tolls: Tolls,
    record: Record,
    slot: int,
    most_work: int,
) -> int:
    """Descend under ever steeper tolls until the budget is met, and then within it."""
    work, no_slot, stage = 0, int(np.int64(-1)), 0
    while work < most_work:
        stage, before = stage + 1, overspending(tolls, tables.chosen)
        tolls.terms[WIDTH] *= _NARROWING if before > 0 and stage < _MOST_STAGES else 0.0
        tolls.terms[PRICE] *= _STEEPENING
        for item in tables.chosen:  # the budget ties all slots together
            tables.unsettled[item] = True
        work += descend(
            links, shares, tables, scratch, penalty, tolls, record, slot, no_slot, most_work - work
        )
        if not tolls.terms[WIDTH] and (
            overspending(tolls, tables.chosen) == before or stage > 2 * _MOST_STAGES
        ):
            break
    return work


@portable
def best_swap(
    links: Links,
    shares: Shares,
    tables: Tables,
    scratch: Scratch,
    penalty: Penalty,
    tolls: Tolls | None,
    leaving: int,
) -> tuple[int, int]:
    """The best item for the place of `leaving`, which may be itself, and the work done."""
    losses, worth, n = scratch.losses, scratch.worth, len(scratch.worth)
    count = list_users(links, tables, leaving, scratch.users)
    work = span(links.column_starts[leaving], links.column_starts[leaving + 1]) // 2
    work += 100 + 10 * count + 5 * len(losses) + n // 2
    for level in range(len(losses)):
        losses[level] = 0.0
    for user in scratch.users[:count]:
        loss = tables.first_benefit[user] - tables.second_benefit[user]
        for share in range(shares.starts[user], shares.starts[user + 1]):
            losses[shares.levels[share]] += shares.people[share] * loss

    # Only the levels that are then below their caps tell items apart.
    for user in scratch.users[:count]:
        low, high = tables.second_benefit[user], tables.first_benefit[user]
        for share in range(shares.starts[user], shares.starts[user + 1]):
            level = shares.levels[share]
            if penalty.caps[level] - tables.levels[level] + losses[level] > 0:
                work += spread(links, user, low, high, shares.people[share], scratch.regains[level])
    to_beat, sums = 0.0, scratch.barred
    for level in range(len(losses)):
        short = penalty.caps[level] - tables.levels[level] + losses[level]
        if short > 0:
            gains, regains = tables.gains[level], scratch.regains[level]
            linear, square = penalty.linear[level], penalty.square[level]
            _add_reliefs(sums, gains, regains, short, linear, square, worth)
            to_beat += relief(short, linear, square, losses[level])
            to_beat += NOISE * penalty.caps[level] * (linear + square * short)
            sums, work = worth, work + n // 2
    if tolls is not None:
        to_beat -= charge(tolls, tables, leaving, sums, worth) * (1 - NOISE)
        sums, work = (
            worth,
            work + n + 3 * len(tables.chosen) + 5 * len(tolls.used) + len(tolls.rows.class_rows),
        )
    best = leaving
    for item in range(n):
        if sums[item] > to_beat and not tables.selected[item]:
            best, to_beat = item, sums[item]
    return best, work


@portable
def _add_reliefs(
    sums: Floats, gains: Floats, regains: Floats, short: float, linear: float, square: float, worth: Floats
) -> None:
    if sums is worth:  # apart, so that both loops vectorise
        for item in range(len(worth)):
            worth[item] += relief(short, linear, square, gains[item] + regains[item])
            regains[item] = 0.0
    else:
        for item in range(len(worth)):
            worth[item] = sums[item] + relief(short, linear, square, gains[item] + regains[item])
            regains[item] = 0.0


@portable
def note(record: Record, tables: Tables, tolls: Tolls | None) -> None:
    """Keep the selection if it is allowed and better than the record."""
    value = np.inf
    for level in range(len(tables.levels)):
        if tables.levels[level] < record.floors[level]:
            return
        if record.scales[level] > 0:
            value = min(value, tables.levels[level] * record.scales[level])
    if value > record.value[0] * (1 + NOISE) and meets_limits(tolls, tables.chosen):
        record.value[0] = value
        for slot in range(len(record.items)):
            record.items[slot] = tables.chosen[slot]
