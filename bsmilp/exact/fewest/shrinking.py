"""The fewest items that meet targets. Each size is a question for the exact method: can k items reach them?

Most answers are yes, and come from a few swaps. Only the last size needs a proof.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from approx.base.deadline import Deadline
from approx.base.floors import Targets
from approx.base.goal import FAIRNESS, Goal
from approx.base.problem import Problem
from approx.bounds.certificate import upper_bound
from approx.bounds.cover import Cover, bounded
from approx.greedy_cover import progress_to
from bsmilp.exact.engine import ExactProver
from bsmilp.exact.vast_cutoffs import InDistances, deciding
from instances.base.arrays import Floats, Selection
from instances.matrix import MatrixInstance

# By estimate.
_SHARE_OF_THE_FIRST_BOUND = 0.2
"""Of a time limit. It comes first, so that Ctrl-C during the last proof leaves a useful least size."""
_SHARE_OF_SHRINKING = 0.8
"""Of the time left. The rest raises the least size, from below, where proofs are quick."""


def shrunk(problem: Problem, targets: Targets, cover: Cover, solver: str, deadline: Deadline) -> Cover:
    """Improve both ends of the cover until they meet, or the deadline passes."""
    quiet = replace(deadline, listener=None)
    cover = bounded(problem, targets, cover, upper_bound, quiet.share(_SHARE_OF_THE_FIRST_BOUND))
    for from_above, limited in ((True, quiet.share(_SHARE_OF_SHRINKING)), (False, quiet)):
        while not (cover.proven or limited.expired):
            deadline.report(len(cover.selection), cover.least)
            start = without_least_useful(problem, targets, cover.selection)
            while len(start) > cover.least and not (from_above or limited.expired):
                start = without_least_useful(problem, targets, start)
            found, too_few = _reach(problem.of_size(len(start)), targets, start, solver, limited)
            if too_few:
                cover = replace(cover, least=len(start) + 1)
            elif targets.are_met(problem.instance.score(found)):
                cover = replace(cover, selection=found)
            else:
                break
    return cover


def _reach(
    problem: Problem, targets: Targets, start: Selection, solver: str, deadline: Deadline
) -> tuple[Selection, bool]:
    """The selection that came nearest, and whether it is proven that none of this size meets the targets."""
    if not problem.open_slots:
        return start, not targets.are_met(problem.instance.score(start))
    prove = InDistances(ExactProver(solver))
    for goal, target in ((FAIRNESS, targets.g), (Goal(floor=targets.g), targets.f)):
        if goal.value(problem.instance.score(start)) < target:
            proof = prove(problem, deciding(problem, goal, target), start, deadline)
            start = proof.selection
            if goal.value(proof.score) < target:
                return start, proof.bound < target
    return start, False


def without_least_useful(problem: Problem, targets: Targets, selection: Selection) -> Selection:
    """Drop the free item that the targets miss least."""
    items = problem.open_part(selection).tolist()
    dropped = items[
        int(progress_to(problem, targets).at(_levels_without(problem, selection, items)).argmax())
    ]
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
