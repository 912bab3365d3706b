"""Steps of other modules, in the form of routes, so that they take turns with the rest."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import ClassVar

from approx.base.deadline import Deadline
from approx.bounds.certificate import submodular_bound
from bsmilp.exact.enumeration import prove_by_enumeration, selection_count
from bsmilp.exact.routes.route import Standing
from instances.base.arrays import Selection

_MOST_WORK_TO_DESCEND = 3e8
_MOST_WORK_TO_ENUMERATE = 1e10


class Swaps:
    """Seeks a better selection, and proves nothing. With no work to spend, it only descends."""

    name: ClassVar[str] = "swaps"
    bound = math.inf

    def __init__(self, standing: Standing) -> None:
        self._incumbent = standing.incumbent

    def run(self, deadline: Deadline, most_work: float) -> bool:
        if most_work:
            self._incumbent.perturb(1000 + self._incumbent.problem.open_slots**2, most_work, deadline)
        else:
            self._incumbent.descend_from([self._incumbent.best], _MOST_WORK_TO_DESCEND, deadline.share(0.3))
        return False


class Polish:
    """Takes bsm-polish's selection, so that a stopped proof is never worse than that."""

    name: ClassVar[str] = "bsm-polish"
    bound = math.inf

    def __init__(self, standing: Standing, polished: Callable[[Deadline], Selection]) -> None:
        self._incumbent, self._polished = standing.incumbent, polished

    def run(self, deadline: Deadline, most_work: float) -> bool:
        selection = self._polished(deadline)
        self._incumbent.offer(selection)
        self._incumbent.descend_from([selection], _MOST_WORK_TO_DESCEND, deadline)
        return not deadline.expired


class SubmodularBound:
    """A quick first bound, for large instances where a short time limit leaves room for no other."""

    name: ClassVar[str] = "submodular bound"

    def __init__(self, standing: Standing) -> None:
        self._standing, self.bound = standing, math.inf

    def run(self, deadline: Deadline, most_work: float) -> bool:
        problem, goal, best = self._standing.problem, self._standing.goal, self._standing.incumbent.best
        self.bound = submodular_bound(problem, goal, best, deadline.share(0.5))
        return True


class Enumeration:
    """Tries every selection. `work` is what that takes, and infinite where it is hopeless."""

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
