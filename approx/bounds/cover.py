"""A selection that meets targets, with a bound on how few items can do so."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from approx.base.deadline import Deadline
from approx.base.floors import Targets
from approx.base.goal import FAIRNESS, Goal, least_levels
from approx.base.problem import Problem
from instances.base.arrays import Floats, Selection

Bound = Callable[[Problem, Goal, Selection, Deadline], float]


def target_levels(problem: Problem, targets: Targets) -> Floats:
    return np.append(least_levels(problem, targets.g)[:-1], least_levels(problem, targets.f)[-1])


@dataclass(frozen=True)
class Cover:
    """A selection that meets the targets, and a size below which none does."""

    selection: Selection
    least: int

    @property
    def proven(self) -> bool:
        return len(self.selection) <= self.least


def bounded(problem: Problem, targets: Targets, cover: Cover, bound: Bound, deadline: Deadline) -> Cover:
    """Bisect for a large size at which the bound misses a target. The required items must come first."""

    def too_few(k: int) -> bool:
        sized, start = problem.of_size(k), cover.selection[:k]
        score = sized.instance.score(start)
        if k == len(problem.required):
            return not targets.are_met(score)
        if score.g < targets.g and bound(sized, FAIRNESS, start, deadline) < targets.g:
            return True
        goal = Goal(floor=targets.g if score.g >= targets.g else 0.0).without_underflow(sized)
        return score.f < targets.f and bound(sized, goal, start, deadline) < targets.f

    least, most = cover.least, len(cover.selection)
    while least < most and not deadline.expired:
        middle = (least + most) // 2
        least, most = (middle + 1, most) if too_few(middle) else (least, middle)
    return Cover(cover.selection, least)
