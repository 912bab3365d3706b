"""Maximum coverage."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any, Self

from instances.adjacency import neighbourhoods
from instances.base.checks import real_number
from instances.distances.base import Distances
from instances.distances.paths import PathDistances
from instances.distances.points import UNSTATED, PointDistances
from instances.distances.table import DistanceTable
from instances.geometry import Geometry
from instances.graphs import WEIGHT, Graph, as_graph
from instances.inputs.sets import membership
from instances.matrix import MatrixInstance
from instances.population import PerUser, Population


class Coverage(MatrixInstance):
    """A user's utility is 1 when a selected item covers them, and 0 otherwise.

    Parameters
    ----------
    matrix
        Users × items, of 0 and 1: an array, a scipy sparse matrix, or a DataFrame with the labels.
    groups
        A label for each user, as a sequence, Series or mapping. None is one group, and "each" one a user.
        A DataFrame holds head counts, with a row a user and a column a group. Such groups may overlap, and
        may leave people out.
    weights
        How many people each user stands for, as a sequence, Series or mapping. The default is 1, or the sum
        of the user's head counts.
    users, items
        Labels, where the matrix has none. The default is 0, 1, 2 and so on.
    """

    binary = True

    @classmethod
    def from_sets(
        cls,
        sets: Any,
        groups: PerUser = None,
        *,
        weights: PerUser = None,
        users: Iterable[Hashable] | None = None,
    ) -> Self:
        """Each item covers the users in its set.

        Parameters
        ----------
        sets
            A mapping from each item to its users, or a list of sets for the items 0, 1, 2 and so on.
        groups, weights
            As for `Coverage`. They may name users whom no item covers.
        users
            All users, in order. The default is those of `groups` or `weights`, or else those in the sets.
        """
        matrix, labels, items = membership(sets, users, groups, weights)
        return cls(matrix, groups, weights=weights, users=labels, items=items)

    @classmethod
    def from_graph(
        cls,
        graph: Any,
        groups: PerUser = None,
        *,
        weights: PerUser = None,
        radius: float | None = None,
        length: str | None = WEIGHT,
        repeated_edges: str | None = None,
    ) -> Self:
        """A node covers itself and the nodes that its edges lead to.

        Parameters
        ----------
        graph
            A networkx graph, or a square scipy sparse matrix with an entry (i, j) for an edge from i to j.
        groups, weights
            As for `Coverage`, or the name of a node attribute.
        radius
            Cover all nodes within this length of path instead.
        length
            The edge attribute that `radius` adds up. With None, or with no weights, each edge counts 1.
        repeated_edges
            Which of parallel edges counts: the "shortest" or the "last". By default the last does, with a
            warning if they differ.
        """
        if radius is not None:
            paths = PathDistances(graph, length, repeated_edges)
            return cls._within(paths, paths.graph.population(groups, weights), radius, paths.graph)
        edges = as_graph(graph)
        return cls.assemble(
            edges.population(groups, weights), edges.nodes, neighbourhoods(edges), graph=edges
        )

    @classmethod
    def from_distances(
        cls,
        distances: Any,
        groups: PerUser = None,
        *,
        radius: float,
        weights: PerUser = None,
        users: Iterable[Hashable] | None = None,
        items: Iterable[Hashable] | None = None,
    ) -> Self:
        """A site covers the users at a distance of at most `radius`.

        Parameters
        ----------
        distances
            Users × sites: an array, a DataFrame or a scipy sparse matrix. `inf` and an absent sparse entry
            are out of reach, and a stored 0 is distance 0.
        groups, weights, users, items
            As for `Coverage`.
        """
        table = DistanceTable(distances, users, items)
        return cls._within(table, table.population(groups, weights), radius)

    @classmethod
    def from_points(
        cls,
        users: Any,
        sites: Any = None,
        groups: PerUser = None,
        *,
        radius: float,
        metric: str = UNSTATED,
        weights: PerUser = None,
        user_labels: Iterable[Hashable] | None = None,
        site_labels: Iterable[Hashable] | None = None,
        rounding: str | None = None,
    ) -> Self:
        """A site covers the users at a distance of at most `radius`.

        Parameters
        ----------
        users, sites
            A row of coordinates each: an array, or a DataFrame whose index has the labels. Or a GeoDataFrame,
            whose polygons stand at their centres. With no sites, every user is one.
        groups, weights
            As for `Coverage`.
        metric
            "haversine" (metres, from latitude and longitude in that order) or a metric of scipy's `cdist`.
            For a GeoDataFrame in latitude and longitude, the default is "haversine".
        user_labels, site_labels
            Labels, where the points have none.
        rounding
            Round each distance "down", "up" or to the "nearest" whole number, as benchmarks do.
        """
        points = PointDistances(
            users, sites, metric, user_labels, site_labels, rounding, real_number(radius, "radius")
        )
        return cls._within(points, points.population(groups, weights), radius)

    @classmethod
    def _within(
        cls, distances: Distances, population: Population, radius: float, graph: Graph | None = None
    ) -> Self:
        radius = real_number(radius, "radius")
        covers = distances.within(radius)
        distances.doubt_limit(covers, radius, "radius")
        covers.data = covers.data >= 0
        geometry = Geometry(distances, radius=radius)
        return cls.assemble(population, distances.sites, covers, geometry=geometry, graph=graph)
