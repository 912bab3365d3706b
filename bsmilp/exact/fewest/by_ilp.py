"""The set-cover ILP, and its extension to targets on f and g."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from approx.base.deadline import Deadline
from approx.base.floors import Targets
from approx.base.goal import Goal
from approx.base.problem import Problem
from approx.bounds.cover import Cover, is_allowed, target_levels
from bsmilp.exact.fewest.cover_rows import CoverRows
from bsmilp.exact.ilp_prover import MARGIN, items_that_help
from bsmilp.ilp.allowed import excluding
from bsmilp.ilp.encoding import Encoding
from bsmilp.ilp.program import with_levels
from bsmilp.solvers import Model, Termination, run_model
from instances.base.arrays import Selection

_OBJECTIVE_SIZE = 2.0**20
"""Costs that are not whole are scaled so that the best cover has about this, far above any tolerance."""

Cut = Callable[[Model, Selection], Model | None]
"""The model without a selection that only rounding let through, or None if the selection will do."""


def cover_by_solver(
    rows: CoverRows, cover: Cover, solver: str, deadline: Deadline, *, hinted: bool = False
) -> Cover:
    """If `hinted`, the solver starts from the cover."""
    model = Model.of(np.zeros(rows.n_items)).with_rows(rows.needs, lower=rows.demands)
    if len(rows.room):
        model = model.with_rows(rows.limits, upper=rows.room)

    def cut(model: Model, selection: Selection) -> Model | None:
        return None if rows.are_met(selection) else excluding(model, selection)

    return _minimised(model, cut, cover, solver, deadline, hinted=hinted)


def fewest_by_ilp(problem: Problem, targets: Targets, cover: Cover, solver: str, deadline: Deadline) -> Cover:
    """Over the paper's variables."""
    encoding = Encoding.of(problem)

    def cut(model: Model, selection: Selection) -> Model | None:
        if not targets.are_met(score := problem.instance.score(selection)):
            lagging = Goal(floor=targets.g).lagging_group(score)
            return model.with_rows(items_that_help(problem, selection, lagging)[None], lower=1)
        return None if is_allowed(problem.constraints, selection) else excluding(model, selection)

    model = with_levels(encoding.model, encoding, target_levels(problem, targets) * (1 - MARGIN), span=1)
    return _minimised(model, cut, cover, solver, deadline)


def _minimised(
    model: Model, cut: Cut, cover: Cover, solver: str, deadline: Deadline, *, hinted: bool = False
) -> Cover:
    """Minimise the cover's measure over the first variables.

    Where the solver's tolerance leaves a gap, its selection is ruled out, and the next best decides.
    """
    costs, holds_the_cover = cover.measure.costs, True
    while not (cover.proven or deadline.expired):
        priced, unit = _priced(model, cover)
        start = np.isin(np.arange(len(costs)), cover.selection).astype(np.float64)
        hint = start if hinted and cover.found and holds_the_cover else None
        outcome = run_model(priced, solver, deadline, start=hint, unit=-unit)
        if outcome.values is not None:
            selection = tuple(np.flatnonzero(outcome.values[: len(costs)] > 0.5).tolist())
            if (tighter := cut(model, selection)) is None:
                cover = cover.offered(selection)
        # A bound above a selection that the model holds shows that the solver erred.
        if (bound := -outcome.bound * unit) <= cover.total or not holds_the_cover:
            cover = cover.raised(bound)
        if outcome.values is None or outcome.termination is Termination.STOPPED or cover.proven:
            break
        if tighter is None:
            tighter, holds_the_cover = excluding(model, [item for item in selection if costs[item]]), False
        model = tighter
    return cover


def _priced(model: Model, cover: Cover) -> tuple[Model, float]:
    """With its objective, and the unit of that. Items dearer than the cover go, lest they set the scale."""
    measure, objective, upper = cover.measure, np.zeros(model.n_variables), model.upper.copy()
    dear = measure.costs > cover.total
    size = cover.total if cover.found else float(measure.costs.max(initial=0))
    unit = 1.0 if measure.whole else math.ldexp(1 / _OBJECTIVE_SIZE, max(math.frexp(size)[1], -1000))
    objective[: len(dear)], upper[np.flatnonzero(dear)] = np.where(dear, 0.0, -measure.costs) / unit, 0
    return replace(model, objective=objective, upper=upper), unit
