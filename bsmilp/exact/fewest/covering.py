"""The fewest items that cover every user: the set-cover problem, reduced and solved part by part."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from approx.base.deadline import Deadline
from approx.base.floors import EVERYONE
from approx.base.goal import FAIRNESS
from approx.base.problem import Problem
from approx.bounds.cover import Cover
from approx.greedy_cover import greedy_cover
from approx.swaps.search import LocalSearch
from bsmilp.exact.fewest.by_ilp import cover_by_solver
from bsmilp.exact.fewest.shrinking import without_least_useful
from bsmilp.exact.set_cover import independent_parts
from instances.base.arrays import Ints
from instances.coverage import Coverage

# Set on towns.
_ROUNDS_A_USER, _MOST_WORK_OF_SWAPS = 50, 1e9
"""For each size. A cover that swaps miss is left to the solver, which is far slower to find one."""
_SHARE_OF_SWAPS = 0.4
"""Of a time limit: more gives a stopped run a smaller cover, and a weaker least size."""


@dataclass
class _Part:
    covers: sparse.csr_array[Any]
    items: Ints
    cover: Cover


def fewest_columns(covers: sparse.csc_array[Any], solver: str, deadline: Deadline) -> Cover:
    """Of the columns. Each row must have one."""
    sure, blocks = independent_parts(covers)
    parts = [_Part(block, items, _first_cover(block, deadline)) for block, items in blocks]

    def whole() -> Cover:
        chosen = [*sure.tolist(), *(int(part.items[at]) for part in parts for at in part.cover.selection)]
        return Cover(tuple(chosen), len(sure) + sum(part.cover.least for part in parts))

    quiet = replace(deadline, listener=None, threads=1)  # which cover a solver finds depends on its threads
    swapping = quiet.share(_SHARE_OF_SWAPS)
    for part in parts:
        part.cover = _by_swaps(part.covers, part.cover, swapping)
    for part in parts:
        if not part.cover.proven:
            deadline.report(len((so_far := whole()).selection), so_far.least)
            limited = quiet if part is parts[-1] else quiet.share(0.5)
            part.cover = cover_by_solver(part.covers, part.cover, solver, limited, hinted=True)
    return whole()


def _first_cover(covers: sparse.csr_array[Any], deadline: Deadline) -> Cover:
    """Users who share no item each need their own."""
    used, apart = np.zeros(covers.shape[1], bool), 0
    for user in np.argsort(np.diff(covers.indptr), kind="stable"):
        items = covers.indices[covers.indptr[user] : covers.indptr[user + 1]]
        if not used[items].any():
            used[items], apart = True, apart + 1
    return Cover(greedy_cover(Problem.choosing(Coverage(covers), covers.shape[1]), EVERYONE, deadline), apart)


def _by_swaps(covers: sparse.csr_array[Any], cover: Cover, deadline: Deadline) -> Cover:
    if cover.proven:
        return cover
    plain, each = (Problem.choosing(Coverage(covers, groups), covers.shape[1]) for groups in (None, "each"))
    while not (cover.proven or deadline.expired):
        start = without_least_useful(plain, EVERYONE, cover.selection)
        swaps = LocalSearch(each.of_size(len(start)), FAIRNESS, start)
        if not swaps.value:
            swaps.perturb(_ROUNDS_A_USER * covers.shape[0], _MOST_WORK_OF_SWAPS, deadline)
        if not swaps.value:
            break
        cover = replace(cover, selection=swaps.best)
    return cover
