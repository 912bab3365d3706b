"""Where on the page an instance's users and sites go."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from instances.arrays import Floats
from instances.distances.globe import EARTH_RADIUS
from instances.distances.points import HAVERSINE
from instances.geometry import Geometry
from instances.graphs import Graph

_AROUND = np.linspace(0, 2 * np.pi, 121)
_MOST_NODES_AS_LAID_OUT = 600


@dataclass(frozen=True, eq=False)
class Canvas:
    """Rows of (x, y). `outlines` show the sites' reach, `borders` are polygons', and `edges` segments."""

    users: Floats
    sites: Floats
    axis_names: tuple[str, str] | None = None
    aspect: float = 1.0
    outlines: Sequence[Floats] = ()
    edges: Floats = field(default_factory=lambda: np.empty((0, 2, 2)))
    borders: Sequence[Floats] = ()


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
    if geometry.metric == HAVERSINE:
        return _globe_canvas(users, sites, selection, radius, _borders(geometry))
    if users.shape[1] == 1:
        return Canvas(np.pad(users, ((0, 0), (0, 1))), np.pad(sites, ((0, 0), (0, 1))), ("coordinate", ""))
    if users.shape[1] > 2:
        centre = users.mean(axis=0)
        plane = np.linalg.eigh((users - centre).T @ (users - centre))[1][:, [-1, -2]]
        names = f"first principal component of {users.shape[1]} features", "second principal component"
        return Canvas((users - centre) @ plane, (sites - centre) @ plane, names)
    outlines = []
    if radius and geometry.metric == "euclidean":
        outlines = [sites[site] + radius * np.c_[np.cos(_AROUND), np.sin(_AROUND)] for site in selection]
    names = "first coordinate", "second coordinate"
    return Canvas(users, sites, names, outlines=outlines, borders=_borders(geometry))


def _borders(geometry: Geometry) -> list[Floats]:
    """The rings of the users' and the sites' polygons, in the order of their points' coordinates."""
    sides = {
        id(shapes): shapes for shapes in (geometry.user_shapes, geometry.site_shapes) if shapes is not None
    }
    if not sides:
        return []
    import shapely

    rings = shapely.get_rings(shapely.get_parts(np.concatenate(list(sides.values()))))
    return np.split(shapely.get_coordinates(rings), np.cumsum(shapely.get_num_coordinates(rings))[:-1])


def _globe_canvas(
    users: Floats, sites: Floats, selection: Sequence[int], radius: float | None, rings: list[Floats]
) -> Canvas:
    # Cut the globe at the widest empty band, so that Fiji stays in one piece.
    longitudes = np.unique((np.append(users[:, 1], sites[:, 1]) + 180) % 360 - 180)
    west = longitudes[np.diff(longitudes, prepend=longitudes[-1] - 360).argmax()] - 1e-6
    users, sites = (np.c_[(points[:, 1] - west) % 360 + west, points[:, 0]] for points in (users, sites))
    circles = (_circle_on_globe(sites[site], radius / EARTH_RADIUS) for site in selection) if radius else ()
    middle = np.radians(users[:, 1].min() + users[:, 1].max()) / 2
    aspect = 1 / max(np.cos(middle), 0.1)
    centre = (users[:, 0].min() + users[:, 0].max()) / 2
    borders = [np.c_[ring[:, 1] - 360 * np.round((ring[0, 1] - centre) / 360), ring[:, 0]] for ring in rings]
    outlines = [circle for circle in circles if circle is not None]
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
