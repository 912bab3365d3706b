"""Proofs under k-median where the cutoff dwarfs the distances, so that values keep too few of their digits.

A shorter cutoff only shortens trips. So a bound on the distance that is proven under it holds under the vast
one too, and an optimum under it that has no shortened trip is an optimum.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import cast

import numpy as np

from approx.base.deadline import Deadline
from approx.base.goal import TOLERANCE, Goal
from approx.base.problem import Problem
from approx.base.shares import in_shares
from bsmilp.exact.proof import OPTIMALITY_GAP, Proof, Prover, distance, has_whole_trips
from instances.base.arrays import Floats, Selection
from instances.distance_scale import CUTOFF_ROUNDING, DistanceScale
from instances.facility import FacilityLocation

_VAST = 4096
"""Up to this many times the distance, a cutoff leaves the routes their usual margin over rounding."""
_REACHES = (16, 512, 32768)
"""Shorter cutoffs, in distances: the least are easiest to solve, and the last is all that floats resolve."""


def is_vast(problem: Problem, value: float) -> bool:
    """Whether the cutoff dwarfs the distance that this value stands for."""
    scale = problem.instance.distance_scale
    return scale is not None and scale.distance(value) < scale.cutoff / _VAST


def deciding(problem: Problem, goal: Goal, least: float) -> Goal:
    """`Goal.deciding`, or the whole goal where values are too coarse to ask about."""
    return goal if is_vast(problem, least) else goal.deciding(least)


def shorter_cutoffs(problem: Problem, goal: Goal, selection: Selection) -> list[float]:
    """Rising cutoffs that suit the selection's distance, if the problem's own is vast beside that."""
    value = goal.value(problem.instance.score(selection))
    if not (is_vast(problem, value) and (trip := distance(problem, goal, selection))):
        return []
    return _cutoffs_for(problem, trip)


def under_one_floor(problem: Problem, goal: Goal) -> Iterator[tuple[Problem, float]]:
    """Problems, each with a g that it gives every selection that the goal allows. The last asks the most.

    Unequal floors leave the provers no distances to turn to, so the shorter cutoffs come from here.
    """
    floors = goal.floors
    if len(floors) > 1 and is_vast(problem, lowest := floors[floors > 0].min()):
        scale = _scale(problem)
        for cutoff in _cutoffs_for(problem, max(scale.distance(lowest), scale.rounding)):
            short = shortened(problem, cutoff)
            yield in_shares(short, tuple(max(rescaled(short, problem, own), 0.0) for own in floors))
    yield in_shares(problem, goal.floor)


def _cutoffs_for(problem: Problem, trip: float) -> list[float]:
    cutoffs = [reach * 2.0 ** math.ceil(math.log2(trip)) for reach in _REACHES]
    if has_whole_trips(problem):  # benefits must stay whole
        cutoffs = [cutoff + _scale(problem).cutoff % 1 for cutoff in cutoffs if cutoff >= 1]
    return [cutoff for cutoff in cutoffs if cutoff < _scale(problem).cutoff]


def shortened(problem: Problem, cutoff: float) -> Problem:
    return replace(problem, instance=cast(FacilityLocation, problem.instance).with_cutoff(cutoff))


def rescaled(problem: Problem, other: Problem, value: float) -> float:
    """A value of the other problem, as that of the same distance under this problem's cutoff."""
    return _scale(problem).value(_scale(other).distance(value))


def carried_over(problem: Problem, goal: Goal, selection: Selection, short: Problem, proof: Proof) -> Proof:
    """Hold a selection against what was proven of the goal under a shorter cutoff."""
    bound = rescaled(problem, short, proof.bound) + _scale(problem).rounding
    least = _scale(short).distance(proof.bound) - _scale(short).rounding
    trip = distance(problem, goal, selection)
    if has_whole_trips(problem):  # they leave no tolerance
        optimal = proof.optimal and short.instance.integral and trip <= distance(short, goal, proof.selection)
    else:
        optimal = trip * (1 - OPTIMALITY_GAP) <= least
    carried = Proof.of(problem, goal, selection, bound, proof.route)
    return replace(carried, optimal=carried.optimal or optimal)


@dataclass(eq=False)
class InDistances:
    """A prover for one problem, which turns to a shorter cutoff where its own is vast."""

    prove: Prover
    _shorter: dict[float, Problem] = field(default_factory=dict)

    def __call__(self, problem: Problem, goal: Goal, start: Selection, deadline: Deadline) -> Proof:
        if (scale := problem.instance.distance_scale) is None or goal.bound_limit:  # that asks about values
            return self.prove(problem, goal, start, deadline)
        best = Proof.of(problem, goal, start, scale.cutoff * (1 + CUTOFF_ROUNDING), "submodular bound")
        tried: set[float] = set()
        while not best.optimal and not (tried and deadline.expired):
            cutoffs = [*shorter_cutoffs(problem, goal, best.selection), scale.cutoff]
            if not (untried := [cutoff for cutoff in cutoffs if cutoff not in tried]):
                break
            tried.add(cutoff := untried[0])
            if cutoff < scale.cutoff:
                found = self._under(cutoff, problem, goal, best.selection, deadline)
            else:
                found = self.prove(problem, goal, best.selection, deadline)
            best = found.joined(problem, goal, best)
        return best

    def _under(
        self, cutoff: float, problem: Problem, goal: Goal, start: Selection, deadline: Deadline
    ) -> Proof:
        if cutoff not in self._shorter:
            self._shorter[cutoff] = shortened(problem, cutoff)
        short = self._shorter[cutoff]
        floors, reached = _shifted_floors(problem, goal, short), short.instance.score(start)
        floors = np.minimum(np.maximum(floors, 0.0), reached.g if len(floors) == 1 else reached.group_values)
        shorter = Goal(goal.fairness, tolerance=min(goal.tolerance, TOLERANCE)).with_floors(floors)
        listening = replace(
            deadline,
            listener=lambda news: deadline.report(
                *(None if v is None else rescaled(problem, short, v) for v in (news.value, news.bound))
            ),
        )
        proof = self.prove(short, shorter, start, listening)
        allowed = goal.allows(problem.instance.score(proof.selection))
        better = allowed and distance(problem, goal, proof.selection) < distance(problem, goal, start)
        return carried_over(problem, goal, proof.selection if better else start, short, proof)


def _shifted_floors(problem: Problem, goal: Goal, short: Problem) -> Floats:
    """The same distances as the goal's floors allow, under the shorter cutoff."""
    if goal.has_floor and has_whole_trips(problem):
        weights, shift = problem.level_weights[:-1], _scale(problem).cutoff - _scale(short).cutoff
        return (goal.floor_levels(problem)[:-1] - shift * weights) / weights
    # A little higher, so that no rounding lets in a selection that the goal then refuses.
    return np.array([rescaled(short, problem, floor) for floor in goal.floors * (1 + CUTOFF_ROUNDING)])


def _scale(problem: Problem) -> DistanceScale:
    return cast(DistanceScale, problem.instance.distance_scale)
