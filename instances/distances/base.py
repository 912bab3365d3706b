"""What every source of distances offers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from instances.base.arrays import Bools, Floats, Ints
from instances.base.labels import Labels
from instances.base.memory import require_memory
from instances.distances.places import Places
from instances.distances.shapes import Shapes
from instances.distances.systems import System
from instances.errors import warn
from instances.population import PerUser, Population

ROUNDING = 1 + 1e-9
"""A computed distance is within a limit up to this factor, so that a path of 0.1 and 0.2 is within 0.3."""

_PAIRS_A_BLOCK = 2**21
"""16 MB of distances at once: more takes fewer calls, and more memory."""
_SITES_SAMPLED = 20
_FAR_OFF = 3
"""Two places are all in reach or none, so there a limit is suspect only if off by a factor, as feet are."""
_BYTES_A_PAIR = 32  # a distance and an index, in the blocks and again when they are joined, then a benefit


class Distances(ABC):
    """Distances between users and sites, which need not all be held at once."""

    users: Labels | None = None
    """None where the users have no labels of their own."""
    sites: Labels
    shape: tuple[int, int]
    metric: str | None = None
    user_points: Floats | None = None
    site_points: Floats | None = None
    user_shapes: Shapes | None = None
    site_shapes: Shapes | None = None
    system: System | None = None
    """The points' coordinate system, where a GIS file, a GeoDataFrame or --crs gave one."""
    as_read: tuple[Places, Places | None] | None = None
    """Where the users and the sites are, if the points were moved or scaled, or only their names tell."""
    stays_sparse: bool = False

    @abstractmethod
    def from_sites(self, sites: Ints) -> Floats:
        """A new sites × users array, with inf for what is out of reach."""

    def population(self, groups: PerUser, weights: PerUser) -> Population:
        return Population.build(self.shape[0], self.users, groups, weights)

    def within(self, limit: float) -> sparse.csc_array[Any]:
        """The users × sites distances of at most `limit`. A stored 0 is distance 0."""
        blocks, pairs = [], 0
        for block in self._blocks_within(self._reach(limit)):
            blocks.append(block)
            pairs += block.nnz
            self.require_room(pairs)
        return sparse.csc_array(sparse.hstack(blocks, format="csc"))

    def doubt_limit(self, near: sparse.csc_array[Any], limit: float, name: str) -> None:
        """Warn where `near`, the pairs within a radius or cutoff, suggest that it is in another unit."""
        if limit == 0 or min(self.shape) < 2:
            return
        margin = _FAR_OFF if min(self.shape) == 2 else 1
        if name == "radius" and near.nnz == self.shape[0] * self.shape[1]:
            if 0 < (largest := near.data.max()) <= limit * ROUNDING / margin:
                finding = f"every site covers every user: the largest distance is {largest:,.6g}"
                warn(f"with a radius of {limit:,.10g}, {finding}. Is the radius in {self._unit}?")
        elif not near.data.any():
            sample = self.from_sites(next(self.site_blocks(0, min(self.shape[1], _SITES_SAMPLED))))
            if limit * margin <= (least := sample.min(initial=np.inf, where=sample > 0)) < np.inf:
                finding = f"no site reaches anyone in another place: one short distance is {least:,.6g}"
                warn(f"with a {name} of {limit:,.10g}, {finding}. Is the {name} in {self._unit}?")

    def reachable(self) -> Bools:
        """The users who have a way to some site."""
        return np.ones(self.shape[0], bool)

    def largest(self) -> float:
        """The largest finite distance."""
        if self.stays_sparse:
            return float(self.within(np.finfo(float).max).data.max(initial=0))
        blocks = map(self.from_sites, self.site_blocks(0, self.shape[1]))
        return max(float(block.max(initial=0, where=block < np.inf)) for block in blocks)

    @property
    def _unit(self) -> str:
        return "metres" if self.metric == "haversine" else "the unit of the distances"

    def site_blocks(self, start: int, stop: int) -> Iterator[Ints]:
        """The sites in runs whose distances take little memory."""
        step = max(1, _PAIRS_A_BLOCK // self.shape[0])
        return (np.arange(first, min(first + step, stop)) for first in range(start, stop, step))

    def require_room(self, pairs: int) -> None:
        what = f"the {pairs:,} or more pairs of a user and a site within reach"
        require_memory(_BYTES_A_PAIR * pairs, what, "give a smaller radius or cutoff, or fewer sites")

    def _reach(self, limit: float) -> float:
        return limit * ROUNDING

    def _blocks_within(self, limit: float) -> Iterator[sparse.csc_array[Any]]:
        for sites in self.site_blocks(0, self.shape[1]):
            distances = self.from_sites(sites)
            near = distances <= limit
            starts = np.concatenate([[0], np.cumsum(near.sum(axis=1))]).astype(np.int32)
            users = near.nonzero()[1].astype(np.int32)
            yield sparse.csc_array((distances[near], users, starts), shape=near.shape[::-1])
