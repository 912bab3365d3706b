"""Gurobi, the paper's own solver, through gurobipy.

Its presolve works to the same tolerances as HiGHS's, so it too is off where a row has small terms.
"""

from __future__ import annotations

import math
from typing import Any

import gurobipy
import numpy as np
from gurobipy import GRB

from bsmilp.errors import SolverError
from bsmilp.solvers.job import Job
from bsmilp.solvers.model import INFEASIBLE, Model, SolverResult, Termination

_TERMINATIONS = {
    GRB.OPTIMAL: Termination.OPTIMAL,
    GRB.INFEASIBLE: Termination.INFEASIBLE,
    GRB.INF_OR_UNBD: Termination.INFEASIBLE,  # every variable is bounded
    GRB.TIME_LIMIT: Termination.STOPPED,
    GRB.INTERRUPTED: Termination.STOPPED,
}


def solve(job: Job) -> SolverResult:
    try:
        with gurobipy.Env(params={"OutputFlag": 0}) as environment, gurobipy.Model(env=environment) as model:
            return _solve(job, model)
    except gurobipy.GurobiError as error:
        if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
            size = f"{job.model.n_variables:,} variables and {job.model.n_rows:,} constraints"
            raise SolverError(
                f"the model has {size}, which is too large for this Gurobi licence; the one that comes with "
                "gurobipy takes 2,000 of each. Install a full licence, or use the solver 'highs'"
            ) from None
        raise SolverError(f"Gurobi failed: {error}") from None


def _solve(job: Job, model: Any) -> SolverResult:
    variables = _load(job.model, model)
    settings = {
        "MIPGap": 0,
        "MIPGapAbs": 0,
        "Threads": job.threads,
        "TimeLimit": min(job.remaining, GRB.INFINITY),
    }
    if job.model.has_tiny_terms:
        settings["Presolve"] = 0
    for name, value in settings.items():
        model.setParam(name, value)
    if job.start is not None:
        variables.Start = job.start

    def listen(_: Any, where: int) -> None:
        if where == GRB.Callback.MIPSOL:
            job.found(np.array(model.cbGetSolution(variables)))
        bound = _finite(model.cbGet(GRB.Callback.MIP_OBJBND)) if where == GRB.Callback.MIP else math.inf
        if bound < job.so_far.bound:
            job.found(bound=bound)
        if job.stopping:
            model.terminate()

    model.optimize(listen)
    if model.Status not in _TERMINATIONS:
        raise SolverError(f"Gurobi ended with the status {model.Status}")
    if (termination := _TERMINATIONS[model.Status]) is Termination.INFEASIBLE:
        return INFEASIBLE
    values = np.array(variables.X) if model.SolCount else None
    if not model.IsMIP:
        return SolverResult(
            termination, values, model.ObjVal if termination is Termination.OPTIMAL else math.inf
        )
    return SolverResult(termination, values, _finite(getattr(model, "ObjBound", math.inf)))


def _load(ours: Model, model: Any) -> Any:
    kinds = np.where(ours.integer, GRB.INTEGER, GRB.CONTINUOUS)
    variables = model.addMVar(ours.n_variables, lb=ours.lower, ub=ours.upper, obj=ours.objective, vtype=kinds)
    model.ModelSense = GRB.MAXIMIZE
    for sense, limits in ((GRB.GREATER_EQUAL, ours.row_lower), (GRB.LESS_EQUAL, ours.row_upper)):
        if len(rows := np.flatnonzero(np.isfinite(limits))):
            model.addMConstr(ours.matrix[rows], variables, sense, limits[rows])
    return variables


def _finite(bound: float) -> float:
    return bound if abs(bound) < GRB.INFINITY else math.inf
