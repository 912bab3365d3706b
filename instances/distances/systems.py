"""Coordinate systems. pyproj is asked about any but plain latitude and longitude."""

from __future__ import annotations

import importlib
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from instances.base.arrays import Floats
from instances.errors import InputError

_WGS84 = re.compile(
    r"(?i)(urn:ogc:def:crs:|https?://www.opengis.net/def/crs/)?(OGC[:/\d.]+CRS84|EPSG[:/\d.]*[:/]4326)"
)
_AREA_MARGIN = 6
"""In degrees. A UTM zone is often used for a whole country, a zone's width beyond its own."""


def geo_library(name: str, purpose: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise InputError(f'{purpose} needs {name}: pip install ".[geo]"') from None


@dataclass(frozen=True)
class System:
    """Points in a system are rows of (east, north), whatever order its definition gives."""

    definition: str
    name: str
    unit: str
    geographic: bool
    from_greenwich_in_degrees: bool = False

    @classmethod
    def named(cls, definition: str) -> System | None:
        """None for a system that is not tied to the Earth."""
        if _WGS84.fullmatch(definition):
            return WGS84
        pyproj = geo_library("pyproj", f"the coordinate system {definition[:60]!r}")
        try:
            crs = pyproj.CRS.from_user_input(definition)
            if not (crs.is_geographic or crs.is_projected) or crs.name.startswith("Undefined"):
                return None
            axis, meridian = crs.axis_info[0], crs.prime_meridian
        except (pyproj.exceptions.ProjError, ValueError):
            raise InputError(f"pyproj does not know the coordinate system {definition[:60]!r}") from None
        in_degrees = math.isclose(axis.unit_conversion_factor, math.pi / 180)
        usual = (
            crs.is_geographic and in_degrees and not crs.is_derived and not (meridian and meridian.longitude)
        )
        unit = "metre" if crs.is_projected and axis.unit_conversion_factor == 1 else axis.unit_name
        return cls(definition, crs.name, unit, crs.is_geographic, usual)

    def into(self, other: System, points: Floats) -> Floats:
        pyproj = geo_library("pyproj", f"bringing {self.name} into {other.name}")
        try:
            with _offline(pyproj):
                way = pyproj.Transformer.from_crs(self.definition, other.definition, always_xy=True)
                # As lists, since pyproj takes an array of one point for a number.
                moved = np.column_stack(way.transform(points[:, 0].tolist(), points[:, 1].tolist()))
        except pyproj.exceptions.ProjError as error:
            raise InputError(f"cannot bring {self.name} into {other.name} ({error})") from None
        if (lost := ~np.isfinite(moved).all(axis=1)).any():
            raise InputError(
                f"the point {points[lost.argmax()].tolist()} in {self.name} has no place in {other.name}"
            )
        return moved

    def is_like(self, other: System) -> bool:
        """One system has many definitions."""
        return self == other or self.name == other.name != "unknown"

    def is_used_at(self, point: Floats) -> bool:
        if self == WGS84:
            return True
        try:
            ((east, north),) = self.into(WGS84, point[None])
        except InputError:
            return False
        area = geo_library("pyproj", self.name).CRS.from_user_input(self.definition).area_of_use
        if area is None:
            return True
        width = (area.east - area.west) % 360 or 360
        along = (east - area.west + _AREA_MARGIN) % 360 <= width + 2 * _AREA_MARGIN
        return bool(along and area.south - _AREA_MARGIN <= north <= area.north + _AREA_MARGIN)


WGS84 = System("EPSG:4326", "WGS 84", "degree", geographic=True, from_greenwich_in_degrees=True)


def told_system(text: str) -> System:
    """The one that --crs names. A bare number is an EPSG code."""
    try:
        system = System.named(f"EPSG:{text}" if text.isdecimal() else text)
    except InputError as error:
        raise InputError(f"--crs: {error}") from None
    if system is None:
        raise InputError(f"--crs takes a geographic or a projected system, and {text[:60]!r} is neither")
    return system


@contextmanager
def _offline(pyproj: Any) -> Iterator[None]:
    """PROJ fetches grids of datum shifts if the environment, or the program around us, allows it."""
    allowed = pyproj.network.is_network_enabled()
    pyproj.network.set_network_enabled(False)
    try:
        yield
    finally:
        pyproj.network.set_network_enabled(allowed)
