"""A model in whole numbers only, for CP-SAT, whose optimum still bounds the original's.

A continuous variable counts small steps, rounded down. Fractional rows and costs are scaled up and rounded.
Each row is then loosened by the most that the roundings can cost it, so no feasible point is lost.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from bsmilp.solvers.model import Model
from instances.base.arrays import Floats

_STEP_BITS = 28
_SUM_BITS = 50


@dataclass(frozen=True, eq=False)
class WholeModel:
    """`model` has whole numbers only, and finite row bounds. Its variables count `steps`."""

    model: Model
    steps: Floats
    objective_scale: float
    objective_error: float

    @classmethod
    def of(cls, model: Model) -> WholeModel:
        reach = np.maximum(np.abs(model.lower), np.abs(model.upper))
        steps = np.where(model.integer, 1.0, np.ldexp(1.0, np.frexp(reach)[1] - _STEP_BITS))
        lower = np.where(model.integer, np.ceil(model.lower), np.floor(model.lower / steps))
        upper = np.floor(model.upper / steps)
        reach = np.maximum(np.abs(lower), np.abs(upper))

        # The objective goes through the same rounding, as the last row.
        rows = sparse.csr_array(model.with_rows(model.objective[None]).matrix.multiply(steps[None]))
        scales = _scales(rows, reach)
        exact = sparse.csr_array(rows.multiply(scales[:, None]))
        whole = exact.rint()
        error = abs(exact - whole) @ reach + (scales != 1)
        between_steps = (~model.integer).astype(np.float64)
        may_lack = error + exact.maximum(0) @ between_steps
        may_exceed = error - exact.minimum(0) @ between_steps

        beyond = (abs(whole) @ reach + 1)[:-1]
        row_lower = np.ceil(model.row_lower * scales[:-1] - may_lack[:-1]).clip(-beyond, beyond)
        row_upper = np.floor(model.row_upper * scales[:-1] + may_exceed[:-1]).clip(-beyond, beyond)
        rounded = Model.of(whole[[-1]].toarray()[0], lower=lower, upper=upper)
        rounded = rounded.with_rows(whole[:-1], lower=row_lower, upper=row_upper)
        return cls(rounded, steps, float(scales[-1]), float(may_lack[-1]))

    def original_bound(self, bound: float) -> float:
        return (bound + self.objective_error) / self.objective_scale


def _scales(rows: sparse.csr_array[Any], reach: Floats) -> Floats:
    """1 for a row of whole numbers; otherwise as much as a float's digits allow."""
    largest_sums = abs(rows) @ reach
    fractional = (abs(rows - rows.rint()).sum(axis=1) > 0) | (largest_sums > 2.0**_SUM_BITS)
    scales = np.ones(rows.shape[0])
    for row in np.flatnonzero(fractional & (largest_sums > 0)):
        entries = slice(rows.indptr[row], rows.indptr[row + 1])
        sizes, reaches = np.abs(rows.data[entries]), reach[rows.indices[entries]]
        # The variable with the most values would multiply its rounding error most, so it gets a power of two.
        widest = sizes[np.argmax(reaches * (sizes > 0))]
        scales[row] = 2.0 ** np.floor(np.log2(widest / largest_sums[row]) + _SUM_BITS) / widest
    return scales
