"""Compiling the approximations on a few items, so that a study does not kill one while it compiles."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from approx.base.deadline import Deadline
from approx.base.floors import Tau
from approx.base.problem import Problem
from approx.constraints.constraints import Constraints
from approx.constraints.limits import Budget, ItemQuota
from bsmilp.base.approximations import Approximations
from bsmilp.base.choices import APPROXIMATIONS
from bsmilp.base.options import Options
from bsmilp.methods.rules import Rules
from bsmilp.methods.workspace import Workspace
from instances.instance import Instance

_FEW_ITEMS = 8
_compiled: set[tuple[object, ...]] = set()


def precompiled_workspace(
    instance: Instance, rules: Rules, deadline: Deadline, methods: Sequence[str | None]
) -> Workspace:
    """A workspace on which these built-in methods start compiled."""
    deadline.named("preparing" if rules.k is None else f"preparing k = {rules.k}")
    workspace = Workspace(instance, rules, deadline.threads)
    problem, quiet = workspace.problem, Deadline(threads=deadline.threads, interrupt=deadline.interrupt)
    kind = type(problem.instance.layout), problem.instance.integral, rules.budget is None, not rules.quotas
    for method in dict.fromkeys(["greedy", "saturate", *filter(None, methods)]):
        if method in APPROXIMATIONS and (*kind, method) not in _compiled and not deadline.expired:
            _run_on_few_items(problem.instance, rules, method, quiet)
            _compiled.add((*kind, method))
    if None in methods and isinstance(problem.instance.layout, tuple):  # a user's function may want it
        oracle, items = problem.instance.oracle(), problem.instance.labels_of([0])
        oracle.gains(items)
        oracle.gain(*items)
        oracle.add(*items)
    return workspace


def _run_on_few_items(instance: Instance, rules: Rules, method: str, deadline: Deadline) -> None:
    """Under the same kinds of rule, since each has kernels of its own."""
    if method != "smsc" or instance.n_groups == 2:
        n = instance.n_items
        budget = None if rules.budget is None else Budget(np.ones(n), 2.0)
        quotas = (ItemQuota("", np.arange(min(n, _FEW_ITEMS // 2)), 1, 2),) if rules.quotas else ()
        few = Constraints(n, min(2, n), (), tuple(range(_FEW_ITEMS, n)), budget, quotas)
        Approximations(Problem(instance, few)).run(Options(method, epsilon=0.5), "bsm", Tau(0.8), deadline)
