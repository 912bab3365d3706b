"""The linear program over the selections found so far. It only suggests chances and weights.

    maximise t  subject to  Σ_S p_S·f_i(S) ≥ t for each group i,  Σ_S p_S = 1,  p ≥ 0

After `hold`, t stays where it is and Σ_S p_S·f(S) is maximised.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from approx.base.deadline import Deadline
from bsmilp.solvers.highs import set_options
from instances.base.arrays import Floats

_TOLERANCE = 1e-9
_WIDEST = 2.0**30
"""The largest coefficient. A group that can get more times t than this is asked for more than t."""
_STEP = 16.0
"""Scales are powers of this, so that they seldom change, and the solver keeps its basis."""
_NOISE = 1e-13
_ATTEMPTS = [
    {"simplex_strategy": strategy, "simplex_scale_strategy": scaling, "presolve": presolve}
    for scaling, presolve in ((2, "off"), (0, "off"), (2, "on"))
    for strategy in (4, 1)
]
"""Primal first, since new columns leave the basis feasible. It can fail where groups differ vastly."""


class Solution(NamedTuple):
    """A chance for each selection, and a weight for each group and for everyone. Each adds up to 1."""

    chances: Floats
    weights: Floats


class Master:
    """The solver's tolerances are absolute, so its rows and columns are scaled to put t near 1."""

    def __init__(self) -> None:
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        set_options(self._highs, output_flag=False, threads=1, solver="simplex")
        set_options(
            self._highs, primal_feasibility_tolerance=_TOLERANCE, dual_feasibility_tolerance=_TOLERANCE
        )
        set_options(self._highs, small_matrix_value=1e-12)
        self._origin, self._scales, self._sizes = math.nan, np.empty(0), np.empty(0)
        self._f_scale = math.inf
        """Finite once t is held."""

    def solve(self, means: Floats, origin: float, deadline: Deadline) -> Solution | None:
        """`means` has a row for each selection, old ones first. None if the solver is stopped, or fails.

        They all lie on one side of `origin`.
        """
        if math.isinf(self._f_scale):
            scales = _scales_for(means[:, :-1] - origin)
            if origin != self._origin or not np.array_equal(scales, self._scales):
                self._restart(origin, scales)
        self._add(means[len(self._sizes) :] - self._origin)
        for options in _ATTEMPTS:
            set_options(self._highs, **options)
            if (solved := self._run(deadline)) or deadline.expired:
                break
            self._highs.clearSolver()
        if not solved:
            return None
        found = self._highs.getSolution()
        chances = np.maximum(found.col_value[1:], 0) / self._sizes
        duals = np.array(found.row_dual[:-1])
        weights = np.append(np.where(duals > _NOISE, duals, 0) / self._scales, 1 / self._f_scale)
        if not (0 < chances.sum() < math.inf and 0 < weights.sum() < math.inf):
            return None
        return Solution(chances / chances.sum(), weights / weights.sum())

    def hold(self, means: Floats) -> None:
        """Turn to f, at the t of the last solve, which had these means."""
        highs, f = self._highs, means[:, -1] - self._origin
        self._f_scale = abs(float(f.max())) or 1.0
        highs.changeColBounds(0, highs.getSolution().col_value[0], highspy.kHighsInf)
        costs = np.append(0.0, self._costs(f, self._sizes))
        highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def _restart(self, origin: float, scales: Floats) -> None:
        highs, groups, infinity = self._highs, len(scales), highspy.kHighsInf
        self._origin, self._scales, self._sizes = origin, scales, np.empty(0)
        highs.clearModel()
        lower, upper = np.append(np.zeros(groups), 1), np.append(np.full(groups, infinity), 1)
        highs.addRows(
            groups + 1, lower, upper, 0, np.zeros(groups + 1, np.int32), np.empty(0, np.int32), np.empty(0)
        )
        highs.addCol(-1.0, -infinity, infinity, groups, np.arange(groups, dtype=np.int32), -np.ones(groups))

    def _add(self, means: Floats) -> None:
        if not (count := len(means)):
            return
        with np.errstate(over="ignore"):
            entries = np.clip(means[:, :-1] / self._scales, -1e300, _WIDEST)
        entries[(entries > 0) & (entries < _TOLERANCE)] = 0.0  # they would only upset the solver's scaling
        # A chance that is a tolerance below 0 must not pay for long trips. So it is the variable over a size.
        sizes = np.maximum(-entries.min(axis=1), 1)
        columns = sparse.csr_array(np.column_stack([entries, np.ones(count)]) / sizes[:, None])
        limits = np.zeros(count), np.full(count, highspy.kHighsInf)
        places = columns.indptr[:-1].astype(np.int32), columns.indices.astype(np.int32)
        self._highs.addCols(
            count, self._costs(means[:, -1], sizes), *limits, columns.nnz, *places, columns.data
        )
        self._sizes = np.append(self._sizes, sizes)

    def _costs(self, f: Floats, sizes: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.clip(-f / self._f_scale / sizes, -_WIDEST, _WIDEST)

    def _run(self, deadline: Deadline) -> bool:
        def poll(event: Any) -> None:
            event.interrupt(deadline.expired)

        self._highs.cbSimplexInterrupt.subscribe(poll)
        try:
            self._highs.run()
        finally:
            self._highs.cbSimplexInterrupt.unsubscribe(poll)
            highspy.Highs.resetGlobalScheduler(True)  # or a later run on more threads would fail
        return bool(self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)


def _scales_for(means: Floats) -> Floats:
    """What a unit of t stands for in each group's row."""
    tops = means.max(axis=0)
    # t lies between the best single selection and the least of the groups' best, and within c times of one.
    unit = max(abs(tops.min()), abs(means.min(axis=1).max())) or 1.0
    scales = np.maximum(max(unit, 1e-290), tops / _WIDEST * _STEP)
    return np.asarray(_STEP ** np.floor(np.log(scales) / math.log(_STEP)))
