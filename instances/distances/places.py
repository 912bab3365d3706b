"""Points in a coordinate system, and how those of users and sites are brought into one."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from instances.base.arrays import Floats
from instances.base.labels import Labels, some
from instances.base.plausibility import can_be_degrees, on_globe
from instances.distances import globe
from instances.distances.antimeridian import unwrapped
from instances.distances.shapes import NO_PLACE, Shapes, stand_points
from instances.distances.systems import WGS84, System, geo_library
from instances.errors import InputError

_MOST_DISTORTION = 0.02
"""National grids and our sphere are each off by about 0.5% at most. Web Mercator is by this at 11° north."""
_POINTS_PROBED = 200


class Wording(NamedTuple):
    """How a message tells the user to give a metric, and the system of the users or the sites."""

    metric: str
    system: str


KEYWORDS = Wording("metric={!r}", "a GeoDataFrame of {} with a crs")


@dataclass(frozen=True, eq=False)
class Places:
    """`points` are rows of (east, north). `shapes` are there only where some are polygons."""

    labels: Labels
    points: Floats
    system: System | None
    shapes: Shapes | None = None

    @classmethod
    def of_geo_frame(cls, frame: Any, kind: str) -> Places:
        """From a GeoDataFrame or a GeoSeries."""
        shapes, system = np.array(frame.geometry, object), System.named(frame.crs.srs) if frame.crs else None
        shapes = unwrapped(shapes) if system and system.geographic else shapes
        points, polygons, placeless = stand_points(shapes)
        if placeless.any():
            raise InputError(f"the shape of the {kind} {some(frame.index[placeless], 1)} {NO_PLACE}")
        if (missing := ~np.isfinite(points).all(axis=1)).any():
            raise InputError(f"{kind}s with no geometry: {some(frame.index[missing])}")
        return cls(frame.index, points, system, shapes if polygons.any() else None)

    @classmethod
    def of_frame(cls, labels: Labels, values: Floats, system: System | None, shapes: Shapes | None) -> Places:
        """The reverse of `frame` and `framed_shapes`."""
        places = cls(labels, values, system, shapes)
        return cls(labels, values[:, ::-1], system, places.framed_shapes) if places.on_globe else places

    @classmethod
    def of_columns(
        cls, labels: Labels, values: Floats, names: Sequence[Hashable], north_first: bool = False
    ) -> Places:
        """Two plain columns. Their names overrule `north_first`, and `lat` and `lon` are in WGS 84."""
        by_names = globe.north_first(names)
        points = values[:, ::-1] if (north_first if by_names is None else by_names) else values
        return cls(
            labels, points, WGS84 if globe.named_as_degrees(names) and can_be_degrees(points) else None
        )

    @classmethod
    def beside(
        cls, other: Places, labels: Labels, values: Floats, names: Sequence[Hashable], metric: str | None
    ) -> Places:
        """Plain columns, ordered as `other.frame()` unless their names or the metric say otherwise."""
        if values.shape[1] != 2:
            raise InputError(f"mismatched shapes: a geometry has 2 coordinates, not {values.shape[1]}")
        in_degrees = other.on_globe or (metric == globe.HAVERSINE and bool(on_globe(values).all()))
        return cls.of_columns(labels, values, names, in_degrees)

    @property
    def on_globe(self) -> bool:
        return self.system is not None and self.system.geographic

    def frame(self) -> pd.DataFrame:
        if self.on_globe:
            return pd.DataFrame(self.points[:, ::-1], self.labels, ["latitude", "longitude"])
        return pd.DataFrame(self.points, self.labels, ["x", "y"])

    @cached_property
    def framed_shapes(self) -> Shapes | None:
        """With their coordinates in the order of `frame`."""
        if self.shapes is None or not self.on_globe:
            return self.shapes
        return np.asarray(
            geo_library("shapely", "turning shapes").transform(self.shapes, lambda xy: xy[:, ::-1])
        )

    def into(self, system: System | None) -> Places:
        """Points of no system are taken to be in this one already."""
        own, shapes = self.system, self.shapes
        if own is None or system is None or own == system:
            return replace(self, system=system)
        if shapes is not None:
            shapes = geo_library("shapely", "moving shapes").transform(
                shapes, lambda xy: own.into(system, xy)
            )
            shapes = unwrapped(shapes, not own.geographic) if system.geographic else shapes
        return Places(self.labels, own.into(system, self.points), system, shapes)


def is_geo_frame(points: object) -> bool:
    kinds = {kind.__name__ for kind in type(points).__mro__}
    return not kinds.isdisjoint(("GeoDataFrame", "GeoSeries")) and hasattr(points, "geometry")


def with_systems(
    users: Places, sites: Places | None, warn: Callable[[str], None], words: Wording
) -> tuple[Places, Places | None]:
    """If only one side has a system, the other gets the likeliest."""
    if sites is None:
        return users, None
    return _with_system(users, sites, "users", warn, words), _with_system(sites, users, "sites", warn, words)


def in_one_system(
    users: Places, sites: Places | None, metric: str | None, warn: Callable[[str], None], words: Wording
) -> tuple[Places, Places | None, str]:
    """Both in the users' system, and the metric."""
    users, sites = with_systems(users, sites, warn, words)
    system = users.system
    usual = system is not None and system.from_greenwich_in_degrees
    if not usual and (metric == globe.HAVERSINE or users.on_globe):
        system = WGS84
    users, sites = users.into(system), sites and sites.into(system)
    if metric is None:
        doubt_plane(users, warn, words)
    return users, sites, metric or (globe.HAVERSINE if users.on_globe else "euclidean")


def doubt_plane(places: Places, warn: Callable[[str], None], words: Wording) -> None:
    if doubt := _doubt(places):
        metres, planar = words.metric.format(globe.HAVERSINE), words.metric.format("euclidean")
        warn(f"{doubt}; {metres} gives metres on the ground, and {planar} keeps them as they are")


def _with_system(
    places: Places, other: Places, kind: str, warn: Callable[[str], None], words: Wording
) -> Places:
    if places.system is not None or other.system is None:
        return places
    unstated = f"the {kind} have no stated coordinate system ({words.system.format(kind)} states one)"
    if other.on_globe and not can_be_degrees(places.points):
        raise InputError(f"{unstated}. They are not in degrees, but would be measured against degrees")
    in_degrees, others_are = (on_globe(side.points[:, ::-1]).all() for side in (places, other))
    system = WGS84 if in_degrees and not others_are else other.system
    low, high = np.min(other.points, axis=0), np.max(other.points, axis=0)
    if other.shapes is not None:
        low, high = geo_library("shapely", "reading shapes").total_bounds(other.shapes).reshape(2, 2)
    among = ((places.points >= 2 * low - high) & (places.points <= 2 * high - low)).all(axis=1).mean() >= 0.5
    if not among:
        warn(f"{unstated}, and were taken to be in {system.name}")
    return places.into(system)


def _doubt(places: Places) -> str | None:
    """Why planar distances may not be the metres that a reader expects."""
    system = places.system
    if system is None:
        could_be = on_globe(places.points[:, ::-1]).all()
        return (
            "no coordinate system is stated, so distances are planar, but these could be degrees"
            if could_be
            else None
        )
    if system.geographic:
        return None
    if system.unit != "metre":
        return f"distances are in the unit of {system.name}, the {system.unit}"
    starts = places.points[:: -(-len(places.points) // _POINTS_PROBED)]
    try:
        here, east, north = (
            globe.unit_vectors(system.into(WGS84, starts + step)[:, ::-1])
            for step in np.array([[0, 0], [1, 0], [0, 1]])
        )
    except InputError:
        return f"some points lie outside the area of {system.name}, in which distances are planar"
    ground = globe.metres(np.linalg.norm([east - here, north - here], axis=2)).ravel()
    worst = ground[np.abs(ground - 1).argmax()]
    if abs(worst - 1) > _MOST_DISTORTION:
        return f"distances are planar in {system.name}, where a metre is {worst:.2f} m on the ground"
    return None
