"""The route for g with one user a group, which is the p-center problem.

A better selection would cover every user with a benefit above the incumbent's least. That is asked for a
few users only, and those whom an answer misses are added. Swaps answer while they can. Then dominance shrinks
the question, and the solver takes it, in independent parts under k alone.
"""

from __future__ import annotations

import math
from typing import Any, ClassVar

import numpy as np
from scipy import sparse

from approx.base.deadline import Deadline
from approx.base.goal import FAIRNESS
from approx.base.problem import Problem
from approx.swaps.center_walk import CenterWalk, benefits_above, grouped_users
from approx.swaps.search import LocalSearch
from bsmilp.exact.routes.route import SearchState
from bsmilp.exact.set_cover import find_cover, lacks_fractional_cover
from bsmilp.solvers import Termination
from instances.base.arrays import Floats, Selection
from instances.coverage import Coverage

# Set on TSPLIB's p-center problems and the paper's Foursquare instances.
_ROUNDS_A_USER = 5
"""Swaps give up after this many rounds for each user asked. A cover that they miss costs a solver's run."""
_MOST_WORK_OF_SWAPS = 2e9
"""For one question: more spares some of the solver's runs, and delays the last, which swaps cannot answer."""
_HALVINGS = 10
"""Linear programs for the bound that a stopped run reports."""
_ROUNDING = 1e-12
"""g is weight · benefit / weight."""


class Center:
    name: ClassVar[str] = "p-center"

    def __init__(self, state: SearchState) -> None:
        self._state, self._problem = state, state.problem
        self._grouped = grouped_users(self._problem)
        self._given = self._served(self._problem.required)
        self._asked = np.empty(0, np.int64)
        self._selection = state.incumbent.best
        self._reached = 0.0
        self._highest = float(self._problem.best_utilities()[self._grouped].min())
        self._relaxed = False

    @staticmethod
    def suits(state: SearchState) -> bool:
        return CenterWalk.suits(state.problem, state.goal, state.incumbent.value)

    @property
    def bound(self) -> float:
        return self._highest * (1.0 if self._problem.instance.integral else 1 + _ROUNDING)

    def run(self, deadline: Deadline, most_work: float) -> bool:
        incumbent = self._state.incumbent
        while not deadline.expired:
            served = self._served(self._selection)
            self._reached = max(self._reached, served.min(), self._served(incumbent.best).min())
            level = max(self._reached, self._state.to_beat)
            if level >= self._highest:
                return True
            self._ask_more(served, level)
            answer = self._cover(level, deadline)
            if answer is Termination.INFEASIBLE:
                self._highest = level
                return True
            if not isinstance(answer, Termination):
                self._selection = answer
                if incumbent.offer(answer):
                    incumbent.descend_from([answer], _MOST_WORK_OF_SWAPS, deadline)
            deadline.report(incumbent.value, self.bound)
        return False

    def _served(self, selection: Selection | list[int]) -> Floats:
        return np.where(self._grouped, self._problem.instance.utilities(selection), math.inf)

    def _ask_more(self, served: Floats, level: float) -> None:
        """Add the worst-served users up to the level, no two of whom one item lifts above it."""
        missed = np.setdiff1d(np.flatnonzero(served <= level), self._asked)
        missed = missed[np.argsort(served[missed], kind="stable")]
        rows = benefits_above(self._problem, level, missed).tocsr()
        used, added = np.zeros(rows.shape[1], bool), []
        for row, user in enumerate(missed):
            items = rows.indices[rows.indptr[row] : rows.indptr[row + 1]]
            if not used[items].any():
                used[items] = True
                added.append(user)
        self._asked = np.append(self._asked, np.array(added, np.int64))

    def _covers(self, level: float) -> sparse.csc_array[Any]:
        """Asked users × items, for those whom the required items leave at or below the level."""
        users = self._asked[self._given[self._asked] <= level]
        return sparse.csc_array(benefits_above(self._problem, level, users), dtype=bool)

    def _cover(self, level: float, deadline: Deadline) -> Selection | Termination:
        problem, covers = self._problem, self._covers(level)
        swaps = LocalSearch(Problem(Coverage(covers, "each"), problem.constraints), FAIRNESS, self._selection)
        swaps.perturb(_ROUNDS_A_USER * covers.shape[0], _MOST_WORK_OF_SWAPS, deadline)
        if swaps.value > 0:
            return swaps.best
        if not self._relaxed:
            self._relax(level, deadline)
        return find_cover(covers, problem.constraints, self._state.solver, deadline)

    def _relax(self, level: float, deadline: Deadline) -> None:
        """Bisect for a low level above which not even fractions of items cover the asked users."""
        levels = np.unique(benefits_above(self._problem, level, self._asked).data)
        low, high = 0, int(np.searchsorted(levels, self._highest))
        for _ in range(_HALVINGS):
            if low == high or deadline.expired:
                break
            middle = (low + high) // 2
            covers = self._covers(levels[middle])
            if lacks_fractional_cover(covers, self._problem.constraints, deadline):
                self._highest, high = float(levels[middle]), middle
                deadline.report(self._state.incumbent.value, self.bound)
            else:
                low = middle + 1
        self._relaxed = not deadline.expired
