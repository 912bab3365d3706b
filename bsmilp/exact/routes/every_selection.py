"""The route that tries every selection. `work` is what that takes, and infinite where it is hopeless."""

from __future__ import annotations

import math
from typing import ClassVar

from approx.base.deadline import Deadline
from bsmilp.exact.enumeration import prove_by_enumeration
from bsmilp.exact.routes.route import FIRST_TURN, SearchState

_MOST_WORK_TO_ENUMERATE = 1e10
"""About ten seconds, during which no other route gets a turn and the bound stands still."""
_MOST_CALLS = 20_000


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

    @property
    def is_quick(self) -> bool:
        """Whether it should go before the other routes. For a user's function, it alone assumes nothing."""
        return self.work <= FIRST_TURN if self._state.has_matrix else self.selections <= _MOST_CALLS

    def run(self, deadline: Deadline, most_work: float) -> bool:
        state = self._state
        proof = prove_by_enumeration(state.problem, state.goal, state.incumbent.best, deadline)
        state.incumbent.offer(proof.selection)
        self.bound = proof.bound
        return math.isfinite(proof.bound)
