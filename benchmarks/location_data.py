"""The field's standard location problems, from TSPLIB's points and two boroughs' census blocks."""

from __future__ import annotations

from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

import bsmilp
from benchmarks.harness import timed
from instances.base.arrays import Floats, Ints

_CITY_SPHERE = 6_378_100.0
"""The radius in metres that the published answers use."""


def tsplib_points(data: Path, name: str) -> Floats:
    return _section(data / "tsplib" / f"{name}.tsp", "NODE_COORD_SECTION")[:, 1:]


def median_distances(data: Path, name: str) -> Floats:
    """Euclidean distances rounded down, as the p-median literature has them."""
    points = tsplib_points(data, name)
    distances = cdist(points, points)
    return np.floor(distances, out=distances)


def timed_median(distances: Floats, k: int, **options: Any) -> tuple[float, float, bsmilp.Result]:
    """The seconds from the matrix to the result on one thread, its total distance, and the result."""

    def solve() -> bsmilp.Result:
        instance = bsmilp.FacilityLocation.from_distances(distances)
        return bsmilp.solve(instance, k, objective="utility", threads=1, **options)

    seconds, result = timed(solve)
    return seconds, total_distance(distances, np.array(result.items)), result


def total_distance(distances: Floats, sites: Ints) -> float:
    return float(distances[sites].min(axis=0).sum())


def center_instance(data: Path, name: str) -> bsmilp.FacilityLocation:
    return bsmilp.FacilityLocation.from_points(tsplib_points(data, name), groups="each", kernel="kmedian")


def city_instance(data: Path, name: str, radius: float) -> bsmilp.Coverage:
    """Every block is a user and a site."""
    path = data / "cities" / f"{name}.txt"
    latitude, longitude = np.radians(_section(path, "NODE_COORD_SECTION")).T
    ring = np.cos(latitude)
    points = np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])
    chord = 2 * np.sin(radius / _CITY_SPHERE / 2)
    return bsmilp.Coverage.from_points(points, radius=chord, weights=_section(path, "DEMAND_SECTION")[:, 0])


def _section(path: Path, title: str) -> Floats:
    """The lines of numbers under a title."""
    lines = [line.strip() for line in path.read_text(encoding="ascii").splitlines()]
    numbers = takewhile(lambda line: not line[:1].isalpha(), lines[lines.index(title) + 1 :])
    return np.loadtxt(numbers, ndmin=2)
