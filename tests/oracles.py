"""Random small cases and their answers by brute force, computed without the product's code."""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

import bsmilp


@dataclass
class Case:
    benefits: np.ndarray
    groups: np.ndarray
    """A label for each user, or users × groups head counts."""
    weights: np.ndarray
    k: int
    tau: float = 0.8
    required: tuple = ()
    forbidden: tuple = ()
    kind: str = "dense"

    @cached_property
    def instance(self):
        model = bsmilp.Coverage if self.kind == "coverage" else bsmilp.FacilityLocation
        matrix = sparse.csr_array(self.benefits) if self.kind == "sparse" else self.benefits
        groups = pd.DataFrame(self.groups) if self.groups.ndim == 2 else self.groups
        return model(matrix, groups, weights=self.weights)

    @cached_property
    def counts(self):
        """Users × groups."""
        if self.groups.ndim == 2:
            return self.groups
        return (self.groups[:, None] == np.unique(self.groups)) * self.weights[:, None]

    @property
    def pins(self):
        return {"required": self.required, "forbidden": self.forbidden}

    @property
    def free(self):
        return [v for v in range(self.benefits.shape[1]) if v not in self.required + self.forbidden]

    def values(self, items):
        """f, and each group's value."""
        served = self.benefits[:, list(items)].max(axis=1, initial=0)
        f, *group_values = ((served * self._people).sum(axis=1) / self._people.sum(axis=1)).tolist()
        return f, group_values

    @cached_property
    def _people(self):
        """A row for everyone, then one for each group."""
        return np.ascontiguousarray(np.vstack([self.weights, self.counts.T]))

    def score(self, items):
        f, group_values = self.values(items)
        return f, min(group_values)

    @cached_property
    def scores(self):
        """(f, g) of every selection."""
        choices = itertools.combinations(self.free, self.k - len(self.required))
        return np.array([self.score(self.required + choice) for choice in choices])

    def optimum(self, objective, tau=None):
        f, g = self.scores.T
        if objective == "bsm":
            return f[g >= (self.tau if tau is None else tau) * g.max() * (1 - 1e-9)].max()
        return {"utility": f, "fairness": g}[objective].max()

    def frontier(self):
        """The non-dominated (f, g), by falling f."""
        points = []
        for f, g in sorted(map(tuple, self.scores), reverse=True):
            if not points or g > points[-1][1] * (1 + 1e-9):
                if points and f >= points[-1][0] * (1 - 1e-12):
                    points.pop()
                points.append((f, g))
        return points


def random_case(seed, kind=None, most_items=10, most_users=16, each=None, counts=False):
    """Varies weights, pins, ties, groups that nothing reaches, τ at its ends, and the scale of benefits.

    With `counts`, the same case has head counts in place of its groups and weights.
    """
    rng = np.random.default_rng(seed)
    kind = kind or ("coverage", "dense", "sparse")[seed % 3]
    m, n = rng.integers(4, most_users + 1), rng.integers(4, most_items + 1)
    benefits = (rng.random((m, n)) < (0.95 if kind == "dense" else rng.uniform(0.2, 0.6))).astype(float)
    if kind != "coverage":
        benefits *= rng.integers(1, 5, (m, n)) if rng.random() < 0.4 else rng.random((m, n))
        benefits *= rng.choice([1e-7, 1e-5, 1, 1, 1, 1e3, 1e7])
    if rng.random() < 0.3:
        benefits[:, -1] = benefits[:, 0]
    each = rng.random() < 0.15 if each is None else each
    groups = np.arange(m) if each else rng.integers(0, rng.integers(1, 5), m)
    if rng.random() < 0.1:
        benefits[groups == groups[0]] = 0
    weights = [np.ones(m), np.ones(m), rng.integers(1, 1000, m), rng.uniform(0.1, 5, m)][rng.integers(4)]
    k = int(rng.integers(1, min(5, n - 1) + 1))
    order = rng.permutation(n).tolist()
    pinned = rng.random() < 0.35
    required = tuple(sorted(order[: rng.integers(0, min(k, 2) + 1)])) if pinned else ()
    forbidden = (order[-1],) if pinned and rng.random() < 0.7 else ()
    tau = float(rng.choice([0, 0.3, 0.5, 0.8, 0.9, 1, 1]))
    if counts:
        groups, weights = _random_counts(rng, benefits, each)
    return Case(benefits, groups, weights.astype(float), k, tau, required, forbidden, kind)


def _random_counts(rng, benefits, each):
    """Groups that overlap or are one user; users in no group, of no weight, or neither; f far below g."""
    m, c = len(benefits), rng.integers(1, 6)
    sizes = [np.ones((m, c)), rng.integers(1, 1000, (m, c)), rng.uniform(0.1, 5, (m, c))][rng.integers(3)]
    inside = rng.random((m, c)) < (0 if each else rng.choice([0.15, 0.5, 0.9]))
    inside[rng.random(m) < 0.2] = False
    inside[rng.integers(m, size=c), np.arange(c)] = True
    counts = (sizes * inside).astype(float)
    ill_served = benefits.sum(axis=1) <= np.quantile(benefits.sum(axis=1), 0.2)
    weights = [
        counts.sum(axis=1),
        counts.max(axis=1) + rng.integers(0, 50, m),
        np.append(1, rng.integers(0, 2, m - 1)) * rng.choice([1, 7, 0.37, 1e6]),
        ill_served,
    ][rng.integers(4)]
    return counts, weights
