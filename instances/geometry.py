"""The distances behind an instance, kept so that answers can be given in the user's units."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from instances.arrays import Floats
from instances.distances.base import Distances


@dataclass(frozen=True, eq=False)
class Geometry:
    """Where users and sites are. Coverage has a `radius`; `cutoff` is the distance where benefits end."""

    _source: Distances
    radius: float | None = None
    cutoff: float | None = None
    kernel: str | None = None

    @property
    def distances(self) -> Distances:
        return self._source

    @property
    def metric(self) -> str | None:
        """`haversine`, one of scipy's metrics, or `shortest path`. None for a table of distances."""
        return self._source.metric

    @property
    def user_points(self) -> Floats | None:
        """Users × coordinates, latitude first under `haversine`."""
        return self._source.user_points

    @property
    def site_points(self) -> Floats | None:
        return self._source.site_points

    def distances_to(self, selection: Sequence[int]) -> Floats:
        """Users × the sites at these indices, beyond the radius or cutoff too. Out of reach is inf."""
        return self._source.from_sites(np.array(selection, np.int64)).T
