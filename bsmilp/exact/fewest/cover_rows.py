"""Set cover, with a budget and quotas as further rows."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from approx.constraints.constraints import Constraints
from bsmilp.ilp.allowed import model_rows
from instances.base.arrays import Floats, Ints, Selection


@dataclass(frozen=True, eq=False)
class CoverRows:
    """needs·x ≥ demands and limits·x ≤ room, over open items. A need is a user or a lower quota."""

    needs: sparse.csr_array[Any]
    demands: Ints
    limits: sparse.csr_array[Any]
    room: Floats
    admits: Callable[[Selection], bool] = lambda selection: True
    """The last word on the limits, whose rows have a margin."""

    @classmethod
    def of(cls, covers: Any) -> CoverRows:
        """From users × items."""
        n_users, n_items = covers.shape
        return cls(covers.tocsr(), np.ones(n_users, np.int64), sparse.csr_array((0, n_items)), np.empty(0))

    @classmethod
    def under(cls, covers: Any, constraints: Constraints, items: Ints) -> CoverRows:
        """`covers` has a column for each of the items, and no user whom the required ones cover."""
        if constraints.size_only:
            return cls.of(covers)
        names, matrix, lower, upper = model_rows(constraints, items, constraints.required)
        lacking, binding = lower > 0, (matrix.sum(axis=1) > upper) | (np.array(names) == "budget")
        return cls(
            sparse.vstack([covers, matrix[lacking]], "csr"),
            np.append(np.ones(covers.shape[0]), lower[lacking]).astype(np.int64),
            matrix[binding],
            upper[binding],
            lambda selection: constraints.admits((*constraints.required, *items[list(selection)].tolist())),
        )

    @property
    def n_items(self) -> int:
        return self.needs.shape[1]

    @property
    def are_plain(self) -> bool:
        """Whether it is set cover alone."""
        return not len(self.room) and bool((self.demands == 1).all())

    def among(self, items: Ints) -> CoverRows:
        return CoverRows(
            self.needs[:, items],
            self.demands,
            self.limits[:, items],
            self.room,
            lambda selection: self.admits(tuple(items[list(selection)].tolist())),
        )

    def are_met(self, selection: Selection) -> bool:
        chosen = np.zeros(self.n_items)
        chosen[list(selection)] = 1.0
        return bool((self.needs @ chosen >= self.demands).all()) and self.admits(selection)
