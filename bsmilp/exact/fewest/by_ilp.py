"""The set-cover ILP, and its extension to targets on f and g."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from approx.base.deadline import Deadline
from approx.base.floors import Targets
from approx.base.problem import Problem
from approx.bounds.cover import Cover, target_levels
from bsmilp.exact.ilp_prover import MARGIN, items_that_help
from bsmilp.ilp.encoding import Encoding
from bsmilp.ilp.program import with_levels
from bsmilp.solvers import Model, SolverResult, Termination, run_model


def cover_by_solver(
    covers: Any, cover: Cover, solver: str, deadline: Deadline, *, hinted: bool = False
) -> Cover:
    """Minimise Σ x, with a column for each row of `covers`. If `hinted`, the solver starts from the cover."""
    model = Model.of(-np.ones(covers.shape[1])).with_rows(covers, lower=1)
    start = np.isin(np.arange(covers.shape[1]), cover.selection).astype(np.float64) if hinted else None
    outcome = run_model(model, solver, deadline, start=start, unit=-1.0)
    if outcome.values is not None:
        chosen = outcome.values > 0.5
        if chosen.sum() < len(cover.selection) and (model.matrix @ chosen >= 1).all():
            cover = replace(cover, selection=tuple(np.flatnonzero(chosen).tolist()))
    return _with_bound(cover, outcome)


def fewest_by_ilp(problem: Problem, targets: Targets, cover: Cover, solver: str, deadline: Deadline) -> Cover:
    """Minimise Σ x over the paper's variables. A point that only rounding let through is cut off."""
    instance, encoding = problem.instance, Encoding.of(problem)
    is_item = np.arange(encoding.model.n_variables) < instance.n_items
    model = replace(encoding.model, objective=np.where(is_item, -1.0, 0.0))
    model = with_levels(model, encoding, target_levels(problem, targets) * (1 - MARGIN), span=1)
    while not (cover.proven or deadline.expired):
        outcome = run_model(model, solver, deadline, unit=-1.0)
        if outcome.values is None:
            return _with_bound(cover, outcome)
        selection = tuple(np.flatnonzero(is_item & (outcome.values > 0.5)).tolist())
        score = instance.score(selection)
        if targets.are_met(score):
            smaller = min(cover.selection, selection, key=len)
            return _with_bound(replace(cover, selection=smaller), outcome)
        cover = _with_bound(cover, outcome)
        lagging = int(score.group_values.argmin()) if score.g < targets.g else None
        model = model.with_rows(items_that_help(problem, selection, lagging)[None], lower=1)
    return cover


def _with_bound(cover: Cover, outcome: SolverResult) -> Cover:
    """A bound above a selection in hand shows that the solver erred, and is left out."""
    if outcome.termination is Termination.INFEASIBLE or not math.isfinite(outcome.bound):
        return cover
    least = math.ceil(-outcome.bound)
    return replace(cover, least=max(cover.least, least)) if least <= len(cover.selection) else cover
