"""Compiling the approximations on a few items, so that a study does not kill one while it compiles."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence

from approx.base.deadline import Deadline
from approx.base.floors import Tau
from approx.base.problem import Problem
from bsmilp.base.approximations import Approximations
from bsmilp.base.choices import APPROXIMATIONS
from bsmilp.base.options import Options
from bsmilp.methods.rules import Rules
from bsmilp.methods.workspace import Workspace
from instances.instance import Instance

_FEW_ITEMS = 8
_compiled: set[tuple[type, bool, str]] = set()


def precompiled_workspace(
    instance: Instance,
    k: int,
    required: Iterable[Hashable],
    forbidden: Iterable[Hashable],
    deadline: Deadline,
    methods: Sequence[str | None],
) -> Workspace:
    """A workspace on which these built-in methods start compiled."""
    deadline.named(f"preparing k = {k}")
    workspace = Workspace(instance, Rules(k, required, forbidden), deadline.threads)
    problem, quiet = workspace.problem, Deadline(threads=deadline.threads, interrupt=deadline.interrupt)
    kind = type(problem.instance.layout), problem.instance.integral
    for method in dict.fromkeys(["greedy", "saturate", *filter(None, methods)]):
        if method in APPROXIMATIONS and (*kind, method) not in _compiled and not deadline.expired:
            _run_on_few_items(problem.instance, method, quiet)
            _compiled.add((*kind, method))
    return workspace


def _run_on_few_items(instance: Instance, method: str, deadline: Deadline) -> None:
    if method != "smsc" or instance.n_groups == 2:
        few = Problem.choosing(
            instance, min(2, instance.n_items), (), tuple(range(_FEW_ITEMS, instance.n_items))
        )
        Approximations(few).run(Options(method), "bsm", Tau(0.8), deadline)
