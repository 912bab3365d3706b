"""Which way leads to the fewest or cheapest items, by the method and the kind of target."""

from __future__ import annotations

import copy
import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from approx.base.deadline import Deadline, Progress
from approx.base.floors import EVERYONE, FLOOR_SLACK, Targets
from approx.base.problem import Problem
from approx.bounds.certificate import submodular_bound
from approx.bounds.cover import Cover, Measure, bounded, is_allowed, target_levels
from approx.constraints.limits import Budget
from approx.greedy_cover import greedy_cover
from bsmilp.exact.fewest.by_ilp import cover_by_solver, fewest_by_ilp
from bsmilp.exact.fewest.cover_rows import CoverRows
from bsmilp.exact.fewest.covering import cheapest_cover
from bsmilp.exact.fewest.shrinking import shrunk, without_spares
from bsmilp.exact.method import SECONDS_FOR_A_LATE_BOUND
from bsmilp.ilp.encoding import matrix_instance
from instances.base.arrays import Bools, Floats, Ints
from instances.coverage import Coverage
from instances.distances.base import ROUNDING
from instances.geometry import Geometry
from instances.instance import Instance
from instances.matrix import MatrixInstance
from instances.population import Population

_SECONDS_FOR_A_LATE_COVER = 1.0
"""After the deadline, where upper limits have kept Greedy and the run so far from meeting the targets."""


def all_that_can_be_given(problem: Problem) -> tuple[Problem, Targets]:
    """Targets, on a stand-in, that are met just when each user with people gets all that they can."""
    instance, counted = problem.instance, problem.instance.population.counted
    if isinstance(instance, MatrixInstance):
        best_pairs = _best_pairs(problem)
        needy = counted & (np.bincount(best_pairs.indices, minlength=instance.n_users) > 0)
        if not needy.any():
            return problem, Targets()
        stand_in: Instance = Coverage.assemble(
            _one_group(instance, needy.astype(np.float64)), instance.items, best_pairs
        )
        return replace(problem, instance=stand_in), EVERYONE
    best, stand_in = problem.best_utilities(), copy.copy(instance)
    if not (needy := counted & (best > problem.underflow)).any():
        return problem, Targets()
    # Each counts by their share of their own best, so that the slack hides nobody's.
    stand_in.population = _one_group(instance, np.divide(1.0, best, out=np.zeros(len(best)), where=needy))
    everything = stand_in.score(problem.allowed).f
    return replace(problem, instance=stand_in), Targets(f=everything * (1 - FLOOR_SLACK))


def find_fewest(
    problem: Problem, targets: Targets, measure: Measure, method: str, solver: str, deadline: Deadline
) -> Cover:
    """Progress is reported in the user's unit."""
    if method == "ilp":
        matrix_instance(problem)
    cover = greedy_start(problem, targets, measure, deadline)

    def in_units(news: Progress) -> None:
        ends = (
            None if end is None or math.isinf(end) else end * measure.unit for end in (news.value, news.bound)
        )
        deadline.report(*ends)

    if method != "greedy" and not cover.proven:
        cover = _improved(problem, targets, cover, method, solver, replace(deadline, listener=in_units))
        if deadline.expired and not (cover.found or cover.proven):
            grace = deadline.at_least(_SECONDS_FOR_A_LATE_COVER)
            cover = _improved(problem, targets, cover, method, solver, grace)
    if cover.found:
        selection = without_spares(problem, targets, measure, cover.selection)
        cover = replace(cover, selection=selection, total=measure.of(selection))
    return bounded(problem, targets, cover, submodular_bound, deadline.at_least(SECONDS_FOR_A_LATE_BOUND))


def greedy_start(problem: Problem, targets: Targets, measure: Measure, deadline: Deadline) -> Cover:
    """Greedy by gain for the measure. Where that breaks an upper limit or ends short, by the constraints."""
    constraints, cover = problem.constraints, Cover(measure, least=measure.of(problem.required))
    problem.origin  # noqa: B018  (so that the problems under other limits share it)
    budget = None if measure.counting else Budget(measure.costs, 2 * measure.of(problem.allowed))
    priced = problem if budget is constraints.budget else problem.under(replace(constraints, budget=budget))
    for posed in dict.fromkeys([priced, problem]):
        selection = greedy_cover(posed, targets, deadline)
        if is_allowed(constraints, selection) and targets.are_met(problem.instance.score(selection)):
            return cover.offered(without_spares(problem, targets, measure, selection))
    if not targets.are_met(problem.best_score):
        return replace(cover, selection=selection, least=math.inf)
    if is_allowed(constraints, problem.allowed):  # Greedy ended a rounding short
        return cover.offered(without_spares(problem, targets, measure, problem.allowed))
    return replace(cover, selection=selection)


def _improved(
    problem: Problem, targets: Targets, cover: Cover, method: str, solver: str, deadline: Deadline
) -> Cover:
    if (needed := _needed_users(problem, targets)) is not None:
        return _covering(problem, needed, cover, method, solver, deadline)
    return (shrunk if method == "exact" else fewest_by_ilp)(problem, targets, cover, solver, deadline)


def _needed_users(problem: Problem, targets: Targets) -> Bools | None:
    """The users to cover, where the targets can spare none of them and ask for no others."""
    instance = problem.instance
    if not (isinstance(instance, MatrixInstance) and instance.binary):
        return None
    people, reached = instance.population, problem.best_utilities()
    if targets == EVERYONE:
        return people.weights > 0
    everything = people.levels(reached)
    spare = (
        everything
        - target_levels(problem, targets)
        + (0 if instance.integral else problem.rounding * everything)
    )
    entries = people.level_matrix
    users = np.repeat(np.arange(instance.n_users), np.diff(entries.indptr))
    needed = np.zeros(instance.n_users, bool)
    needed[users[entries.data > spare[entries.indices]]] = True
    needed &= reached > 0
    return needed if targets.are_met(instance.score_of(needed.astype(np.float64))) else None


def _covering(
    problem: Problem, needed: Bools, cover: Cover, method: str, solver: str, deadline: Deadline
) -> Cover:
    instance, free, given = (
        matrix_instance(problem),
        np.flatnonzero(problem.free),
        cover.measure.of(problem.required),
    )
    covers, waiting = instance.columns, needed & (instance.utilities(problem.required) == 0)
    if len(free) < instance.n_items or not waiting.all():
        covers = covers[:, free][waiting]

    def with_required(news: Progress) -> None:
        deadline.report(*(None if total is None else total + given for total in (news.value, news.bound)))

    rows, start = CoverRows.under(covers, problem.constraints, free), Cover(cover.measure.among(free))
    if cover.found:
        start = start.offered(tuple(np.searchsorted(free, problem.open_part(cover.selection)).tolist()))
    improve = cheapest_cover if method == "exact" else cover_by_solver
    found = improve(rows, start, solver, replace(deadline, listener=with_required))
    if found.found:
        cover = cover.offered((*problem.required, *free[list(found.selection)].tolist()))
    return cover.raised(given + found.least)


def _best_pairs(problem: Problem) -> sparse.csc_array[Any]:
    """Users × items: where an item gives a user as much as any that is allowed, and more than nothing."""
    instance = matrix_instance(problem)
    if instance.binary and not problem.constraints.barred:
        return instance.columns
    best, is_allowed = problem.best_utilities().copy(), np.isin(np.arange(instance.n_items), problem.allowed)
    best[best == 0] = np.inf
    lists: list[Ints] = [
        np.flatnonzero((instance.utilities([v]) >= best) & is_allowed[v]) for v in range(instance.n_items)
    ]
    if instance.geometry is not None and instance.distance_scale is not None:
        lists = _nearest_only(instance.geometry, lists, instance.n_users)
    starts, users = np.cumsum([0, *map(len, lists)]), np.concatenate(lists)
    return sparse.csc_array((np.ones(len(users), bool), users, starts), shape=(len(best), len(lists)))


def _nearest_only(geometry: Geometry, lists: list[Ints], n_users: int) -> list[Ints]:
    """Under a vast cutoff, benefits tie where distances do not."""
    trips = [
        geometry.distances_to([v])[users, 0] if len(users) else np.empty(0) for v, users in enumerate(lists)
    ]
    nearest = np.full(n_users, np.inf)
    np.minimum.at(nearest, np.concatenate(lists), np.concatenate(trips))
    return [users[own <= nearest[users] * ROUNDING] for users, own in zip(lists, trips, strict=True)]


def _one_group(instance: Instance, weights: Floats) -> Population:
    return Population(instance.users, pd.RangeIndex(1), np.zeros(len(weights), np.int32), weights)
