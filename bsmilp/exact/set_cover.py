"""Can so many items cover every user? Dominance shrinks the question, and it falls into independent parts."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from approx.budget import Budget
from bsmilp.exact.reduction import equal_rows, undominated
from bsmilp.solvers import Model, Termination, run_model
from instances.arrays import Bools, Ints

_MOST_PAIRS_AT_ONCE = 2**22
"""Of users, which take about 100 MB."""
_MOST_WORK_TO_COMPARE = 3e8
"""About a second, in which the clock is not looked at. Beyond, implied users stay in the question."""


def find_cover(covers: sparse.csc_array[Any], most: int, solver: str, budget: Budget) -> Ints | Termination:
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
        outcome = run_model(_model(block, most - len(chosen) - later), solver, replace(budget, threads=1))
        if outcome.values is None or (later and outcome.termination is not Termination.OPTIMAL):
            return outcome.termination
        chosen += items[outcome.values > 0.5].tolist()
    return np.array(chosen, np.int64)


def independent_parts(covers: sparse.csc_array[Any]) -> tuple[Ints, list[tuple[sparse.csr_array[Any], Ints]]]:
    """Columns that some smallest cover holds, and the rest of the question as blocks with their columns.

    The blocks share no row or column, and the smallest comes first. Each row must have a column.
    """
    if not covers.shape[0]:
        return np.empty(0, np.int64), []
    covers, items = _core(covers)
    rows = covers.tocsr()
    sure = np.unique(rows.indices[rows.indptr[:-1][np.diff(rows.indptr) == 1]])
    rows, parts = rows[rows @ np.isin(np.arange(len(items)), sure) == 0], []
    if users := rows.shape[0]:
        _, labels = connected_components(sparse.block_array([[None, rows], [rows.T, None]]), directed=False)
        part_of = np.unique(labels[:users], return_inverse=True)[1]
        for part in np.argsort(np.bincount(part_of), kind="stable"):
            block = rows[part_of == part]
            used = np.unique(block.indices)
            parts.append((block[:, used], items[used]))
    return items[sure], parts


def lacks_fractional_cover(covers: sparse.csc_array[Any], most: int, budget: Budget) -> bool:
    """A quick proof that `find_cover` would find none. It takes HiGHS, since CP-SAT is slow on an LP."""
    if not _is_coverable(covers):
        return True
    if covers.shape[0] <= most:
        return False
    model = _model(covers[:, undominated(covers)], most).relaxed()
    return run_model(model, "highs", replace(budget, threads=1)).termination is Termination.INFEASIBLE


def _is_coverable(covers: sparse.csc_array[Any]) -> bool:
    return bool(np.bincount(covers.indices, minlength=covers.shape[0]).all())


def _model(covers: Any, most: int) -> Model:
    ones = np.ones(covers.shape[1])
    return Model.of(-ones).with_rows(covers, lower=1).with_rows(ones[None], upper=most)


def _core(covers: sparse.csc_array[Any]) -> tuple[sparse.csc_array[Any], Ints]:
    """Drop dominated items and implied users until there are none. Also gives the items that are left."""
    covers, items = covers.astype(np.int32), np.arange(covers.shape[1])
    if _work_to_compare(covers) > _MOST_PAIRS_AT_ONCE:
        covers = covers[equal_rows(covers.tocsr())[0]]
    while True:
        kept = undominated(covers)
        covers, items = covers[:, kept], items[kept]
        if (
            _work_to_compare(covers) > _MOST_WORK_TO_COMPARE
            or not (implied := _implied(covers.tocsr())).any()
        ):
            return covers, items
        covers = covers[~implied]


def _work_to_compare(covers: sparse.csc_array[Any]) -> float:
    return float(np.square(np.diff(covers.indptr), dtype=np.float64).sum())


def _implied(rows: sparse.csr_array[Any]) -> Bools:
    """The users who are covered whenever a certain other one is. Of equal users, all but the first."""
    sizes, columns = np.diff(rows.indptr), rows.T.tocsr()
    implied, step = np.zeros(len(sizes), bool), max(1, _MOST_PAIRS_AT_ONCE // len(sizes))
    for first in range(0, len(sizes), step):
        common = ((rows if step >= len(sizes) else rows[first : first + step]) @ columns).tocoo()
        inner, outer = common.row + first, common.col
        implied[outer[(common.data == sizes[inner]) & ((sizes[inner] < sizes[outer]) | (inner < outer))]] = (
            True
        )
    return implied
