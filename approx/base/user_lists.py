"""Each user's items from best to worst, and the short form of those lists that one relaxation needs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.base.arrays import Bools, Floats, Ints
from instances.kernels.dense import DenseLayout
from instances.kernels.jit import compiled, in_parallel
from instances.matrix import MatrixInstance
from instances.population import Members

FREE, IN, OUT = range(3)
Fixings = NDArray[np.int8]
"""FREE, IN or OUT for each item."""


MOST_WHOLE_ENTRIES = 2**25
"""Whole lists that are longer than this together, 400 MB, are not worth their memory."""
_CELLS_A_SORT = 2**18
"""Larger blocks take fewer calls, and leave the cache. By estimate."""


class UserLists(NamedTuple):
    """Positive benefits as compressed rows, each in falling order. One that is left out is at most `rest`."""

    starts: Ints
    items: Ints
    benefits: Floats
    rest: Floats
    weights: Floats
    members: Members

    @classmethod
    def of(cls, instance: MatrixInstance, threads: int) -> UserLists:
        """The whole lists."""
        nothing = np.zeros(instance.n_users)
        if isinstance(instance.layout, DenseLayout):
            return cls.above(nothing, instance, np.arange(instance.n_items), threads)
        rows = instance.columns.tocsr()
        starts, items = rows.indptr.astype(np.int64), rows.indices.astype(np.int32, copy=False)
        benefits = rows.data.astype(np.float64, copy=False)

        def sort(start: int, stop: int) -> None:
            for user in range(start, stop):
                row = slice(starts[user], starts[user + 1])
                order = np.argsort(-benefits[row])
                items[row], benefits[row] = items[row][order], benefits[row][order]

        if not instance.binary:
            in_parallel(sort, instance.n_users, rows.nnz, threads)
        return cls(starts, items, benefits, nothing, *_people(instance))

    @classmethod
    def above(cls, rest: Floats, instance: MatrixInstance, items: Ints, threads: int) -> UserLists:
        """Of a dense instance, what these items give each user beyond `rest`."""
        assert isinstance(instance.layout, DenseLayout)
        matrix, order = instance.layout.benefits, instance.population.by_group
        depths, least = np.zeros(instance.n_users, np.int32), rest[order]
        for item in items:
            depths += matrix[item] > least
        columns = np.argsort(order)
        return cls(*top_rows(matrix, items, columns, depths[columns], threads), rest, *_people(instance))

    def people(self, level: int, levels: int) -> Floats:
        """How many of each user's people count toward one of the levels."""
        if level == levels - 1:
            return self.weights
        starts, groups, people = self.members
        users = np.repeat(np.arange(len(self.weights)), np.diff(starts))
        return np.bincount(users, people * (groups == level), len(self.weights)).astype(np.float64)

    def only(self, items: Bools) -> UserLists:
        if items.all():
            return self
        kept = items[self.items]
        starts = np.searchsorted(np.flatnonzero(kept), self.starts)
        return self._replace(starts=starts, items=self.items[kept], benefits=self.benefits[kept])


def top_rows(
    matrix: Floats, items: Ints, users: Ints, depths: Ints, threads: int
) -> tuple[Ints, Ints, Floats]:
    """For these columns of an items × users matrix, so many of the best `items` each, as compressed rows."""
    starts = np.append(0, np.cumsum(depths, dtype=np.int64))
    best, benefits = np.empty(starts[-1], np.int32), np.empty(starts[-1])
    step, in_order = max(8, _CELLS_A_SORT // max(len(items), 1)), bool((np.diff(users) == 1).all())

    def sort(start: int, stop: int) -> None:
        for first in range(start * step, stop * step, step):  # fixed blocks order ties alike on any threads
            last = min(first + step, len(users))
            block = matrix[items, first:last] if in_order else matrix[np.ix_(items, users[first:last])]
            losses = np.negative(block.T, order="C")
            order = _least(losses, depths[first:last].max())
            kept, place = np.arange(order.shape[1]) < depths[first:last, None], slice(*starts[[first, last]])
            best[place], benefits[place] = items[order[kept]], -np.take_along_axis(losses, order, 1)[kept]

    in_parallel(sort, -(-len(users) // step), len(users) * len(items), threads)
    return starts, best, benefits


def _least(rows: Floats, count: int) -> Ints:
    """The columns of each row's least values, in rising order."""
    if 2 * count >= rows.shape[1]:
        return np.argsort(rows)[:, :count]
    kept = np.argpartition(rows, count)[:, :count]
    return np.take_along_axis(kept, np.argsort(np.take_along_axis(rows, kept, 1)), 1)


def _people(instance: MatrixInstance) -> tuple[Floats, Members]:
    return instance.population.weights.copy(), Members.of(instance.population.group_matrix)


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
        given, floor = 0.0, lists.rest[user] if lists.rest[user] >= demand else -np.inf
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
            users[count], lowest[count], sure[count], starts[count + 1] = user, floor, given, end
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
