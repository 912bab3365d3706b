"""SCIP, on one thread, through OR-Tools.

`model_builder` takes the arrays and `pywraplp` solves: it is the only front end whose interrupt reaches SCIP.
Its own handler of Ctrl-C is turned off.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp  # type: ignore[attr-defined]
from ortools.linear_solver.python import model_builder_helper
from scipy import sparse

from bsmilp.errors import SolverError
from bsmilp.solvers.job import Job
from bsmilp.solvers.model import INFEASIBLE, Model, SolverResult, Termination

_Solver = pywraplp.Solver
_Parameters = pywraplp.MPSolverParameters
_TERMINATIONS = {
    _Solver.OPTIMAL: Termination.OPTIMAL,
    _Solver.FEASIBLE: Termination.STOPPED,
}
_INFINITY = 1e20
_YEAR_SECONDS = 3e7


def solve(job: Job) -> SolverResult:
    solver = _Solver.CreateSolver("SCIP")
    if error := solver.LoadModelFromProto(_proto(job.model)):
        raise SolverError(f"SCIP could not take the model: {error}")
    if job.start is not None:
        solver.SetHint(solver.variables(), job.start.tolist())
    if job.remaining < _YEAR_SECONDS:
        solver.SetTimeLimit(1 + math.ceil(1000 * job.remaining))  # 0 would mean no limit
    if not solver.SetSolverSpecificParametersAsString("limits/absgap = 0\nmisc/catchctrlc = FALSE"):
        raise SolverError("SCIP could not take its parameters")
    parameters = _Parameters()
    parameters.SetDoubleParam(_Parameters.RELATIVE_MIP_GAP, 0.0)
    job.interrupt = solver.InterruptSolve
    status = solver.Solve(parameters)

    if status == _Solver.INFEASIBLE:
        return INFEASIBLE
    if status not in _TERMINATIONS:
        if job.remaining and status != _Solver.NOT_SOLVED:
            raise SolverError(f"SCIP ended with the status {status}")
        return SolverResult()  # without an incumbent, OR-Tools gives no bound
    response = linear_solver_pb2.MPSolutionResponse()
    solver.FillSolutionResponseProto(response)
    bound = solver.Objective().BestBound()
    values = np.array(response.variable_value)
    return SolverResult(_TERMINATIONS[status], values, bound if abs(bound) < _INFINITY else math.inf)


def _proto(model: Model) -> Any:
    helper: Any = model_builder_helper.ModelBuilderHelper()
    matrix = sparse.csr_matrix(model.matrix)
    helper.fill_model_from_sparse_data(
        model.lower, model.upper, model.objective, model.row_lower, model.row_upper, matrix
    )
    for variable in np.flatnonzero(model.integer).tolist():
        helper.set_var_integrality(variable, True)
    helper.set_maximize(True)
    return model_builder_helper.to_mpmodel_proto(helper)  # type: ignore[no-untyped-call]
