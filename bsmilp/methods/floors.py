"""Holding an answer against its floor: in real distances, and whether the floor changed anything."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from approx.base.deadline import Deadline
from approx.base.goal import UTILITY, just_above
from approx.base.thresholds import BLUR, THRESHOLD_SLACK, Stretch, Threshold
from bsmilp.exact.optima import Optima, Optimum
from bsmilp.exact.proof import OPTIMALITY_GAP
from bsmilp.report.text import notes
from bsmilp.report.text.terms import Terms
from bsmilp.service.assignment import Assignment
from instances.base.arrays import Selection
from instances.instance import Instance
from instances.matrix import MatrixInstance

Verdict = tuple[bool | None, tuple[str, ...]]
"""Whether a selection is feasible, and what the user must be told."""

_LEAST_SECONDS_FOR_A_NOTE, _SHARE_FOR_A_NOTE = 0.5, 0.25
"""Of the solve's own time. With more, the note would say "seems" less often, and `solve` would be slower."""


def in_real_distances(
    instance: Instance, selection: Selection, most_group: float, most_mean: float = math.inf
) -> Verdict:
    """For a selection that meets these limits by its values, which count no trip as beyond the cutoff."""
    assignment = Assignment(instance, selection)
    means, slack = assignment.mean_distances, 1 + THRESHOLD_SLACK
    missed = bool(means[:-1].max() > most_group * slack or means[-1] > most_mean * slack)
    if assignment.shortened.any():
        return False if missed else None, (notes.shortened_trips(assignment),)
    return (False, (notes.TOO_CLOSE,)) if missed else (True, ())


def judged(
    instance: Instance,
    threshold: Threshold,
    selection: Selection,
    feasible: bool | None,
    opt_g: Optimum | None = None,
) -> Verdict:
    """`feasible` is what the values say, and `opt_g` what they rest on, if anything."""
    if not threshold.on_distance:
        return feasible, ()
    least = most = math.inf  # the ends of the least possible real distance of the worst group
    said: tuple[str, ...] = ()
    if opt_g is not None and not threshold.fixed:
        cutoff, most = instance.kmedian_cutoff or 0.0, worst_distance(instance, opt_g.selection)
        said = (notes.SHORTENED_FAIREST,) * is_flattered(instance, opt_g.selection)
        least = most if opt_g.optimal and not said else max(cutoff * (1 - BLUR) - opt_g.bound, 0.0)
    if feasible is False and not said:
        return False, ()
    real, on_trips = in_real_distances(instance, selection, threshold.most_distance(most))
    if not real:
        return real, said if feasible is False else on_trips
    within = worst_distance(instance, selection) <= threshold.most_distance(least) * (1 + THRESHOLD_SLACK)
    return True if feasible and within else None, said


def worst_distance(instance: Instance, selection: Selection) -> float:
    """The worst group's real mean distance."""
    return float(Assignment(instance, selection).mean_distances[:-1].max())


def is_flattered(instance: Instance, selection: Selection) -> bool:
    """Whether the k-median cutoff makes the worst group's distance look shorter than it is."""
    assignment, people = Assignment(instance, selection), instance.population
    counted = (
        people.levels(np.minimum(assignment.trips, instance.kmedian_cutoff or 0.0)) / people.level_weights
    )
    return bool(assignment.mean_distances[:-1].max() > counted[:-1].max() * (1 + THRESHOLD_SLACK))


def loosest_floor(instance: Instance, threshold: Threshold, fairest: Selection) -> float:
    """No selection that really meets the threshold has a lower g. Any selection may stand for the fairest."""
    if isinstance(threshold, Stretch) and is_flattered(instance, fairest):
        return threshold.floor(threshold.cutoff - worst_distance(instance, fairest))
    return threshold.floor(instance.score(fairest).g)


def verdict_on(optima: Optima, threshold: Threshold, selection: Selection, deadline: Deadline) -> Verdict:
    """Whether a given selection meets the floor. It solves for OPT_g where the floor needs that."""
    problem, score = optima.problem, optima.problem.instance.score(selection)
    if threshold.fixed:
        return judged(problem.instance, threshold, selection, score.g >= threshold.floor(0))
    optima.fairness(deadline)
    optima.decide(threshold, score, deadline)
    opt_g = optima.opt_g
    loose, sure = (score.g >= threshold.floor(end) for end in (opt_g.lo, opt_g.top(problem)))
    return judged(problem.instance, threshold, selection, sure or (None if loose else False), opt_g)


def idle_floor_notes(
    exact: Optima, threshold: Threshold, best: Selection, fairest: Optimum, seconds: float, deadline: Deadline
) -> tuple[str, ...]:
    """Say so if the floor cost the best selection no f, though a fairer one exists. That took `seconds`."""
    problem, score = exact.problem, exact.problem.instance.score(best)
    f, g, cutoff = score.f, score.g, problem.instance.kmedian_cutoff
    fairer = fairest.lo > max(just_above(problem, g), g + OPTIMALITY_GAP * (cutoff - g if cutoff else g))
    asked = threshold.value > 0 or threshold.on_distance
    if not (fairer and asked and isinstance(problem.instance, MatrixInstance)) or deadline.expired:
        return ()
    seconds = max(_LEAST_SECONDS_FOR_A_NOTE, _SHARE_FOR_A_NOTE * seconds)
    brief, goal = (
        replace(deadline.limited(seconds), listener=None),
        replace(UTILITY, too_good=just_above(problem, f)),
    )
    unconstrained = exact.prove(problem, goal, best, brief)
    if unconstrained.value > f + 1e-9 * (cutoff - f if cutoff else f):
        return ()
    return (notes.idle_floor(threshold, Terms.of(problem.instance), g, fairest.lo, unconstrained.optimal),)
