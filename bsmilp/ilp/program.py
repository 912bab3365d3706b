"""The appendix's SM, robust and BSM programs, scaled to suit the solvers' absolute tolerances."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from approx.base.goal import Goal
from bsmilp.ilp.encoding import Encoding, grain_of, matrix_instance
from bsmilp.solvers.model import Model
from instances.base.arrays import Floats, Ints

_ROW_SIZE = 1e3
"""What a scaled row's sum comes to, at least."""
_MOST_GRAINS = 1e6
"""Up to this sum, whole numbers stay whole: one unit is still more than a solver overlooks."""
_WIDEST_SPAN = 1e3
"""A coefficient above this many times its row's target decides the row alone, and is cut down to that."""
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True, eq=False)
class Program:
    """A model whose first variables are the items, and whose objective times `unit` is the goal's f or g.

    Every allowed selection with a value over `above` must be feasible in it, at that value or more.
    """

    model: Model
    unit: float
    above: float = -math.inf


def paper_program(encoding: Encoding, goal: Goal, ceiling: float = math.inf) -> Program:
    """The formulation for a goal. `ceiling` is a known bound on its value, and only guides the scaling."""
    ceiling = min(ceiling, goal.ceiling(encoding.problem))
    program = _maximise_g(encoding, ceiling) if goal.fairness else _maximise_f(encoding, ceiling)
    if goal.has_floor:
        levels = np.append(_floor_sums(encoding, goal), 0.0)
        program = replace(program, model=with_levels(program.model, encoding, levels, _WIDEST_SPAN))
    return program


def groups_with_rows(encoding: Encoding, goal: Goal) -> list[int]:
    """In the formulation, a group with no floor has no row."""
    return [*map(int, np.flatnonzero(_floor_sums(encoding, goal) + goal.fairness))]


def _floor_sums(encoding: Encoding, goal: Goal) -> Floats:
    return goal.floors * encoding.problem.level_weights[:-1]


def with_levels(model: Model, encoding: Encoding, levels: Floats, span: float) -> Model:
    """Demand each positive one of the levels: the groups', then everyone's."""
    sizes = np.append(encoding.problem.instance.population.group_sizes, encoding.problem.instance.n_users)
    units = _row_units(encoding, levels, sizes)
    needed = levels / units
    if len(asked := np.flatnonzero(levels[:-1])):
        rows = _group_rows(encoding, levels * span, units)
        model = model.with_rows(rows[asked], lower=needed[asked])
    if levels[-1]:
        model = model.with_rows(_over_y(encoding, levels[-1] * span, units[-1])[None], lower=needed[-1])
    return model


def _maximise_f(encoding: Encoding, ceiling: float) -> Program:
    instance = matrix_instance(encoding.problem)
    people, grain = instance.population.total_weight, grain_of(instance)
    # OPT_f is between this and k times this.
    allowed = encoding.model.upper[: instance.n_items]
    size = min(ceiling * people, float((instance.population.weights @ instance.columns * allowed).max()))
    unit = grain if grain and size <= 1e8 * grain else _power_of_ten(size / _objective_size(encoding))
    costs = _over_y(encoding, ceiling * people * _WIDEST_SPAN, unit)
    return Program(replace(encoding.model, objective=costs), unit / people)


def _maximise_g(encoding: Encoding, ceiling: float) -> Program:
    population = encoding.problem.instance.population
    w_unit, cost = _power_of_ten(ceiling / _ROW_SIZE), _objective_size(encoding) / _ROW_SIZE
    levels = ceiling * population.group_weights
    units = _row_units(encoding, levels, population.group_sizes)
    served = _group_rows(encoding, levels * _WIDEST_SPAN, units)
    w = sparse.csr_array(-(population.group_weights * w_unit / units)[:, None])
    model = encoding.model.with_continuous(cost, upper=ceiling / w_unit)
    return Program(model.with_rows(sparse.hstack([served, w], "csr"), lower=0), w_unit / cost)


def _objective_size(encoding: Encoding) -> float:
    """An objective this large leaves the solvers' `allowance` near 1e-8 of it."""
    return 10.0 ** max(4, math.ceil(math.log10(10 * encoding.model.n_variables)))


def _row_units(encoding: Encoding, levels: Floats, users: Ints) -> Floats:
    """What 1 stands for in rows that must reach about these levels."""
    grain = grain_of(matrix_instance(encoding.problem))
    units = np.array([_power_of_ten(unit) for unit in levels / np.maximum(_ROW_SIZE, users)])
    return np.where((grain < levels * _WIDEST_SPAN) & (levels <= _MOST_GRAINS * grain), grain, units)


def _scaled(worth: Floats, most: Floats | float, unit: Floats | float) -> Floats:
    coefficients: Floats = np.minimum(worth, most) / unit
    coefficients[coefficients <= _NEGLIGIBLE] = 0
    return coefficients


def _group_rows(encoding: Encoding, most: Floats, units: Floats) -> sparse.csr_array[Any]:
    """A row for each group over all variables, in that group's unit."""
    worth, n_items = encoding.group_worth, encoding.problem.instance.n_items
    groups = np.repeat(np.arange(worth.shape[0]), np.diff(worth.indptr))
    entries = _scaled(worth.data, most[groups], units[groups]), n_items + worth.indices, worth.indptr.copy()
    rows = sparse.csr_array(entries, shape=(worth.shape[0], encoding.model.n_variables))
    rows.eliminate_zeros()
    return rows


def _over_y(encoding: Encoding, most: float, unit: float) -> Floats:
    return np.concatenate([np.zeros(encoding.problem.instance.n_items), _scaled(encoding.worth, most, unit)])


def _power_of_ten(value: float) -> float:
    """The one at or below the value, so that scaled coefficients keep their digits."""
    return 10.0 ** max(-307, math.floor(math.log10(value))) if value > 0 else 1.0
