"""Any method for the fewest or cheapest items that meet targets."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from approx.base.deadline import Deadline
from approx.base.floors import EVERYONE, Targets
from approx.base.problem import Problem
from approx.bounds.cover import Cover, Measure
from bsmilp.base.options import Demands
from bsmilp.exact.fewest.finding import all_that_can_be_given, find_fewest, greedy_start
from bsmilp.methods.answers import Caveat, FewestAnswer, Status, scored
from bsmilp.methods.floors import in_real_distances
from bsmilp.methods.rules import Rules, item_costs
from bsmilp.methods.stops import ended_by_itself
from bsmilp.methods.workspace import LEAST_SECONDS_TO_SIMULATE, SHARE_BEFORE_SIMULATING
from bsmilp.service.assignment import Assignment
from instances.base.labels import python_value
from instances.benefits import REACH_EVERYONE
from instances.errors import InputError
from instances.instance import Instance
from instances.kernels import clock


def fewest_answer(
    instance: Instance, demands: Demands, by: str, rules: Rules, method: str, solver: str, deadline: Deadline
) -> tuple[FewestAnswer, Problem, Targets | None]:
    """The answer, with the problem and the targets that the demands stand for."""
    start, asked = clock.now(), demands.targets(instance.distance_scale, _longest_trip(instance))
    measure = _measure(instance, by, rules)
    with deadline.stopping_on_interrupt():
        posed = problem = _problem(instance, rules, asked, measure, deadline)
        sample, constraints, targets = problem.instance, problem.constraints, asked
        if targets is None:  # what a user can get does not depend on the budget or the quotas
            problem = (
                problem if rules.size_only else problem.under(replace(constraints, budget=None, quotas=()))
            )
            posed, targets = all_that_can_be_given(problem)
            posed = posed.under(constraints)
        solving = deadline.share(SHARE_BEFORE_SIMULATING if sample.accuracy else 1)
        solving = solving.named("fewest", "size" if measure.counting else "cost")
        cover = find_fewest(posed, targets, measure, method, solver, solving)
        if demands.on_distance and cover.found and not cover.selection:
            cover = _with_a_site(problem, measure)
        selection, stopped = tuple(sorted(cover.selection)), solving.expired
        estimate = sample.estimate(selection, deadline.at_least(LEAST_SECONDS_TO_SIMULATE))

    feasible: bool | None = cover.found
    caveats: tuple[Caveat, ...] = ()
    infeasible = cover.proven and not cover.found
    groups, users = _out_of_reach(problem, asked) if infeasible or asked is None else ((), ())
    if cover.found and demands.on_distance:
        most_mean = math.inf if demands.max_mean_distance is None else demands.max_mean_distance
        feasible, caveats = in_real_distances(
            Assignment(instance, selection), demands.most_distance, most_mean
        )
    status: Status = "stopped"
    if infeasible:
        status = "infeasible"
    elif method == "greedy":
        status = "stopped" if stopped else "approximate"
    elif cover.proven and feasible:
        status = "optimal"
    elif not (users or caveats or stopped) and ended_by_itself(deadline, clock.now() - start):
        caveats = (Caveat.UNDECIDED,)
    if sample.accuracy and sample.accuracy.cut_short:
        status, caveats = "stopped", (*caveats, Caveat.SAMPLE_CUT_SHORT)

    score = sample.score(selection)
    values = scored(sample, selection, score, estimate, constraints)
    found = FewestAnswer(
        **vars(replace(values, feasible=feasible, _caveats=caveats)),
        status=status,
        by=by,
        k_bound=int(cover.least) if measure.counting and not infeasible else None,
        cost_bound=None if measure.counting or infeasible else float(f"{cover.least * measure.unit:.15g}"),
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


def _measure(instance: Instance, by: str, rules: Rules) -> Measure:
    if by == "count":
        return Measure.by_count(instance.n_items)
    if rules.budget is not None:
        raise InputError(
            "a budget cannot change which selection is cheapest: leave it out, or ask for the fewest items "
            'within it, with --by count (by="count")'
        )
    return Measure.by_cost(item_costs(instance, "the cheapest selection"))


def _with_a_site(problem: Problem, measure: Measure) -> Cover:
    """With no site, no trip has a length. Where that is all that is amiss, any one will do."""
    if not problem.free.any():
        return Cover(measure, least=math.inf)
    site = int(np.where(problem.free, measure.costs, np.inf).argmin())
    return Cover(measure).offered((site,)).raised(math.inf)


def _longest_trip(instance: Instance) -> float:
    """Under `reach_everyone`, a limit no higher than this is one that stranding anyone breaks."""
    geometry = instance.geometry
    return geometry.distances.largest() if geometry and geometry.cutoff_rule == REACH_EVERYONE else math.inf


def _problem(
    instance: Instance, rules: Rules, targets: Targets | None, measure: Measure, deadline: Deadline
) -> Problem:
    """With room for every allowed item. A sample is drawn for the size that Greedy needs on a first one."""
    problem = Problem(instance, rules.constraints(instance, deadline), deadline.threads)
    if (first := instance.for_run(1, deadline)) is instance:
        return problem
    size = len(
        greedy_start(replace(problem, instance=first), targets or EVERYONE, measure, deadline).selection
    )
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
        owed = (people.group_matrix > 0).multiply(lagging * np.array(targets.g)).max(axis=1)
        held_back = utilities < owed.toarray().ravel()
        held_back |= (score.f < targets.f) & (people.weights > 0) & (utilities < targets.f)
    worst_first = np.flatnonzero(held_back)[np.argsort(utilities[held_back], kind="stable")]
    users = () if instance.accuracy else tuple(map(python_value, instance.users[worst_first]))
    return tuple(map(python_value, instance.groups[lagging])), users
