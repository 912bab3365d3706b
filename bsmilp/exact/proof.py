"""What an exact method returns, and the one test of whether it is proven."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Protocol

from approx.base.deadline import Deadline
from approx.base.goal import Goal, just_above
from approx.base.problem import Problem
from instances.base.arrays import Floats, Selection
from instances.custom import CustomUtility
from instances.distance_scale import CUTOFF_ROUNDING, DistanceScale
from instances.errors import InputError
from instances.instance import Instance, Score

OPTIMALITY_GAP = 1e-6


@dataclass(frozen=True, eq=False)
class Proof:
    """The best selection found for a goal, re-scored. The optimum lies between `value` and `bound`.

    For BSM a selection can be `optimal` while OPT_g is open: it is then best wherever OPT_g lies.
    """

    selection: Selection
    score: Score
    value: float
    bound: float
    optimal: bool
    route: str
    seconds: float = 0.0
    """With the earlier solves that it needed."""
    feasible: bool | None = True
    """For BSM: None if the selection meets the floor only if OPT_g is low, and False if it is the nearest
    found and misses a fixed floor. Either way `value` is not its f, but what the optimum surely reaches."""
    out_of_reach: bool = False
    """For BSM: whether it is proven that no selection meets the floor."""

    @classmethod
    def of(cls, problem: Problem, goal: Goal, selection: Selection, bound: float, route: str) -> Proof:
        """Re-score the selection and hold it against a valid bound, which may be infinite.

        With whole-number data the bound must rule out the next attainable value; otherwise it must be
        within `OPTIMALITY_GAP`. Under k-median it must be that near in distance too, where values could
        tie though distances do not.
        """
        score = problem.instance.score(selection)
        if not (problem.constraints.admits(selection) and goal.allows(score)):
            raise RuntimeError(f"{route} returned a selection that breaks the constraints")
        value, scale = goal.value(score), problem.instance.distance_scale
        if not bound >= value * (1 - OPTIMALITY_GAP):
            if isinstance(problem.instance, CustomUtility):
                raise InputError(
                    f"the utility function is not monotone and submodular: if it were, no selection would "
                    f"exceed {bound:.6g}, but {problem.instance.labels_of(selection)!r} reaches {value:.6g}; "
                    'method "enumerate" takes any function'
                )
            raise RuntimeError(f"{route} returned the bound {bound}, below its own selection's {value}")
        if problem.instance.integral:
            bound = goal.attainable_below(problem, bound)
            optimal = bound < just_above(problem, value)
        else:
            optimal = bound <= value * (1 + OPTIMALITY_GAP)
        if scale and scale.distance(value) <= scale.rounding and not distance(problem, goal, selection):
            bound, optimal = scale.value(0), True
        elif optimal and not near_in_distance(value, bound, scale):
            optimal = not goal.fairness and has_whole_trips(problem)  # totals over one weight never tie
        return cls(tuple(sorted(problem.trimmed(selection))), score, value, max(bound, value), optimal, route)

    @property
    def hi(self) -> float:
        """The bound, or the value once that is proven best. Too coarse to set a floor by."""
        return self.value if self.optimal else self.bound

    def top(self, problem: Problem) -> float:
        """The most that the optimum can be: the bound, unless that only ties with the proven value."""
        rounding = 2 * CUTOFF_ROUNDING if problem.instance.distance_scale else 0.0
        tied = self.bound <= just_above(problem, self.value) * (1 + rounding)
        return self.value if self.optimal and tied else self.bound

    def is_exact(self, problem: Problem) -> bool:
        """Whether it is proven with no tolerance left."""
        return self.optimal and self.top(problem) == self.value

    def joined(self, problem: Problem, goal: Goal, other: Proof) -> Proof:
        """The better selection of two proofs for one goal, under the lower bound."""
        tighter = min(self, other, key=lambda proof: proof.bound)
        best = max(self, other, key=lambda proof: proof.value)
        scale = problem.instance.distance_scale
        if scale and abs(self.value - other.value) <= scale.rounding:
            best = min(self, other, key=lambda proof: distance(problem, goal, proof.selection))
        both = Proof.of(problem, goal, best.selection, tighter.bound, tighter.route)
        value = max(self.value, other.value)  # it must not fall, even by a rounding
        optimal = both.optimal or self.optimal or other.optimal
        return replace(both, value=value, bound=max(both.bound, value), optimal=optimal)


class Prover(Protocol):
    """An exact method."""

    def __call__(self, problem: Problem, goal: Goal, start: Selection, deadline: Deadline) -> Proof:
        """Improve on `start`, which the goal allows, until the goal is answered or the deadline passes."""


def near_in_distance(value: float, bound: float, scale: DistanceScale | None) -> bool:
    """Whether two values are surely within `OPTIMALITY_GAP` as distances. True except under k-median."""
    return scale is None or scale.open_distance(value, bound) <= OPTIMALITY_GAP * scale.distance(value)


def has_whole_trips(problem: Problem) -> bool:
    """Under k-median, whether levels are whole and hold every digit of the distances."""
    geometry = problem.instance.geometry
    return problem.instance.integral and geometry is not None and geometry.subtracts_exactly


def distance(problem: Problem, goal: Goal, selection: Selection) -> float:
    """Under k-median, the cutoff less the goal's value, but from the distances, so that no digit is lost."""
    means = mean_trips(problem.instance, selection)
    return float(means[:-1].max() if goal.fairness else means[-1])


def mean_trips(instance: Instance, selection: Selection) -> Floats:
    """Under k-median, each group's mean distance and then everyone's, with no trip longer than the cutoff."""
    assert instance.geometry is not None
    assert instance.distance_scale is not None
    trips = instance.geometry.distances_to(selection).min(axis=1, initial=instance.distance_scale.cutoff)
    return instance.population.levels(trips) / instance.population.level_weights


def excess(distance: float, least: float) -> float:
    """The share by which a distance exceeds the least possible. Infinite where only that is 0."""
    return distance / least - 1 if least > 0 else math.inf if distance > 0 else 0.0
