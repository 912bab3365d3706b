"""Iterated descent on the tables: kick a few neighbouring items, descend, and keep or undo the outcome.

The constants were set on towns, precincts, TSPLIB and city blocks together. None of them is delicate.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from approx.swaps.descent import Scratch, descend
from approx.swaps.links import Links, Shares
from approx.swaps.penalty import Penalty, aim, penalty_at, relief, reprice
from approx.swaps.record import Record
from approx.swaps.tables import Tables, copy, list_users, swap
from instances.arrays import Floats, Ints
from instances.influence.streams import uniform
from instances.kernels.jit import compiled, portable

_LEAST_REACH, _MOST_REACH = 0.002, 0.2
"""A round for g draws its aim between these: a far one reshapes the selection, and a near one tunes it."""
_MOST_KICKS = 3
_FAR_KICKS = 0.4
"""The share of kicks that send an item anywhere. The others keep it among its users, and pay more often."""
_DRAWS_FOR_A_FAR_KICK = 4
_HEAT = 0.1
"""The temperature at which worse outcomes are kept starts at this share of their median setback."""
_FIRST_COOLING = 30
"""The rounds a slot in which the temperature first falls to 0. Each later cooling takes twice as long."""
_LONGEST_DESCENT = 500_000_000
"""The clock is not read within a round."""


class Course(NamedTuple):
    """What rounds need besides the tables. `stream` and `setback` are arrays of one, which they update."""

    free: Ints
    stream: Ints
    setback: Floats


@compiled
def run_rounds(
    links: Links,
    shares: Shares,
    tables: Tables,
    scratch: Scratch,
    penalty: Penalty,
    record: Record,
    home: Tables,
    course: Course,
    first_round: int,
    last_round: int,
    most_work: int,
) -> tuple[int, int]:
    """Return the number of the next round, and the work done. `tables` and `home` begin and end equal."""
    slots, work = len(record.items), 0
    for number in range(first_round, last_round):
        if work >= most_work:
            return number, work
        aim(penalty, record, _LEAST_REACH * (_MOST_REACH / _LEAST_REACH) ** _draw(course))
        kicked = _below(course, slots)
        work += _kick(links, shares, tables, scratch, penalty, course, kicked, slots)
        for held in (kicked, -1):  # the others adapt before the kicked item may go back
            work += descend(links, shares, tables, scratch, penalty, record, kicked, held, _LONGEST_DESCENT)
        setback = penalty_at(penalty, tables.levels) - penalty_at(penalty, home.levels)
        if _is_kept(course, setback, number / slots):
            work += copy(tables, home)
        else:
            reprice(penalty, record, tables.levels)
            work += copy(home, tables)
        reprice(penalty, record, home.levels)
    return last_round, work


@portable
def _is_kept(course: Course, setback: float, rounds_a_slot: float) -> bool:
    if setback <= 0:
        return True
    median = course.setback[0] if course.setback[0] > 0 else setback
    course.setback[0] = median * (1.02 if setback > median else 0.98)
    cooled = np.log2(1 + rounds_a_slot / _FIRST_COOLING) % 1
    return bool(setback <= -_HEAT * (1 - cooled) * median * np.log(_draw(course)))


@portable
def _kick(
    links: Links,
    shares: Shares,
    tables: Tables,
    scratch: Scratch,
    penalty: Penalty,
    course: Course,
    slot: int,
    slots: int,
) -> int:
    """Move the slot's item, then perhaps some of those that this unsettles."""
    work = 0
    for _ in range(1 + _below(course, min(slots, _MOST_KICKS))):
        item = tables.chosen[slot]
        if _draw(course) >= _FAR_KICKS:
            item = _near(links, tables, scratch, course, item)
        if tables.selected[item] or scratch.barred[item] < 0:
            item = _far(tables, penalty, course)
        if not tables.selected[item]:
            work += swap(links, shares, tables, slot, item)
        slot = _below(course, slots)
        for _ in range(slots):
            if tables.unsettled[tables.chosen[slot]]:
                break
            slot = slot + 1 if slot + 1 < slots else 0
    return work


@portable
def _near(links: Links, tables: Tables, scratch: Scratch, course: Course, leaving: int) -> int:
    """An item that would serve one of the users of `leaving` better than its second best."""
    count = list_users(links, tables, leaving, scratch.users)
    if count == 0:
        return leaving
    user = scratch.users[_below(course, count)]
    start = end = np.int64(links.row_starts[user])
    while end < links.row_starts[user + 1] and links.benefits[end] > tables.second_benefit[user]:
        end += 1
    return int(np.int64(links.items[start + _below(course, int(end - start))]))


@portable
def _far(tables: Tables, penalty: Penalty, course: Course) -> int:
    """The most useful of a few random items."""
    best, most = course.free[0], -np.inf
    for _ in range(_DRAWS_FOR_A_FAR_KICK):
        item, worth = course.free[_below(course, len(course.free))], 0.0
        for level in range(len(tables.levels)):
            short = max(penalty.caps[level] - tables.levels[level], 0.0)
            worth += relief(short, penalty.linear[level], penalty.square[level], tables.gains[level, item])
        if worth > most:
            best, most = item, worth
    return int(best)


@portable
def _draw(course: Course) -> float:
    course.stream[0], number = uniform(course.stream[0])
    return number


@portable
def _below(course: Course, count: int) -> int:
    return int(_draw(course) * count)
