"""The distances behind an instance, kept so that answers can be given in the user's units."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from instances.base.arrays import Bools, Floats
from instances.distances.areas import SERVICE_AREAS
from instances.distances.base import Distances
from instances.distances.shapes import Shapes


@dataclass(frozen=True, eq=False)
class Geometry:
    """Where users and sites are. Coverage has a `radius`; `cutoff` is the distance where benefits end."""

    _source: Distances
    radius: float | None = None
    cutoff: float | None = None
    kernel: str | None = None
    cutoff_rule: str | None = None
    """How a cutoff that the user did not give was found: `largest` distance, or to `reach everyone`."""

    @property
    def distances(self) -> Distances:
        return self._source

    @property
    def metric(self) -> str | None:
        """`haversine`, one of scipy's metrics, `shortest path` or `service areas`. None for a table."""
        return self._source.metric

    @property
    def has_service_areas(self) -> bool:
        """Whether a site covers its polygon. There are no distances then, only 0 inside and inf outside."""
        return self.metric == SERVICE_AREAS

    @property
    def in_metres(self) -> bool:
        """Whether the distances are known to be."""
        system = self._source.system
        planar = system is not None and system.unit == "metre" and self.metric in ("euclidean", "cityblock")
        return planar or self.metric == "haversine"

    @property
    def user_points(self) -> Floats | None:
        """Users × coordinates, latitude first under `haversine`."""
        return self._source.user_points

    @property
    def site_points(self) -> Floats | None:
        return self._source.site_points

    @property
    def user_shapes(self) -> Shapes | None:
        """A shapely geometry for each user, where some are polygons, with coordinates as in `user_points`."""
        return self._source.user_shapes

    @property
    def site_shapes(self) -> Shapes | None:
        return self._source.site_shapes

    @cached_property
    def subtracts_exactly(self) -> bool:
        """Whether cutoff − distance loses no digit. Benefits can be whole because fractions were lost."""
        assert self.cutoff is not None
        blocks = map(self._source.from_sites, self._source.site_blocks(0, self._source.shape[1]))
        trips = (np.minimum(block, self.cutoff) for block in blocks)
        return all(np.array_equal(self.cutoff - (self.cutoff - block), block) for block in trips)

    def stranded(self, selection: Sequence[int]) -> Bools:
        """The users who have a way to some site, but to none at these indices."""
        left = self._source.reachable()
        for block in self._source.site_blocks(0, len(selection)):
            left &= np.isinf(self.distances_to([selection[at] for at in block])).all(axis=1)
        return left

    def distances_to(self, selection: Sequence[int]) -> Floats:
        """Users × the sites at these indices, beyond the radius or cutoff too. Out of reach is inf."""
        return self._source.from_sites(np.array(selection, np.int64)).T
