"""`fewest`: the smallest selection that meets targets for f and g."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from approx.base.deadline import Deadline, Progress
from approx.base.problem import Problem, checked_instance
from approx.base.thresholds import EVERYONE, Targets
from approx.greedy_cover import greedy_cover
from bsmilp.base.choices import FEWEST_METHODS, checked_choice, checked_solver
from bsmilp.base.options import Demands
from bsmilp.exact.fewest.finding import all_that_can_be_given, find_fewest
from bsmilp.methods.floors import in_real_distances
from bsmilp.methods.workspace import LEAST_SECONDS_TO_SIMULATE, SHARE_BEFORE_SIMULATING
from bsmilp.report.text import notes
from bsmilp.report.text.lead import Lead
from bsmilp.report.text.results import Rows, fewest_rows
from bsmilp.results import Evaluation, Status
from instances.base.labels import json_label, python_value
from instances.benefits import REACH_EVERYONE
from instances.instance import Estimate, Instance
from instances.kernels import clock


@dataclass(frozen=True, repr=False, kw_only=True)
class Fewest(Evaluation):
    """What `fewest` returns. It has the attributes of `Evaluation` too.

    Attributes
    ----------
    status
        "optimal" (no smaller selection meets the targets), "stopped", "approximate", or "infeasible": not
        even all allowed items meet them, and the selection comes as near as any can.
    k_bound
        A proven least size. None where the targets are out of reach.
    groups_out_of_reach, users_out_of_reach
        The groups that all allowed items leave below their target, and the users who hold a target back.
        With no target, the users to whom no allowed item gives anything.
    seconds
        Wall time.
    sample_f, sample_g
        For influence, the values on the sample. `status`, `feasible` and `k_bound` are about these.
    """

    status: Status
    k_bound: int | None
    method: str
    seconds: float
    groups_out_of_reach: tuple[Hashable, ...] = ()
    users_out_of_reach: tuple[Hashable, ...] = ()
    sample_f: float | None = None
    sample_g: float | None = None
    estimate: Estimate | None = field(default=None, compare=False)
    _demands: Demands

    @property
    def k(self) -> int:
        """The size of the selection, with the required items."""
        return len(self.items)

    def to_dict(self) -> dict[str, Any]:
        names = "status", "k", "k_bound", "method", "seconds", "sample_f", "sample_g"
        lists = "groups_out_of_reach", "users_out_of_reach"
        return {
            **super().to_dict(),
            **{name: getattr(self, name) for name in names},
            **{name: value and float(value) for name, value in vars(self._demands).items()},
            **{name: [json_label(label) for label in getattr(self, name)] for name in lists},
        }

    def _rows(self) -> Rows:
        return fewest_rows(self)


def fewest(
    instance: Instance,
    *,
    min_f: float | None = None,
    min_g: float | None = None,
    max_mean_distance: float | None = None,
    max_group_distance: float | None = None,
    method: str = "exact",
    solver: str = "highs",
    time_limit: float | None = None,
    threads: int | None = None,
    required: Iterable[Hashable] = (),
    forbidden: Iterable[Hashable] = (),
    progress: Callable[[Progress], object] | None = None,
) -> Fewest:
    """Choose as few items as meet all the targets.

    With no target, every user with people gets all that any allowed item could give: under a radius, that
    is the set-cover problem. Required items count toward the size.

    Parameters
    ----------
    min_f, min_g
        The least mean utility of everyone, and of every group. Under a radius, these are shares covered.
    max_mean_distance, max_group_distance
        The longest mean distance of everyone, and of any group. They need the kernel "kmedian".
    method
        "exact" and "ilp" prove their answer. "greedy" is Wolsey's approximation.
    solver, time_limit, threads, required, forbidden, progress
        As for `solve`. A time limit or Ctrl-C gives the smallest selection so far, and a least size.

    Examples
    --------
    >>> from bsmilp import example
    >>> fewest(example("karate")).k
    4
    """
    start, deadline = clock.now(), Deadline.start(time_limit, threads, progress)
    checked_choice("method", method, FEWEST_METHODS)
    checked_solver(solver)
    demands = Demands(min_f, min_g, max_mean_distance, max_group_distance)
    asked = demands.targets(checked_instance(instance).kmedian_cutoff, _longest_trip(instance))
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
    verdict: bool | None = cover is not None
    said: tuple[str, ...] = ()
    groups, users = _out_of_reach(problem, asked) if cover is None or asked is None else ((), ())
    if cover is None or users:
        said = (notes.out_of_reach(problem, asked, groups, users),)
    if cover and demands.on_distance:
        limits = (math.inf if limit is None else limit for limit in (max_group_distance, max_mean_distance))
        verdict, said = in_real_distances(instance, selection, *limits)
    status: Status = "infeasible" if cover is None else "stopped"
    if cover and method == "greedy":
        status = "stopped" if stopped else "approximate"
    elif cover and cover.proven and verdict:
        status = "optimal"
    elif cover and not (said or stopped or time_limit is not None):
        said = (notes.UNDECIDED,)
    if sample.accuracy and sample.accuracy.cut_short:
        status, said = "stopped", (*said, notes.SAMPLE_CUT_SHORT)
    score = sample.score(selection)
    evaluation = Evaluation.of(sample, selection, score, estimate)
    return Fewest(
        **vars(replace(evaluation, feasible=verdict, notes=said, _lead=Lead.of(instance, selection))),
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
    problem = Problem.of_any_size(instance, required, forbidden, deadline.threads)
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
        score = instance.score_of(utilities)
        lagging = score.group_values < targets.g
        held_back = (people.group_matrix @ (1.0 * lagging) > 0) & (utilities < targets.g)
        held_back |= (score.f < targets.f) & (people.weights > 0) & (utilities < targets.f)
    worst_first = np.flatnonzero(held_back)[np.argsort(utilities[held_back], kind="stable")]
    users = () if instance.accuracy else tuple(map(python_value, instance.users[worst_first]))
    return tuple(map(python_value, instance.groups[lagging])), users
