"""Users with the same list are one user to a bound, with the people of them all."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from approx.base.user_lists import UserLists
from instances.base.arrays import Ints
from instances.kernels.equal_rows import equal_lists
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
    firsts, classes = equal_lists(lists.starts, lists.items, instance.n_items, lists.benefits, lists.rest)
    if len(firsts) == len(users):
        return lists, users
    leaders = firsts[classes]
    share = 1.0 if instance.integral else 1 + _ROUNDING_A_USER * len(users)
    joining = sparse.csr_array((np.full(len(users), share), (leaders, users)), shape=(len(users),) * 2)
    weights, groups = joining @ instance.population.weights, joining @ instance.population.group_matrix
    return lists._replace(weights=weights, members=Members.of(groups)), leaders
