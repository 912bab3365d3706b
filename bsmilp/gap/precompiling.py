"""Rehearsing the approximations, so that a study does not kill one at its time limit while it compiles."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence

from approx.base.deadline import Budget
from approx.base.problem import Problem
from approx.base.thresholds import Tau
from bsmilp.base.approximations import Approximations
from bsmilp.base.choices import APPROXIMATIONS
from bsmilp.base.options import Options
from bsmilp.methods.workspace import Workspace
from instances.instance import Instance

_ITEMS_REHEARSED = 8
_warm: set[tuple[type, bool, str]] = set()


def warm_workspace(
    instance: Instance,
    k: int,
    required: Iterable[Hashable],
    forbidden: Iterable[Hashable],
    budget: Budget,
    methods: Sequence[str | None],
) -> Workspace:
    """A workspace on which these built-in methods start warm. Each is rehearsed once in a process."""
    budget.named(f"preparing k = {k}")
    workspace = Workspace(instance, k, required, forbidden, budget.threads)
    problem, quiet = workspace.problem, Budget(threads=budget.threads, interrupt=budget.interrupt)
    kind = type(problem.instance.layout), problem.instance.integral
    for method in dict.fromkeys(["greedy", "saturate", *filter(None, methods)]):
        if method in APPROXIMATIONS and (*kind, method) not in _warm and not budget.expired:
            _rehearse(problem.instance, method, quiet)
            _warm.add((*kind, method))
    return workspace


def _rehearse(instance: Instance, method: str, budget: Budget) -> None:
    if method != "smsc" or instance.n_groups == 2:
        few = Problem(
            instance, min(2, instance.n_items), (), tuple(range(_ITEMS_REHEARSED, instance.n_items))
        )
        Approximations(few).run(Options(method), "bsm", Tau(0.8), budget)
