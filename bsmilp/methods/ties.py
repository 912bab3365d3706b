"""Many selections share the best g, and most of them have a needlessly low f."""

from __future__ import annotations

from approx.base.deadline import Deadline
from approx.base.goal import FAIRNESS, Goal
from approx.base.outcome import Outcome
from approx.base.problem import Problem
from approx.bsm_polish import polish
from approx.greedy import greedy
from bsmilp.base.choices import EXACT_METHODS
from bsmilp.exact.proof import distance

SHARE_BEFORE_RAISING = 0.95
"""Of a time limit, for g itself. By estimate."""
_MOST_WORK = 2e8
"""A tenth of what bsm-polish spends: more finds a higher f now and then, and delays each answer."""
_ROUNDING = 1e-12


def raises_f(method: str, objective: str) -> bool:
    """The published algorithms stay as published."""
    return objective == "fairness" and method in (*EXACT_METHODS, "bsm-polish")


def has_ties(problem: Problem) -> bool:
    """With everyone in one group, f is g."""
    differ = problem.instance.n_groups > 1 or problem.instance.population.counts is not None
    return differ and problem.constraints.selections() > 1


def with_higher_f(problem: Problem, found: Outcome, deadline: Deadline, seed: int = 0) -> Outcome:
    """Raise f by swaps, while every group keeps the g that was found."""
    if deadline.expired or not has_ties(problem):
        return found
    deadline = deadline.named("f at that g")
    starts, strict = [found, greedy(problem, deadline)], Goal(floor=found.score.g)
    # The walk's running sums may put the worst group a rounding below the very level that it keeps.
    for goal in dict.fromkeys([strict if problem.instance.integral else strict.loosened(_ROUNDING), strict]):
        swapped = polish(problem, goal, starts, seed, deadline, _MOST_WORK)
        better = Outcome.of(problem, problem.trimmed(swapped.selection), *found.trace, swapped.trace[-1])
        if strict.allows(better.score) and _is_as_near(problem, better, found):
            return better if better.score.f > found.score.f else found
    return found


def _is_as_near(problem: Problem, one: Outcome, other: Outcome) -> bool:
    """Under a vast cutoff, values tie where distances do not."""
    if problem.instance.distance_scale is None:
        return True
    return distance(problem, FAIRNESS, one.selection) <= distance(problem, FAIRNESS, other.selection)
