"""The cheapest items that cover every user: the set-cover problem, reduced and solved part by part.

Dominance splits it, a Lagrangian bound rules out items, row-weighting search takes those of least reduced
cost, and swaps and then the solver get what is left.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from approx.base.deadline import Deadline
from approx.base.floors import EVERYONE
from approx.base.goal import FAIRNESS
from approx.base.problem import Problem
from approx.bounds.cover import Cover
from approx.swaps.search import LocalSearch
from bsmilp.exact.fewest.by_ilp import cover_by_solver
from bsmilp.exact.fewest.cover_rows import CoverRows
from bsmilp.exact.fewest.multipliers import RowPrices, best_multipliers, dual_ascent
from bsmilp.exact.fewest.row_weighting import searched
from bsmilp.exact.fewest.shrinking import without_least_useful
from bsmilp.exact.set_cover import independent_parts
from instances.base.arrays import Bools, Ints
from instances.coverage import Coverage

# Set on towns and random weighted covers.
_FIRST_WORK_AN_ENTRY = 30
"""Of the search that gives the subgradient steps their target."""
_WORK_AN_ENTRY, _MOST_WORK = 20_000, 4e9
"""For each cheaper cover. One that the search misses is left to the solver, which is far slower."""
_LEAST_GAP_FOR_SWAPS, _ROUNDS_A_USER, _MOST_WORK_OF_SWAPS = 3, 50, 1e9
"""In items. Swaps take longer than the search, and now and then save one more where the solver would not."""
_SHARE_OF_SEARCH = 0.5
"""Of a time limit: more gives a stopped run a cheaper cover, and a weaker bound."""


@dataclass
class _Part:
    rows: CoverRows
    items: Ints
    cover: Cover
    multipliers: RowPrices | None = None

    def bound(self, deadline: Deadline) -> None:
        rows, costs = self.rows, self.cover.measure.costs
        self.cover = self.cover.raised(dual_ascent(rows, self.cover.measure))
        self.cover = searched(rows, self.cover, costs, _FIRST_WORK_AN_ENTRY * rows.needs.nnz + 1e4, deadline)
        if not (self.cover.proven or deadline.expired):
            self.multipliers = best_multipliers(rows, self.cover, deadline)
            self.cover = self.cover.raised(self.multipliers.bound)

    def search(self, deadline: Deadline) -> None:
        if self.multipliers is None or self.cover.proven or deadline.expired:
            return
        hopeful = self._hopeful()
        core = self.multipliers.core(self.rows, hopeful)
        patience = min(_WORK_AN_ENTRY * int(hopeful[self.rows.needs.indices].sum()), _MOST_WORK)
        prices, had_target = self.multipliers.prices, self.cover.found
        self._among(core, lambda rows, cover, items: searched(rows, cover, prices[items], patience, deadline))
        if self.cover.found and not had_target:  # without one, the multipliers were rough
            self.bound(deadline)
            self.search(deadline)

    def swap(self, deadline: Deadline) -> None:
        """When counting, p-center's walk can look for a cover of each smaller size."""
        covers, measure = self.rows.needs, self.cover.measure
        is_hard = self.cover.found and self.cover.total - self.cover.least >= _LEAST_GAP_FOR_SWAPS
        if not (is_hard and measure.counting and self.rows.are_plain):
            return
        plain, each = (
            Problem.choosing(Coverage(covers, groups), covers.shape[1]) for groups in (None, "each")
        )
        while not (self.cover.proven or deadline.expired):
            start = without_least_useful(plain, EVERYONE, measure, self.cover.selection)
            swaps = LocalSearch(each.of_size(len(start)), FAIRNESS, start)
            if not swaps.value:
                swaps.perturb(_ROUNDS_A_USER * covers.shape[0], _MOST_WORK_OF_SWAPS, deadline)
            if not swaps.value:
                break
            self.cover = self.cover.offered(swaps.best)

    def solve(self, solver: str, deadline: Deadline) -> None:
        def by_solver(rows: CoverRows, cover: Cover, _: Ints) -> Cover:
            return cover_by_solver(rows, cover, solver, deadline, hinted=True)

        least = self._among(self._hopeful(), by_solver)
        self.cover = self.cover.raised(least)

    def _hopeful(self) -> Bools:
        """The items that a cheaper cover may hold."""
        bounds = self.cover.measure.costs
        if self.multipliers is not None:
            bounds = np.maximum(bounds, self.multipliers.bounds_with_each())
        return (np.ceil(bounds) if self.cover.measure.whole else bounds) < self.cover.total

    def _among(self, kept: Bools, improve: Callable[[CoverRows, Cover, Ints], Cover]) -> float:
        """Improve the cover with these items and its own. Gives a bound on the covers among these."""
        cover = self.cover
        if not (self.rows.needs @ (1.0 * kept) >= self.rows.demands).all():
            return math.inf
        items = np.union1d(np.flatnonzero(kept), np.array(cover.selection, np.int64))
        start = tuple(np.searchsorted(items, cover.selection).tolist())
        own = replace(cover, measure=cover.measure.among(items), selection=start)
        found = improve(self.rows.among(items), own, items)
        if found.found:
            self.cover = cover.offered(tuple(items[list(found.selection)].tolist()))
        return found.least


def cheapest_cover(rows: CoverRows, cover: Cover, solver: str, deadline: Deadline) -> Cover:
    """Improve on the cover. A budget or a quota ties all parts together."""
    sure: Ints = np.empty(0, np.int64)
    measure, parts = cover.measure, [_Part(rows, np.arange(rows.n_items), cover)]
    if rows.are_plain:
        ranks = np.zeros(rows.n_items, np.int64), measure.costs
        sure, blocks = independent_parts(rows.needs.tocsc(), ranks)
        parts = [_Part(CoverRows.of(block), items, Cover(measure.among(items))) for block, items in blocks]

    def whole() -> Cover:
        chosen = [*sure.tolist(), *(int(part.items[at]) for part in parts for at in part.cover.selection)]
        best = cover.offered(tuple(chosen)) if all(part.cover.found for part in parts) else cover
        return best.raised(math.fsum([measure.of(sure), *(part.cover.least for part in parts)]))

    quiet = replace(deadline, listener=None, threads=1)  # which cover a solver finds depends on its threads
    searching = quiet.share(_SHARE_OF_SEARCH)
    for part in parts:
        part.bound(searching)
    solve = partial(_Part.solve, solver=solver)
    for step, limit in ((_Part.search, searching), (_Part.swap, searching), (solve, quiet)):
        for part in parts:
            if not part.cover.proven:
                deadline.report((so_far := whole()).total, so_far.least)
                step(part, deadline=limit if part is parts[-1] else limit.share(0.5))
    return whole()
