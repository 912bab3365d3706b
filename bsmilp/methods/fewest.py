"""Any method for the fewest items that meet targets."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from dataclasses import replace

import numpy as np

from approx.base.deadline import Deadline
from approx.base.floors import EVERYONE, Targets
from approx.base.problem import Problem
from approx.greedy_cover import greedy_cover
from bsmilp.base.options import Demands
from bsmilp.exact.fewest.finding import all_that_can_be_given, find_fewest
from bsmilp.methods.answers import Caveat, FewestAnswer, Status, scored
from bsmilp.methods.floors import in_real_distances
from bsmilp.methods.rules import Rules
from bsmilp.methods.workspace import LEAST_SECONDS_TO_SIMULATE, SHARE_BEFORE_SIMULATING
from bsmilp.service.assignment import Assignment
from instances.base.labels import python_value
from instances.benefits import REACH_EVERYONE
from instances.instance import Instance
from instances.kernels import clock


def fewest_answer(
    instance: Instance,
    demands: Demands,
    method: str,
    solver: str,
    required: Iterable[Hashable],
    forbidden: Iterable[Hashable],
    deadline: Deadline,
) -> tuple[FewestAnswer, Problem, Targets | None]:
    """The answer, with the problem and the targets that the demands stand for."""
    start, asked = clock.now(), demands.targets(instance.distance_scale, _longest_trip(instance))
    with deadline.stopping_on_interrupt():
        problem = _problem(instance, required, forbidden, asked, deadline)
        sample = problem.instance
        posed, targets = (problem, asked) if asked else all_that_can_be_given(problem)
        least = max(len(problem.required), int(demands.on_distance))  # with no site, no trip has a length
        solving = deadline.share(SHARE_BEFORE_SIMULATING if sample.accuracy else 1).named("fewest", "size")
        cover = find_fewest(posed, targets, least, method, solver, solving)
        selection = tuple(sorted(cover.selection if cover else greedy_cover(posed, targets, solving)))
        stopped = solving.expired
        estimate = sample.estimate(selection, deadline.at_least(LEAST_SECONDS_TO_SIMULATE))

    feasible: bool | None = cover is not None
    caveats: tuple[Caveat, ...] = ()
    groups, users = _out_of_reach(problem, asked) if cover is None or asked is None else ((), ())
    if cover and demands.on_distance:
        limits = demands.max_group_distance, demands.max_mean_distance
        most = (math.inf if limit is None else limit for limit in limits)
        feasible, caveats = in_real_distances(Assignment(instance, selection), *most)
    status: Status = "infeasible" if cover is None else "stopped"
    if cover and method == "greedy":
        status = "stopped" if stopped else "approximate"
    elif cover and cover.proven and feasible:
        status = "optimal"
    elif cover and not (users or caveats or stopped or math.isfinite(deadline.end)):
        caveats = (Caveat.UNDECIDED,)
    if sample.accuracy and sample.accuracy.cut_short:
        status, caveats = "stopped", (*caveats, Caveat.SAMPLE_CUT_SHORT)

    score = sample.score(selection)
    found = FewestAnswer(
        **vars(replace(scored(sample, selection, score, estimate), feasible=feasible, _caveats=caveats)),
        status=status,
        k_bound=cover.least if cover else None,
        method=method,
        seconds=clock.now() - start,
        groups_out_of_reach=groups,
        users_out_of_reach=users,
        sample_f=score.f if estimate else None,
        sample_g=score.g if estimate else None,
        estimate=estimate,
        _demands=demands,
    )
    return found, problem, asked


def _longest_trip(instance: Instance) -> float:
    """Under `reach_everyone`, a limit no higher than this is one that stranding anyone breaks."""
    geometry = instance.geometry
    return geometry.distances.largest() if geometry and geometry.cutoff_rule == REACH_EVERYONE else math.inf


def _problem(
    instance: Instance,
    required: Iterable[Hashable],
    forbidden: Iterable[Hashable],
    targets: Targets | None,
    deadline: Deadline,
) -> Problem:
    """With room for every allowed item. A sample is drawn for the size that Greedy needs on a first one."""
    problem = Problem(instance, Rules(None, required, forbidden).constraints(instance), deadline.threads)
    if (first := instance.for_run(1, deadline)) is instance:
        return problem
    size = len(greedy_cover(replace(problem, instance=first), targets or EVERYONE, deadline))
    return replace(problem, instance=first if deadline.expired else instance.for_run(max(size, 1), deadline))


def _out_of_reach(
    problem: Problem, targets: Targets | None
) -> tuple[tuple[Hashable, ...], tuple[Hashable, ...]]:
    """The labels of such groups and users. A sample's rows are not users."""
    instance, people = problem.instance, problem.instance.population
    utilities, lagging = problem.best_utilities(), np.zeros(instance.n_groups, bool)
    if targets is None:
        held_back = people.counted & (utilities == 0)
    else:
        score = problem.best_score
        lagging = score.group_values < targets.g
        held_back = (people.group_matrix @ (1.0 * lagging) > 0) & (utilities < targets.g)
        held_back |= (score.f < targets.f) & (people.weights > 0) & (utilities < targets.f)
    worst_first = np.flatnonzero(held_back)[np.argsort(utilities[held_back], kind="stable")]
    users = () if instance.accuracy else tuple(map(python_value, instance.users[worst_first]))
    return tuple(map(python_value, instance.groups[lagging])), users
