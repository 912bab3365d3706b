"""HiGHS, through highspy. It also writes the model files.

Its presolve can lose the optimum when a row has terms near its tolerance, as an RBF kernel gives. Its LP
files have headings that CBC skips, which drops integrality, so they are spelled out.
"""

from __future__ import annotations

import math
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from bsmilp.errors import SolverError
from bsmilp.solvers.job import Job
from bsmilp.solvers.model import INFEASIBLE, Model, SolverResult, Termination

_Status = highspy.HighsModelStatus
_TERMINATIONS = {
    _Status.kOptimal: Termination.OPTIMAL,
    _Status.kInfeasible: Termination.INFEASIBLE,
    _Status.kUnboundedOrInfeasible: Termination.INFEASIBLE,  # every variable is bounded
    _Status.kTimeLimit: Termination.STOPPED,
    _Status.kInterrupt: Termination.STOPPED,
    _Status.kSolutionLimit: Termination.STOPPED,  # the limit on nodes
}
_HEURISTICS = ("feasibility_jump", "rens", "rins", "root_reduced_cost")


def solve(job: Job) -> SolverResult:
    highs = load(job.model)
    set_options(highs, mip_rel_gap=0.0, mip_abs_gap=0.0, threads=job.threads, time_limit=job.remaining)
    if job.model.has_tiny_terms:
        set_options(highs, presolve="off")  # it would now and then lose the optimum, by any margin
    if job.check:
        set_options(highs, objective_bound=-job.check.cutoff, mip_max_nodes=min(job.check.most_nodes, 2**30))
        set_options(highs, presolve="off", mip_heuristic_effort=0.0)
        set_options(highs, **{f"mip_heuristic_run_{name}": False for name in _HEURISTICS})
    if job.start is not None:
        columns = np.arange(job.model.n_variables, dtype=np.int32)
        _check(highs.setSolution(len(columns), columns, job.start), "take the start")
    _listen(highs, job)
    job.found()  # a first report, which says that HiGHS holds the model
    try:
        highs.run()
    finally:
        # The pool of threads keeps its first size, and a run that asks for another fails.
        highspy.Highs.resetGlobalScheduler(True)

    status, info = highs.getModelStatus(), highs.getInfo()
    if status not in _TERMINATIONS:
        raise SolverError(f"HiGHS ended with the status {highs.modelStatusToString(status)!r}")
    termination = _TERMINATIONS[status]
    if termination is Termination.INFEASIBLE:
        return INFEASIBLE
    solved = termination is Termination.OPTIMAL
    feasible = solved or info.primal_solution_status == highspy.kSolutionStatusFeasible
    values = np.array(highs.getSolution().col_value) if feasible else job.so_far.values
    if not job.model.integer.any():  # mip_dual_bound is then 0
        return SolverResult(termination, values, -info.objective_function_value if solved else math.inf)
    bound = -info.mip_dual_bound if info.valid else job.so_far.bound
    return SolverResult(termination, values, bound, max(info.simplex_iteration_count, 0))


def load(model: Model) -> highspy.Highs:
    """Hand HiGHS the arrays, as the minimisation of minus the objective."""
    highs, matrix = highspy.Highs(), model.matrix  # type: ignore[no-untyped-call]
    set_options(highs, output_flag=False)
    status = highs.passModel(
        model.n_variables,
        model.n_rows,
        matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        0.0 - model.objective,
        model.lower,
        model.upper,
        model.row_lower,
        model.row_upper,
        matrix.indptr.astype(np.int32, copy=False),
        matrix.indices.astype(np.int32, copy=False),
        matrix.data,
        model.integer.astype(np.int32),
    )
    _check(status, "take the model")
    return highs


def write(model: Model, path: Path, variables: Sequence[str] = (), rows: Sequence[str] = ()) -> None:
    """Write a minimisation, as MPS or LP by the suffix. Without names, variables are c0, c1, and so on."""
    highs = load(model)
    for index, name in enumerate(variables):
        highs.passColName(index, name)
    for index, name in enumerate(rows):
        highs.passRowName(index, name)
    path.touch()  # HiGHS does not say why it cannot open a file
    if sys.platform == "win32" and not str(path).isascii():  # its C library takes few alphabets in a name
        with tempfile.TemporaryDirectory(prefix="bsmilp-") as folder:
            plain = Path(folder, f"model{path.suffix}")
            _write_model(highs, str(plain).encode("mbcs", "replace"), path)
            shutil.copyfile(plain, path)
    else:
        _write_model(highs, os.fsencode(path), path)
    if path.suffix.lower() == ".lp":
        path.write_text(_portable_lp(path.read_text(), variables[0] if variables else "c0"), newline="")


def _write_model(highs: Any, name: bytes, path: Path) -> None:
    """Given text, highspy would name the file in UTF-8, whatever the system's encoding."""
    _check(highs.writeModel(name), f"write {path}")


def _portable_lp(text: str, any_variable: str) -> str:
    """CBC does not know HiGHS's short headings, and silently drops integrality. Others need a term a row."""
    text = text.replace("\nbin\n", "\nbinary\n").replace("\ngen\n", "\ngeneral\n").replace("\nsemi\n", "\n")
    return re.sub(r"(?m)^( \w+:) *(?=[<>=]|$)", rf"\1 0 {any_variable} ", text)


def set_options(highs: highspy.Highs, **options: float | str) -> None:
    for name, value in options.items():
        _check(highs.setOptionValue(name, value), f"set {name} to {value}")


def _listen(highs: highspy.Highs, job: Job) -> None:
    def poll(event: Any) -> None:
        if job.stopping:
            event.interrupt()

    def searching(event: Any) -> None:
        if -event.data_out.mip_dual_bound < job.so_far.bound:
            job.found(bound=-event.data_out.mip_dual_bound)
        poll(event)

    highs.cbMipImprovingSolution.subscribe(lambda event: job.found(np.array(event.data_out.mip_solution)))
    highs.cbMipInterrupt.subscribe(searching)
    highs.cbSimplexInterrupt.subscribe(poll)
    highs.cbIpmInterrupt.subscribe(poll)


def _check(status: highspy.HighsStatus, action: str) -> None:
    # HiGHS returns its errors instead of raising them.
    if status == highspy.HighsStatus.kError:
        raise SolverError(f"HiGHS could not {action}")
