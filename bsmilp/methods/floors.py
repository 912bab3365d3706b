"""Holding an answer against its floor: in real distances, and whether the floor changed anything."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from approx.base.deadline import Deadline
from approx.base.floors import FLOOR_SLACK, Floor, Floors, Stretch, converted, less_slack, missing
from approx.base.goal import UTILITY, Goal, just_above
from bsmilp.exact.optima import Optima
from bsmilp.exact.proof import OPTIMALITY_GAP, Proof
from bsmilp.methods.answers import Caveat, Scored
from bsmilp.service.assignment import Assignment
from instances.base.arrays import Bools, Selection
from instances.instance import Instance
from instances.matrix import MatrixInstance

Verdict = tuple[bool | None, tuple[Caveat, ...]]
"""Whether a selection is feasible, and what the user must be told."""

_LEAST_SECONDS_FOR_A_NOTE, _SHARE_FOR_A_NOTE = 0.5, 0.25
"""Of the solve's own time. With more, the note would say "seems" less often, and `solve` would be slower."""


def in_real_distances(assignment: Assignment, most_group: Floors, most_mean: float = math.inf) -> Verdict:
    """For a selection that meets these limits by its values, which count no trip as beyond the cutoff."""
    too_long = assignment.mean_distances[-1] > most_mean * (1 + FLOOR_SLACK)
    missed, shortened = too_long or too_far(assignment, most_group).any(), assignment.shortened
    if isinstance(most_group, tuple) and math.isinf(most_mean):  # only the groups with a limit matter
        shortened = shortened & (assignment.instance.population.group_matrix @ np.isfinite(most_group) > 0)
    if shortened.any():
        return False if missed else None, (Caveat.SHORTENED_TRIPS,)
    return (False, (Caveat.TOO_CLOSE,)) if missed else (True, ())


def too_far(assignment: Assignment, most: Floors) -> Bools:
    """The groups whose real mean distance exceeds their limit."""
    return np.asarray(assignment.mean_distances[:-1] > np.array(most) * (1 + FLOOR_SLACK))


def groups_below_floor(found: Scored, assignment: Assignment) -> tuple[Hashable, ...] | None:
    """By the values that are reported, and by real distances. None unless a floor is fixed."""
    least, most = found._given("min_g"), found._given("max_group_distance")
    if least is None and most is None:
        return None
    below = set(missing(found.group_values.values(), converted(least or 0.0, less_slack)))
    if most is not None:
        below.update(np.flatnonzero(too_far(assignment, converted(most, float, math.inf))).tolist())
    return tuple(group for place, group in enumerate(found.group_values) if place in below)


def judged(
    instance: Instance,
    floor: Floor,
    selection: Selection,
    feasible: bool | None,
    opt_g: Proof | None = None,
) -> Verdict:
    """`feasible` is what the values say, and `opt_g` what they rest on, if anything."""
    if not (floor.on_distance and (scale := instance.distance_scale)):
        return feasible, ()
    least = most = math.inf  # the ends of the least possible real distance of the worst group
    said: tuple[Caveat, ...] = ()
    if opt_g is not None and not floor.fixed:
        fairest = Assignment(instance, opt_g.selection)
        most = worst_distance(fairest)
        said = (Caveat.SHORTENED_FAIREST,) * _is_understated(fairest)
        least = most if opt_g.optimal and not said else scale.least_distance(opt_g.bound)
    if feasible is False and not said:
        return False, ()
    own = Assignment(instance, selection)
    real, on_trips = in_real_distances(own, floor.most_distance(most))
    if not real:
        return real, said if feasible is False else on_trips
    within = not too_far(own, floor.most_distance(least)).any()
    return True if feasible and within else None, said


def worst_distance(assignment: Assignment) -> float:
    """The worst group's real mean distance."""
    return float(assignment.mean_distances[:-1].max())


def _is_understated(assignment: Assignment) -> bool:
    """Whether the k-median cutoff makes the worst group's distance look shorter than it is."""
    people, scale = assignment.instance.population, assignment.instance.distance_scale
    counted = (
        people.levels(np.minimum(assignment.trips, scale.cutoff if scale else 0.0)) / people.level_weights
    )
    return bool(worst_distance(assignment) > counted[:-1].max() * (1 + FLOOR_SLACK))


def loosest_floor(instance: Instance, floor: Floor, fairest: Selection) -> Goal:
    """It allows every selection that really meets the floor. Any selection may stand for the fairest."""
    if isinstance(floor, Stretch) and _is_understated(assignment := Assignment(instance, fairest)):
        return Goal.under(floor, floor.scale.value(worst_distance(assignment)))
    return Goal.under(floor, instance.score(fairest).g)


def verdict_on(optima: Optima, floor: Floor, selection: Selection, deadline: Deadline) -> Verdict:
    """Whether a given selection meets the floor. It solves for OPT_g where the floor needs that."""
    problem, score = optima.problem, optima.problem.instance.score(selection)
    if floor.fixed:
        return judged(problem.instance, floor, selection, floor.is_met(score.group_values))
    return judged(problem.instance, floor, selection, optima.meets(floor, score, deadline), optima.opt_g)


def idle_floor_proof(
    exact: Optima, floor: Floor, best: Selection, fairest: Proof, seconds: float, deadline: Deadline
) -> Proof | None:
    """What is known of OPT_f, if the floor cost no f though a fairer selection exists.

    `seconds` is what `best` took.
    """
    problem, score = exact.problem, exact.problem.instance.score(best)
    f, g, scale = score.f, score.g, problem.instance.distance_scale
    fairer = fairest.value > max(
        just_above(problem, g), g + OPTIMALITY_GAP * (scale.distance(g) if scale else g)
    )
    asked = not floor.by_group and (floor.value != 0 or floor.on_distance)
    if not (fairer and asked and isinstance(problem.instance, MatrixInstance)) or deadline.expired:
        return None
    seconds = max(_LEAST_SECONDS_FOR_A_NOTE, _SHARE_FOR_A_NOTE * seconds)
    brief, goal = (
        replace(deadline.limited(seconds), listener=None),
        replace(UTILITY, objective_limit=just_above(problem, f)),
    )
    unconstrained = exact.method.prove(goal, best, brief)
    return None if unconstrained.value > f + 1e-9 * (scale.distance(f) if scale else f) else unconstrained
