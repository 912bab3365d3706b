"""The route that tries every selection. `work` is what that takes, and infinite where it is hopeless."""

from __future__ import annotations

import math
from typing import ClassVar

from approx.base.deadline import Deadline
from bsmilp.exact.enumeration import prove_by_enumeration, selection_count
from bsmilp.exact.routes.route import Standing

_MOST_WORK_TO_ENUMERATE = 1e10
"""About ten seconds, during which no other route gets a turn and the bound stands still."""


class Enumeration:
    name: ClassVar[str] = "enumerate"

    def __init__(self, standing: Standing) -> None:
        problem = standing.problem
        self._standing, self.bound, self.selections = standing, math.inf, selection_count(problem)
        beginnings = math.comb(int(problem.free.sum()) + 1, problem.open_slots)
        work = beginnings * (problem.cost + 10 * len(problem.level_weights))
        self.work = work if work <= _MOST_WORK_TO_ENUMERATE else math.inf

    def run(self, deadline: Deadline, most_work: float) -> bool:
        standing = self._standing
        proof = prove_by_enumeration(standing.problem, standing.goal, standing.incumbent.best, deadline)
        standing.incumbent.offer(proof.selection)
        self.bound = proof.bound
        return math.isfinite(proof.bound)
