"""Service areas: a site reaches the users inside its polygon, and no others."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from instances.base.arrays import Bools, Floats, Ints, read_only
from instances.distances.base import Distances
from instances.distances.places import Places
from instances.distances.shapes import mended
from instances.distances.systems import geo_library

SERVICE_AREAS = "service areas"


class ServiceAreas(Distances):
    """0 inside an area or on its edge, and inf outside. `covers` is users × sites."""

    metric = SERVICE_AREAS
    stays_sparse = True

    def __init__(self, users: Places, areas: Places) -> None:
        self.as_read = users, areas
        # The users move, since an area's edges are straight only in its own system.
        users = users.into(areas.system)
        self.users, self.sites, self.system = users.labels, areas.labels, areas.system
        self.shape = len(users.labels), len(areas.labels)
        self.user_points, self.site_points = (read_only(side.frame().to_numpy()) for side in (users, areas))
        self.user_shapes, self.site_shapes = users.framed_shapes, areas.framed_shapes
        self.covers = users_inside(users, areas)

    def from_sites(self, sites: Ints) -> Floats:
        return np.where(self.covers[:, sites].toarray().T, 0.0, np.inf)

    def reachable(self) -> Bools:
        return np.bincount(self.covers.indices, minlength=self.shape[0]) > 0


def users_inside(users: Places, areas: Places, predicate: str = "intersects") -> sparse.csc_array[Any]:
    """Users × areas, which are in one system. Under the predicate "contains", an edge is outside."""
    assert areas.shapes is not None
    shapely, count = geo_library("shapely", "service areas"), len(users.points)
    turns = (0, 360, -360) if areas.on_globe else (0,)  # an area may reach past 180°
    points = np.vstack([users.points + np.array([turn, 0]) for turn in turns])
    sites, found = shapely.STRtree(shapely.points(points)).query(mended(areas.shapes), predicate)
    return sparse.coo_array(
        (np.ones(len(sites), bool), (found % count, sites)), shape=(count, len(areas.points))
    ).tocsc()
