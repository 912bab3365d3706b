"""The frontier, step by step: maximise f among the selections whose g is above the last step's."""

from __future__ import annotations

from dataclasses import dataclass, replace

from approx.base.deadline import Deadline
from approx.base.floors import Tau
from approx.base.goal import FAIRNESS, TOLERANCE, UTILITY, Goal, just_above
from approx.base.problem import Problem
from bsmilp.exact.findings import best_known
from bsmilp.exact.optima import Optima
from bsmilp.exact.proof import Proof, distance, near_in_distance
from bsmilp.exact.vast_cutoffs import carried_over, rescaled, shortened, shorter_cutoffs
from instances.base.arrays import Selection
from instances.instance import Score

_SHARE_OF_OPT_G = 0.4
"""Of a time limit: more makes the fair end surer, and leaves fewer steps proven. By estimate."""


@dataclass(frozen=True, eq=False)
class FrontierPoint:
    selection: Selection
    score: Score
    proven: bool


@dataclass(frozen=True, eq=False)
class FrontierProof:
    """The non-dominated points by rising g, and each step's floor with what was proven above it."""

    problem: Problem
    points: list[FrontierPoint]
    steps: list[tuple[float, Proof]]
    opt_g: Proof
    complete: bool

    @property
    def proven_up_to_g(self) -> float | None:
        return max((point.score.g for point in self.points if point.proven), default=None)

    def at(self, tau: float) -> Proof:
        problem, floor = self.problem, Tau(tau)
        loose = Goal(floor=floor.at(self.opt_g.value))
        step = min(
            (proof for floor, proof in self.steps[::-1] if floor <= loose.floors[0]), key=lambda p: p.bound
        )
        # A point is as good as its step's selection, and may be fairer.
        if point := next((point for point in self.points if loose.allows(point.score)), None):
            held = Proof.of(problem, loose, point.selection, step.bound, step.route)
            step = held if held.optimal else step
        return best_known(problem, floor, self.opt_g, step, [(p.selection, p.score) for p in self.points])


def climb(optima: Optima, deadline: Deadline) -> FrontierProof:
    """Where a k-median cutoff is vast, a shorter one has the same frontier if it shortens no trip."""
    problem, opt_g = optima.problem, optima.exact_fairness(deadline.share(_SHARE_OF_OPT_G))
    for cutoff in shorter_cutoffs(problem, FAIRNESS, opt_g.selection):
        short = Optima(shortened(problem, cutoff), optima.method.name, optima.method.solver)
        frontier = _climb(short, short.exact_fairness(deadline.share(_SHARE_OF_OPT_G)), deadline)
        if all(_is_unshortened(problem, short.problem, step.selection) for step in _visited(frontier)):
            return _lengthened(problem, frontier, opt_g)
    return _climb(optima, opt_g, deadline)


def _climb(optima: Optima, opt_g: Proof, deadline: Deadline) -> FrontierProof:
    problem, goal = optima.problem, UTILITY
    steps: list[tuple[float, Proof]] = []
    while goal.allows(opt_g.score) and not (steps and deadline.expired):
        first_g = steps[0][1].score.g if steps else 0.0
        way = (goal.floors[0] - first_g) / (opt_g.value - first_g) if steps else 0.0
        named = deadline.named(f"frontier, step {len(steps) + 1}, {way:.0%} of the way to the fairest")
        proof = optima.method.prove(goal, opt_g.selection, named)
        steps.append((float(goal.floors[0]), proof))
        if not (proof.optimal and _leaves_nothing_out(problem, proof)):
            break
        goal = Goal(floor=just_above(problem, proof.score.g))
    known = opt_g.is_exact(problem) and not 0 < opt_g.value < problem.underflow
    complete = known and not goal.allows(opt_g.score)

    # A step is a point once the next one shows that more g costs some f.
    found = [(proof.selection, proof.score) for _, proof in steps] + [(opt_g.selection, opt_g.score)]
    points: list[FrontierPoint] = []
    for index, (selection, score) in enumerate(found):
        if points and score.g < just_above(problem, points[-1].score.g):
            continue
        while points and _matches_in_f(problem, selection, score, points[-1]):
            points.pop()
        after = steps[index + 1][1] if index + 1 < len(steps) else None
        proven = complete or (
            after is not None and (after.optimal or just_above(problem, after.bound) <= score.f)
        )
        points.append(FrontierPoint(selection, score, proven))
    return FrontierProof(problem, points, steps, opt_g, complete)


def _matches_in_f(problem: Problem, selection: Selection, score: Score, point: FrontierPoint) -> bool:
    tie, scale = just_above(problem, score.f), problem.instance.distance_scale
    if near_in_distance(score.f, tie, scale):
        return point.score.f < tie
    own, its = (distance(problem, UTILITY, items) for items in (selection, point.selection))
    return own <= its * (1 + TOLERANCE)


def _leaves_nothing_out(problem: Problem, step: Proof) -> bool:
    """Whether the least rise in g that counts is a small one in distance too."""
    g, scale = step.score.g, problem.instance.distance_scale
    return near_in_distance(g, just_above(problem, g), scale) or not distance(
        problem, FAIRNESS, step.selection
    )


def _visited(frontier: FrontierProof) -> list[Proof]:
    return [*(proof for _, proof in frontier.steps), frontier.opt_g]


def _is_unshortened(problem: Problem, short: Problem, selection: Selection) -> bool:
    return all(
        distance(problem, goal, selection) == distance(short, goal, selection) for goal in (UTILITY, FAIRNESS)
    )


def _lengthened(problem: Problem, frontier: FrontierProof, opt_g: Proof) -> FrontierProof:
    short = frontier.problem
    points = [replace(point, score=problem.instance.score(point.selection)) for point in frontier.points]
    steps = [
        (
            floor and rescaled(problem, short, floor),
            carried_over(problem, UTILITY, step.selection, short, step),
        )
        for floor, step in frontier.steps
    ]
    return FrontierProof(problem, points, steps, opt_g, frontier.complete)
