"""The budget and the quotas as rows of the linear program. A row enters once a point breaks it."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import sparse

from approx.constraints.constraints import Constraints
from approx.constraints.rows import BUDGET, FIRST_QUOTA
from bsmilp.exact.routes.cuts.program import one_row, stacked
from bsmilp.exact.routes.cuts.simplex import Rows
from instances.base.arrays import Bools, Floats

_LEAST_VIOLATION = 1e-6


class LimitRows:
    """Rows over the candidates that hold for every allowed selection. No entry exceeds 1 in size."""

    def __init__(self, constraints: Constraints, candidates: Bools) -> None:
        rows, used = constraints.rows, constraints.used(constraints.required)
        matrix = sparse.csr_array(constraints.matrix.multiply(candidates))
        matrix.eliminate_zeros()
        room, lack = rows.upper - used, rows.lower - used
        scales = np.ones(len(room))
        scales[BUDGET] = 2.0 ** -math.frexp(matrix[[BUDGET]].data.max(initial=0))[1]  # exact
        below = np.flatnonzero(matrix.sum(axis=1) > room)
        above = FIRST_QUOTA + np.flatnonzero(lack[FIRST_QUOTA:] > 0)
        parts: Any = [matrix[below].multiply(-scales[below, None]), matrix[above]]
        self._matrix = sparse.csr_array(sparse.vstack(parts, "csr"))
        self._matrix.sort_indices()
        self._needs = np.append(-(room * scales)[below], lack[above])
        self._constraints = constraints

    def broken_by(self, x: Floats) -> Rows:
        """Also x ≤ 1, without which one item could meet a quota of two."""
        broken = np.flatnonzero(self._matrix @ x < self._needs - _LEAST_VIOLATION)
        matrix = self._matrix[broken]
        rows = Rows(
            matrix.indptr.astype(np.int64), matrix.indices.astype(np.uint32), matrix.data,
            self._needs[broken], np.zeros(len(broken), np.int64),
        )  # fmt: skip
        twice = np.flatnonzero(x > 1 + _LEAST_VIOLATION)
        return stacked(rows, *(one_row(np.array([item]), -1.0, -1.0) for item in twice))

    def row_against(self, x: Floats) -> Rows | None:
        """For whole items that cost too much by less than the tolerances: not all of them."""
        constraints, items = self._constraints, np.flatnonzero(x > 0.5)
        if constraints.used([*constraints.required, *items])[BUDGET] <= constraints.rows.upper[BUDGET]:
            return None
        return one_row(items, -1.0, 1 - len(items))
