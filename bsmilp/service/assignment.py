"""Which selected site serves each user."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from instances.base.arrays import Bools, Floats, Ints, Selection
from instances.distances.base import ROUNDING
from instances.instance import Estimate, Instance, Score
from instances.matrix import MatrixInstance

NO_SITE = -1

_DISTANCES_AT_ONCE = 2**22
_SIMULATION_NOISE = 0.02
"""Three standard errors of a difference in chance, at the default 10,000 simulations."""


@dataclass(frozen=True, eq=False)
class Assignment:
    """A value for each user. A site is an item's index; of equally good sites the first serves."""

    instance: Instance
    selection: Selection
    estimate: Estimate | None = None
    """Under influence, the simulations in hand: a time limit may have left no room for more."""

    @cached_property
    def utilities(self) -> Floats:
        simulated = None if self.estimate is None else self.estimate.utilities
        return self.instance.utilities(self.selection) if simulated is None else simulated

    @property
    def score(self) -> Score:
        return self.instance.score(self.selection) if self.estimate is None else self.estimate.score

    @property
    def distances(self) -> Floats | None:
        """To the nearest selected site, however far; inf where none can be reached."""
        geometry = self.instance.geometry
        return None if geometry is None or geometry.has_service_areas else self._nearest[1]

    @cached_property
    def trips(self) -> Floats:
        """The distances, with 0 for the users who count in no mean."""
        return np.where(self.instance.population.counted, self._nearest[1], 0.0)

    @property
    def mean_distances(self) -> Floats:
        """Each group's, then everyone's; inf where someone is out of reach."""
        people = self.instance.population
        return people.levels(self.trips) / people.level_weights

    @property
    def shortened(self) -> Bools:
        """The users whose trip counts as shorter than it is, since it exceeds the k-median cutoff."""
        scale = self.instance.distance_scale
        return self.trips > (np.inf if scale is None else scale.cutoff * ROUNDING)

    @cached_property
    def covered(self) -> Floats:
        """1 for a user who is covered, else 0; under influence, the chance of being reached."""
        geometry, distances = self.instance.geometry, self.distances
        if geometry is not None and distances is not None and geometry.radius is None:
            # At the cutoff itself the benefit is 0, and by default the farthest pair sits there.
            within = np.isfinite(distances) & (distances <= (geometry.cutoff or np.inf))
            return within.astype(np.float64)
        return self.utilities if self.by_chance else (self.utilities > 0).astype(np.float64)

    def changes_from(self, other: Assignment) -> Ints:
        """1 for a user who is better off than under the other selection, -1 if worse off, else 0."""
        gains = self.utilities - other.utilities
        return (np.sign(gains) * (np.abs(gains) > _SIMULATION_NOISE * self.by_chance)).astype(np.int64)

    @property
    def by_chance(self) -> bool:
        return self.instance.graph is not None and not isinstance(self.instance, MatrixInstance)

    @cached_property
    def sites(self) -> Ints | None:
        """None where utility comes from the selection as a whole, as under influence."""
        if not isinstance(self.instance, MatrixInstance):
            return None
        sites = self._most_beneficial() if self.distances is None else self._nearest[0]
        if self.instance.graph is not None:
            chosen = list(self.selection)
            sites[chosen] = chosen  # a selected node serves itself
        return sites

    @cached_property
    def _nearest(self) -> tuple[Ints, Floats]:
        geometry = self.instance.geometry
        assert geometry is not None
        count, ordered = self.instance.n_users, sorted(self.selection)
        sites, least = np.full(count, NO_SITE), np.full(count, np.inf)
        step = max(1, _DISTANCES_AT_ONCE // count)
        for first in range(0, len(ordered), step):
            block = ordered[first : first + step]
            for site, distances in zip(block, geometry.distances_to(block).T, strict=True):
                nearer = distances < least
                sites[nearer], least[nearer] = site, distances[nearer]
        return sites, least

    def _most_beneficial(self) -> Ints:
        sites, wanted = np.full(self.instance.n_users, NO_SITE), self.utilities
        for site in sorted(self.selection, reverse=True):
            sites[(self.instance.utilities([site]) == wanted) & (wanted > 0)] = site
        return sites
