"""The constraints as rows of a model whose first variables are items."""

from __future__ import annotations

import math
from bisect import bisect
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from approx.base.deadline import Deadline
from approx.constraints.constraints import Constraints
from approx.constraints.rows import BUDGET, FIRST_QUOTA, SIZE
from bsmilp.errors import SolverError
from bsmilp.solvers import Model, Termination, run_model
from instances.base.arrays import Floats, Ints, Selection
from instances.base.limits import Limits

_MOST_WHOLE_BUDGET = 1e6
"""Up to this sum, whole costs stay whole: one unit is still more than a solver overlooks."""
_BUDGET_SIZE = 1e4
_MARGIN = 1e-7
"""Any other budget is scaled to that size, and gets this share more, so that a solver loses no selection."""


class ModelRows(NamedTuple):
    """Rows with one finite side each, as every file format takes them."""

    names: list[str]
    matrix: sparse.csr_array[Any]
    lower: Floats
    upper: Floats


def model_rows(
    constraints: Constraints, items: Ints | None = None, fixed: Selection = (), *, margin: bool = True
) -> ModelRows:
    """The rows over these items, or all, once the `fixed` ones are selected beside them.

    They admit every allowed selection, and by a solver's tolerance a few that cost too much:
    see `cheaper_than`. A model whose answer nobody checks should have no `margin`.
    """
    rows, used = constraints.rows, constraints.used(fixed)
    sides = [("size", SIZE, False)] * (constraints.k is not None or constraints.size_only)
    sides += [("budget", BUDGET, False)] * (constraints.budget is not None)
    for number, quota in enumerate(constraints.quotas):
        sides += [(f"at_least{number}", FIRST_QUOTA + number, True)] * (quota.at_least > 0)
        sides += [(f"at_most{number}", FIRST_QUOTA + number, False)] * (quota.at_most is not None)
    chosen, below = np.array([row for _, row, _ in sides], np.int64), np.array([s[2] for s in sides], bool)
    scales, upper, limit = np.ones(len(used)), rows.upper - used, rows.upper[BUDGET]
    if limit > _MOST_WHOLE_BUDGET or (rows.costs != np.rint(rows.costs)).any():
        scales[BUDGET] = _BUDGET_SIZE / limit
        upper[BUDGET] = upper[BUDGET] * scales[BUDGET] + margin * _MARGIN * _BUDGET_SIZE
    matrix = constraints.matrix[chosen]
    matrix.data = matrix.data * np.repeat(scales[chosen], np.diff(matrix.indptr))
    matrix.data[matrix.data < _MARGIN] = 0.0
    matrix.eliminate_zeros()
    return ModelRows(
        [name for name, _, _ in sides],
        matrix if items is None else matrix[:, items],
        np.where(below, (rows.lower - used)[chosen], -math.inf),
        np.where(below, math.inf, upper[chosen]),
    )


def constrained(
    model: Model, constraints: Constraints, items: Ints | None = None, fixed: Selection = ()
) -> Model:
    """The model with `model_rows`."""
    _, matrix, lower, upper = model_rows(constraints, items, fixed)
    return model.with_rows(matrix, lower=lower, upper=upper)


def pinned(model: Model, constraints: Constraints) -> Model:
    """The model with the pins, as bounds on a variable for each item."""
    lower, upper = model.lower.copy(), model.upper.copy()
    lower[list(constraints.required)], upper[list(constraints.barred)] = 1, 0
    return replace(model, lower=lower, upper=upper)


def excluding(model: Model, chosen: Sequence[int]) -> Model:
    """Rule out these variables together, in a row that has no tolerance."""
    return model.with_rows(np.isin(np.arange(model.n_variables), chosen)[None], upper=len(chosen) - 1)


def cheaper_than(model: Model, chosen: Sequence[int], costs: Floats, room: float) -> Model:
    """Rule out these variables, whose costs exceed the room by a solver's tolerance, and all that are alike.

    Some of them are too dear already, and so are as many of any that are about as dear: a cover inequality.
    """
    if math.fsum(costs[list(chosen)]) <= room:
        raise SolverError("the solver's selection breaks a quota")
    dearest = sorted(chosen, key=lambda variable: -costs[variable])
    cover = dearest[
        : 1 + bisect(range(1, len(dearest)), room, key=lambda size: math.fsum(costs[dearest[:size]]))
    ]
    rising = np.sort(costs)
    first = bisect(
        range(len(costs) - len(cover)), room, key=lambda at: math.fsum(rising[at : at + len(cover)])
    )
    alike = np.flatnonzero(costs > rising[first - 1]) if first else np.arange(len(costs))
    if not np.isin(cover, alike).all():
        alike = np.union1d(cover, np.flatnonzero(costs >= costs[cover[0]]))
    return model.with_rows(np.isin(np.arange(model.n_variables), alike)[None], upper=len(cover) - 1)


def within_budget(model: Model, chosen: Sequence[int], constraints: Constraints) -> Model:
    """`cheaper_than`, where the first variables are all the items."""
    return cheaper_than(model, chosen, constraints.rows.costs[:-1], constraints.rows.upper[BUDGET])


def any_extension(constraints: Constraints, chosen: Selection, limits: Limits) -> Selection | None:
    """`Constraints.extended`, for quotas that overlap. With no objective, the first find ends the run."""
    model = pinned(Model.of(np.zeros(constraints.n_items)), constraints)
    model.lower[list(chosen)] = 1
    if (model.lower > model.upper).any():
        return None
    model, deadline = constrained(model, constraints), Deadline(until=lambda: limits.expired)
    while (outcome := run_model(model, "highs", deadline)).values is not None:
        found = tuple(dict.fromkeys([*chosen, *np.flatnonzero(outcome.values > 0.5).tolist()]))
        if constraints.admits(found):
            return _without_spares(constraints, found, len(chosen))
        model = within_budget(model, found, constraints)
    if outcome.termination is not Termination.INFEASIBLE and not limits.expired:
        raise SolverError("HiGHS could not tell whether any selection meets the quotas")
    return None


def _without_spares(constraints: Constraints, selection: Selection, kept: int) -> Selection:
    """A solver may take items that no quota needs."""
    for item in sorted(selection[kept:], key=lambda item: -constraints.rows.costs[item]):
        if constraints.can_spare(selection, item):
            selection = tuple(other for other in selection if other != item)
    return selection
