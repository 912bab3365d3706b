"""The fewest or cheapest items that meet targets. The exact method says whether a size or a budget will do.

Most answers are yes, and come from a few swaps. Only the last limit needs a proof.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from approx.base.deadline import Deadline
from approx.base.floors import Targets
from approx.base.goal import FAIRNESS, Goal
from approx.base.problem import Problem
from approx.bounds.certificate import upper_bound
from approx.bounds.cover import Cover, Measure, bounded, is_allowed, target_levels
from approx.greedy_cover import progress_to
from bsmilp.exact.engine import ExactProver
from bsmilp.exact.vast_cutoffs import InDistances, deciding, under_one_floor
from instances.base.arrays import Floats, Selection
from instances.matrix import MatrixInstance

# By estimate.
_SHARE_OF_THE_FIRST_BOUND = 0.2
"""Of a time limit. It comes first, so that Ctrl-C during the last proof leaves a useful bound."""
_SHARE_OF_SHRINKING = 0.8
"""Of the time left. The rest raises the bound, from below, where proofs are quick."""
_STEP_FROM_BELOW = 0.125
"""Of the gap in cost."""


def shrunk(problem: Problem, targets: Targets, cover: Cover, solver: str, deadline: Deadline) -> Cover:
    """Improve both ends of the cover until they meet, or the deadline passes."""
    quiet, measure = replace(deadline, listener=None), cover.measure
    if not cover.found:
        cover = _within(math.inf, problem, targets, cover, solver, quiet)
    if not cover.found:
        return cover
    cover = bounded(problem, targets, cover, upper_bound, quiet.share(_SHARE_OF_THE_FIRST_BOUND))
    for from_above, limited in ((True, quiet.share(_SHARE_OF_SHRINKING)), (False, quiet)):
        saved = 0.0
        while not (cover.proven or limited.expired):
            deadline.report(cover.total, cover.least)
            # Costs have too many steps to take each, so a saving is followed by a try for twice as much.
            share = max(1 - 2 * saved / (cover.total - cover.least), 0.5) if from_above else _STEP_FROM_BELOW
            limit = measure.between(
                cover.least, cover.total, float(from_above) if measure.counting else share
            )
            before, cover = cover, _within(limit, problem, targets, cover, solver, limited)
            if cover == before and not saved:
                break
            saved = before.total - cover.total
    return cover


def _within(
    limit: float, problem: Problem, targets: Targets, cover: Cover, solver: str, deadline: Deadline
) -> Cover:
    """The cover with a selection within the limit, or with a bound above it, if either is found."""
    measure, start = cover.measure, cover.selection
    if (limited := measure.limited(problem, limit)) is None:
        return cover.raised(measure.above(limit))
    while measure.of(start) > limit and not deadline.expired:
        start = without_least_useful(problem, targets, measure, start)
    found, too_little = _reach(limited, targets, limited.constraints.completed(start), solver, deadline)
    if too_little:
        return cover.raised(measure.above(limit))
    if targets.are_met(problem.instance.score(found)):
        return cover.offered(without_spares(problem, targets, measure, found))
    return cover


def _reach(
    problem: Problem, targets: Targets, start: Selection, solver: str, deadline: Deadline
) -> tuple[Selection, bool]:
    """The selection that came nearest, and whether it is proven that no allowed one meets the targets."""
    if not problem.open_slots:
        return start, not targets.are_met(problem.instance.score(start))
    floors, prover = Goal(floor=targets.g), ExactProver(solver)

    def seek(posed: Problem, goal: Goal, least: float) -> tuple[Selection, bool]:
        if goal.value(posed.instance.score(start)) >= least:
            return start, False
        proof = InDistances(prover)(posed, deciding(posed, goal, least), start, deadline)
        return proof.selection, proof.bound < least

    if not floors.allows(problem.instance.score(start)):
        for posed, least in under_one_floor(problem, floors):
            start, too_little = seek(posed, FAIRNESS, least)
            if too_little or deadline.expired or floors.allows(problem.instance.score(start)):
                break
        if not floors.allows(problem.instance.score(start)):
            return start, too_little
    return seek(problem, floors, targets.f)


def without_spares(problem: Problem, targets: Targets, measure: Measure, selection: Selection) -> Selection:
    """Drop each item that the targets and the quotas can do without, the dearest first."""
    items = problem.open_part(selection).tolist()
    if not items or (measure.counting and problem.constraints.size_only):  # there Greedy stays Wolsey's
        return selection
    enough = (
        _levels_without(problem, selection, items) >= target_levels(problem, targets) - 1e-9 * problem.ceiling
    )
    for item in sorted(
        np.compress(enough.all(axis=1), items), key=lambda item: (-measure.costs[item], -item)
    ):
        rest = tuple(other for other in selection if other != item)
        if is_allowed(problem.constraints, rest) and targets.are_met(problem.instance.score(rest)):
            selection = rest
    return selection


def without_least_useful(
    problem: Problem, targets: Targets, measure: Measure, selection: Selection
) -> Selection:
    """Drop the free item that the targets miss least, for its cost."""
    items, progress = problem.open_part(selection).tolist(), progress_to(problem, targets)
    now = progress.at(problem.instance.population.levels(problem.instance.utilities(selection)))
    losses, costs = now - progress.at(_levels_without(problem, selection, items)), measure.costs[items]
    dropped = items[int(np.divide(losses, costs, out=np.full(len(items), np.inf), where=costs > 0).argmin())]
    return tuple(item for item in selection if item != dropped)


def _levels_without(problem: Problem, selection: Selection, items: list[int]) -> Floats:
    """A row for each of the items."""
    instance, people = problem.instance, problem.instance.population
    if not isinstance(instance, MatrixInstance):
        others = ([other for other in selection if other != item] for item in items)
        return np.array([people.levels(instance.utilities(rest)) for rest in others])
    best, second = problem.ranked(selection, 2)
    server = np.zeros(instance.n_users, np.int64)
    losses = np.zeros(instance.n_users)
    for place, item in enumerate(items):
        served = instance.utilities([item]) > second
        server[served], losses[served] = place, (best - second)[served]
    by_item = sparse.csr_array((losses, (server, np.arange(len(server)))), shape=(len(items), len(server)))
    return people.levels(best) - np.asarray((by_item @ people.level_matrix).toarray(), np.float64)
