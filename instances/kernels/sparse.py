"""Gains from a sparse benefit matrix."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from instances.base.arrays import Floats, Ints
from instances.kernels.layout import State
from instances.population import Members, Population


class SparseLayout(NamedTuple):
    """The users of each item, as compressed columns. The state is each user's utility.

    `benefits` is empty for coverage, where every entry is 1. Of `group_of` and `members`, which is for head
    counts, one is empty.
    """

    starts: Ints
    users: Ints
    benefits: Floats
    weights: Floats
    group_of: Ints
    members: Members

    def empty_state(self) -> State:
        return np.zeros(len(self.weights))

    def cost(self) -> int:
        return int(list_cost(self.starts) * (1 + len(self.members.groups) / len(self.weights) / 4))

    def add(self, state: State, item: int) -> None:
        for entry in range(self.starts[item], self.starts[item + 1]):
            user = self.users[entry]
            state[user] = max(state[user], self.benefits[entry] if len(self.benefits) else 1.0)

    def gains(self, state: State, item: int, out: Floats) -> None:
        for level in range(len(out)):
            out[level] = 0.0
        everyone, members = 0.0, self.members
        first, last = np.uint64(self.starts[item]), np.uint64(self.starts[item + 1])
        if len(self.group_of):
            for entry in range(first, last):
                user = np.uint64(self.users[entry])
                benefit = self.benefits[entry] if len(self.benefits) else 1.0
                gain = self.weights[user] * max(benefit - state[user], 0.0)
                out[np.uint64(self.group_of[user])] += gain
                everyone += gain
        else:
            for entry in range(first, last):
                user = np.uint64(self.users[entry])
                rise = (self.benefits[entry] if len(self.benefits) else 1.0) - state[user]
                if rise > 0:
                    everyone += self.weights[user] * rise
                    after = user + np.uint64(1)
                    for member in range(np.uint64(members.starts[user]), np.uint64(members.starts[after])):
                        out[np.uint64(members.groups[member])] += members.people[member] * rise
        out[-1] = everyone


def sparse_layout(columns: sparse.csc_array[Any], population: Population, binary: bool) -> SparseLayout:
    # Copies, because numba compiles anew for the read-only arrays that pickling makes writable.
    group_of = np.empty(0, np.int32) if population.group_of is None else population.group_of.copy()
    members = Members.of(sparse.csr_array((0, 0)) if population.counts is None else population.counts)
    starts, benefits = columns.indptr.astype(np.int64), np.empty(0) if binary else columns.data
    return SparseLayout(starts, columns.indices, benefits, population.weights.copy(), group_of, members)


def list_cost(starts: Ints) -> int:
    """The operations to walk a list, where long lists count more: algorithms look mostly at those."""
    lengths = np.diff(starts).astype(np.float64)
    return int(3 * np.square(lengths).sum() / max(lengths.sum(), 1)) + 8
