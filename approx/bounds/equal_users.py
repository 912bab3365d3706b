"""Users with the same list are one user to a bound, with the people of them all."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from approx.base.user_lists import UserLists
from instances.base.arrays import Ints
from instances.kernels.jit import compiled
from instances.matrix import MatrixInstance
from instances.population import Members

_LEAST_USERS = 5_000
"""With fewer, a bound is quick anyway."""
_ROUNDING_A_USER = 6e-16
"""Fractional people are rounded up by what this sum, and a score's sum over all users, can lose."""


def merged(lists: UserLists, instance: MatrixInstance) -> tuple[UserLists, Ints]:
    """The first of equal users gets all their people, and the others none. Also gives each user's first."""
    users = np.arange(instance.n_users)
    if len(users) < _LEAST_USERS:
        return lists, users
    _, firsts, classes = np.unique(_hashes(lists), return_index=True, return_inverse=True)
    leaders = _confirmed(lists, firsts[classes])
    if (leaders == users).all():
        return lists, users
    share = 1.0 if instance.integral else 1 + _ROUNDING_A_USER * len(users)
    joining = sparse.csr_array((np.full(len(users), share), (leaders, users)), shape=(len(users),) * 2)
    weights, groups = joining @ instance.population.weights, joining @ instance.population.group_matrix
    return lists._replace(weights=weights, members=Members.of(groups)), leaders


@compiled
def _hashes(lists: UserLists) -> NDArray[np.uint64]:
    hashes, bits = lists.rest.view(np.uint64).copy(), lists.benefits.view(np.uint64)
    for user in range(len(hashes)):
        for entry in range(lists.starts[user], lists.starts[user + 1]):
            mixed = (hashes[user] ^ bits[entry]) + np.uint64(lists.items[entry])
            hashes[user] = (mixed ^ (mixed >> np.uint64(29))) * np.uint64(0x9E3779B97F4A7C15)
    return hashes


@compiled
def _confirmed(lists: UserLists, leaders: Ints) -> Ints:
    """A user whose list only hashes like the leader's stays alone."""
    for user, leader in enumerate(leaders):
        own, other = lists.starts[user], lists.starts[leader]
        length = lists.starts[user + 1] - own
        equal = length == lists.starts[leader + 1] - other and lists.rest[user] == lists.rest[leader]
        for step in range(length if equal and user != leader else 0):
            equal &= lists.items[own + step] == lists.items[other + step]
            equal &= lists.benefits[own + step] == lists.benefits[other + step]
        if not equal:
            leaders[user] = user
    return leaders
