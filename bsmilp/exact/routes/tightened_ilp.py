"""A tightened ILP: the route for coverage with too many slots or groups for branch and cut.

It has only the items that remain, equal users merged, whole-number floors, and the incumbent as its start.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import ClassVar

import numpy as np

from approx.base.deadline import Deadline
from approx.base.goal import Goal
from approx.base.problem import Problem
from approx.swaps.search import LocalSearch
from bsmilp.exact.ilp_prover import prove_with_program
from bsmilp.exact.routes.route import SearchState
from bsmilp.ilp.encoding import Encoding, matrix_instance
from bsmilp.ilp.program import paper_program, with_levels
from instances.base.arrays import Bools, Ints, Selection
from instances.coverage import Coverage
from instances.kernels.equal_rows import equal_rows

_ROUNDING = 1e-12
_MOST_ENTRIES = 3_000_000
"""A larger model would hold the solver for long, and the trees would get no turn. By estimate."""


class TightenedIlp:
    name: ClassVar[str] = "tightened ilp"

    def __init__(self, state: SearchState) -> None:
        self._state, self.bound = state, math.inf

    @staticmethod
    def suits(state: SearchState) -> bool:
        return state.is_coverage and state.problem.entries(state.candidates) <= _MOST_ENTRIES

    def run(self, deadline: Deadline, most_work: float) -> bool:
        state = self._state
        self.bound = _bound_by_covering(state.incumbent, state.candidates, state.solver, deadline)
        return not deadline.expired


def _bound_by_covering(incumbent: LocalSearch, candidates: Bools, solver: str, deadline: Deadline) -> float:
    """Improve the incumbent, and bound the selections whose free items are all among the candidates."""
    problem, goal = incumbent.problem, incumbent.goal
    small, items = _reduced(problem, candidates, incumbent.best)
    start = tuple(np.searchsorted(items, incumbent.best).tolist())
    # Merged weights are summed in another order, so fractional levels may differ by a rounding.
    slack = 0.0 if problem.instance.integral else _ROUNDING
    loose = goal.loosened(slack)

    encoding = Encoding.of(small)
    program = paper_program(encoding, Goal(goal.fairness))
    model = with_levels(program.model, encoding, loose.floor_levels(small) * (1 - 1e-7), span=1)
    hint = np.zeros(model.n_variables)
    hint[list(start)], hint[len(items) : len(items) + small.instance.n_users] = (
        1,
        small.instance.utilities(start),
    )
    if goal.fairness:
        hint[-1] = incumbent.value / program.unit / model.objective[-1] * (1 - 1e-9)
    model = replace(model, integer=np.arange(model.n_variables) < len(items))
    one_thread = replace(deadline, threads=1)  # which of several optima a solver finds depends on its threads
    proof = prove_with_program(
        small,
        loose,
        start,
        one_thread,
        replace(program, model=model),
        solver=solver,
        route=TightenedIlp.name,
        hint=hint,
    )
    incumbent.offer(tuple(items[list(proof.selection)].tolist()))
    return proof.bound * (1 + slack)


def _reduced(problem: Problem, candidates: Bools, held: Selection) -> tuple[Problem, Ints]:
    """Keep the candidates and the items `held`, and merge equal users. Also gives the kept items."""
    instance = matrix_instance(problem)
    items = np.union1d(np.flatnonzero(candidates & problem.free), np.array(held, np.int64))
    covers = instance.columns[:, items].tocsr()
    firsts, classes = equal_rows(covers)
    small = Coverage.assemble(
        instance.population.merged(classes), instance.items[items], covers[firsts].tocsc()
    )
    return Problem(small, problem.constraints.among(items)), items
