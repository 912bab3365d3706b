"""What an exact method returns, and the one test of whether it is proven."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

from approx.budget import Budget
from approx.goal import Goal, just_above
from approx.problem import Problem
from instances.arrays import Selection
from instances.instance import Score

OPTIMALITY_GAP = 1e-6


@dataclass(frozen=True, eq=False)
class Proof:
    """The best selection found for a goal, re-scored, and a bound that no allowed selection exceeds."""

    selection: Selection
    score: Score
    value: float
    bound: float
    optimal: bool
    route: str

    @classmethod
    def of(cls, problem: Problem, goal: Goal, selection: Selection, bound: float, route: str) -> Proof:
        """Re-score the selection and hold it against a valid bound, which may be infinite.

        With whole-number data the bound must rule out the next attainable value; otherwise it must be
        within `OPTIMALITY_GAP`.
        """
        score = problem.instance.score(selection)
        if not (problem.admits(selection) and goal.allows(score)):
            raise RuntimeError(f"{route} returned a selection that breaks the constraints")
        value = goal.value(score)
        if not bound >= value * (1 - OPTIMALITY_GAP):
            raise RuntimeError(f"{route} returned the bound {bound}, below its own selection's {value}")
        if problem.instance.integral:
            bound = goal.attainable_below(problem, bound)
            optimal = bound < just_above(problem, value)
        else:
            optimal = bound <= value * (1 + OPTIMALITY_GAP)
        return cls(tuple(sorted(selection)), score, value, max(bound, value), optimal, route)


class Prover(Protocol):
    """An exact method."""

    def __call__(self, problem: Problem, goal: Goal, start: Selection, budget: Budget) -> Proof:
        """Improve on `start`, which the goal allows, until it is proven best or the budget ends."""
