"""A selection with the tables that price all swaps of one item in one pass over its users.

After Resende and Werneck (2007), with a table for each level. Their items × items table is not kept:
the one row of it that a swap needs is summed when asked for. Each function returns the operations it took.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from approx.swaps.links import Links, Shares, is_dense, span
from instances.base.arrays import Bools, Floats, Ints
from instances.kernels.jit import compiled, portable


class Tables(NamedTuple):
    chosen: Ints
    """The items in the open slots, then the required ones. "No item", one past the last, fills a slot."""
    selected: Bools
    """Never "no item", which may fill any number of slots."""
    first: Ints
    """Each user's best selected item, or "no item"."""
    second: Ints
    first_benefit: Floats
    second_benefit: Floats
    levels: Floats
    gains: Floats
    """Levels × items: what adding the item would add."""
    unsettled: Bools
    """The items with a user whose best two have changed since the flag was last cleared."""

    @classmethod
    def empty(cls, users: int, items: int, k: int, levels: int) -> Tables:
        (selected, unsettled), (first, second) = (
            np.zeros((2, items + 1), bool),
            np.zeros((2, users), np.uint32),
        )
        (best, next_best), sums = np.zeros((2, users)), (np.zeros(levels), np.zeros((levels, items + 1)))
        return cls(np.zeros(k, np.int64), selected, first, second, best, next_best, *sums, unsettled)


@compiled
def fill(links: Links, shares: Shares, tables: Tables) -> int:
    """Compute the tables afresh from `chosen`, which also rids them of rounding errors."""
    none = len(tables.selected) - 1
    for item in range(none):
        tables.selected[item] = False
    for level in range(len(tables.levels)):
        tables.levels[level] = 0.0
        for item in range(none):
            tables.gains[level, item] = 0.0
    for user in range(len(tables.first)):
        tables.first[user] = tables.second[user] = none
        tables.first_benefit[user] = tables.second_benefit[user] = 0.0
    work = tables.gains.size // 4
    for item in tables.chosen:
        work += _add(links, shares, tables, item, False)
    for user in range(len(tables.first)):
        utility = tables.first_benefit[user]
        for share in range(shares.starts[user], shares.starts[user + 1]):
            level, people = shares.levels[share], shares.people[share]
            tables.levels[level] += people * utility
            work += spread(links, user, utility, np.inf, people, tables.gains[level])
    return work


@portable
def swap(links: Links, shares: Shares, tables: Tables, slot: int, item: int) -> int:
    leaving, tables.chosen[slot] = tables.chosen[slot], item
    return _add(links, shares, tables, item, True) + _drop(links, shares, tables, leaving)


@portable
def copy(source: Tables, target: Tables) -> int:
    for slot in range(len(source.chosen)):
        target.selected[target.chosen[slot]] = False
    for slot in range(len(source.chosen)):
        item = target.chosen[slot] = source.chosen[slot]
        target.selected[item], target.unsettled[item] = source.selected[item], source.unsettled[item]
    _copy(source.first, target.first)
    _copy(source.second, target.second)
    _copy(source.first_benefit, target.first_benefit)
    _copy(source.second_benefit, target.second_benefit)
    _copy(source.levels, target.levels)
    for level in range(len(source.levels)):
        _copy(source.gains[level], target.gains[level])
    return len(source.first) + source.gains.size // 2 + 3 * len(source.chosen)


@portable
def list_users(links: Links, tables: Tables, item: int, users: Ints) -> int:
    """Write the users who would lose by the item's leaving, and return how many they are."""
    count, dense, start = 0, is_dense(links), links.column_starts[item]
    for place in range(links.column_starts[item + 1] - start):
        user: Any = np.uint32(place) if dense else links.users[start + place]
        if tables.first[user] == item and tables.first_benefit[user] > tables.second_benefit[user]:
            users[count] = user
            count += 1
    return count


@portable
def spread(links: Links, user: int, low: float, high: float, people: float, table: Floats) -> int:
    """For each of the user's items, add the weighted part of its benefit that lies between low and high."""
    start, end = links.row_starts[user], links.row_starts[user + 1]
    if len(links.column_benefits):
        for link in range(start, end):
            if links.benefits[link] <= low:
                return 25 + 3 * span(start, link) // 2
            table[links.items[link]] += people * (min(links.benefits[link], high) - low)
    elif low == 0:
        for link in range(start, end):
            table[links.items[link]] += people
    else:
        return 5
    return 25 + span(start, end)


@portable
def _add(links: Links, shares: Shares, tables: Tables, item: int, with_sums: bool) -> int:
    tables.selected[item], tables.unsettled[item] = item < len(tables.selected) - 1, True
    dense, start, end = is_dense(links), links.column_starts[item], links.column_starts[item + 1]
    work = span(start, end)
    for place in range(start, end):
        user: Any = np.uint32(place - start) if dense else links.users[place]
        benefit = links.column_benefits[place] if len(links.column_benefits) else 1.0
        if benefit > tables.second_benefit[user]:
            first, before = tables.first[user], tables.first_benefit[user]
            tables.unsettled[first] = tables.unsettled[tables.second[user]] = True
            work += 10
            if benefit > before:
                tables.first[user], tables.first_benefit[user] = item, benefit
                tables.second[user], tables.second_benefit[user] = first, before
                if with_sums:
                    work += _move(links, shares, tables, user, before, benefit)
            else:
                tables.second[user], tables.second_benefit[user] = item, benefit
    return work


@portable
def _drop(links: Links, shares: Shares, tables: Tables, item: int) -> int:
    tables.selected[item] = False
    dense, start, end = is_dense(links), links.column_starts[item], links.column_starts[item + 1]
    work = span(start, end)
    for place in range(start, end):
        user: Any = np.uint32(place - start) if dense else links.users[place]
        if tables.first[user] == item:
            work += _move(
                links, shares, tables, user, tables.first_benefit[user], tables.second_benefit[user]
            )
            tables.first[user], tables.first_benefit[user] = tables.second[user], tables.second_benefit[user]
        elif tables.second[user] != item:
            continue
        if tables.second_benefit[user] > 0:
            work += _find_second(links, tables, user)
        tables.unsettled[tables.first[user]] = tables.unsettled[tables.second[user]] = True
    return work


@portable
def _find_second(links: Links, tables: Tables, user: int) -> int:
    first, start, end = tables.first[user], links.row_starts[user], links.row_starts[user + 1]
    tables.second[user], tables.second_benefit[user] = len(tables.selected) - 1, 0.0
    if is_dense(links) and 16 * len(tables.chosen) < end - start:
        end = start  # a look at each chosen item is quicker
    for link in range(start, end):
        item = links.items[link]
        if tables.selected[item] and item != first:
            if links.benefits[link] > 0:
                tables.second[user], tables.second_benefit[user] = item, links.benefits[link]
            return 25 + span(start, link)
    if not is_dense(links):
        return 25 + span(start, end)
    for other in tables.chosen:
        if other != first and tables.selected[other]:
            benefit = links.column_benefits[links.column_starts[other] + np.uint64(user)]
            if benefit > tables.second_benefit[user]:
                tables.second[user], tables.second_benefit[user] = other, benefit
    return 10 + span(start, end) + 3 * len(tables.chosen)


@portable
def _move(links: Links, shares: Shares, tables: Tables, user: int, before: float, after: float) -> int:
    """Bring the levels and the gains in line with a change in the user's utility."""
    work, low, high = 0, min(before, after), max(before, after)
    if low < high:
        for share in range(shares.starts[user], shares.starts[user + 1]):
            level, people = shares.levels[share], shares.people[share]
            tables.levels[level] += people * (after - before)
            work += spread(links, user, low, high, people if after < before else -people, tables.gains[level])
    return work


@portable
def _copy(source: Floats | Ints, target: Floats | Ints) -> None:
    for index in range(len(source)):
        target[index] = source[index]
