"""Plans as GeoJSON, for a GIS: the selected sites, and each user with the site that serves them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from bsmilp.report.tables import as_json, json_rows
from bsmilp.service.summary import Served
from instances.base.plausibility import on_globe
from instances.distances.antimeridian import cut, wrapped
from instances.distances.globe import HAVERSINE
from instances.distances.places import Places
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
    """A site is its point, or its service area. With several plans, `plan` says whose site it is."""
    for number, service in enumerate(services, 1):
        assignment = service._assignment
        geometry = assignment.instance.geometry
        assert geometry is not None
        assert service.sites is not None
        sites, chosen = _places(geometry)[1], list(assignment.selection)
        areas = sites.shapes[chosen] if geometry.has_service_areas and sites.shapes is not None else None
        shapes = _geometries(Places(sites.labels[chosen], sites.points[chosen], sites.system, areas))
        yield from _features("site", service.sites, shapes, number if len(services) > 1 else None)


def user_features(service: Served, plan: int | None = None) -> Iterator[Feature]:
    """A user is their polygon, or else their point."""
    instance, table = service._assignment.instance, service.assignments
    geometry = instance.geometry
    assert geometry is not None
    if instance.marks.names and instance.users.equals(instance.items):
        table = table.assign(name=instance.marks.names)
    return _features("user", table, _geometries(_places(geometry)[0]), plan)


def _places(geometry: Geometry) -> tuple[Places, Places]:
    """The users and the sites, east first where that is known."""
    distances = geometry.distances
    if distances.as_read:
        users, sites = distances.as_read
        return users, sites or users
    assert geometry.user_points is not None
    assert geometry.site_points is not None
    system = distances.system or (WGS84 if geometry.metric == HAVERSINE else None)
    users, sites = (
        Places.of_frame(pd.RangeIndex(len(points)), points, system, shapes)
        for points, shapes in (
            (geometry.user_points, geometry.user_shapes),
            (geometry.site_points, geometry.site_shapes),
        )
    )
    return users, sites


def _geometries(places: Places) -> Iterator[dict[str, Any]]:
    """As RFC 7946 asks, where the system is known. Other coordinates stay as they are."""
    system = places.system
    # A file or a GeoDataFrame may claim degrees for coordinates that are none.
    known = system is not None and (
        not system.from_greenwich_in_degrees or on_globe(places.points[:, ::-1]).all()
    )
    if known and len(places.points):
        places = places.into(WGS84)
    if places.shapes is None:
        points = wrapped(places.points) if known else places.points
        return ({"type": "Point", "coordinates": point} for point in points.tolist())
    import shapely

    # GeoJSON's outer rings run counterclockwise, and shapely's normal form is the reverse.
    shapes = shapely.force_2d(cut(places.shapes) if known else places.shapes)
    return map(shapely.geometry.mapping, shapely.reverse(shapely.normalize(shapes)))


def _features(role: str, table: pd.DataFrame, shapes: Iterator[Any], plan: int | None) -> Iterator[Feature]:
    shared = {"role": role} | ({} if plan is None else {"plan": plan})
    for row, shape in zip(json_rows(table), shapes, strict=True):
        yield {"type": "Feature", "geometry": shape, "properties": shared | row}
