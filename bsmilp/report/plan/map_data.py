"""What the page's script needs to draw plans: places on a grid of whole numbers, and each user's lot."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from bsmilp.report.figures.canvas import Canvas, canvas_of
from bsmilp.report.text.amounts import money
from bsmilp.report.text.escaping import printable, shortened
from bsmilp.report.text.lead import named_items
from bsmilp.report.text.terms import Terms
from bsmilp.service.assignment import NO_SITE, Assignment
from instances.base.arrays import Floats, Ints
from instances.distances.globe import EARTH_RADIUS, HAVERSINE
from instances.instance import Instance

_GRID = 200_000
"""Steps across the map: 5 m each for a country of 1,000 km."""
_LONGEST_LABEL = 28
_SERVED, _LEFT_OUT = "#5aa0cf", "#d62718"
_BANDS = ("#9ecae1", "#5aa0cf", "#f2c14e", "#e8832a", "#9c3a12")
_BAND_ENDS = (0.3, 0.6, 0.85, 0.96)
"""Quantiles of the first plan's trips. The long ones matter most, so they get the narrow bands."""
_CHANCE_ENDS = (0.75, 0.5, 0.25, 0.1)

Kinds = list[dict[str, Any]]


def map_data(plans: Sequence[Assignment]) -> dict[str, Any]:
    instance, terms = plans[0].instance, Terms.of(plans[0].instance)
    sites = sorted({site for plan in plans for site in plan.selection})
    canvas, people = canvas_of(instance, sites), instance.population
    grid, ends = _Grid(canvas, sites), _band_ends(plans[0])
    rings: list[list[list[int]]] = [[] for _ in range(instance.n_users)]
    lines = [grid.flat(edge) for edge in canvas.edges]
    for user, ring in zip(canvas.border_users, canvas.borders, strict=True):
        (rings[user] if user >= 0 else lines).append(grid.flat(ring))
    names = instance.marks.names
    user_names = names if instance.users.equals(instance.items) else ()
    group_of = people.shown_group_of
    several = group_of is not None and 1 < instance.n_groups < instance.n_users
    return {
        "width": grid.size[0],
        "height": grid.size[1],
        "metres": grid.step * _metres_a_unit(instance) if terms.metres else 0,
        "users": {
            **grid.columns(canvas.users),
            "name": named_items(instance.users.tolist(), user_names),
            "people": [int(n) if n % 1 == 0 else float(f"{n:.6g}") for n in people.weights.tolist()],
            "group": group_of.tolist() if several and group_of is not None else [],
            "rings": rings,
        },
        "groups": [f", in the group {printable(group)}" for group in instance.groups] if several else [],
        "sites": {
            **grid.columns(canvas.sites[sites]),
            "name": named_items(instance.labels_of(sites), [names[site] for site in sites if names]),
            "label": [shortened((names and names[v]) or instance.items[v], _LONGEST_LABEL) for v in sites],
            "about": [_about(instance, site) for site in sites],
            "reach": [grid.flat(canvas.outlines[site]) if site in canvas.outlines else [] for site in sites],
        },
        "lines": lines,
        "links": instance.graph is None and terms.radius is None,
        "kinds": _kinds(plans[0], ends, terms),
        "plans": _differences(plans, sites, ends, terms),
    }


def _about(instance: Instance, site: int) -> str:
    """Further lines of a site's tip."""
    marks = instance.marks
    category = marks.categories[site] if marks.categories else None
    text = "" if category is None else f"\nin the category {printable(category)}"
    return text if marks.costs is None else f"{text}\ncosts {money(marks.costs[site])}"


class _Grid:
    """From the canvas to whole numbers, with y downward."""

    def __init__(self, canvas: Canvas, sites: Sequence[int]) -> None:
        self._stretch = np.array([1, -canvas.aspect])
        places = np.vstack([canvas.users, canvas.sites[list(sites)], *canvas.borders]) * self._stretch
        self._corner, spans = places.min(axis=0), np.ptp(places, axis=0)
        self._side = float(spans.max() or 1.0) / _GRID
        self.size = np.maximum(spans / self._side, 1).round().tolist()
        self.step = self._side / canvas.aspect
        """In the unit of the second coordinate."""

    def flat(self, points: Floats) -> list[int]:
        steps = ((points * self._stretch - self._corner) / self._side).round().clip(-1e12, 1e12)
        return list(steps.astype(np.int64).ravel().tolist())

    def columns(self, points: Floats) -> dict[str, list[int]]:
        both = self.flat(points)
        return {"x": both[::2], "y": both[1::2]}


def _metres_a_unit(instance: Instance) -> float:
    return math.radians(EARTH_RADIUS) if instance.geometry and instance.geometry.metric == HAVERSINE else 1.0


def _band_ends(plan: Assignment) -> Floats | None:
    """Round distances that part the users, where distance is what counts."""
    geometry = plan.instance.geometry
    if geometry is None or geometry.radius is not None:
        return None
    trips = plan.trips[np.isfinite(plan.trips) & (plan.trips > 0)]
    return np.unique([float(f"{end:.2g}") for end in np.quantile(trips, _BAND_ENDS)] if len(trips) else [0.0])


def _kinds(plan: Assignment, ends: Floats | None, terms: Terms) -> Kinds:
    """The legend, in the order of drawing. An `urgent` mark is never tiny."""
    if ends is not None:
        names = [*(f"up to {terms.distance(end)}" for end in ends), f"over {terms.distance(ends[-1])}"]
        bands = zip(names, _BANDS[-len(names) :], strict=True)
        kinds: Kinds = [{"name": name, "colour": colour, "band": True} for name, colour in bands]
        kinds[-1]["urgent"] = True
        return [*kinds, {"name": "out of reach", "colour": "#c000c0", "urgent": True}]
    if plan.by_chance:
        names = [*(f"reached in over {end:.0%}" for end in _CHANCE_ENDS), "seldom reached"]
        return [{"name": name, "colour": colour} for name, colour in zip(names, _BANDS, strict=True)]
    return [
        {"name": "covered", "colour": _SERVED},
        {"name": "not covered", "colour": _LEFT_OUT, "urgent": True},
    ]


def _kind_of(plan: Assignment, ends: Floats | None) -> Ints:
    if ends is not None and plan.distances is not None:
        return np.asarray(np.searchsorted(ends, plan.distances) + np.isinf(plan.distances), np.int64)
    if plan.by_chance:
        return np.asarray(np.searchsorted(-np.array(_CHANCE_ENDS), -plan.covered, "right"), np.int64)
    return np.asarray(plan.covered == 0, np.int64)


def _differences(
    plans: Sequence[Assignment], sites: list[int], ends: Floats | None, terms: Terms
) -> list[Any]:
    """Each plan, for the users whose lot differs from the plan before."""
    listed, last = [], None
    for plan in plans:
        served_by = np.full(plan.instance.n_users, NO_SITE) if plan.sites is None else plan.sites
        lot = {
            "site": np.where(served_by == NO_SITE, NO_SITE, np.searchsorted(sites, served_by)),
            "kind": _kind_of(plan, ends),
            "change": plan.changes_from(plans[0]) % 3,
        }
        now = np.array(list(lot.values()))
        users = np.arange(now.shape[1]) if last is None else np.flatnonzero((now != last).any(axis=0))
        trips = (
            [""] * len(users)
            if plan.distances is None
            else map(terms.distance, plan.distances[users].tolist())
        )
        listed.append(
            {name: values[users].tolist() for name, values in lot.items()}
            | {
                "users": users.tolist(),
                "trip": list(trips),
                "sites": [sites.index(v) for v in plan.selection],
            }
        )
        last = now
    return listed
