"""Polygons in longitude and latitude that cross 180°."""

from __future__ import annotations

from typing import Any

import numpy as np

from instances.base.arrays import Bools, Floats
from instances.distances.shapes import Shapes, mended
from instances.distances.systems import geo_library


def wrapped(points: Floats) -> Floats:
    """Rows of (longitude, latitude), between -180 and 180."""
    east = points[:, 0]
    return np.column_stack([np.where(np.abs(east) > 180, (east + 180) % 360 - 180, east), points[:, 1]])


def crossing(shapes: Shapes, were_projected: bool = False) -> Bools:
    """A shape that was drawn in degrees may well span a hemisphere, so only a thin band counts."""
    west, south, east, north = geo_library("shapely", "reading shapes").bounds(shapes).T
    in_degrees = (west >= -180) & (east <= 180) & (south >= -90) & (north <= 90)
    crosses: Bools = east > west + 180 if were_projected else (east > west + 300) & (north < south + 60)
    crosses &= in_degrees
    return crosses


def unwrapped(shapes: Shapes, were_projected: bool = False) -> Shapes:
    """An edge from 179° to -179° takes the short way, so it is made to end at 181°."""
    shapely = geo_library("shapely", "reading shapes")
    shapes = shapes.copy()
    for row in np.flatnonzero(crossing(shapes, were_projected)):
        if parts := _polygons(shapely, shapes[row]):
            parts = [_unwrapped_polygon(shapely, part) for part in parts]
            shapes[row] = parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)
    return shapes


def cut(shapes: Shapes) -> Shapes:
    """What lies past 180° becomes a part of its own on the other side, as in RFC 7946, 3.1.9."""
    shapely = geo_library("shapely", "writing shapes")
    translate = geo_library("shapely.affinity", "writing shapes").translate
    shapes = unwrapped(shapes)
    west, _, east, _ = shapely.bounds(shapes).T
    rows = np.flatnonzero((west < -180) | (east > 180))
    for row, shape in zip(rows, mended(shapes[rows]), strict=True):
        parts = [
            translate(part, -turn)
            for turn in (0, 360, -360)
            for part in _polygons(shapely, shape & shapely.box(turn - 180, -90, turn + 180, 90))
        ]
        shapes[row] = shapely.union_all(parts) if parts else shapely.transform(shape, wrapped)
    return shapes


def _polygons(shapely: Any, shape: Any) -> list[Any]:
    parts = shapely.get_parts(shapely.get_parts(shape))
    return [part for part in parts if part.geom_type == "Polygon" and not part.is_empty]


def _unwrapped_polygon(shapely: Any, polygon: Any) -> Any:
    rings = (shapely.get_coordinates(ring) for ring in shapely.get_rings(polygon) if not ring.is_empty)
    shell, *holes = map(_unwrapped_ring, rings)
    for hole in holes:
        hole[:, 0] += 360 * (hole[:, 0].max() < shell[:, 0].min())
    return shapely.Polygon(shell, holes)


def _unwrapped_ring(ring: Floats) -> Floats:
    steps = np.diff(ring[:, 0])
    # A step from -180° to 180° alone is the edge of the map, as along Antarctica.
    if not ((np.abs(steps) > 180) & (np.abs(steps) < 360)).any():
        return ring
    turns = -np.cumsum(np.r_[0, np.round(steps / 360)])
    ring = np.c_[ring[:, 0] + 360 * (turns - turns.min()), ring[:, 1]]
    if turns[-1]:  # it goes around a pole
        pole = np.copysign(90, ring[:, 1].mean())
        ring = np.vstack([ring, [ring[-1, 0], pole], [ring[0, 0], pole]])
    return ring
