"""Each user's items from best to worst, and the short form of those lists that one relaxation needs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.arrays import Floats, Ints
from instances.kernels.jit import compiled, in_parallel
from instances.matrix import MatrixInstance
from instances.population import Members

FREE, IN, OUT = range(3)
Fixings = NDArray[np.int8]
"""FREE, IN or OUT for each item."""


class UserLists(NamedTuple):
    """The positive benefits as compressed rows, each row in falling order."""

    starts: Ints
    items: Ints
    benefits: Floats
    weights: Floats
    members: Members

    @classmethod
    def of(cls, instance: MatrixInstance, threads: int) -> UserLists:
        rows, population = instance.columns.tocsr(), instance.population
        lists = cls(
            rows.indptr.astype(np.int64),
            rows.indices.astype(np.int32, copy=False),
            rows.data.astype(np.float64, copy=False),
            population.weights.copy(),
            Members.of(population.group_matrix),
        )

        def sort(start: int, stop: int) -> None:
            for user in range(start, stop):
                row = slice(lists.starts[user], lists.starts[user + 1])
                order = np.argsort(-lists.benefits[row])
                lists.items[row], lists.benefits[row] = lists.items[row][order], lists.benefits[row][order]

        if not instance.binary:
            in_parallel(sort, instance.n_users, rows.nnz, threads)
        return lists

    def without(self, fixings: Fixings) -> UserLists:
        """The lists without the items that are fixed out."""
        kept = fixings[self.items] != OUT
        starts = np.concatenate([[0], np.cumsum(kept)])[self.starts]
        return self._replace(starts=starts, items=self.items[kept], benefits=self.benefits[kept])


class ShortLists(NamedTuple):
    """The users whose utility the free items can still change, with the top of each one's list.

    An omitted benefit is at most `lowest`, and `sure` is what the fixed items give. `settled` holds the
    levels of all other users. The entries are held by user and again by item; both are numbered afresh.
    A member is the people of one row who are in one group.
    """

    users: Ints
    weights: Floats
    member_rows: Ints
    member_groups: Ints
    member_people: Floats
    lowest: Floats
    sure: Floats
    settled: Floats
    starts: Ints
    items: Ints
    benefits: Floats
    free_items: Ints
    item_starts: Ints
    item_users: Ints
    item_benefits: Floats


@compiled
def shorten(lists: UserLists, fixings: Fixings, theta: Floats, demands: Floats, levels: int) -> ShortLists:
    """Keep about twice the entries above each θ. An unmet demand makes `settled[-1]` minus infinity."""
    m, free_items = len(theta), np.flatnonzero(fixings == FREE)
    number = np.empty(len(fixings), np.uint32)
    for index in range(len(free_items)):
        number[free_items[index]] = index
    size = min(len(lists.items), m * len(free_items))
    items, benefits = np.empty(size, np.uint32), np.empty(size)
    users, starts = np.empty(m, np.int64), np.zeros(m + 1, np.uint64)
    lowest, sure, settled = np.empty(m), np.empty(m), np.zeros(levels)
    item_starts = np.zeros(len(free_items) + 2, np.uint64)
    members, room = lists.members, len(lists.members.groups)
    member_rows, member_groups, people = np.empty(room, np.uint32), np.empty(room, np.uint32), np.empty(room)
    count = end = kept = 0
    for user in range(m):
        first, last = np.uint64(members.starts[user]), np.uint64(members.starts[user + 1])
        if lists.weights[user] == 0 and first == last:
            continue
        start, spare, demand = end, 4, demands[user]
        given = floor = -np.inf if demand > 0 else 0.0
        for entry in range(np.uint64(lists.starts[user]), np.uint64(lists.starts[user + 1])):
            item, benefit = np.uint32(lists.items[entry]), lists.benefits[entry]
            if fixings[item] == OUT:
                continue
            if benefit < demand:
                break
            if fixings[item] == IN:
                given = floor = benefit
                while end > start and benefits[end - 1] == benefit:
                    end -= 1
                break
            spare += 1 if benefit > theta[user] else -1
            if spare < 0 and benefit < benefits[end - 1]:
                floor = benefit
                break
            items[end], benefits[end] = number[item], benefit
            end += 1
        if end == start:
            for member in range(first, last):
                settled[members.groups[member]] += members.people[member] * floor
            settled[-1] += floor if floor == -np.inf else lists.weights[user] * floor  # the weight may be 0
        else:
            for member in range(first, last):
                member_rows[kept], member_groups[kept] = count, members.groups[member]
                people[kept], kept = members.people[member], kept + 1
            users[count], lowest[count], sure[count], starts[count + 1] = user, floor, max(given, 0.0), end
            count += 1

    for entry in range(end):
        item_starts[items[entry] + 2] += np.uint64(1)
    for index in range(2, len(item_starts)):
        item_starts[index] += item_starts[index - 1]
    item_users, item_benefits = np.empty(end, np.uint32), np.empty(end)
    weights = np.empty(count)
    for row in range(count):
        weights[row] = lists.weights[users[row]]
        for entry in range(starts[row], starts[row + 1]):
            slot = item_starts[items[entry] + 1]
            item_users[slot], item_benefits[slot] = row, benefits[entry]
            item_starts[items[entry] + 1] += np.uint64(1)
    return ShortLists(
        users[:count], weights, member_rows[:kept], member_groups[:kept], people[:kept],
        lowest, sure, settled, starts, items, benefits, free_items, item_starts, item_users, item_benefits,
    )  # fmt: skip
