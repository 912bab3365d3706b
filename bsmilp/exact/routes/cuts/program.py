"""One node's linear program, and the check that turns its multipliers into a bound.

The columns are a count x for each item, a shortfall d in [0, 1] for each piece, and z, which is minimised.
Row 0 is Σx ≤ slots. For any multipliers y ≥ 0 on the other rows, with p = y·A,

    p_z·z  ≥  y·b − slots·max(0, max p_x) − Σ max(0, p_d).

This is summed afresh, with a margin for its own rounding, so no error in the simplex method can spoil it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from bsmilp.exact.routes.cuts import simplex
from bsmilp.exact.routes.cuts.simplex import Basis, Rows, add_row
from instances.base.arrays import Bools, Floats, Ints
from instances.kernels.jit import compiled

_TIE_BREAK = 1e-7
"""Items cost about this much, at random, or the simplex method would stall among ties."""


class Verdict(Enum):
    CLOSED = auto()
    SOLVED = auto()
    PAUSED = auto()
    UNSTABLE = auto()


@dataclass(eq=False)
class NodeProgram:
    """Its rows hold for every selection of the node that reaches the targets, and then z ≥ `least_z`."""

    rows: Rows
    basis: Basis
    costs: Floats
    allowed: Bools
    items: int
    slots: int
    least_z: float = -math.inf

    @classmethod
    def of(cls, rows: Rows, allowed_items: Bools, pieces: int, slots: int) -> NodeProgram:
        items = len(allowed_items)
        tie_breaks = _TIE_BREAK * (1 + np.random.default_rng(0).random(items))
        costs = np.concatenate([tie_breaks, np.zeros(pieces), [1.0]])
        allowed = np.append(allowed_items, np.ones(pieces + 1, bool))
        return cls(rows, simplex.slack_basis(rows, costs), costs, allowed, items, slots)

    @property
    def point(self) -> Floats:
        """The value of each column."""
        point, basis = np.zeros(len(self.costs)), self.basis
        columns = basis.variables >= 0
        point[basis.variables[columns]] = np.maximum(basis.values[columns], 0.0)
        return point

    @property
    def bytes(self) -> int:
        return sum(array.nbytes for array in (*self.rows, *self.basis))

    def with_rows(self, added: Rows, patience: int) -> NodeProgram:
        """A copy with these rows too, less those that were slack for more than `patience` rounds."""
        rows, basis = simplex.revised(self.rows, self.basis, self.allowed, added, patience)
        return replace(self, rows=rows, basis=basis, allowed=self.allowed.copy())

    def count_a_round(self) -> None:
        idle, tight = self.rows.idle, self.basis.tight[: self.basis.tight_count[0]]
        idle += 1
        idle[tight] = np.minimum(idle[tight], 0)

    def solve(self, most_z: float, most_pivots: int) -> tuple[Verdict, int]:
        """Raise `least_z`, and rule out the items that would take z above `most_z`. Also gives the work."""
        multipliers = np.empty(len(self.rows.needs))
        cutoff = most_z + 4 * _TIE_BREAK * self.slots
        status, work = simplex.pivot_on(self.rows, self.basis, self.allowed, cutoff, most_pivots, multipliers)
        least_z = _certify(self.rows, multipliers, self.items, self.slots, most_z, self.allowed)
        self.least_z = max(self.least_z, least_z)
        work += 2 * len(self.rows.columns) + 10 * len(self.costs) + 30_000
        if self.least_z > most_z:
            return Verdict.CLOSED, work
        if not np.isfinite(self.basis.values).all():
            return Verdict.UNSTABLE, work
        return {simplex.SOLVED: Verdict.SOLVED, simplex.PAUSED: Verdict.PAUSED}.get(
            status, Verdict.UNSTABLE
        ), work

    def restart(self) -> None:
        """Forget the basis, and with it the rounding errors that its inverse has gathered."""
        self.basis = simplex.slack_basis(self.rows, self.costs)


def one_row(columns: Ints, value: float, need: float) -> Rows:
    """The permanent row value·Σ v ≥ need over rising columns."""
    return Rows(
        np.array([0, len(columns)]), columns.astype(np.uint32), np.full(len(columns), value),
        np.array([float(need)]), np.array([simplex.PERMANENT]),
    )  # fmt: skip


def stacked(*parts: Rows) -> Rows:
    lengths = np.concatenate([[0], *(np.diff(part.starts) for part in parts)])
    return Rows(
        np.cumsum(lengths), *(np.concatenate(arrays) for arrays in list(zip(*parts, strict=True))[1:])
    )


@compiled
def _certify(rows: Rows, multipliers: Floats, items: int, slots: int, most_z: float, allowed: Bools) -> float:
    """The least z that the multipliers prove, which is infinite if they rule out `most_z`."""
    profits, need, size, used = np.zeros(len(allowed)), 0.0, 0.0, 0
    for row in range(1, len(multipliers)):
        if multipliers[row] > 0:
            add_row(rows, row, multipliers[row], profits)
            need += multipliers[row] * rows.needs[row]
            # No entry exceeds 1 in size, so this bounds every term of the sums.
            size += multipliers[row] * (abs(rows.needs[row]) + slots + len(allowed) - items + abs(most_z))
            used += 1
    if not size < 1e100:
        return -np.inf
    best = 0.0
    for item in range(items):
        if allowed[item]:
            best = max(best, profits[item])
    for piece in range(items, len(allowed) - 1):
        need -= max(profits[piece], 0.0)
    need -= slots * best + 2.3e-16 * (used + len(allowed) - items + 10) * size + 1e-300
    excess = profits[-1] * most_z - need
    if excess < 0:
        return np.inf
    for item in range(items):
        if best - profits[item] > excess:
            allowed[item] = False
    return min(need / profits[-1], most_z) if profits[-1] > 0 else -np.inf
