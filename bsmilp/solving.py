"""The two entry points for a single selection."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace

from approx.base.deadline import Deadline, Progress
from approx.base.problem import checked_instance
from bsmilp.base.by_group import PerGroup
from bsmilp.base.choices import OBJECTIVES, checked_choice
from bsmilp.base.options import DEFAULT_TAU, Fairness, Options, check_mip_gap
from bsmilp.base.quotas import Quotas
from bsmilp.methods.answers import scored
from bsmilp.methods.floors import idle_floor_proof, judged, verdict_on
from bsmilp.methods.rules import Rules
from bsmilp.methods.ties import has_ties, raises_f
from bsmilp.methods.workspace import Workspace
from bsmilp.report.text.notes import F_IS_OPEN, idle_floor
from bsmilp.report.text.stranding import warn_if_stranded
from bsmilp.report.text.terms import Terms
from bsmilp.results import Evaluation, Result, worded
from instances.instance import Instance


def solve(
    instance: Instance,
    k: int | None = None,
    tau: float = DEFAULT_TAU,
    objective: str = "bsm",
    method: str = "exact",
    solver: str = "highs",
    time_limit: float | None = None,
    threads: int | None = None,
    required: Iterable[Hashable] = (),
    forbidden: Iterable[Hashable] = (),
    *,
    budget: float | None = None,
    quotas: Quotas = None,
    min_g: PerGroup | None = None,
    max_group_distance: PerGroup | None = None,
    stretch: float | None = None,
    mip_gap: float | None = None,
    epsilon: float = 0.05,
    theorem_size: bool = False,
    seed: int = 0,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Choose k items, or the items that a budget and quotas allow.

    Parameters
    ----------
    k
        How many items. With a budget or quotas it is the most, and may be left out.
    budget
        The most that the items may cost together, by the instance's `costs`. The answer then holds no item
        that could go with no loss to anyone.
    quotas
        A `Quota`, or a list of them: at least and at most so many items of a category.
    tau
        For BSM, the share of OPT_g that every group must get.
    min_g, max_group_distance, stretch
        Floors in your own units, each in place of `tau`: the least mean utility of every group; its longest
        mean distance; or that distance as a multiple of the least possible for the worst group. The last two
        need the kernel "kmedian". The exact methods and "bsm-polish" take them. The first two may be a
        mapping or Series by group. A group that it leaves out has no floor, or that of the key `...`.
    objective
        "bsm" maximises f subject to the floor, "utility" maximises f, and "fairness" maximises g. The
        exact methods and "bsm-polish" then raise f by swaps at that g; "bsm" with `tau=1` proves the best f.
        All approximations but "bsm-polish" run as they are whatever the objective, and `bound` is about it.
    method
        "exact", "ilp" or "enumerate" prove their answer. "greedy", "saturate", "smsc", "bsm-tsgreedy",
        "bsm-saturate", "bsm-polish", "stochastic-greedy", "mwu" and "myopic" approximate.
    solver
        "highs", "cbc", "scip", "cp-sat" or "gurobi": for "ilp", and the routes of "exact" that need a solver.
    time_limit
        Seconds for the whole call. The limit, or Ctrl-C, gives the best selection so far and a valid bound.
    threads
        The most threads to use; by default one a core, capped by OMP_NUM_THREADS.
    required, forbidden
        Labels of items that must be, and must not be, selected. Required items count toward k, the budget
        and the quotas.
    mip_gap
        End an exact method once the result's `gap` is at most this share. With 0 it ends once the answer is
        settled, even if OPT_g is not proven.
    epsilon
        The ε of "bsm-saturate", "stochastic-greedy" and "mwu". A smaller one takes longer.
    theorem_size
        Let BSM-Saturate take k·ln(c/ε) items, the size at which its guarantee on f holds.
    seed
        Seeds the perturbations of "bsm-polish", and the draws of "stochastic-greedy".
    progress
        Called now and then with an object that has `task`, `value`, `bound`, and their `measure`: "f", "g"
        or "size". The value and the bound may be None.

    Raises
    ------
    InputError
        For bad input, naming the cause, and for constraints that no selection meets.
    """
    deadline = Deadline.start(time_limit, threads, progress)
    options = Options(method, solver, epsilon, theorem_size, seed)
    fairness = Fairness(tau, min_g, max_group_distance, stretch)
    fairness.check_use(checked_choice("objective", objective, OBJECTIVES), method)
    floor = fairness.floor(checked_instance(instance))
    check_mip_gap(mip_gap)
    with deadline.stopping_on_interrupt():
        workspace = Workspace(
            instance, Rules(k, required, forbidden, budget, quotas), deadline.threads, deadline
        )
        answer, note = workspace.solve(options, objective, floor, deadline, mip_gap), None
        if raises_f(method, objective) and has_ties(workspace.problem):
            note = F_IS_OPEN
        elif objective == "bsm" and answer.settled:
            exact, fairest = workspace.optima("exact", solver), workspace.optima(method, solver).opt_g
            sample, best = workspace.problem.instance, instance.indices_of(answer.items)
            if free := idle_floor_proof(exact, floor, best, fairest, answer.seconds, deadline):
                note = idle_floor(floor, Terms.of(sample), sample.score(best).g, fairest.value, free.optimal)
    warn_if_stranded(instance, lambda: [answer.items])
    result = worded(Result, answer, workspace.problem.instance)
    return replace(result, notes=(*result.notes, note)) if note else result


def evaluate(
    instance: Instance,
    items: Iterable[Hashable],
    *,
    tau: float | None = None,
    min_g: PerGroup | None = None,
    max_group_distance: PerGroup | None = None,
    stretch: float | None = None,
    time_limit: float | None = 60,
    required: Iterable[Hashable] = (),
    forbidden: Iterable[Hashable] = (),
    k: int | None = None,
    budget: float | None = None,
    quotas: Quotas = None,
) -> Evaluation:
    """Score the items with these labels. With a floor, as `solve` takes it, `feasible` says if they meet it.

    A selection that breaks `k`, a pin, the `budget` or the `quotas` is scored too, and `breaches` says why.
    `tau` and `stretch` need OPT_g. It is solved for under those constraints, within `time_limit`; with no
    k, budget or quotas, at the selection's size.
    """
    selection, deadline = checked_instance(instance).indices_of(items), Deadline.start(time_limit)
    fairness = Fairness(DEFAULT_TAU if tau is None else tau, min_g, max_group_distance, stretch)
    rules = Rules(k, required, forbidden, budget, quotas)
    found = scored(instance, selection, constraints=rules.unchecked(instance))
    if fairness.given:
        floor = fairness.floor(instance)
        if floor.fixed:
            feasible, caveats = judged(instance, floor, selection, floor.is_met(found.group_values.values()))
        else:
            with deadline.stopping_on_interrupt():
                workspace = Workspace(instance, rules.sized(len(selection)), deadline.threads)
                feasible, caveats = verdict_on(workspace.optima(), floor, selection, deadline)
        found = replace(found, feasible=feasible, _caveats=caveats, _floor=floor)
    return worded(Evaluation, found, instance)
