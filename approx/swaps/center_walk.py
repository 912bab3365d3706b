"""The walk for g with one user a group, which is the p-center problem."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import sparse

from approx.base.deadline import Deadline
from approx.base.goal import Goal
from approx.base.problem import Problem
from approx.swaps.record import Record, selection_of
from approx.swaps.trading import CoverLimits, seek_allowed_cover
from approx.swaps.weighting import CoverLists, CoverState, keep_above, seek_cover
from instances.base.arrays import Bools, Ints
from instances.kernels.dense import DenseLayout
from instances.matrix import MatrixInstance

_WORK_A_SLICE = 20_000_000
"""Operations between looks at the clock: fewer stop sooner, and cost more calls. By estimate."""
_CALL = 30_000
"""The work of calling the kernels."""
_CELLS_A_PART = 2**22
"""Of a dense matrix, compared at once: more takes fewer calls, and more memory."""

# Longer walks find more covers, and delay the proof. Set on TSPLIB's p-center problems.
_STEPS_A_ROUND = 100
_STEPS_A_SLOT = 10
"""A descent ends after this many swaps a slot without a better selection."""


class CenterWalk:
    """It seeks to cover every user by a benefit above the record's least, and then raises that level."""

    def __init__(self, problem: Problem, goal: Goal, record: Record, seed: int) -> None:
        self._problem, self._record, self._step = problem, record, 1
        self._grouped = grouped_users(problem)
        self._level, self._level_of = self._least_benefit(), record.value[0]
        covers = benefits_above(problem, self._level, np.flatnonzero(self._grouped))
        self._limits = None if problem.constraints.size_only else CoverLimits.of(problem)
        self._rows, self._columns = _lists(covers.tocsr()), _lists(covers, empty=1)  # the last is "no item"
        self._is_best = keep_above(self._rows, self._level) == 0
        counts, slot_sums = np.zeros((2, covers.shape[0]), np.int64)
        chosen, moved = (
            np.array([*record.items, *problem.required], np.int64),
            np.zeros(covers.shape[1] + 1, np.int64),
        )
        stream = np.random.SeedSequence(seed).generate_state(1, np.uint64)
        self._cover = CoverState(chosen, counts, slot_sums, counts + 1, np.zeros_like(chosen), moved, stream)

    @staticmethod
    def suits(problem: Problem, goal: Goal, value: float) -> bool:
        instance = problem.instance
        return goal.fairness and isinstance(instance, MatrixInstance) and instance.population.one_user_a_group

    def descend(self, items: Ints, most_work: float, deadline: Deadline) -> int:
        self._cover.chosen[: len(items)] = items
        work, level, filled = 0, -1.0, max(int((items < self._problem.instance.n_items).sum()), 1)
        while level < self._level:
            level = self._level
            work += self._walk(_STEPS_A_SLOT * filled, most_work - work, deadline)
        return work

    def perturb(self, rounds: int, most_work: float, deadline: Deadline) -> int:
        if self._record.value[0] > self._level_of * (1 + 1e-12):
            self._cover.chosen[: len(self._record.items)] = self._record.items
        return self._walk(_STEPS_A_ROUND * rounds, most_work, deadline)

    def _walk(self, steps: int, most_work: float, deadline: Deadline) -> int:
        record, slots, last_step = self._record, len(self._record.items), self._step + steps
        work = self._raise_level(self._least_benefit()) if record.value[0] != self._level_of else 0
        while not self._is_best and self._step < last_step and work < most_work and not deadline.expired:
            a_slice = math.ceil(min(most_work - work, _WORK_A_SLICE))
            state, effort = (self._rows, self._columns, self._cover), (slots, self._step, last_step, a_slice)
            least, self._step, spent = (
                seek_allowed_cover(*state, self._limits, *effort)
                if self._limits
                else seek_cover(*state, *effort)
            )
            work += _CALL + spent
            if least > 0:
                record.items[:], record.value[0] = self._cover.chosen[:slots], least
                work += self._raise_level(least)
            deadline.report(float(record.value[0]))
        return work

    def _raise_level(self, level: float) -> int:
        self._level, self._level_of = max(self._level, level), self._record.value[0]
        keep_above(self._columns, level)
        self._is_best = keep_above(self._rows, level) == 0
        self._cover.weights[:] = 1
        if self._limits:
            self._limits.weights[:] = 1
        return 3 * int(self._rows.starts[-1])

    def _least_benefit(self) -> float:
        """Unlike the record's value, this is not rounded by a group's weight."""
        served = self._problem.instance.utilities(selection_of(self._problem, self._record.items))
        return float(served[self._grouped].min())


def grouped_users(problem: Problem) -> Bools:
    """Under head counts, a user can be in no group."""
    return np.diff(problem.instance.population.group_matrix.indptr) > 0


def benefits_above(problem: Problem, level: float, users: Ints) -> sparse.csc_array[Any]:
    """These users × all items: the benefits above the level, but for those of forbidden items."""
    instance, layout = problem.instance, problem.instance.layout
    assert isinstance(instance, MatrixInstance)
    allowed = np.ones(instance.n_items, bool)
    allowed[list(problem.constraints.barred)] = False
    if not isinstance(layout, DenseLayout):
        covers: sparse.csc_array[Any] = instance.columns[users].astype(np.float64)
        covers.data *= (covers.data > level) & np.repeat(allowed, np.diff(covers.indptr))
        covers.eliminate_zeros()
        return covers
    places, parts = np.argsort(instance.population.by_group)[users], []
    step = _CELLS_A_PART // (len(users) + 1) + 1
    for first in range(0, instance.n_items, step):
        benefits = layout.benefits[first : first + step, places]
        benefits *= (benefits > level) & allowed[first : first + step, None]
        parts.append(sparse.csr_array(benefits))
    return sparse.vstack(parts, "csr").T


def _lists(matrix: sparse.csr_array[Any] | sparse.csc_array[Any], empty: int = 0) -> CoverLists:
    starts = np.pad(matrix.indptr.astype(np.int64), (0, empty), "edge")
    return CoverLists(starts, matrix.indices.astype(np.uint32), matrix.data)
