"""Which coordinate system the users and the sites are in, by their files and by --crs."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from instances.base import plausibility
from instances.distances import globe
from instances.distances.places import Places, Wording, with_systems
from instances.distances.systems import System, told_system
from instances.readers.tables.placement import GLOBE
from instances.sources.points.columns import Points
from instances.sources.source import Source
from instances.sources.values import by_file

FLAGS = Wording("--metric {}", "--crs {}=EPSG:CODE")

_BEYOND_DEGREES = 1000
_SAME_PLACE = 1e-3
"""Relative to a grid's coordinates. It allows for rounding, and for another idea of a polygon's centre."""


def placed(source: Source, users: Points, sites: Points | None) -> tuple[Places, Places | None] | None:
    """Each side in its own system. None where the features of both are just numbers."""
    sides = [side for side in (users, sites) if side]
    stated = [_stated(source, side) for side in sides]
    own = [_told(source, side, places) for side, places in zip(sides, stated, strict=True)]
    if source.crs and not any(
        places and _is_told(side, places) for side, places in zip(sides, own, strict=True)
    ):
        users.file.refuse("--crs has no effect, since the coordinates are in a known system, and in another")
    if sites and not any(places and places.system for places in own):
        _doubt_units(users, sites)
        _doubt_units(sites, users)
    if (first := next(filter(None, own), None)) is None:
        return None
    both = [
        places or Places.beside(first, side.labels, side.values, side.names, source.metric)
        for side, places in zip(sides, own, strict=True)
    ]
    return with_systems(both[0], both[1] if sites else None, users.file.warn, FLAGS)


def _stated(source: Source, points: Points) -> Places | None:
    """Where the features are a geometry, or a copy of one."""
    file, placement = points.file, points.placement
    if placement is None:
        return _copy_of_geometry(points)
    if placement.metric:
        if file.hints.crs:
            file.refuse(f"--crs has no effect on the format {file.format}")
        return None
    if placement.doubt and not (source.metric or file.hints.crs):
        file.warn(f"{placement.doubt}. It was not used; name another with --crs, or a metric with --metric")
    east_north = placement.columns[::-1] if placement.columns == GLOBE else placement.columns
    values, system = points.values[:, [points.names.index(name) for name in east_north]], placement.system
    if placement.presumed and not plausibility.can_be_degrees(values):
        if not (file.hints.crs or source.features or source.metric not in (None, globe.HAVERSINE)):
            row = int(plausibility.on_globe(values[:, ::-1]).argmin())
            file.refuse(
                f"GeoJSON with no crs is in degrees, but {values[row].tolist()} is not on the globe; name "
                f"the system with {FLAGS.system.format(file.role)}, or use --metric euclidean"
            )
        file.system = system = None
    return Places(points.labels, values, system, placement.shapes)


def _copy_of_geometry(points: Points) -> Places | None:
    """A GIS adds such columns as POINT_X and POINT_Y, which are in the layer's system."""
    table, placement = points.table, points.table.placement
    if not (placement and placement.system) or placement.system.geographic or len(points.names) != 2:
        return None
    geometry = table.numbers([table.column(name) for name in placement.columns])
    for values in (points.values, points.values[:, ::-1]):
        if np.allclose(values, geometry, rtol=_SAME_PLACE):
            points.file.system = placement.system.name
            return Places(points.labels, values, placement.system)
    return None


def _told(source: Source, points: Points, places: Places | None) -> Places | None:
    """In the system that --crs names, unless the file knows better."""
    file = points.file
    if file.hints.crs is None:
        return places
    if len(points.names) != 2:
        file.refuse(f"--crs is about two coordinates, but there are {len(points.names)} features")
    system, by_name = told_system(file.hints.crs), file.role in by_file("crs", source.crs, source.paths())
    presumed = places is None or (points.placement is not None and points.placement.presumed)
    places = places or Places.of_columns(points.labels, points.values, points.names, system.geographic)
    if places.system and not (presumed and (system.geographic or by_name)):
        if by_name and not _is_told(points, places):
            file.refuse(f"states the system {places.system.name}, but --crs says {system.name}")
        return places
    file.system = system.name
    places = replace(places, system=system)
    _doubt_system(points, places, system)
    return places


def _is_told(points: Points, places: Places) -> bool:
    told = points.file.hints.crs
    return told is not None and places.system is not None and places.system.is_like(told_system(told))


def _doubt_system(points: Points, places: Places, system: System) -> None:
    file, in_degrees = points.file, plausibility.can_be_degrees(places.points)
    if system.from_greenwich_in_degrees and not in_degrees:
        file.refuse(f"--crs says {system.name}, which is in degrees, but the coordinates cannot be")
    if in_degrees and not system.geographic:
        file.warn(
            f"the coordinates look like degrees, but were taken to be in {system.name}; "
            f"--crs {file.role}=EPSG:4326 reads them as degrees"
        )
    elif not system.is_used_at(middle := np.median(places.points, axis=0)):
        cause = "are the two columns swapped?" if system.is_used_at(middle[::-1]) else "is --crs right?"
        file.warn(f"the points lie outside the area in which {system.name} is used; {cause}")


def _doubt_units(points: Points, other: Points) -> None:
    """Degrees on one side and a grid on the other, where neither has a system."""
    if (
        not plausibility.can_be_degrees(points.values)
        or np.abs(other.values).max(axis=1).min() < _BEYOND_DEGREES
    ):
        return
    text = (
        f"the {points.file.role} seem to be in degrees, and these coordinates cannot be; "
        f"name both systems with --crs {other.file.role}=EPSG:CODE,{points.file.role}=EPSG:4326"
    )
    if globe.named_as_degrees(points.names):
        other.file.refuse(text)
    if (points.values % 1).any():
        other.file.warn(text)
