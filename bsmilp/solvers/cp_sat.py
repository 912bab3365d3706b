"""CP-SAT, through OR-Tools' `cp_model`. Its other front ends make a continuous variable integer.

It has only integers, so `integers.py` scales the model. Its own handler of Ctrl-C is turned off.
"""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np
from ortools.sat.python import cp_model

from bsmilp.errors import SolverError
from bsmilp.solvers.integers import WholeModel
from bsmilp.solvers.job import Job
from bsmilp.solvers.model import INFEASIBLE, Model, SolverResult, Termination
from instances.base.arrays import Floats

_MOST_FOR_PRESOLVE = 1e6
_FEWEST_WORKERS = 8
_TERMINATIONS = {
    cp_model.OPTIMAL: Termination.OPTIMAL,
    cp_model.INFEASIBLE: Termination.INFEASIBLE,
    cp_model.FEASIBLE: Termination.STOPPED,
    cp_model.UNKNOWN: Termination.STOPPED,
}


def solve(job: Job) -> SolverResult:
    whole = WholeModel.of(job.model)
    if (whole.model.row_lower > whole.model.row_upper).any() or (whole.model.lower > whole.model.upper).any():
        return INFEASIBLE
    model = _load(whole.model)
    if job.start is not None:
        model.proto.solution_hint.vars.extend(range(len(job.start)))
        model.proto.solution_hint.values.extend(_integers(np.floor(job.start / whole.steps + 1e-6)))

    def point(solution: Iterable[int]) -> Floats:
        return np.fromiter(solution, np.float64) * whole.steps

    class Listener(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            job.found(point(self.response_proto.solution))

    solver = cp_model.CpSolver()
    solver.best_bound_callback = lambda bound: job.found(bound=whole.original_bound(-bound))
    _configure(solver, job, whole.model)
    job.interrupt = solver.stop_search
    status = solver.solve(model, Listener())

    if status not in _TERMINATIONS:
        raise SolverError(f"CP-SAT ended with {solver.status_name(status)}: {solver.solution_info()}")
    termination = _TERMINATIONS[status]
    if termination is Termination.INFEASIBLE:
        return INFEASIBLE
    if status == cp_model.UNKNOWN:  # its bound is then 0, and means nothing
        return job.so_far
    bound = whole.original_bound(-solver.best_objective_bound)
    return SolverResult(termination, point(solver.response_proto.solution), bound)


def _configure(solver: cp_model.CpSolver, job: Job, whole: Model) -> None:
    parameters = solver.parameters
    parameters.relative_gap_limit = parameters.absolute_gap_limit = 0.0
    parameters.catch_sigint_signal = False
    # With large coefficients, its presolve can lose the optimum by any margin.
    parameters.cp_model_presolve = bool(np.abs(whole.matrix.data).max(initial=0) <= _MOST_FOR_PRESOLVE)
    if math.isfinite(job.remaining):
        parameters.max_time_in_seconds = job.remaining
    # Without the full LP, which its default leaves to one of many workers, it hardly bounds these models.
    parameters.linearization_level = 2
    # Interleaving gives the same answer on every run, but makes a few workers slower than one.
    parameters.num_workers = job.threads if job.threads >= _FEWEST_WORKERS else 1
    parameters.interleave_search = parameters.num_workers > 1


def _load(whole: Model) -> cp_model.CpModel:
    """Fill in the message itself, as a minimisation: expressions take several times as long."""
    model, matrix = cp_model.CpModel(), whole.matrix
    for domain in zip(_integers(whole.lower), _integers(whole.upper), strict=True):
        model.proto.variables.add().domain.extend(domain)
    starts, variables, coefficients = matrix.indptr.tolist(), matrix.indices.tolist(), _integers(matrix.data)
    for row, domain in enumerate(zip(_integers(whole.row_lower), _integers(whole.row_upper), strict=True)):
        linear = model.proto.constraints.add().linear
        linear.vars.extend(variables[starts[row] : starts[row + 1]])
        linear.coeffs.extend(coefficients[starts[row] : starts[row + 1]])
        linear.domain.extend(domain)
    model.proto.objective.vars.extend(range(whole.n_variables))
    model.proto.objective.coeffs.extend(_integers(-whole.objective))
    return model


def _integers(values: Floats) -> list[int]:
    listed: list[int] = values.astype(np.int64).tolist()
    return listed
