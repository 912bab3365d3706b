"""Can so many items cover every user? Dominance shrinks the question, and it falls into independent parts."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from approx.base.deadline import Deadline
from bsmilp.exact.reduction import both_ways, count_members, drop_nested, undominated
from bsmilp.solvers import Model, Termination, run_model
from instances.base.arrays import Bools, Ints
from instances.kernels.jit import compiled


def find_cover(
    covers: sparse.csc_array[Any], most: int, solver: str, deadline: Deadline
) -> Ints | Termination:
    """At most so many columns that cover every row, or why there are none: INFEASIBLE or STOPPED."""
    if not _is_coverable(covers):
        return Termination.INFEASIBLE
    sure, parts = independent_parts(covers)
    chosen = sure.tolist()
    if len(chosen) + len(parts) > most:
        return Termination.INFEASIBLE
    for place, (block, items) in enumerate(parts, 1):
        later = len(parts) - place  # each takes an item at least
        # Which of several covers a solver finds depends on its threads.
        outcome = run_model(_model(block, most - len(chosen) - later), solver, replace(deadline, threads=1))
        if outcome.values is None or (later and outcome.termination is not Termination.OPTIMAL):
            return outcome.termination
        chosen += items[outcome.values > 0.5].tolist()
    return np.array(chosen, np.int64)


def independent_parts(covers: sparse.csc_array[Any]) -> tuple[Ints, list[tuple[sparse.csr_array[Any], Ints]]]:
    """Columns that some smallest cover holds, and the rest of the question as blocks with their columns.

    The blocks share no row or column, and the smallest comes first. Each row must have a column.
    """
    rows = covers.tocsr()
    sure, users, items = (np.flatnonzero(kept) for kept in _core(*both_ways(covers, rows)))
    parts = []
    if len(users):
        rows = rows[users][:, items]
        corners: Any = [[None, rows], [rows.T, None]]
        _, labels = connected_components(sparse.block_array(corners), directed=False)
        part_of = np.unique(labels[: len(users)], return_inverse=True)[1]
        for part in np.argsort(np.bincount(part_of), kind="stable"):
            block = rows[part_of == part]
            used = np.unique(block.indices)
            parts.append((block[:, used], items[used]))
    return sure, parts


def lacks_fractional_cover(covers: sparse.csc_array[Any], most: int, deadline: Deadline) -> bool:
    """A quick proof that `find_cover` would find none. It takes HiGHS, since CP-SAT is slow on an LP."""
    if not _is_coverable(covers):
        return True
    if covers.shape[0] <= most:
        return False
    model = _model(covers[:, undominated(covers)], most).relaxed()
    return run_model(model, "highs", replace(deadline, threads=1)).termination is Termination.INFEASIBLE


def _is_coverable(covers: sparse.csc_array[Any]) -> bool:
    return bool(np.bincount(covers.indices, minlength=covers.shape[0]).all())


def _model(covers: Any, most: int) -> Model:
    ones = np.ones(covers.shape[1])
    return Model.of(-ones).with_rows(covers, lower=1).with_rows(ones[None], upper=most)


@compiled
def _core(item_starts: Ints, users: Ints, user_starts: Ints, items: Ints) -> tuple[Bools, Bools, Bools]:
    """Drop implied users and dominated items until there are none.

    Gives the items that are then someone's only one, and the users and items that are still in question.
    """
    open_items, open_users = np.ones(len(item_starts) - 1, np.bool_), np.ones(len(user_starts) - 1, np.bool_)
    kinds, costs, dropped = np.zeros(len(open_items), np.int64), np.zeros(len(open_items)), True
    while dropped:
        drop_nested(user_starts, items, item_starts, users, open_users, open_items, True, kinds, costs)
        dominators = drop_nested(
            item_starts, users, user_starts, items, open_items, open_users, False, kinds, costs
        )
        dropped = False
        for item in range(len(dominators)):
            dropped |= dominators[item] != item
    sure = np.zeros(len(open_items), np.bool_)
    for user in range(len(open_users)):
        if open_users[user] and count_members(user_starts, items, open_items, user) == 1:
            open_users[user] = False  # all others that its item covers were implied
            for item in items[user_starts[user] : user_starts[user + 1]]:
                if open_items[item]:
                    sure[item], open_items[item] = True, False
    return sure, open_users, open_items
