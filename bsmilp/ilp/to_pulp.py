"""A program as a PuLP problem, for users to add their own rows to."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pulp

from bsmilp.ilp.program import Program


class ScaledProblem(pulp.LpProblem):  # type: ignore[misc]
    """Its objective is f or g. A solver gets a multiple of that, since tiny costs drown in its tolerances."""

    objective: Any
    scale: float = 1.0

    def solve(self, solver: Any = None, **options: Any) -> Any:
        plain, self.objective = self.objective, self.objective * self.scale
        try:
            return super().solve(solver, **options)
        finally:
            self.objective = plain

    def copy(self) -> ScaledProblem:
        return self._scaled_alike(super().copy())

    def deepcopy(self) -> ScaledProblem:
        return self._scaled_alike(super().deepcopy())

    def _scaled_alike(self, plain: Any) -> ScaledProblem:
        """PuLP's copies are plain problems, whatever the original's class."""
        scaled = ScaledProblem()
        scaled.__setstate__(plain.__getstate__() | {"scale": self.scale})
        return scaled


def as_pulp(program: Program, names: Sequence[str], row_names: Sequence[str]) -> tuple[Any, list[Any]]:
    """The problem, and all its variables."""
    model, problem = program.model, ScaledProblem("bsmilp", pulp.LpMaximize)
    domains = zip(names, model.lower.tolist(), model.upper.tolist(), model.integer.tolist(), strict=True)
    variables = [
        problem.add_variable(name, lower, upper, pulp.LpInteger if integer else pulp.LpContinuous)
        for name, lower, upper, integer in domains
    ]

    def linear(columns: Any, coefficients: Any) -> Any:
        terms = zip(columns.tolist(), coefficients.tolist(), strict=True)
        return pulp.LpAffineExpression([(variables[column], coefficient) for column, coefficient in terms])

    costly = np.flatnonzero(model.objective) if model.objective.any() else np.zeros(1, int)
    problem.setObjective(linear(costly, model.objective[costly] * program.unit))
    problem.scale = 1 / program.unit
    for row, name in enumerate(row_names):
        entries = slice(*model.matrix.indptr[row : row + 2])
        total, lower = linear(model.matrix.indices[entries], model.matrix.data[entries]), model.row_lower[row]
        problem.addConstraint(total >= lower if math.isfinite(lower) else total <= model.row_upper[row], name)
    return problem, variables
