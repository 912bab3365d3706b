"""The route for many slots, where the Lagrangian bound is near and few items and benefits are left in doubt.

A tree multiplies the small gaps of regions that lie far apart, where a solver's cuts close each by itself.
So HiGHS gets what the root leaves open, about 0.1% at k in the hundreds: first the items of least reduced
cost, to find a selection, then all.

A selection that beats the incumbent holds no item whose reduced cost exceeds the root's gap, and serves each
user with a benefit near θ_u. The model is exact in a window around each θ_u and too generous outside it, so
its optimum is a bound for any width.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from approx.base.deadline import Deadline
from approx.base.user_lists import IN
from approx.bounds.relaxation import Node
from bsmilp.exact.routes.core_model import CoreModel, core_model
from bsmilp.exact.routes.route import SearchState
from bsmilp.solvers import Check, SolverResult, Termination, allowance, run_model
from instances.base.arrays import Ints

_STAGES = ((0.1, 0.1), (1.0, 0.25), (1.0, 0.5), (1.0, 1.0))
"""As shares of the root's gap: the largest reduced cost of an item, and the loss at which a user's window
ends. Smaller ones solve faster and prove less; the last is exact. Set on TSPLIB's p-median problems."""
_FIRST_NODES = 100
"""HiGHS's first allowance, eight times larger at each retry. More finishes more runs, and delays the tree."""
_WORK_A_NONZERO = 300
"""Times the root of their number. HiGHS was within a factor of ten of this, when it needed few nodes."""
_WORK_A_PIVOT = 40
"""For each nonzero."""
_MOST_GAP_TO_REPLAN = 0.8
"""A model is built anew once the gap is this share of what it was."""


@dataclass(frozen=True, eq=False)
class _Stage:
    """Each allowed selection above `trial_cutoff` and the incumbent holds `fixed`, and is in the model."""

    gap: float
    trial_cutoff: float
    level: int
    fixed: Ints
    core: CoreModel | None


class Core:
    name: ClassVar[str] = "core"

    def __init__(self, state: SearchState) -> None:
        self._state, self._relaxation, self.bound = state, state.relaxation, math.inf
        self._stage = self._retries = 0
        self.spent = self._spent_in_vain = 0.0
        self._plan: _Stage | None = None

    @staticmethod
    def suits(state: SearchState) -> bool:
        """Coverage leaves no window to narrow."""
        return state.has_matrix and not state.is_coverage

    @property
    def work(self) -> float:
        """What the next run is likely to take. Infinite if there is no use in one."""
        plan = self._planned()
        if plan is None or plan.core is None:
            return math.inf
        return float(max(_WORK_A_NONZERO * plan.core.model.matrix.nnz**1.5 + 1e7, 4 * self._spent_in_vain))

    def run(self, deadline: Deadline, most_work: float) -> bool:
        """One stage at least."""
        if self._relaxation.root.bound == math.inf:
            self._relaxation.solve_root(deadline)
        self.bound = min(self.bound, self._relaxation.bound_with(self._relaxation.root.bound))
        while (work := self.work) < math.inf:
            if most_work <= 0 or deadline.expired:
                return False
            self._solve(work, deadline)
            most_work -= work
        return True

    def _planned(self) -> _Stage | None:
        """None unless the root prices one level alone: the model knows nothing of the others."""
        state, root = self._state, self._relaxation.root
        priced, gap = np.flatnonzero(root.point.prices), root.bound - state.to_beat
        answered = state.goal.is_answered(state.problem, state.incumbent.value, self.bound)
        if answered or self._stage == len(_STAGES) or len(priced) != 1 or not 0 < gap < math.inf:
            return None
        if self._plan is None or gap < _MOST_GAP_TO_REPLAN * self._plan.gap:
            self._plan = self._new_plan(gap, int(priced[0]))
        return self._plan

    def _new_plan(self, gap: float, level: int) -> _Stage:
        relaxation, root, problem = self._relaxation, self._relaxation.root, self._state.problem
        most_cost, most_loss = (share * gap for share in _STAGES[self._stage])
        trial_cutoff = root.bound - most_cost if most_cost < gap else 0.0
        node = Node(root.fixings.copy(), root.point.copy())
        relaxation.aim(trial_cutoff)
        relaxation.tighten(node, 1)
        relaxation.aim()
        if trial_cutoff:  # keep the incumbent within reach, to combine its good parts with new ones
            held = np.isin(np.arange(len(root.fixings)), self._state.incumbent.best)
            node.fixings = np.where(held == (node.fixings == IN), node.fixings, root.fixings)
        people = relaxation.lists.people(level, len(problem.level_weights))
        with np.errstate(divide="ignore", over="ignore"):
            reach = most_loss * (problem.level_weights[level] / people)
        theta, fixed = root.point.theta, np.flatnonzero(node.fixings == IN)
        short = relaxation.shortened(node.fixings, np.where(people > 0, theta - reach, theta))
        window = (theta - reach)[short.users], (theta + reach)[short.users]
        core = core_model(short, level, people[short.users], window, problem.constraints, fixed)
        return _Stage(gap, trial_cutoff, level, fixed, core)

    def _solve(self, expected: float, deadline: Deadline) -> None:
        state, plan = self._state, self._plan
        assert plan is not None
        assert plan.core is not None
        problem, goal, incumbent, core = state.problem, state.goal, state.incumbent, plan.core
        rounding = 0.0 if problem.instance.integral else problem.rounding
        target = goal.levels_to_beat(problem, state.to_beat)[plan.level]
        need = target * (1 - 2 * rounding) - core.constant
        if not len(core.items) or core.constant == -math.inf:
            outcome = SolverResult(Termination.OPTIMAL, np.zeros(len(core.items)), 0.0)
        else:
            check = Check(need - 2 * allowance(core.model, "highs", need), _FIRST_NODES * 8**self._retries)
            outcome = run_model(core.model, "highs", replace(deadline, threads=1), check=check)
        if outcome.values is not None:
            chosen = core.items[outcome.values[: len(core.items)] > 0.5]
            selection = problem.constraints.completed([*plan.fixed, *chosen])
            incumbent.offer(selection)
            incumbent.descend_from([selection], expected, deadline)
        reached = max(core.constant + outcome.bound, 0.0) * (1 + rounding)
        unseen = goal.bound_if_unbeaten(problem, plan.trial_cutoff)
        self.bound = min(self.bound, max(unseen, float(reached / problem.level_weights[plan.level])))
        work = max(_WORK_A_PIVOT * outcome.pivots * core.model.matrix.nnz, expected / 4)
        self.spent += work
        if outcome.termination is not Termination.STOPPED:
            self._stage, self._plan, self._retries, self._spent_in_vain = self._stage + 1, None, 0, 0.0
        elif not deadline.expired:
            self._retries, self._spent_in_vain = self._retries + 1, work
