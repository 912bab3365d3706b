"""How soon the largest of the paper's programs reaches HiGHS, against building it from PuLP expressions."""

from __future__ import annotations

import statistics
import time
from typing import Any

import pulp

from approx.base.deadline import Deadline, Progress
from approx.base.goal import FAIRNESS
from approx.base.problem import Problem
from benchmarks.harness import Settings, in_new_process, note, table, timed
from bsmilp.ilp.encoding import Encoding, matrix_instance
from bsmilp.ilp.program import paper_program
from bsmilp.paper.data_sets import paper_instance
from bsmilp.solvers import Model, highs, run_model

INSTANCE, K = "fl-adult-gender", 5


def run(settings: Settings) -> str:
    (peer, size), _ = in_new_process(_time_pulp, settings)
    note("PuLP", peer)
    rows: list[list[object]] = [["PuLP expressions, not yet handed to a solver", peer, 1.0]]
    for route, measure in [
        ("arrays, until HiGHS holds the model in this process", _time_here),
        ("arrays, until HiGHS holds it in a child process, as in `solve`", _time_apart),
    ]:
        # A new instance each time, so that nothing derived from it is remembered.
        seconds = statistics.median(measure(_problem(settings)) for _ in range(5))
        rows.append([route, seconds, peer / seconds])
    model = _model(_problem(settings))
    if (model.n_variables, model.n_rows) != size:
        raise RuntimeError(f"PuLP's model has another size: {size}")
    return (
        f"The robust program for {INSTANCE} at k = {K}: {size[0]:,} variables and {size[1]:,} constraints."
        "\n\n" + table(["built from", "seconds", "times faster"], rows)
    )


def _problem(settings: Settings) -> Problem:
    return Problem.choosing(paper_instance(INSTANCE, settings.data / "paper"), K)


def _model(problem: Problem) -> Model:
    return paper_program(Encoding.of(problem), FAIRNESS).model


def _time_here(problem: Problem) -> float:
    return timed(lambda: highs.load(_model(problem)))[0]


def _time_apart(problem: Problem) -> float:
    """HiGHS's first report comes as soon as it holds the model."""
    reports = []

    def stop(_: Progress) -> None:
        reports.append(time.perf_counter())
        deadline.interrupt.set()

    deadline, start = Deadline(listener=stop), time.perf_counter()
    run_model(_model(problem), "highs", deadline, unit=1)
    return reports[0] - start


def _time_pulp(settings: Settings) -> tuple[float, tuple[int, int]]:
    problem = _problem(settings)
    seconds, program = timed(lambda: _with_pulp(problem))
    return seconds, (len(program.variables()), program.numConstraints())


def _with_pulp(problem: Problem) -> Any:
    instance = matrix_instance(problem)
    population, program = instance.population, pulp.LpProblem("robust", pulp.LpMaximize)
    x = [program.add_variable(f"x{item}", cat="Binary") for item in range(instance.n_items)]
    w = program.add_variable("w", lowBound=0)
    program += w
    program += pulp.lpSum(x) <= problem.k
    served: list[list[Any]] = [[] for _ in population.groups]
    for user, benefits in enumerate(instance.columns.toarray().tolist()):
        y = {v: program.add_variable(f"y{user}_{v}", cat="Binary") for v, b in enumerate(benefits) if b}
        program += pulp.lpSum(y.values()) <= 1
        for item, assigned in y.items():
            program += assigned <= x[item]
        served[population.group_matrix.indices[user]].append(pulp.lpSum(benefits[v] * y[v] for v in y))
    for terms, size in zip(served, population.group_sizes.tolist(), strict=True):
        program += pulp.lpSum(terms) >= size * w
    return program
