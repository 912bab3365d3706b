"""GeoJSON features, and JSON lists of records, as tables."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, TypeGuard

import numpy as np

from instances.base.labels import some
from instances.distances.systems import WGS84, geo_library
from instances.errors import InputError
from instances.readers.bytes.json_values import read_json
from instances.readers.tables.placement import Placement
from instances.readers.tables.table import Table, table_of, table_of_records
from instances.readers.understanding import FileReading


def read_records(file: FileReading, data: bytes) -> Table:
    """A row a feature: its properties, then `longitude` and `latitude`, or `x` and `y` if projected."""
    document = read_json(file, data)
    records = document
    if isinstance(document, dict):
        records = [document] if document.get("type") == "Feature" else document.get("features")
    if _is_header_and_rows(records):  # as the US Census's API answers
        file.format = "json"
        return table_of(file, records[0], records[1:])
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        keys = f"; its keys are {some(document)}" if isinstance(document, dict) else ""
        file.refuse(f"expected a GeoJSON FeatureCollection or a JSON list of records{keys}")
    if not any("geometry" in record for record in records):
        file.format = "json"
        return table_of_records(file, records)
    file.format = "geojson"
    properties = [_properties(file, number, feature) for number, feature in enumerate(records, 1)]
    stated = document.get("crs") if isinstance(document, dict) else records[0].get("crs")
    placement = replace(Placement.in_system(_definition(stated)), presumed=not stated)
    placement, points = _points(file, placement, [feature.get("geometry") or {} for feature in records])
    return replace(table_of_records(file, placement.rows(properties, points)), placement=placement)


def _is_header_and_rows(rows: Any) -> TypeGuard[list[list[Any]]]:
    if not (isinstance(rows, list) and rows and all(isinstance(row, list) for row in rows)):
        return False
    return len(set(map(len, rows))) == 1 and all(isinstance(name, str) for name in rows[0])


def _definition(crs: Any) -> str:
    """GeoJSON is in latitude and longitude, unless it names a system, as it could before 2016."""
    facts = crs.get("properties") if isinstance(crs, dict) else None
    if not isinstance(facts, dict):
        return str(crs or WGS84.definition)
    return f"{crs.get('type')}:{facts['code']}" if "code" in facts else str(facts.get("name") or facts)


def _properties(file: FileReading, number: int, feature: dict[str, Any]) -> dict[str, object]:
    properties, geometry = feature.get("properties") or {}, feature.get("geometry") or {}
    if not isinstance(properties, dict) or not isinstance(geometry, dict):
        file.refuse("its properties and its geometry must each be an object", number)
    return ({"id": feature["id"]} if "id" in feature else {}) | properties


def _points(file: FileReading, placement: Placement, geometries: list[Any]) -> tuple[Placement, list[Any]]:
    points = [_point(file, number, geometry) for number, geometry in enumerate(geometries, 1)]
    if None not in points:
        return placement, points
    nowhere = [[None, None]] * len(points)
    try:
        shapely = geo_library("shapely", "GeoJSON with other shapes than points")
    except InputError as error:
        return replace(placement, obstacle=(str(error), None)), nowhere
    shapes = np.full(len(points), None, object)
    for row, geometry in enumerate(geometries):
        try:
            with np.errstate(all="ignore"):
                shapes[row] = shapely.geometry.shape(geometry) if geometry else None
        except Exception as error:  # shapely meets damage with whatever its code happens to raise
            return replace(placement, obstacle=(f"the shape is damaged ({error!r})", row + 1)), nowhere
    placement, stands = placement.of_shapes(file, shapes)
    return placement, stands.tolist()


def _point(file: FileReading, number: int, geometry: dict[str, Any]) -> list[Any] | None:
    """None for another shape."""
    kind, point = geometry.get("type"), geometry.get("coordinates") or [None, None]
    if kind == "MultiPoint" and isinstance(point, list) and len(point) == 1:  # as QGIS often saves points
        kind, point = "Point", point[0]
    if kind not in ("Point", None):
        return None
    if not isinstance(point, list) or len(point) < 2:
        file.refuse("a Point needs two coordinates", number)
    return point
