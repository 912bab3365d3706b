"""The coordinates between which distances are measured, and the metric."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from instances.distances import globe
from instances.distances.globe import HAVERSINE
from instances.distances.places import Places, doubt_plane, in_one_system
from instances.readers.understanding import FileReading
from instances.sources.points.columns import Points
from instances.sources.points.placing import FLAGS
from instances.sources.source import Source


def positions(
    source: Source, users: Points, sites: Points | None, places: tuple[Places, Places | None] | None
) -> tuple[tuple[Any, Any], str]:
    """The users and the sites as `from_points` takes them, and the metric."""
    if places:
        of_users, of_sites, metric = _in_one_system(source, users, sites, places)
        if not source.standardise:
            return (of_users, of_sites), metric
        frames = [side.frame() for side in (of_users, of_sites) if side]
    else:
        frames, metric = _frames(users, sites), source.metric or _metric(source, users, sites)
    if source.standardise:
        values = frames[0].to_numpy()
        spread = np.where(np.ptp(values, axis=0) == 0, 1, values.std(axis=0))
        frames = [(frame - values.mean(axis=0)) / spread for frame in frames]
    return (frames[0], frames[1].set_axis(range(len(users.names)), axis=1) if sites else None), metric


def _frames(users: Points, sites: Points | None) -> list[pd.DataFrame]:
    """The sites' latitude and longitude are put in the users' order."""
    if sites is None:
        return [users.frame()]
    ours, theirs = (list(map(globe.axis_named, side.names)) for side in (users, sites))
    reverse = len(ours) == 2 and globe.named_as_degrees(users.names) and ours == theirs[::-1]
    return [users.frame(), sites.frame().iloc[:, :: -1 if reverse else 1]]


def _in_one_system(
    source: Source, users: Points, sites: Points | None, places: tuple[Places, Places | None]
) -> tuple[Places, Places | None, str]:
    """Columns that --features names never switch the metric, unless --crs says what they are."""
    file, is_shape = users.file, users.in_one_cell and users.placement is not None
    as_numbers = bool(source.features and not (source.crs or is_shape))
    metric = source.metric or ("euclidean" if as_numbers or source.standardise else None)
    of_users, of_sites, metric = in_one_system(*places, metric, file.warn, FLAGS)
    system = of_users.system
    if sites and system and places[1] and places[1].system != system:
        sites.file.note(f"coordinates were brought into {system.name}")
    if source.standardise:
        return of_users, of_sites, metric
    if as_numbers and not source.metric:
        if system and not system.geographic:
            doubt_plane(of_users, file.warn, FLAGS)
        else:
            _doubt_degrees(source, file, of_users.frame())
    if system:
        file.note(
            f"distances are {metric}, in {'metres' if metric == HAVERSINE else f'the unit {system.unit}'}"
        )
    return of_users, of_sites, metric


def _metric(source: Source, users: Points, sites: Points | None) -> str:
    if users.placement and users.placement.metric:
        return users.placement.metric
    if source.standardise:
        return "euclidean"
    if not source.features and globe.named_as_degrees(users.names):
        users.file.note("distances are haversine, in metres")
        return HAVERSINE
    if not _doubt_degrees(source, users.file, users.frame()) and sites:
        _doubt_degrees(source, sites.file, sites.frame())
    return "euclidean"


def _doubt_degrees(source: Source, file: FileReading, points: pd.DataFrame) -> bool:
    """Whether there was cause to warn."""
    names, reach = list(points.columns), source.radius or source.cutoff or source.scale
    # A cutoff fraction has no unit to mistake. The paper's Foursquare instances are defined so, on degrees.
    by_values = source.cutoff_fraction is None and globe.look_like_degrees(points.to_numpy(), names, reach)
    if doubted := by_values or globe.named_as_degrees(names):
        file.warn(
            "the coordinates look like latitudes and longitudes, so distances are in degrees; --metric "
            "haversine gives metres, with latitude first, and --metric euclidean keeps them as they are"
        )
    return doubted
