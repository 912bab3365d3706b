"""Random cases for the floors and for `fewest`, with answers by brute force in real distances."""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

import bsmilp
from tests.oracles import Case, random_case

SLACK = 1e-9


@dataclass
class Trips:
    """A `Case` of people and pins, with distances in place of its benefits."""

    case: Case
    distances: np.ndarray
    cutoff: float | None = None

    @cached_property
    def instance(self):
        groups = pd.DataFrame(self.case.groups) if self.case.groups.ndim == 2 else self.case.groups
        return bsmilp.FacilityLocation.from_distances(
            self.distances, groups, weights=self.case.weights, cutoff=self.cutoff
        )

    def means(self, items):
        """Everyone's mean distance, and the worst group's."""
        trips = self.distances[:, list(items)].min(axis=1, initial=1e200)
        of_groups = trips @ self.case.counts / self.case.counts.sum(axis=0)
        return trips @ self.case.weights / self.case.weights.sum(), of_groups.max()

    @cached_property
    def table(self):
        return np.array([self.means(items) for items in selections(self.case, self.case.k)])


def random_trips(seed, counts=False, **sizes):
    """Whole or fractional distances, under the default cutoff or one that is larger, or vast."""
    case, rng = random_case(seed, "dense", counts=counts, **sizes), np.random.default_rng([seed, 1])
    shape = case.benefits.shape
    distances = rng.integers(0, 12, shape) if rng.random() < 0.4 else rng.random(shape)
    distances = distances * rng.choice([1, 1, 1e-3, 1e5])
    factor = rng.choice([0, 0, 0, 3, 1e3, 1e6])
    return Trips(case, distances.astype(float), factor * distances.max() or None)


def as_function(case):
    def function(items):
        return case.benefits[:, list(items)].max(axis=1)

    return bsmilp.CustomUtility(function, case.benefits.shape[1], case.groups, weights=case.weights)


def selections(case, size):
    return [case.required + more for more in itertools.combinations(case.free, size - len(case.required))]


def least_size(case, meets):
    """None if no selection meets the test."""
    sizes = range(len(case.required), len(case.required) + len(case.free) + 1)
    return next((size for size in sizes if any(map(meets, selections(case, size)))), None)


def near_the_edges(values, rng):
    """Two values that selections attain exactly, and one between."""
    return [*rng.choice(values, 2), rng.uniform(min(values), max(values))]
