"""Distances computed from coordinates."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from instances.base.arrays import Floats, Ints, read_only
from instances.base.checks import real_array
from instances.base.labels import Labels, distinct_labels, some
from instances.base.suggestions import did_you_mean
from instances.distances import globe
from instances.distances.base import Distances
from instances.distances.places import KEYWORDS, Places, in_one_system, is_geo_frame
from instances.errors import InputError, warn

HAVERSINE = globe.HAVERSINE
ROUNDINGS: dict[str, Callable[[Floats], Floats]] = {
    # The margins keep a whole distance whole where it was computed a rounding error off.
    "down": lambda distances: np.floor(distances * (1 + 1e-14)),
    "nearest": lambda distances: np.floor(distances + 0.5),
    "up": lambda distances: np.ceil(distances * (1 - 1e-14)),
}


class _Unstated(str):
    """A default that can be told from the same word given by the user."""


UNSTATED: str = _Unstated("euclidean")

_NORMS = {
    HAVERSINE: 2,
    "euclidean": 2,
    "minkowski": 2,
    "sqeuclidean": 2,
    "cityblock": 1,
    "chebyshev": math.inf,
}
"""The metrics that rise with a p-norm, which a k-d tree can search."""
_OTHER_NAMES = {"manhattan": "cityblock"}
_COMMON_METRICS = (*_NORMS, *_OTHER_NAMES, "cosine", "correlation", "hamming", "jaccard", "mahalanobis")
_SITES_A_SEARCH = 4096
_LARGEST_COORDINATE = 1e150


class PointDistances(Distances):
    """Distances under `haversine` (metres; latitude first) or one of scipy's metrics."""

    user_points: Floats
    site_points: Floats
    metric: str
    rounding: str | None = None

    def __init__(
        self,
        users: Any,
        sites: Any,
        metric: str,
        user_labels: Iterable[Hashable] | None,
        site_labels: Iterable[Hashable] | None,
        rounding: str | None = None,
        reach: float | None = None,
    ) -> None:
        """`reach` is the radius, cutoff or scale, as evidence of the unit."""
        if rounding not in (None, *ROUNDINGS):
            raise InputError(f"rounding is one of {some(ROUNDINGS)}, not {rounding!r}")
        if not isinstance(metric, str):
            raise InputError(
                f"metric must be a name, not {metric!r}; from_distances takes your own distances"
            )
        self.metric, self.rounding = _OTHER_NAMES.get(metric.lower(), metric.lower()), rounding
        stated = not isinstance(metric, _Unstated)
        if places := _as_places(users, sites, self.metric):
            of_users, of_sites, self.metric = in_one_system(
                *places, self.metric if stated else None, warn, KEYWORDS
            )
            self.user_shapes, self.site_shapes = of_users.framed_shapes, (of_sites or of_users).framed_shapes
            self.system = of_users.system
            # Plain rows stay without labels, so that groups and weights are matched to them in order.
            labelled = _has_index(users) or isinstance(users, Places)
            users, sites = (
                of_users.frame() if labelled else of_users.frame().to_numpy(),
                of_sites and of_sites.frame(),
            )
        self.user_points, user_names = _coordinates(users, user_labels, "user")
        self.users = None if user_labels is None and not _has_index(users) else user_names
        if sites is None:
            self.site_points = self.user_points
            self.sites = distinct_labels(
                user_names if site_labels is None else site_labels, len(user_names), "site"
            )
        else:
            self.site_points, self.sites = _coordinates(_in_column_order(sites, users), site_labels, "site")
        self.shape = len(self.user_points), len(self.site_points)
        if (ours := self.user_points.shape[1]) != (theirs := self.site_points.shape[1]):
            raise InputError(f"mismatched shapes: users have {ours} coordinates, and sites have {theirs}")
        self._users, self._sites = self.user_points, self.site_points
        columns = list(getattr(users, "columns", ()))
        if not places and ours == 2 and globe.named_as_degrees(columns):
            self.as_read = (
                Places.of_columns(user_names, self._users, columns),
                Places.of_columns(self.sites, self._sites, columns),
            )
        if not (stated or places) and globe.look_like_degrees(self._users, columns, reach):
            warn(
                "the coordinates look like degrees, but distances are planar; metric='haversine' gives "
                "metres, with latitude first, and metric='euclidean' keeps them as they are"
            )
        if self.metric == HAVERSINE:
            globe.check_range(self._users, user_names, "user")
            globe.check_range(self._sites, self.sites, "site")
            globe.warn_if_swapped(self._users, self._sites, columns)
            self._users, self._sites = globe.unit_vectors(self._users), globe.unit_vectors(self._sites)
        self._options = _spread(
            self.metric, self._users if sites is None else np.vstack([self._users, self._sites])
        )

    def from_sites(self, sites: Ints) -> Floats:
        distances = self._unrounded(sites)
        return ROUNDINGS[self.rounding](distances) if self.rounding else distances

    def _unrounded(self, sites: Ints) -> Floats:
        from scipy.spatial.distance import cdist

        if self.metric == HAVERSINE:
            return globe.metres(cdist(self._sites[sites], self._users))
        metric: Any = self.metric
        try:
            distances: Floats = cdist(self._sites[sites], self._users, metric, **self._options)
        except ValueError as error:
            hint = did_you_mean(metric, _COMMON_METRICS)
            raise InputError(f"cannot use the metric {metric!r} ({error}){hint}") from None
        if np.isnan(distances).any():
            site, user = np.argwhere(np.isnan(distances))[0]
            pair = f"{self._users[user].tolist()} and {self._sites[sites[site]].tolist()}"
            raise InputError(f"the {metric} distance between the points {pair} is undefined")
        # The cosine distance from a point to itself comes out a rounding error away from 0.
        return np.maximum(distances, 0, out=distances)

    def _blocks_within(self, limit: float) -> Iterator[sparse.csc_array[Any]]:
        if self.metric not in _NORMS:
            yield from super()._blocks_within(limit)
            return
        from scipy.spatial import KDTree

        on_globe, squared, norm = self.metric == HAVERSINE, self.metric == "sqeuclidean", _NORMS[self.metric]
        far = limit + bool(self.rounding)
        reach = globe.chord(far) if on_globe else math.sqrt(far) if squared else far
        users = KDTree(self._users)
        sample = self._sites[:: max(1, self.shape[1] // 500)]
        sizes = users.query_ball_point(sample, reach, norm, return_length=True)
        self.require_room(int(np.mean(sizes) * self.shape[1]))
        for first in range(0, self.shape[1], _SITES_A_SEARCH):
            sites = KDTree(self._sites[first : first + _SITES_A_SEARCH])
            pairs = users.sparse_distance_matrix(sites, reach, norm, output_type="ndarray")
            found = np.array(pairs["v"])
            distances = globe.metres(found) if on_globe else found**2 if squared else found
            if self.rounding:
                distances = ROUNDINGS[self.rounding](distances)
                pairs, distances = pairs[distances <= limit], distances[distances <= limit]
            places = pairs["i"].astype(np.int32), pairs["j"].astype(np.int32)
            yield sparse.csc_array((distances, places), shape=(self.shape[0], sites.n))


def _as_places(users: Any, sites: Any, metric: str) -> tuple[Places, Places | None] | None:
    """Both sides, where one has a geometry."""
    sides = {"user": users} | ({} if sites is None else {"site": sites})
    sides = {
        kind: Places.of_geo_frame(side, kind) if is_geo_frame(side) else side for kind, side in sides.items()
    }
    if (placed := next((side for side in sides.values() if isinstance(side, Places)), None)) is None:
        return None
    for kind, side in sides.items():
        if not isinstance(side, Places):
            values, labels = _coordinates(side, None, kind)
            sides[kind] = Places.beside(placed, labels, values, list(getattr(side, "columns", ())), metric)
    return sides["user"], sides.get("site")


def _has_index(points: Any) -> bool:
    return isinstance(points, pd.DataFrame | pd.Series)


def _coordinates(points: Any, labels: Iterable[Hashable] | None, kind: str) -> tuple[Floats, Labels]:
    if sparse.issparse(points):
        raise InputError(f"the {kind}s' coordinates must be a dense array or a DataFrame")
    values = np.array(real_array(points, f"the {kind}s' coordinates"), np.float64, order="C")
    values = values[:, None] if values.ndim == 1 else values
    if values.ndim != 2 or values.size == 0:
        raise InputError(f"expected a row of coordinates for each {kind}, but got shape {values.shape}")
    names = distinct_labels(
        points.index if labels is None and _has_index(points) else labels, len(values), kind
    )
    if len(bad := np.flatnonzero(~np.isfinite(values).all(axis=1))):
        raise InputError(f"{kind}s with a missing or infinite coordinate: {some(names[bad])}")
    if len(bad := np.flatnonzero((np.abs(values) > _LARGEST_COORDINATE).any(axis=1))):
        raise InputError(f"{kind}s with a coordinate too large to square: {some(names[bad])}")
    return read_only(values), names


def _in_column_order(sites: Any, users: Any) -> Any:
    """Match two DataFrames' columns by name, where they have the same names."""
    if not (isinstance(sites, pd.DataFrame) and isinstance(users, pd.DataFrame)):
        return sites
    ours, theirs = ([str(name).casefold() for name in table.columns] for table in (users, sites))
    if len(set(ours)) == len(ours) and sorted(ours) == sorted(theirs):
        return sites.iloc[:, [theirs.index(name) for name in ours]]
    if any(name != other and name in theirs for name, other in zip(ours, theirs, strict=False)):
        raise InputError(
            f"the users' columns are {some(users.columns)}, but the sites' are {some(sites.columns)}"
        )
    return sites


def _spread(metric: str, points: Floats) -> dict[str, Floats]:
    """Fix what scipy would estimate anew from each block of sites."""
    try:
        if metric in ("mahalanobis", "mahal", "mah"):
            return {"VI": np.linalg.inv(np.atleast_2d(np.cov(points.T))).astype(np.float64)}
    except np.linalg.LinAlgError:
        raise InputError("the mahalanobis metric needs coordinates that vary independently") from None
    return {"V": points.var(axis=0, ddof=1)} if metric in ("seuclidean", "se", "s") else {}
