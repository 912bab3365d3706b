"""Five integer programming solvers behind one function. Each loads on first use.

Models go in as arrays, since building from expressions is slow. Lazy constraints are missing or do not fire,
so callers add cuts between runs. Without an incumbent a solver's values mean nothing, and a hint may not come
back, so callers keep their own.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from bsmilp.base.choices import SOLVERS, checked_solver
from bsmilp.errors import SolverError
from bsmilp.solvers.job import Check, Job, run_here
from bsmilp.solvers.model import Model, SolverResult, Termination
from bsmilp.solvers.worker import run_apart
from instances.base.arrays import Floats

if TYPE_CHECKING:
    from approx.base.deadline import Deadline

__all__ = [
    "SOLVERS",
    "Check",
    "Model",
    "SolverError",
    "SolverResult",
    "Termination",
    "allowance",
    "run_model",
]

MOST_NONZEROS_IN_PROCESS = 50_000
"""A larger model is worth the start of a child process, which can be stopped at once."""


def run_model(
    model: Model,
    solver: str,
    deadline: Deadline,
    *,
    start: Floats | None = None,
    unit: float | None = None,
    check: Check | None = None,
) -> SolverResult:
    """Solve to a zero gap, or until the deadline passes. The outcome's bound includes the `allowance`.

    `start` is a value for every variable, and only a hint: keep your own incumbent. With `unit`, the solver's
    incumbent and bound, times `unit`, go to `deadline.report`.
    """
    checked_solver(solver)
    if deadline.expired:
        return SolverResult()
    scale = _cost_scale(model)

    def report(so_far: SolverResult) -> None:
        if unit is not None:
            value = None if so_far.values is None else float(model.objective @ so_far.values) * unit
            deadline.report(value, so_far.bound / scale * unit if math.isfinite(so_far.bound) else None)

    scaled = replace(model, objective=model.objective * scale)
    scaled_check = check and replace(check, cutoff=check.cutoff * scale)
    job = Job(solver, scaled, start, deadline.monotonic_end, deadline.threads, scaled_check)
    run = run_here if model.matrix.nnz <= MOST_NONZEROS_IN_PROCESS else run_apart
    outcome = run(job, lambda: deadline.expired, report)
    if outcome.termination is Termination.INFEASIBLE and deadline.expired:
        return SolverResult()  # CBC can take an LP that was cut short for an infeasible one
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
