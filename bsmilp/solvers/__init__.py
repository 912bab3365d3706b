"""Five integer programming solvers behind one function. Each loads on first use."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from bsmilp.base.choices import SOLVERS, checked_solver
from bsmilp.errors import SolverError
from bsmilp.solvers.job import Check, Job, run_here
from bsmilp.solvers.model import Model, Outcome, Termination
from bsmilp.solvers.worker import run_apart
from instances.base.arrays import Floats

if TYPE_CHECKING:
    from approx.base.deadline import Budget

__all__ = [
    "SOLVERS",
    "Check",
    "Model",
    "Outcome",
    "SolverError",
    "Termination",
    "allowance",
    "run_model",
]

MOST_NONZEROS_IN_PROCESS = 50_000
"""A larger model is worth the start of a child process, which can be stopped at once."""


def run_model(
    model: Model,
    solver: str,
    budget: Budget,
    *,
    start: Floats | None = None,
    unit: float | None = None,
    check: Check | None = None,
) -> Outcome:
    """Solve to a zero gap, or until the budget ends. The outcome's bound includes the `allowance`.

    `start` is a value for every variable, and only a hint: keep your own incumbent. With `unit`, the solver's
    incumbent and bound, times `unit`, go to `budget.report`.
    """
    checked_solver(solver)
    if budget.expired:
        return Outcome()
    scale = _cost_scale(model)

    def report(so_far: Outcome) -> None:
        if unit is not None:
            value = None if so_far.values is None else float(model.objective @ so_far.values) * unit
            budget.report(value, so_far.bound / scale * unit if math.isfinite(so_far.bound) else None)

    scaled = replace(model, objective=model.objective * scale)
    scaled_check = check and replace(check, cutoff=check.cutoff * scale)
    job = Job(solver, scaled, start, budget.deadline, budget.threads, scaled_check)
    run = run_here if model.matrix.nnz <= MOST_NONZEROS_IN_PROCESS else run_apart
    outcome = run(job, lambda: budget.expired, report)
    if outcome.termination is Termination.INFEASIBLE and budget.expired:
        return Outcome()  # CBC can take an LP that was cut short for an infeasible one
    bound = max(outcome.bound / scale, check.cutoff if check else -math.inf)  # nothing below it was sought
    return outcome if bound == -math.inf else replace(outcome, bound=bound + allowance(model, solver, bound))


def allowance(model: Model, solver: str, value: float) -> float:
    """How far a solver's tolerances may leave its bound below a true optimum near `value`.

    Solvers prune nodes that promise under 1e-5 more, and accept reduced costs that are 1e-7 off. CBC also
    overlooks improvements in the seventh digit.
    """
    relative = 5e-7 if solver == "cbc" else 1e-9
    return (2e-5 + 1e-7 * model.n_variables) / _cost_scale(model) + relative * abs(value)


def _cost_scale(model: Model) -> float:
    """A power of two that keeps costs clear of the solvers' absolute tolerances, and of their infinity."""
    costs = np.abs(model.objective)
    if costs.max(initial=0) > 2**30:
        return 2.0 ** (30 - math.frexp(costs.max())[1])
    if (costs == np.rint(costs)).all():
        return 1.0
    return 2.0 ** min(1000, max(0, 10 - math.frexp(costs.max())[1]))
