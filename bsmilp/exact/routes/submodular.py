"""A quick first bound, for large instances where a short time limit leaves room for no other."""

from __future__ import annotations

import math
from typing import ClassVar

from approx.base.deadline import Deadline
from approx.bounds.certificate import submodular_bound
from bsmilp.exact.routes.route import SearchState


class SubmodularBound:
    name: ClassVar[str] = "submodular bound"

    def __init__(self, state: SearchState) -> None:
        self._state, self.bound = state, math.inf

    def run(self, deadline: Deadline, most_work: float) -> bool:
        problem, goal, best = self._state.problem, self._state.goal, self._state.incumbent.best
        self.bound = submodular_bound(problem, goal, best, deadline.share(0.5))
        return True
