"""Plans as GeoJSON, for a GIS: the selected sites, and each user with the site that serves them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from bsmilp.report.tables import as_json, json_rows
from bsmilp.service.summary import Served
from instances.base.arrays import Floats
from instances.distances.globe import HAVERSINE
from instances.distances.systems import WGS84
from instances.geometry import Geometry
from instances.instance import Instance

Feature = dict[str, Any]


def geojson_obstacle(instance: Instance) -> str | None:
    """Why the instance has no GeoJSON, if so."""
    points = None if instance.geometry is None else instance.geometry.user_points
    if points is None or points.shape[1] != 2:
        return "GeoJSON needs an instance made from points with two coordinates, and this one is not"
    return None


def collection(*features: Iterator[Feature]) -> bytes:
    content = {"type": "FeatureCollection", "features": [feature for some in features for feature in some]}
    return as_json(content).encode(errors="backslashreplace")


def site_features(services: Sequence[Served]) -> Iterator[Feature]:
    """With several plans, `plan` says whose site it is."""
    for number, service in enumerate(services, 1):
        assignment = service._assignment
        geometry = assignment.instance.geometry
        assert geometry is not None
        assert geometry.site_points is not None
        assert service.sites is not None
        places = _to_east_north(geometry)(geometry.site_points[list(assignment.selection)])
        yield from _features("site", service.sites, _points(places), number if len(services) > 1 else None)


def user_features(service: Served, plan: int | None = None) -> Iterator[Feature]:
    """A user is their polygon, or else their point."""
    instance, table = service._assignment.instance, service.assignments
    geometry = instance.geometry
    assert geometry is not None
    assert geometry.user_points is not None
    if instance.marks.names and instance.users.equals(instance.items):
        table = table.assign(name=instance.marks.names)
    east_north = _to_east_north(geometry)
    if geometry.user_shapes is None:
        return _features("user", table, _points(east_north(geometry.user_points)), plan)
    import shapely

    # GeoJSON's outer rings run counterclockwise, and shapely's normal form is the reverse.
    shapes = shapely.reverse(shapely.normalize(shapely.transform(geometry.user_shapes, east_north)))
    return _features("user", table, map(shapely.geometry.mapping, shapes), plan)


def _to_east_north(geometry: Geometry) -> Callable[[Floats], Floats]:
    """Longitude and latitude where the system is known. Other coordinates stay as they are."""
    system = geometry.distances.system
    if geometry.metric == HAVERSINE or (system is not None and system.geographic):
        return lambda points: np.c_[
            np.where(points[:, 1] > 180, points[:, 1] - 360, points[:, 1]), points[:, 0]
        ]
    return lambda points: points if system is None or not len(points) else system.into(WGS84, points)


def _points(places: Floats) -> Iterator[dict[str, Any]]:
    return ({"type": "Point", "coordinates": place} for place in places.tolist())


def _features(role: str, table: pd.DataFrame, shapes: Iterator[Any], plan: int | None) -> Iterator[Feature]:
    shared = {"role": role} | ({} if plan is None else {"plan": plan})
    for row, shape in zip(json_rows(table), shapes, strict=True):
        yield {"type": "Feature", "geometry": shape, "properties": shared | row}
