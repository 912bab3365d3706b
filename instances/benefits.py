"""Kernels, which turn distances into benefits."""

from __future__ import annotations

import math
import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from instances.base.arrays import Floats
from instances.base.checks import real_number
from instances.base.plausibility import dwarfing_doubt
from instances.base.suggestions import did_you_mean
from instances.distances.base import Distances
from instances.errors import InputError, warn
from instances.kernels.dense import DenseLayout
from instances.kernels.jit import in_parallel
from instances.matrix import dense_layout, empty_benefits
from instances.population import Population

KERNELS = ("kmedian", "rbf")
LARGEST, REACH_EVERYONE = "largest", "reach everyone"

_DENSE_FROM = 0.4  # the share of pairs in reach from which dense gains are faster, in about as much memory
_MOST_PAIRS_MADE_DENSE = 2**26
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class Kernel:
    """`kmedian` is max(0, cutoff − distance). `rbf` is exp(−distance / scale), and 0 beyond a cutoff."""

    name: str
    scale: float
    cutoff: float | None
    reach_everyone: bool = False

    @classmethod
    def build(cls, name: str, scale: float, cutoff: float | None, reach_everyone: bool = False) -> Kernel:
        if reach_everyone and (name != "kmedian" or cutoff is not None):
            raise InputError(
                "reach_everyone chooses the cutoff of the kernel 'kmedian', so it takes no other"
            )
        if name not in KERNELS:
            raise InputError(f"kernel must be 'kmedian' or 'rbf', not {name!r}{did_you_mean(name, KERNELS)}")
        if name == "kmedian" and scale != 1:
            raise InputError("scale is for the kernel 'rbf'; 'kmedian' takes a cutoff")
        limit = None if cutoff is None else real_number(cutoff, "cutoff", positive=True)
        return cls(name, real_number(scale, "scale", positive=True), limit, reach_everyone)

    @property
    def cutoff_rule(self) -> str | None:
        if self.name != "kmedian" or self.cutoff is not None:
            return None
        return REACH_EVERYONE if self.reach_everyone else LARGEST

    def benefits(
        self, distances: Distances, population: Population
    ) -> tuple[sparse.csc_array[Any] | DenseLayout, float | None]:
        """The benefits, and the cutoff that they were made with."""
        if self.reach_everyone:
            far = _cutoff_to_reach_everyone(distances, population)
            return Kernel(self.name, self.scale, far).benefits(distances, population)
        if self.cutoff is None and not distances.stays_sparse:
            rows = _all_distances(distances, population)
            return dense_layout(rows, population), self._apply(rows)
        near = distances.within(sys.float_info.max if self.cutoff is None else self.cutoff)
        if self.cutoff is not None:
            distances.doubt_limit(near, self.cutoff, "cutoff")
        cutoff = self._apply(near.data)
        near.eliminate_zeros()
        pairs = near.shape[0] * near.shape[1]
        if distances.stays_sparse or near.nnz < _DENSE_FROM * pairs or pairs > _MOST_PAIRS_MADE_DENSE:
            return near, cutoff
        return dense_layout(np.take(near.T.toarray(), population.by_group, axis=1), population), cutoff

    def _apply(self, values: Floats) -> float | None:
        """Overwrite distances with benefits."""
        if self.name == "rbf":
            self._warn_if_all_vanish(values)
            np.exp(np.divide(values, -self.scale, out=values), out=values)
            return self.cutoff
        cutoff = float(values.max(initial=0, where=values < np.inf)) if self.cutoff is None else self.cutoff
        if self.cutoff is None and (doubt := dwarfing_doubt(values, cutoff)):
            warn(
                f"{doubt}. The largest becomes the cutoff, so f and g hardly vary and τ asks almost nothing; "
                "give a cutoff, or write inf for a site that is out of reach"
            )
        np.maximum(np.subtract(cutoff, values, out=values), 0, out=values)
        return cutoff

    def _warn_if_all_vanish(self, distances: Floats) -> None:
        nearest = distances.min(initial=np.inf, where=distances > 0)
        if nearest < np.inf and np.exp(-nearest / self.scale) < _NEGLIGIBLE:
            message = (
                f"exp(−distance / scale) is about 0 at every positive distance (the least is {nearest:g}); "
                f"scale is {self.scale:g}, in the unit of the distances"
            )
            warn(message)


def _cutoff_to_reach_everyone(distances: Distances, population: Population) -> float:
    """So large that stranding the lightest user adds more to any level's mean than the longest trip."""
    parts = population.level_matrix.tocoo()
    counted = parts.data > 0
    ratio = float((population.level_weights[parts.col[counted]] / parts.data[counted]).max())
    return (distances.largest() or 1.0) * (math.ceil(min(ratio, 1e100)) + 1)


def _all_distances(distances: Distances, population: Population) -> Floats:
    rows, order = empty_benefits(*distances.shape), population.by_group

    def fill(start: int, stop: int) -> None:
        for sites in distances.site_blocks(start, stop):
            rows[sites[0] : sites[-1] + 1] = np.take(distances.from_sites(sites), order, axis=1)

    in_parallel(fill, len(rows), rows.size)
    return rows
