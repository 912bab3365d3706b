"""A smaller coverage problem with the same optimum."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from approx.problem import Problem
from instances.arrays import Bools, Ints, Selection
from instances.kernels.jit import compiled


def without_dominated(problem: Problem, covers: sparse.csc_array[Any], held: Selection) -> Problem:
    """Forbid each item that another free item can replace, unless it is among those `held`, which fill k."""
    instance, free = problem.instance, np.flatnonzero(problem.free)
    open_users = (instance.utilities(problem.required) == 0) & instance.population.counted
    if problem.required or problem.forbidden or not open_users.all():
        covers = covers[:, free][open_users]
    dropped = np.setdiff1d(free[~undominated(covers)], held).tolist()
    return replace(problem, forbidden=(*problem.forbidden, *dropped)) if dropped else problem


def undominated(covers: sparse.csc_array[Any]) -> Bools:
    """The items whose users are not all covered by one other item. Of equal items, the first is kept."""
    rows = covers.tocsr()
    return _undominated(
        *(a.astype(np.int64) for a in (covers.indptr, covers.indices, rows.indptr, rows.indices))
    )


def equal_rows(covers: sparse.csr_array[Any]) -> tuple[Ints, Ints]:
    """Class the users that the same items cover. Gives the first of each, and all classes."""
    covers.sort_indices()
    lists = np.split(covers.indices, covers.indptr[1:-1])
    keys = pd.Series([items.tobytes() for items in lists])
    classes = pd.factorize(keys)[0]
    return np.unique(classes, return_index=True)[1], classes


@compiled
def _undominated(item_starts: Ints, users: Ints, user_starts: Ints, items: Ints) -> Bools:
    n = len(item_starts) - 1
    kept, marked_by = np.zeros(n, np.bool_), np.full(len(user_starts) - 1, -1)
    for item in range(n):
        size, rarest = item_starts[item + 1] - item_starts[item], -1
        for user in users[item_starts[item] : item_starts[item + 1]]:
            marked_by[user] = item
            if (
                rarest < 0
                or user_starts[user + 1] - user_starts[user] < user_starts[rarest + 1] - user_starts[rarest]
            ):
                rarest = user
        if size == 0:
            continue
        kept[item] = True
        for other in items[user_starts[rarest] : user_starts[rarest + 1]]:
            spare = item_starts[other + 1] - item_starts[other] - size
            if spare > 0 or (spare == 0 and other < item):
                for user in users[item_starts[other] : item_starts[other + 1]]:
                    spare -= marked_by[user] != item
                    if spare < 0:
                        break
                if spare >= 0:
                    kept[item] = False
                    break
    return kept
