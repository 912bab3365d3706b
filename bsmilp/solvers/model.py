"""An integer linear program as sparse arrays, and what a solver says of it."""

from __future__ import annotations

import enum
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from instances.base.arrays import Bools, Floats


@dataclass(frozen=True, eq=False)
class Model:
    """Maximise `objective @ v` subject to `row_lower <= matrix @ v <= row_upper` and `lower <= v <= upper`.

    Every variable has finite bounds. A row's bounds may be infinite.
    """

    objective: Floats
    lower: Floats
    upper: Floats
    integer: Bools
    matrix: sparse.csr_array[Any]
    row_lower: Floats
    row_upper: Floats

    @classmethod
    def of(
        cls, objective: ArrayLike, *, lower: ArrayLike = 0, upper: ArrayLike = 1, integer: ArrayLike = True
    ) -> Model:
        """A model with no rows yet. Variables are binary unless the options say otherwise."""
        costs = np.asarray(objective, np.float64)
        count = len(costs)
        bounds = np.full(count, lower, np.float64), np.full(count, upper, np.float64)
        if not all(np.isfinite(side).all() for side in bounds):
            raise ValueError("every variable needs finite bounds")
        return cls(
            costs,
            *bounds,
            np.full(count, integer, bool),
            sparse.csr_array((0, count)),
            np.empty(0),
            np.empty(0),
        )

    @property
    def n_variables(self) -> int:
        return len(self.objective)

    @property
    def n_rows(self) -> int:
        return len(self.row_lower)

    @property
    def has_tiny_terms(self) -> bool:
        """Whether some term of a row is so small that a presolve may take it for rounding noise."""
        swings = np.abs(self.matrix.data) * (self.upper - self.lower)[self.matrix.indices]
        return bool(((swings > 0) & (swings < 1e-3)).any())

    def with_rows(self, rows: Any, *, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf) -> Model:
        """Add rows, dense or sparse. Narrow ones apply to the first variables."""
        added = _widened(sparse.csr_array(rows, dtype=np.float64), self.n_variables)
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, added], format="csr") if self.n_rows else added,
            row_lower=np.append(self.row_lower, np.full(added.shape[0], lower, np.float64)),
            row_upper=np.append(self.row_upper, np.full(added.shape[0], upper, np.float64)),
        )

    def with_continuous(self, objective: float, upper: float) -> Model:
        """Add one continuous variable between 0 and `upper`, after the others."""
        return replace(
            self,
            objective=np.append(self.objective, objective),
            lower=np.append(self.lower, 0.0),
            upper=np.append(self.upper, upper),
            integer=np.append(self.integer, False),
            matrix=_widened(self.matrix, self.n_variables + 1),
        )

    def relaxed(self) -> Model:
        """The linear relaxation."""
        return replace(self, integer=np.zeros(self.n_variables, bool))


class Termination(enum.Enum):
    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    STOPPED = "stopped"


@dataclass(frozen=True, eq=False)
class SolverResult:
    """How a run ended, the best point found if any, and an upper bound on the objective.

    The point is feasible only up to the solver's tolerances, so re-score it. The bound is infinite while
    unknown, and minus infinity for an infeasible model.
    """

    termination: Termination = Termination.STOPPED
    values: Floats | None = None
    bound: float = math.inf
    pivots: int = 0
    """A measure of the effort that is the same on any machine. Only HiGHS tells it."""


INFEASIBLE = SolverResult(Termination.INFEASIBLE, None, -math.inf)


def _widened(rows: sparse.csr_array[Any], width: int) -> sparse.csr_array[Any]:
    if rows.shape[1] > width:
        raise ValueError(f"rows of {rows.shape[1]} variables do not fit a model of {width}")
    return sparse.csr_array((rows.data, rows.indices, rows.indptr), shape=(rows.shape[0], width))
