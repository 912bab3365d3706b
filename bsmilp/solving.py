"""The two entry points for a single selection."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable

from approx.budget import Budget, Progress
from approx.goal import checked_tau
from approx.problem import checked_instance
from bsmilp.choices import OBJECTIVES, checked_choice
from bsmilp.options import Options, check_mip_gap
from bsmilp.results import Evaluation, Result
from bsmilp.service.stranding import warn_if_stranded
from bsmilp.workspace import Workspace
from instances.instance import Instance


def solve(
    instance: Instance,
    k: int,
    tau: float = 0.8,
    objective: str = "bsm",
    method: str = "exact",
    solver: str = "highs",
    time_limit: float | None = None,
    threads: int | None = None,
    required: Iterable[Hashable] = (),
    forbidden: Iterable[Hashable] = (),
    *,
    mip_gap: float | None = None,
    epsilon: float = 0.05,
    theorem_size: bool = False,
    seed: int = 0,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Choose k items.

    Parameters
    ----------
    tau
        For BSM, the share of OPT_g that every group must get.
    objective
        "bsm" maximises f subject to g ≥ τ·OPT_g, "utility" maximises f, and "fairness" maximises g.
        The paper's approximations run as they are whatever the objective, and `bound` is about it.
    method
        "exact", "ilp" or "enumerate" prove their answer. "greedy", "saturate", "smsc", "bsm-tsgreedy",
        "bsm-saturate" and "bsm-polish" approximate.
    solver
        "highs", "cbc", "scip" or "cp-sat": for "ilp", and for the routes of "exact" that need a solver.
    time_limit
        Seconds for the whole call. The limit, or Ctrl-C, gives the best selection so far and a valid bound.
    threads
        The most threads to use; by default one a core.
    required, forbidden
        Labels of items that must be, and must not be, selected. Required items count toward k.
    mip_gap
        End an exact method once the result's `gap` is at most this share. With 0 it ends once the answer is
        settled, even if OPT_g is not proven.
    epsilon
        BSM-Saturate's ε.
    theorem_size
        Let BSM-Saturate take k·ln(c/ε) items, the size at which its guarantee on f holds.
    seed
        Seeds the perturbations of "bsm-polish".
    progress
        Called now and then with an object that has `task`, `value` and `bound`; the last two may be None.

    Raises
    ------
    InputError
        For bad input, naming the cause.
    """
    budget = Budget.start(time_limit, threads, progress)
    options = Options(method, solver, epsilon, theorem_size, seed)
    objective, tau = checked_choice("objective", objective, OBJECTIVES), checked_tau(tau)
    check_mip_gap(mip_gap)
    with budget.stopping_on_interrupt():
        workspace = Workspace(instance, k, required, forbidden, budget.threads, budget)
        result = workspace.solve(options, objective, tau, budget, mip_gap)
    warn_if_stranded(instance, lambda: [result.items])
    return result


def evaluate(instance: Instance, items: Iterable[Hashable]) -> Evaluation:
    """Score the items with these labels."""
    return Evaluation.of(checked_instance(instance), instance.indices_of(items))
