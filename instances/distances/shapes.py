"""The point that stands for a shape."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from instances.base.arrays import Bools, Floats
from instances.distances.systems import geo_library

Shapes: TypeAlias = NDArray[np.object_]
"""A shapely geometry for each place."""

NO_PLACE = "is neither a point nor a polygon, so it has no one place"


def stand_points(shapes: Shapes) -> tuple[Floats, Bools, Bools]:
    """A row of (east, north) for each shape, which of them are polygons, and which have no one place.

    A polygon stands at its centre, or at an inner point if that lies outside. A missing shape gives NaN.
    """
    shapely = geo_library("shapely", "reading shapes")
    points = np.full((len(shapes), 2), np.nan)
    dimensions = np.where(shapely.is_empty(shapes), -1, shapely.get_dimensions(shapes))
    coordinates, owners = shapely.get_coordinates(shapes, return_index=True)
    damaged = np.bincount(owners[~(np.abs(coordinates) < 1e100).all(axis=1)], minlength=len(shapes)) > 0
    single = (dimensions == 0) & (shapely.get_num_coordinates(shapes) == 1)
    points[single] = shapely.get_coordinates(shapes[single])
    polygons = (dimensions == 2) & ~damaged
    # The centre of a ring that crosses itself can be anywhere.
    with np.errstate(all="ignore"):  # a sliver's slopes can overflow
        areas = mended(shapes[polygons])
        centres = shapely.centroid(areas)
        outside = ~shapely.intersects(areas, centres)
        centres[outside] = shapely.point_on_surface(areas[outside])
    points[polygons] = shapely.get_coordinates(centres)
    polygons &= np.isfinite(points).all(axis=1)
    return points, polygons, (dimensions >= 0) & ~single & ~polygons


def mended(shapes: Shapes) -> Shapes:
    """A copy in which no ring crosses itself or another."""
    shapely = geo_library("shapely", "reading shapes")
    shapes, invalid = shapes.copy(), ~shapely.is_valid(shapes)
    shapes[invalid] = shapely.make_valid(shapes[invalid])
    return shapes
