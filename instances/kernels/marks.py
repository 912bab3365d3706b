"""Gains of coverage with so many users that the time goes in fetching them from memory."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from instances.base.arrays import Floats, Ints
from instances.kernels.layout import State
from instances.kernels.sparse import list_cost
from instances.population import Population

_LEAST_USERS = 50_000
"""With fewer, the sparse layout's state stays in the cache, and it is as fast. By estimate."""
_MOST_GROUPS = 256
"""What a byte holds."""


class MarkLayout(NamedTuple):
    """The users of each item, as compressed columns. A user takes a byte of group and a bit of state."""

    starts: Ints
    users: Ints
    group_of: NDArray[np.uint8]
    user_weight: Floats

    def empty_state(self) -> State:
        return np.zeros(len(self.group_of) // 8 + 1, np.uint8)

    def cost(self) -> int:
        return list_cost(self.starts)

    def add(self, state: State, item: int) -> None:
        for entry in range(self.starts[item], self.starts[item + 1]):
            state[self.users[entry] >> 3] |= 1 << (self.users[entry] & 7)

    def gains(self, state: State, item: int, out: Floats) -> None:
        for level in range(len(out)):
            out[level] = 0.0
        for entry in range(np.uint64(self.starts[item]), np.uint64(self.starts[item + 1])):
            user = np.int64(self.users[entry])
            out[self.group_of[np.uint64(user)]] += ~(state[np.uint64(user >> 3)] >> (user & 7)) & 1
        everyone = 0.0
        for group in range(len(self.user_weight)):
            out[group] *= self.user_weight[group]
            everyone += out[group]
        out[-1] = everyone


def mark_layout(covers: sparse.csc_array[Any], population: Population) -> MarkLayout | None:
    """Shrink a large coverage matrix's users, unless weights differ within a group or groups are many."""
    if len(population.users) < _LEAST_USERS or len(population.groups) > _MOST_GROUPS:
        return None
    if (user_weight := population.user_weight_by_group()) is None or population.group_of is None:
        return None
    return MarkLayout(covers.indptr, covers.indices, population.group_of.astype(np.uint8), user_weight)
