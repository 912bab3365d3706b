"""Proving an optimum with a solver, whose word is never taken: round, re-score, cut, and solve again.

Both of its gaps are 0, and the objective is scaled. Then:

1. The item variables are rounded, filled up to k if that is the only limit, and scored afresh.
2. The bound is raised by what the solver's tolerances can hide. One below a selection in hand is discarded.
3. If the selection misses the floor, or scores less than was claimed, a cut demands an item that serves the
   short group better. If it is over the budget, a cut rules it out. The solver runs again.
4. If the bound is still too loose, a last program asks only for a strictly better selection. That settles an
   optimum of 0, and whole-number data in which one person in a billion decides.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from approx.base.deadline import Deadline, Progress
from approx.base.goal import TOLERANCE, Goal, just_above, least_levels
from approx.base.problem import Problem
from bsmilp.exact.proof import OPTIMALITY_GAP, Proof
from bsmilp.ilp.allowed import within_budget
from bsmilp.ilp.encoding import Encoding, grain_of, matrix_instance
from bsmilp.ilp.program import Program, paper_program, with_levels
from bsmilp.solvers import Termination, allowance, run_model
from instances.base.arrays import Bools, Floats, Selection

MARGIN = 1e-7
"""Rows ask this much less, relatively, so that a solver cannot lose a selection that is just on the edge."""


def prove_by_ilp(
    problem: Problem, goal: Goal, start: Selection, deadline: Deadline, solver: str = "highs"
) -> Proof:
    """Solve the paper's formulation as written. The solver is not told of `start`."""
    route = f"ilp on {solver}"
    matrix_instance(problem)
    if deadline.expired:
        return Proof.of(problem, goal, start, goal.ceiling(problem), route)
    program = paper_program(Encoding.of(problem), goal.loosened(MARGIN))
    return prove_with_program(problem, goal, start, deadline, program, solver=solver, route=route)


def prove_with_program(
    problem: Problem,
    goal: Goal,
    start: Selection,
    deadline: Deadline,
    program: Program,
    *,
    solver: str,
    route: str,
    hint: Floats | None = None,
) -> Proof:
    """Improve on `start` with any program for the goal, until that is answered or the deadline passes.

    `hint` is a value for each of the program's variables, from which the solver's first run starts.
    """
    ceiling = goal.ceiling(problem)
    best = Proof.of(problem, goal, start, ceiling, route)
    cuts: list[Bools] = []
    too_dear: list[Selection] = []
    may_stop = goal.tolerance > TOLERANCE  # a wide tolerance is met long before the solver ends
    while not _answered(problem, goal, best) and not deadline.expired:
        model = program.model.with_rows(np.array(cuts), lower=1) if cuts else program.model
        for items in too_dear:
            model = within_budget(model, items, problem.constraints)
        above = max(program.above, best.value) if cuts else program.above
        watched = _watching(problem, goal, best, deadline, may_stop=may_stop)
        outcome = run_model(model, solver, watched, start=hint, unit=program.unit)
        claimed, overrated = max(above, outcome.bound * program.unit), False

        selection = None if outcome.values is None else _rounded(problem, outcome.values)
        if selection is not None and not problem.constraints.admits(selection):
            too_dear.append(selection)
            overrated = True
        elif selection is not None:
            score = problem.instance.score(selection)
            if goal.allows(score) and goal.value(score) > best.value:
                refuted = goal.value(score) > best.bound
                best = Proof.of(problem, goal, selection, ceiling if refuted else best.bound, route)
            cuts.append(items_that_help(problem, selection, goal.lagging_group(score)))
            tolerated = 10 * allowance(model, solver, outcome.bound) * program.unit
            overrated = not goal.allows(score) or claimed > goal.value(score) + tolerated

        # A bound below a selection in hand shows that the solver erred.
        if claimed >= best.value:
            bound = min(best.bound, _whole_grains(problem, goal, claimed))
            best = Proof.of(problem, goal, best.selection, max(bound, best.value), route)
        deadline.report(best.value, best.bound)
        if outcome.termination is Termination.STOPPED and (deadline.expired or not watched.expired):
            break
        if not _answered(problem, goal, best) and not overrated:
            program = _settling_program(problem, goal, best)
        hint, may_stop = None, False
    return best


def _answered(problem: Problem, goal: Goal, best: Proof) -> bool:
    return (best.optimal and goal.tolerance >= TOLERANCE) or goal.is_answered(problem, best.value, best.bound)


def _settling_program(problem: Problem, goal: Goal, best: Proof) -> Program:
    """A program that admits only better selections, for when the gap left is within a solver's tolerances."""
    encoding = Encoding.of(problem)
    above = goal.to_beat(problem, best.value)
    if (
        goal.tolerance == TOLERANCE and not goal.bound_limit
    ):  # ask for nearly all that `optimal` allows, to clear the margin
        above += (0.9 * OPTIMALITY_GAP / TOLERANCE - 1) * (above - best.value)
    levels = goal.levels_to_beat(problem, above) * (1 - MARGIN)
    if grain := grain_of(matrix_instance(problem)):
        levels = np.ceil(levels / grain) * grain
    program = paper_program(encoding, replace(goal, floor=0.0), best.bound)
    return Program(with_levels(program.model, encoding, levels, span=1), program.unit, above)


def _rounded(problem: Problem, values: Floats) -> Selection:
    """The items that the solver chose. Where the size is exact, the lowest indices fill it up."""
    chosen = np.flatnonzero(problem.free & (values[: len(problem.free)] > 0.5)).tolist()
    constraints = problem.constraints
    return constraints.completed(chosen) if constraints.size_only else (*problem.required, *chosen)


def items_that_help(problem: Problem, selection: Selection, group: int | None) -> Bools:
    """The items that would serve someone in the group, or anyone, better than the selection does.

    A selection without any of them does no better there. So demanding one excludes the selection together
    with its ties, in a row that has no tolerance to hide in.
    """
    instance = matrix_instance(problem)
    people, columns = instance.population.level_matrix, instance.columns
    counted = people[:, [instance.n_groups if group is None else group]].toarray().ravel() > 0
    to_beat = np.where(counted, instance.utilities(selection), math.inf)
    entries = np.flatnonzero(columns.data > to_beat[columns.indices])
    helping: Bools = np.diff(np.searchsorted(entries, columns.indptr)) > 0
    return helping


def _whole_grains(problem: Problem, goal: Goal, bound: float) -> float:
    """Round a bound down to what whole-number data with a common factor can attain."""
    grain = grain_of(matrix_instance(problem))
    if not grain or math.isinf(bound):
        return bound
    reached = least_levels(problem, just_above(problem, bound)) - 1
    means = reached // grain * grain / problem.level_weights
    return float(means[:-1].max() if goal.fairness else means[-1])


def _watching(problem: Problem, goal: Goal, best: Proof, deadline: Deadline, *, may_stop: bool) -> Deadline:
    """A deadline whose reports are never worse than what is known. It may end once they answer the goal."""
    value, bound = best.value, best.bound

    def hear(news: Progress) -> None:
        nonlocal value, bound
        value = max(best.value, news.value or 0.0)
        bound = best.bound if news.bound is None else min(best.bound, max(best.value, news.bound))
        deadline.report(value, bound)

    until = (lambda: goal.is_answered(problem, value, bound)) if may_stop else deadline.until
    return replace(deadline, listener=hear, until=until)
