"""Facility location."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import Any, Self

import numpy as np

from instances.benefits import Kernel
from instances.distances.base import Distances
from instances.distances.paths import PathDistances
from instances.distances.points import UNSTATED, PointDistances
from instances.distances.table import DistanceTable
from instances.errors import InputError
from instances.geometry import Geometry
from instances.graphs import WEIGHT, Graph
from instances.matrix import MatrixInstance
from instances.population import PerUser, Population


class FacilityLocation(MatrixInstance):
    """A user's utility is the largest benefit among the selected items.

    Parameters
    ----------
    benefits
        Users × items, none negative: an array, a scipy sparse matrix, or a DataFrame with the labels.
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

    def __init__(
        self,
        benefits: Any,
        groups: PerUser = None,
        *,
        weights: PerUser = None,
        users: Iterable[Hashable] | None = None,
        items: Iterable[Hashable] | None = None,
    ) -> None:
        super().__init__(benefits, groups, weights=weights, users=users, items=items)

    @classmethod
    def from_distances(
        cls,
        distances: Any,
        groups: PerUser = None,
        *,
        kernel: str = "kmedian",
        cutoff: float | None = None,
        scale: float = 1.0,
        weights: PerUser = None,
        users: Iterable[Hashable] | None = None,
        items: Iterable[Hashable] | None = None,
        reach_everyone: bool = False,
    ) -> Self:
        """Benefits that fall with distance.

        Parameters
        ----------
        distances
            Users × sites: an array, a DataFrame or a scipy sparse matrix. `inf` and an absent sparse entry
            are out of reach, and a stored 0 is distance 0.
        kernel
            "kmedian" is max(0, cutoff − distance), and "rbf" is exp(−distance / scale).
        cutoff
            Benefits are 0 beyond this distance. For "kmedian" the default is the largest finite distance.
        reach_everyone
            Under "kmedian", take a cutoff so large that the best f, and the best g, leave nobody out of reach
            if any selection can avoid it. By default, being out of reach costs only the longest trip.
        groups, weights, users, items
            As for `FacilityLocation`.
        """
        rule, table = (
            Kernel.build(kernel, scale, cutoff, reach_everyone),
            DistanceTable(distances, users, items),
        )
        return cls._through(rule, table, table.population(groups, weights))

    @classmethod
    def from_points(
        cls,
        users: Any,
        sites: Any = None,
        groups: PerUser = None,
        *,
        kernel: str = "rbf",
        scale: float = 1.0,
        cutoff: float | None = None,
        metric: str = UNSTATED,
        weights: PerUser = None,
        user_labels: Iterable[Hashable] | None = None,
        site_labels: Iterable[Hashable] | None = None,
        rounding: str | None = None,
    ) -> Self:
        """Benefits that fall with the distance between points.

        Parameters
        ----------
        users, sites, metric, user_labels, site_labels, rounding
            As for `Coverage.from_points`.
        kernel, scale, cutoff
            As for `from_distances`. With a cutoff, only the pairs within it are computed.
        groups, weights
            As for `FacilityLocation`.
        """
        rule = Kernel.build(kernel, scale, cutoff)
        points = PointDistances(
            users, sites, metric, user_labels, site_labels, rounding, rule.cutoff or rule.scale
        )
        return cls._through(rule, points, points.population(groups, weights))

    @classmethod
    def from_graph(
        cls,
        graph: Any,
        groups: PerUser = None,
        *,
        kernel: str = "kmedian",
        cutoff: float | None = None,
        scale: float = 1.0,
        weights: PerUser = None,
        length: str | None = WEIGHT,
        repeated_edges: str | None = None,
        reach_everyone: bool = False,
    ) -> Self:
        """Benefits that fall with the length of the shortest path from a site to a user.

        Parameters
        ----------
        graph, groups, weights, repeated_edges
            As for `Coverage.from_graph`. Every node is a user and a site.
        kernel, cutoff, scale, reach_everyone
            As for `from_distances`.
        length
            The edge attribute to add up. With None, or with no weights, each edge counts 1.
        """
        rule = Kernel.build(kernel, scale, cutoff, reach_everyone)
        paths = PathDistances(graph, length, repeated_edges)
        return cls._through(rule, paths, paths.graph.population(groups, weights), paths.graph)

    @cached_property
    def kmedian_cutoff(self) -> float | None:
        geometry = self.geometry
        if geometry is None or geometry.cutoff is None or geometry.kernel == "rbf":
            return None
        if geometry.kernel is None:  # release 0.1.0 pickled no kernel, but the benefits tell
            user = int(self.best_utilities.argmax())
            site = int(self.columns[[user]].argmax())
            if not np.isclose(
                geometry.cutoff - geometry.distances_to([site])[user, 0], self.best_utilities[user]
            ):
                return None
        return geometry.cutoff

    def with_cutoff(self, cutoff: float) -> FacilityLocation:
        """The same distances and people, under the kernel "kmedian" with this cutoff."""
        if self.geometry is None:
            raise InputError("this instance was not built from distances, so it has no cutoff")
        kernel = Kernel.build("kmedian", 1, cutoff)
        instance = self._through(kernel, self.geometry.distances, self.population, self.graph)
        instance.understood, instance.data_name = self.understood, self.data_name
        return instance.with_marks(self.marks)

    @classmethod
    def _through(
        cls, kernel: Kernel, distances: Distances, population: Population, graph: Graph | None = None
    ) -> Self:
        benefits, cutoff = kernel.benefits(distances, population)
        geometry = Geometry(distances, cutoff=cutoff, kernel=kernel.name, cutoff_rule=kernel.cutoff_rule)
        return cls.assemble(population, distances.sites, benefits, geometry=geometry, graph=graph)
