"""Where on the page an instance's users and sites go."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from instances.base.arrays import Floats
from instances.distances.globe import EARTH_RADIUS
from instances.distances.points import HAVERSINE
from instances.geometry import Geometry
from instances.graphs import Graph
from instances.instance import Instance

_AROUND = np.linspace(0, 2 * np.pi, 121)
_MOST_NODES_AS_LAID_OUT = 600
_FINEST_DETAIL = 5e-5
"""Of the map's width: a pixel, when it is zoomed twenty times."""


@dataclass(frozen=True, eq=False)
class Canvas:
    """Rows of (x, y). `outlines` show the reach of sites, by index. `edges` are segments.

    `borders` are the rings of polygons, and `border_users` says whose: -1 for a site's.
    """

    users: Floats
    sites: Floats
    axis_names: tuple[str, str] | None = None
    aspect: float = 1.0
    outlines: Mapping[int, Floats] = field(default_factory=dict)
    edges: Floats = field(default_factory=lambda: np.empty((0, 2, 2)))
    borders: Sequence[Floats] = ()
    border_users: Sequence[int] = ()


def canvas_of(instance: Instance, selection: Sequence[int]) -> Canvas:
    if instance.graph is not None:
        return graph_canvas(instance.graph)
    assert instance.geometry is not None
    return point_canvas(instance.geometry, selection)


@lru_cache(maxsize=1)  # the picture and the page of one answer share the layout, which takes seconds
def graph_canvas(graph: Graph) -> Canvas:
    import networkx as nx

    network = nx.empty_graph(len(graph.nodes))
    network.add_edges_from(zip(graph.sources.tolist(), graph.targets.tolist(), strict=True))
    network.remove_edges_from(list(nx.selfloop_edges(network)))
    by_node = nx.spring_layout(network, seed=0)
    places = np.array([by_node[node] for node in range(len(graph.nodes))])
    if len(places) > _MOST_NODES_AS_LAID_OUT:
        # Loose nodes drift far out and leave the core a blot, so spread all evenly along their directions.
        places -= np.median(places, axis=0)
        radii, angles = np.hypot(*places.T), np.arctan2(places[:, 1], places[:, 0])
        places = np.sqrt(radii.argsort().argsort())[:, None] * np.c_[np.cos(angles), np.sin(angles)]
    return Canvas(places, places, edges=places[np.array(network.edges, np.int64).reshape(-1, 2)])


def point_canvas(geometry: Geometry, selection: Sequence[int]) -> Canvas:
    users, sites, radius = geometry.user_points, geometry.site_points, geometry.radius
    assert users is not None
    assert sites is not None
    (rings, owners), system = _borders(geometry, selection), geometry.distances.system
    if geometry.metric == HAVERSINE or (system is not None and system.geographic):
        metres = radius if geometry.metric == HAVERSINE else None
        return replace(_globe_canvas(users, sites, selection, metres, rings), border_users=owners)
    if users.shape[1] == 1:
        return Canvas(np.pad(users, ((0, 0), (0, 1))), np.pad(sites, ((0, 0), (0, 1))), ("coordinate", ""))
    if users.shape[1] > 2:
        centre = users.mean(axis=0)
        plane = np.linalg.eigh((users - centre).T @ (users - centre))[1][:, [-1, -2]]
        names = f"first principal component of {users.shape[1]} features", "second principal component"
        return Canvas((users - centre) @ plane, (sites - centre) @ plane, names)
    outlines = {}
    if radius and geometry.metric == "euclidean":
        outlines = {
            site: sites[site] + radius * np.c_[np.cos(_AROUND), np.sin(_AROUND)] for site in selection
        }
    names = "first coordinate", "second coordinate"
    return Canvas(users, sites, names, outlines=outlines, borders=rings, border_users=owners)


def _borders(geometry: Geometry, selection: Sequence[int]) -> tuple[list[Floats], list[int]]:
    """The rings of all polygons, in the order of their points' coordinates, and the user of each."""
    of_users, of_sites = geometry.user_shapes, geometry.site_shapes
    if geometry.has_service_areas and of_sites is not None:  # the others would hide what is covered
        of_sites = of_sites[list(selection)] if len(selection) else None
    sides = [
        shapes for shapes in (of_users, None if of_sites is of_users else of_sites) if shapes is not None
    ]
    if not sides:
        return [], []
    import shapely

    shapes = np.concatenate(sides)
    west, south, east, north = shapely.total_bounds(shapes)
    # Normal form turns holes against their outer rings, so that they stay empty when filled.
    shapes = shapely.normalize(shapely.simplify(shapes, max(east - west, north - south) * _FINEST_DETAIL))
    parts, shape_of = shapely.get_parts(shapes, return_index=True)
    rings, part_of = shapely.get_rings(parts, return_index=True)
    owners = np.where(shape_of[part_of] < (0 if of_users is None else len(of_users)), shape_of[part_of], -1)
    ends = np.cumsum(shapely.get_num_coordinates(rings))[:-1]
    return np.split(shapely.get_coordinates(rings), ends), owners.tolist()


def _globe_canvas(
    users: Floats, sites: Floats, selection: Sequence[int], radius: float | None, rings: list[Floats]
) -> Canvas:
    # Cut the globe at the widest empty band, so that Fiji stays in one piece.
    longitudes = np.unique((np.append(users[:, 1], sites[:, 1]) + 180) % 360 - 180)
    west = longitudes[np.diff(longitudes, prepend=longitudes[-1] - 360).argmax()] - 1e-6
    users, sites = (np.c_[(points[:, 1] - west) % 360 + west, points[:, 0]] for points in (users, sites))
    circles = (
        {site: _circle_on_globe(sites[site], radius / EARTH_RADIUS) for site in selection} if radius else {}
    )
    middle = np.radians(users[:, 1].min() + users[:, 1].max()) / 2
    aspect = 1 / max(np.cos(middle), 0.1)
    centre = (users[:, 0].min() + users[:, 0].max()) / 2
    borders = [np.c_[ring[:, 1] - 360 * np.round((ring[0, 1] - centre) / 360), ring[:, 0]] for ring in rings]
    outlines = {site: circle for site, circle in circles.items() if circle is not None}
    return Canvas(users, sites, ("longitude", "latitude"), aspect, outlines, borders=borders)


def _circle_on_globe(centre: Floats, angle: float) -> Floats | None:
    """None for a circle around a pole, which is no loop on this map."""
    latitude = np.radians(centre[1])
    if abs(latitude) + angle >= np.pi / 2:
        return None
    sines = np.sin(latitude) * np.cos(angle) + np.cos(latitude) * np.sin(angle) * np.cos(_AROUND)
    turns = np.arctan2(
        np.sin(_AROUND) * np.sin(angle) * np.cos(latitude), np.cos(angle) - np.sin(latitude) * sines
    )
    return np.column_stack([centre[0] + np.degrees(turns), np.degrees(np.arcsin(sines))])
