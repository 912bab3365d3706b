"""The route for g with one user a group, which is the p-center problem."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from scipy import sparse

from approx.budget import Budget
from approx.problem import Problem
from approx.swaps.search import LocalSearch
from bsmilp.exact.reduction import undominated
from bsmilp.exact.route import Standing
from bsmilp.ilp.encoding import matrix_instance
from bsmilp.solvers import Model, Termination, run_model
from instances.arrays import Bools, Floats, Ints, Selection

_USERS_A_ROUND = 20
_WORK_A_ROUND = 30_000_000


class Center:
    name: ClassVar[str] = "p-center"

    def __init__(self, standing: Standing) -> None:
        self._standing, self.bound = standing, math.inf

    def run(self, budget: Budget, most_work: float) -> bool:
        self.bound = _bound_by_bisection(self._standing.incumbent, self._standing.solver, budget)
        return not budget.expired


def _bound_by_bisection(incumbent: LocalSearch, solver: str, budget: Budget) -> float:
    """Bisect over the benefits: can k items give everyone that much? Improves the incumbent on the way.

    Each question goes to the solver for a few users only, and those whom its answer misses are added.
    """
    problem = incumbent.problem
    instance = matrix_instance(problem)
    rows = instance.columns.tocsr().astype(np.float64)
    counted = np.diff(instance.population.group_matrix.indptr) > 0
    values = np.unique(np.append(rows.data, 0.0))
    given = np.where(counted, instance.utilities(problem.required), np.inf)
    everything = instance.utilities([*problem.required, *np.flatnonzero(problem.free).tolist()])
    asked = np.zeros(instance.n_users, bool)
    rounding = 1.0 if instance.integral else 1 + 1e-12  # g is weight · benefit / weight

    def place(utilities: Floats) -> int:
        return int(np.searchsorted(values, utilities[counted].min()))

    low, high = place(instance.utilities(incumbent.best)), place(everything)
    selection, middle, refusals = incumbent.best, low, 0
    while low < high and not budget.expired:
        if not low < middle <= high:
            # Swaps often reach the optimum early, and then one refusal just above it ends the proof.
            middle = low + 1 if refusals and refusals % 2 == 0 else (low + high + 1) // 2
        served = np.where(counted, instance.utilities(selection), np.inf)
        _ask_more(rows, served, values[middle], asked)
        covers = (rows[asked & (given < values[middle])] >= values[middle]).tocsc()
        termination, items = _cover(problem, covers, solver, budget)
        if termination is Termination.INFEASIBLE:
            high, refusals = middle - 1, refusals + 1
        elif items is not None:
            selection = problem.completed(items)
            incumbent.offer(selection)
            incumbent.descend_from([selection], _WORK_A_ROUND, budget)
            reached = max(place(instance.utilities(found)) for found in (selection, incumbent.best))
            if reached > low:
                low, refusals = reached, 0
        budget.report(incumbent.value, values[high])
    return float(values[max(low, high)]) * rounding


def _ask_more(rows: sparse.csr_array[Any], served: Floats, level: float, asked: Bools) -> None:
    """Add the worst-served users below the level, no two of whom one item lifts to it."""
    missed = np.flatnonzero((served < level) & ~asked)
    used, added = np.zeros(rows.shape[1], bool), 0
    for user in missed[np.argsort(served[missed], kind="stable")]:
        entries = slice(rows.indptr[user], rows.indptr[user + 1])
        items = rows.indices[entries][rows.data[entries] >= level]
        if not used[items].any():
            used[items], asked[user], added = True, True, added + 1
            if added == _USERS_A_ROUND:
                break


def _cover(
    problem: Problem, covers: sparse.csc_array[Any], solver: str, budget: Budget
) -> tuple[Termination, Ints | Selection | None]:
    """Free items, few enough for the open slots, that cover every row."""
    if covers.shape[0] == 0:
        return Termination.OPTIMAL, ()
    items = np.flatnonzero(problem.free)
    items = items[undominated(covers[:, items])]
    model = Model.of(-np.ones(len(items))).with_rows(covers[:, items], lower=1)
    model = model.with_rows(np.ones((1, len(items))), upper=problem.open_slots)
    # Which of several covers a solver finds depends on its threads.
    outcome = run_model(model, solver, replace(budget, threads=1))
    return outcome.termination, None if outcome.values is None else items[outcome.values > 0.5]
