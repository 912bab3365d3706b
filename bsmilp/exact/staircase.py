"""The frontier, step by step: maximise f among the selections whose g is above the last step's."""

from __future__ import annotations

from dataclasses import dataclass

from approx.budget import Budget
from approx.goal import LEAST_IMPROVEMENT, Goal, just_above
from approx.problem import Problem
from bsmilp.exact.engine import prove_exactly
from bsmilp.optima import Optima, Optimum
from bsmilp.proof import Proof
from instances.arrays import Selection
from instances.instance import Score

_SHARE_OF_OPT_G = 0.4


@dataclass(frozen=True, eq=False)
class Point:
    selection: Selection
    score: Score
    proven: bool


@dataclass(frozen=True, eq=False)
class Staircase:
    """The non-dominated points by rising g, and each step's floor with what was proven above it."""

    problem: Problem
    points: list[Point]
    steps: list[tuple[float, Proof]]
    opt_g: Optimum
    complete: bool

    def at(self, tau: float) -> Optimum:
        loose, sure = Goal.bsm(tau, self.opt_g.lo), Goal.bsm(tau, self.opt_g.hi)
        step = min(
            (proof for floor, proof in self.steps if floor <= loose.floor), key=lambda proof: proof.bound
        )
        known = [*self.points, Point(self.opt_g.selection, self.opt_g.score, False)]
        surely = [point for point in known if sure.allows(point.score)]
        point = (surely or [point for point in known if loose.allows(point.score)])[0]
        proof = Proof.of(self.problem, loose, point.selection, step.bound, step.route)
        optimal = self.opt_g.optimal and proof.optimal
        least = self.opt_g.lo if self.problem.instance.population.counts is None else 0.0  # f may be below g
        lo, bound = point.score.f if surely else least, max(step.bound, point.score.f)
        return Optimum(
            point.selection, point.score, lo, bound, optimal, step.route, 0.0, bool(surely) or None
        )


def climb(optima: Optima, solver: str, budget: Budget) -> Staircase:
    problem, opt_g = optima.problem, optima.fairness(budget.share(_SHARE_OF_OPT_G))
    steps: list[tuple[float, Proof]] = []
    goal = Goal()
    while goal.allows(opt_g.score) and not (steps and budget.expired):
        named = budget.named(f"frontier, step {len(steps) + 1}: g ≥ {goal.floor:.4g} of {opt_g.lo:.4g}")
        proof = prove_exactly(problem, goal, opt_g.selection, named, solver)
        steps.append((goal.floor, proof))
        if not proof.optimal:
            break
        goal = Goal(floor=just_above(problem, proof.score.g))
    complete = opt_g.optimal and not goal.allows(opt_g.score) and not 0 < opt_g.lo < problem.faint

    # A step is a point once the next one shows that more g costs some f.
    tie = 1.0 if problem.instance.integral else 1 - LEAST_IMPROVEMENT
    found = [(proof.selection, proof.score) for _, proof in steps] + [(opt_g.selection, opt_g.score)]
    points: list[Point] = []
    for index, (selection, score) in enumerate(found):
        if points and score.g < just_above(problem, points[-1].score.g):
            continue
        while points and score.f >= points[-1].score.f * tie:
            points.pop()
        after = steps[index + 1][1] if index + 1 < len(steps) else None
        proven = complete or (after is not None and (after.optimal or after.bound < score.f * tie))
        points.append(Point(selection, score, proven))
    return Staircase(problem, points, steps, opt_g, complete)
