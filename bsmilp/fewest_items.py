"""`fewest`: the smallest or cheapest selection that meets targets for f and g."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace

from approx.base.deadline import Deadline, Progress
from approx.base.problem import checked_instance
from bsmilp.base.by_group import PerGroup
from bsmilp.base.choices import FEWEST_BY, FEWEST_METHODS, checked_choice, checked_solver
from bsmilp.base.options import Demands
from bsmilp.base.quotas import Quotas
from bsmilp.methods.answers import FewestAnswer
from bsmilp.methods.fewest import fewest_answer
from bsmilp.methods.rules import Rules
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
        "optimal" (no allowed selection that meets the targets is smaller, or cheaper), "stopped",
        "approximate", or "infeasible": none meets them, and the selection is the nearest that was found.
    feasible
        Whether the selection meets the targets. Under a budget or upper quotas, Greedy or a stopped run may
        find none that does.
    by
        "count" or "cost", as asked.
    k_bound, cost_bound
        A proven least size, by count, or least cost, by cost. The other is None, and both are where the
        targets are out of reach.
    groups_out_of_reach, users_out_of_reach
        The groups that all allowed items leave below their target, and the users who hold a target back.
        With no target, the users to whom no allowed item gives anything.
    seconds
        Wall time.
    sample_f, sample_g
        For influence, the values on the sample. `status`, `feasible` and the bounds are about these.
    """

    k: int = 0

    def _rows(self) -> Rows:
        return fewest_rows(self, self._lead, self.notes)


def fewest(
    instance: Instance,
    *,
    min_f: float | None = None,
    min_g: PerGroup | None = None,
    max_mean_distance: float | None = None,
    max_group_distance: PerGroup | None = None,
    by: str = "count",
    budget: float | None = None,
    quotas: Quotas = None,
    method: str = "exact",
    solver: str = "highs",
    time_limit: float | None = None,
    threads: int | None = None,
    required: Iterable[Hashable] = (),
    forbidden: Iterable[Hashable] = (),
    progress: Callable[[Progress], object] | None = None,
) -> Fewest:
    """Choose as few items as meet all the targets, or the cheapest that do.

    With no target, every user with people gets all that any item could give, forbidden ones aside: under a
    radius, that is the set-cover problem. Required items count toward the size and the cost.

    Parameters
    ----------
    min_f, min_g
        The least mean utility of everyone, and of every group. Under a radius, these are shares covered.
    max_mean_distance, max_group_distance
        The longest mean distance of everyone, and of any group. They need the kernel "kmedian".
        `min_g` and `max_group_distance` may be a mapping or Series by group, as for `solve`.
    by
        "count" minimises the number of items, whatever they cost. "cost" minimises the sum of the instance's
        `costs`: exactly if they have at most six decimals, and otherwise to a share of 1e-6.
    budget, quotas
        As for `solve`. A budget goes only with "count".
    method
        "exact" and "ilp" prove their answer. "greedy" is Wolsey's approximation.
    solver, time_limit, threads, required, forbidden, progress
        As for `solve`. A time limit or Ctrl-C gives the best selection so far, and a least size or cost.

    Examples
    --------
    >>> from bsmilp import example
    >>> fewest(example("karate")).k
    4
    """
    deadline = Deadline.start(time_limit, threads, progress)
    checked_choice("method", method, FEWEST_METHODS)
    checked_choice("measure", by, FEWEST_BY)
    checked_solver(solver)
    demands = Demands.of(
        checked_instance(instance),
        min_f=min_f,
        min_g=min_g,
        max_mean_distance=max_mean_distance,
        max_group_distance=max_group_distance,
    )
    rules = Rules(None, required, forbidden, budget, quotas)
    found, problem, targets = fewest_answer(instance, demands, by, rules, method, solver, deadline)
    result = worded(Fewest, found, instance)
    beyond_all_items = found.status == "infeasible" and targets and not targets.are_met(problem.best_score)
    if beyond_all_items or found.users_out_of_reach:
        note = out_of_reach(problem, targets, found.groups_out_of_reach, found.users_out_of_reach)
        return replace(result, notes=(note, *result.notes))
    return result
