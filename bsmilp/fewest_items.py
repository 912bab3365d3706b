"""`fewest`: the smallest selection that meets targets for f and g."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace

from approx.base.deadline import Deadline, Progress
from approx.base.problem import checked_instance
from bsmilp.base.choices import FEWEST_METHODS, checked_choice, checked_solver
from bsmilp.base.options import Demands
from bsmilp.methods.answers import FewestAnswer
from bsmilp.methods.fewest import fewest_answer
from bsmilp.report.text.notes import out_of_reach
from bsmilp.report.text.results import Rows, fewest_rows
from bsmilp.results import Evaluation, worded
from instances.instance import Instance


@dataclass(frozen=True, repr=False, kw_only=True)
class Fewest(Evaluation, FewestAnswer):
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

    def _rows(self) -> Rows:
        return fewest_rows(self, self._lead, self.notes)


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
    deadline = Deadline.start(time_limit, threads, progress)
    checked_choice("method", method, FEWEST_METHODS)
    checked_solver(solver)
    demands = Demands(min_f, min_g, max_mean_distance, max_group_distance)
    pins = required, forbidden
    found, problem, targets = fewest_answer(
        checked_instance(instance), demands, method, solver, *pins, deadline
    )
    result = worded(Fewest, found, instance)
    if found.k_bound is None or found.users_out_of_reach:
        note = out_of_reach(problem, targets, found.groups_out_of_reach, found.users_out_of_reach)
        return replace(result, notes=(note, *result.notes))
    return result
