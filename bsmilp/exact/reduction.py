"""A smaller coverage problem with the same optimum.

An item goes if another can replace it, at no more cost and in the same quotas.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from approx.base.problem import Problem
from instances.base.arrays import Bools, Floats, Ints, Selection
from instances.kernels.jit import compiled
from instances.matrix import MatrixInstance

_MOST_ENTRIES = 3_000_000
"""Beyond this, finding the dominated items takes seconds."""


class Reduction:
    """`problem` forbids each item of a coverage instance that another free item can replace."""

    def __init__(self, problem: Problem) -> None:
        instance, free = problem.instance, np.flatnonzero(problem.free)
        self.problem, self._dominators = problem, np.arange(instance.n_items)
        if not (
            isinstance(instance, MatrixInstance) and instance.binary and instance.columns.nnz <= _MOST_ENTRIES
        ):
            return
        covers = instance.columns
        open_users = (instance.utilities(problem.required) == 0) & instance.population.counted
        if problem.required or problem.constraints.barred or not open_users.all():
            covers = covers[:, free][open_users]
        kinds, costs = problem.constraints.ranks
        better = _dominators_of(covers, (kinds[free], costs[free]))
        dropped = np.flatnonzero(better != np.arange(len(free)))
        if problem.constraints.size_only:
            dropped = dropped[: len(free) - problem.open_slots]  # enough must stay to fill k
        if len(dropped):
            self._dominators[free[dropped]] = np.where(better[dropped] < 0, -1, free[better[dropped]])
            fewer = problem.constraints.without(free[dropped].tolist())
            self.problem = problem.under(replace(fewer, witness=self._replaced(fewer.witness)))

    def within(self, selection: Selection) -> Selection:
        """A selection of the smaller problem that serves everyone as well."""
        return self.problem.constraints.completed(self._replaced(selection))

    def _replaced(self, selection: Selection) -> Selection:
        items = np.array(selection, np.int64)
        while len(items) and (self._dominators[items] != items).any():
            items = self._dominators[items]
            items = items[items >= 0]
        return tuple(dict.fromkeys(items.tolist()))


def undominated(covers: sparse.csc_array[Any], ranks: tuple[Ints, Floats] | None = None) -> Bools:
    """The items whose users are not all covered by one that may stand in. Of equals, the first is kept."""
    return np.asarray(_dominators_of(covers, ranks) == np.arange(covers.shape[1]))


def _dominators_of(covers: sparse.csc_array[Any], ranks: tuple[Ints, Floats] | None) -> Ints:
    """For each item, one that dominates it, or else itself. -1 for one that covers nobody."""
    n_users, n_items = covers.shape
    kinds, costs = ranks or (np.zeros(n_items, np.int64), np.zeros(n_items))
    everything = np.ones(n_items, bool), np.ones(n_users, bool)
    return drop_nested(*both_ways(covers, covers.tocsr()), *everything, False, kinds, costs)


def both_ways(covers: sparse.csc_array[Any], rows: sparse.csr_array[Any]) -> tuple[Ints, Ints, Ints, Ints]:
    """For the kernels: the starts and lists of each item's users, then of each user's items."""
    starts, users, user_starts, items = (
        part.astype(np.int64) for part in (covers.indptr, covers.indices, rows.indptr, rows.indices)
    )
    return starts, users, user_starts, items


@compiled
def drop_nested(
    starts: Ints,
    members: Ints,
    owner_starts: Ints,
    owners: Ints,
    kept: Bools,
    counted: Bools,
    outer: bool,
    kinds: Ints,
    costs: Floats,
) -> Ints:
    """Where one kept set lies within another, drop the `outer` one or else the inner.

    An inner set goes only as `Constraints.ranks` allows; `kinds` and `costs` are not read for outer ones.
    Gives for each set the one that it was dropped for, or else itself; -1 if it is empty.
    """
    sizes, marked_by = np.zeros(len(kept), np.int64), np.full(len(counted), -1)
    dominators = np.arange(len(kept))
    for own in range(len(kept)):
        sizes[own] = count_members(starts, members, counted, own) if kept[own] else 0
    for place in range(len(kept)):
        own, rarest, fewest = place if outer else len(kept) - 1 - place, -1, len(kept) + 1  # the first stays
        if not kept[own]:
            continue
        for member in members[starts[own] : starts[own + 1]]:
            marked_by[member] = own
            if counted[member] and owner_starts[member + 1] - owner_starts[member] < fewest:
                rarest, fewest = member, owner_starts[member + 1] - owner_starts[member]
        if rarest < 0:
            if outer or kinds[own] >= 0:
                kept[own], dominators[own] = False, -1
            continue
        for other in owners[owner_starts[rarest] : owner_starts[rarest + 1]]:
            spare = sizes[other] - sizes[own]
            if other == own or not kept[other] or spare < 0:
                continue
            if not outer and (kinds[other] != kinds[own] or costs[other] > costs[own]):
                continue
            for member in members[starts[other] : starts[other + 1]]:
                spare -= counted[member] and marked_by[member] != own
                if spare < 0:
                    break
            if spare >= 0:
                gone, staying = (other, own) if outer else (own, other)
                kept[gone], dominators[gone] = False, staying
                if not outer:
                    break
    return dominators


@compiled
def count_members(starts: Ints, members: Ints, counted: Bools, own: int) -> int:
    count = 0
    for member in members[starts[own] : starts[own + 1]]:
        count += counted[member]
    return count
