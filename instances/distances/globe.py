"""Latitude and longitude. A great-circle distance rises with the chord, so a k-d tree can search it."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Sequence

import numpy as np

from instances.base import plausibility
from instances.base.arrays import Floats
from instances.base.labels import Labels, python_value
from instances.base.plausibility import on_globe
from instances.errors import InputError, warn

EARTH_RADIUS = 6_371_008.8
"""The mean radius in metres."""
HAVERSINE = "haversine"
LATITUDE, LONGITUDE = "latitude", "longitude"

_EAST_NAME = re.compile(r"(?<![a-z])x(?![a-z])|^xco|^east|^e$|^rechts")
_NORTH_NAME = re.compile(r"(?<![a-z])y(?![a-z])|^yco|^north|^n$|^hoch")
_BOTH_NAMES = re.compile(r"(?<![a-z])(?:(lat)(lon|long|lng)|(lon|long|lng)(lat))(?![a-z])")
_AXIS_NAMES = {
    LATITUDE: re.compile(r"latitud|breite(ngrad)?$|(?<![a-z])(intpt|cent|pt|geo)?lat(dd|deg)?(?![a-z])"),
    LONGITUDE: re.compile(
        r"longitud|l(ä|ae)nge(ngrad)?$|(?<![a-z])(intpt|cent|pt|geo)?(lon|long|lng)(dd|deg)?(?![a-z])"
    ),
}
_UNINHABITED_SOUTH, _UNINHABITED_NORTH = -60, 72
_FAR_APART = 500_000


def unit_vectors(points: Floats) -> Floats:
    latitude, longitude = np.radians(points).T
    ring = np.cos(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])


def metres(chords: Floats) -> Floats:
    """The great-circle distances between unit vectors that are `chords` apart."""
    distances: Floats = 2 * EARTH_RADIUS * np.arcsin(np.minimum(chords / 2, 1))
    return distances


def chord(distance: float) -> float:
    angle = distance / EARTH_RADIUS
    return 2 * math.sin(angle / 2) if angle < math.pi else 3.0


def check_range(points: Floats, labels: Labels, kind: str) -> None:
    if points.shape[1] != 2:
        raise InputError(f"haversine takes latitude and longitude, but got {points.shape[1]} coordinates")
    valid = on_globe(points)
    if not valid.all():
        first = int(valid.argmin())
        swapped = on_globe(points[:, ::-1]).all()
        hint = "projected coordinates are euclidean, unless --crs or a GeoDataFrame names their system"
        hint = "they look swapped: latitude comes first" if swapped else hint
        raise InputError(
            f"{kind} {python_value(labels[first])!r} is not on the globe, at latitude {points[first, 0]} "
            f"and longitude {points[first, 1]}; {hint}"
        )


def warn_if_swapped(users: Floats, sites: Floats, columns: Sequence[Hashable]) -> None:
    """Warn where the columns' names, the latitudes, or the sites' place beside the users suggest a swap."""
    names = [str(name).casefold() for name in columns]
    centre, sites_centre = np.median(users, axis=0), np.median(sites, axis=0)
    here, there, mirrored = unit_vectors(np.array([centre, sites_centre, sites_centre[::-1]]))
    apart, apart_if_swapped = metres(np.linalg.norm([here - there, here - mirrored], axis=1))
    first = axis_named(columns[0]) if names else None
    named_rightly = bool(names and (first == LATITUDE or _NORTH_NAME.search(names[0])))
    if names and not named_rightly and (first == LONGITUDE or _EAST_NAME.search(names[0])):
        reason = f"the first column is {columns[0]!r}"
    elif apart > _FAR_APART and apart_if_swapped < apart / 10:
        reason = f"the sites lie {apart / 1000:,.0f} km from the users, and near them if one side is swapped"
    elif not named_rightly and _polar(centre[0]) and not _polar(centre[1]):
        reason = f"the users lie near a pole, around latitude {centre[0]:.1f}"
    else:
        return
    message = f"latitude and longitude look swapped: {reason}; latitude comes first"
    warn(message)


def axis_named(name: Hashable) -> str | None:
    """Whether a column is a latitude or a longitude by its name, such as INTPTLAT or centroidLon."""
    return next(iter(axes_named(name)), None)


def axes_named(name: Hashable) -> list[str]:
    """The axes that a column's name mentions, in its order. `LngLat` has both."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name)).casefold()
    spaced = _BOTH_NAMES.sub(r"\1 \2\3 \4", spaced)
    starts = {
        axis: found.start() for axis, pattern in _AXIS_NAMES.items() if (found := pattern.search(spaced))
    }
    return sorted(starts, key=starts.__getitem__)


def north_first(names: Sequence[Hashable]) -> bool | None:
    """By the names of two columns, such as `lat, lon` or `POINT_X, POINT_Y`. None where they do not tell."""
    if named_as_degrees(names):
        return axis_named(names[0]) == LATITUDE
    for first, second in ((_EAST_NAME, _NORTH_NAME), (_NORTH_NAME, _EAST_NAME)):
        if len(names) and first.search(str(names[0]).casefold()) and second.search(str(names[1]).casefold()):
            return first is _NORTH_NAME
    return None


def look_like_degrees(points: Floats, names: Sequence[Hashable], reach: float | None) -> bool:
    """By their names or their values, in either order. `reach` is a radius, cutoff or scale."""
    by_names = named_as_degrees(names) and plausibility.can_be_degrees(points)
    return by_names or plausibility.look_like_degrees(points, reach)


def named_as_degrees(names: Sequence[Hashable]) -> bool:
    return {LATITUDE, LONGITUDE} <= set(map(axis_named, names))


def _polar(latitude: float) -> bool:
    return not _UNINHABITED_SOUTH <= latitude <= _UNINHABITED_NORTH
