"""A smaller coverage problem with the same optimum."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from approx.base.problem import Problem
from instances.base.arrays import Bools, Ints, Selection
from instances.kernels.jit import compiled
from instances.matrix import MatrixInstance

_MOST_ENTRIES = 3_000_000
"""Beyond this, finding the dominated items takes seconds."""


class Reduction:
    """`problem` forbids each item of a coverage instance that another free item can replace."""

    def __init__(self, problem: Problem) -> None:
        instance, free = problem.instance, np.flatnonzero(problem.free)
        self.problem, self._stand_ins = problem, np.arange(instance.n_items)
        if not (
            isinstance(instance, MatrixInstance) and instance.binary and instance.columns.nnz <= _MOST_ENTRIES
        ):
            return
        covers = instance.columns
        open_users = (instance.utilities(problem.required) == 0) & instance.population.counted
        if problem.required or problem.forbidden or not open_users.all():
            covers = covers[:, free][open_users]
        better = _stand_ins_of(covers)
        dominated = np.flatnonzero(better != np.arange(len(free)))
        dropped = dominated[: len(free) - problem.open_slots]  # enough must stay to fill k
        if len(dropped):
            self._stand_ins[free[dropped]] = np.where(better[dropped] < 0, -1, free[better[dropped]])
            self.problem = replace(problem, forbidden=(*problem.forbidden, *free[dropped].tolist()))

    def within(self, selection: Selection) -> Selection:
        """A selection of the smaller problem that serves everyone as well."""
        items = np.array(selection)
        while len(items) and (self._stand_ins[items] != items).any():
            items = self._stand_ins[items]
            items = items[items >= 0]
        return self.problem.completed(items)


def undominated(covers: sparse.csc_array[Any]) -> Bools:
    """The items whose users are not all covered by one other item. Of equal items, the first is kept."""
    return np.asarray(_stand_ins_of(covers) == np.arange(covers.shape[1]))


def _stand_ins_of(covers: sparse.csc_array[Any]) -> Ints:
    """For each item, one that dominates it, or else itself. -1 for one that covers nobody."""
    rows = covers.tocsr()
    return _stand_ins(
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
def _stand_ins(item_starts: Ints, users: Ints, user_starts: Ints, items: Ints) -> Ints:
    n = len(item_starts) - 1
    stand_ins, marked_by = np.full(n, -1), np.full(len(user_starts) - 1, -1)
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
        stand_ins[item] = item
        for other in items[user_starts[rarest] : user_starts[rarest + 1]]:
            spare = item_starts[other + 1] - item_starts[other] - size
            if spare > 0 or (spare == 0 and other < item):
                for user in users[item_starts[other] : item_starts[other + 1]]:
                    spare -= marked_by[user] != item
                    if spare < 0:
                        break
                if spare >= 0:
                    stand_ins[item] = other
                    break
    return stand_ins
