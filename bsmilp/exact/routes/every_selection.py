"""The route that tries every selection. `work` is what that takes, and infinite where it is hopeless."""

from __future__ import annotations

import math
from typing import ClassVar

from approx.base.deadline import Deadline
from bsmilp.exact.enumeration import prove_by_enumeration
from bsmilp.exact.routes.route import SearchState

_MOST_WORK_TO_ENUMERATE = 1e10
"""About ten seconds, during which no other route gets a turn and the bound stands still."""


class Enumeration:
    name: ClassVar[str] = "enumerate"

    def __init__(self, state: SearchState) -> None:
        problem = state.problem
        self._state, self.bound, self.selections = state, math.inf, problem.constraints.selections()
        beginnings = self.selections
        if problem.constraints.size_only:
            beginnings = math.comb(int(problem.free.sum()) + 1, problem.open_slots)
        work = beginnings * (problem.gain_work + 10 * len(problem.level_weights))
        self.work = work if work <= _MOST_WORK_TO_ENUMERATE else math.inf

    def run(self, deadline: Deadline, most_work: float) -> bool:
        state = self._state
        proof = prove_by_enumeration(state.problem, state.goal, state.incumbent.best, deadline)
        state.incumbent.offer(proof.selection)
        self.bound = proof.bound
        return math.isfinite(proof.bound)
