"""Random small cases and their answers by brute force, computed without the product's code."""

import itertools
from dataclasses import dataclass, replace
from fractions import Fraction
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
    k: int | None
    tau: float = 0.8
    required: tuple = ()
    forbidden: tuple = ()
    kind: str = "dense"
    costs: tuple | None = None
    """Exact numbers, such as decimals, and so is the budget."""
    budget: Fraction | None = None
    quotas: tuple = ()
    """Each is (items, at least, at most)."""

    @cached_property
    def instance(self):
        model = bsmilp.Coverage if self.kind == "coverage" else bsmilp.FacilityLocation
        matrix = sparse.csr_array(self.benefits) if self.kind == "sparse" else self.benefits
        groups = pd.DataFrame(self.groups) if self.groups.ndim == 2 else self.groups
        return self.priced(model(matrix, groups, weights=self.weights))

    def priced(self, instance):
        return instance if self.costs is None else instance.with_costs([float(cost) for cost in self.costs])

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
    def rules(self):
        """The keywords beside k."""
        quotas = [bsmilp.Quota(items=items, at_least=low, at_most=high) for items, low, high in self.quotas]
        return self.pins | {"budget": None if self.budget is None else float(self.budget), "quotas": quotas}

    def admits(self, items):
        if self.budget is not None and sum(self.costs[v] for v in items) > self.budget * (
            1 + Fraction(1, 10**9)
        ):
            return False
        counts = [(len({*items} & {*own}), low, high) for own, low, high in self.quotas]
        return all((low or 0) <= count and (high is None or count <= high) for count, low, high in counts)

    @cached_property
    def selections(self):
        """Every allowed one."""
        most = len(self.free) if self.k is None else self.k - len(self.required)
        sizes = [most] if self.budget is None and not self.quotas else range(most + 1)
        every = (self.required + rest for size in sizes for rest in itertools.combinations(self.free, size))
        return [items for items in every if self.admits(items)]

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
        return np.array([self.score(items) for items in self.selections])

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


def limited(case, seed):
    """The case with a budget, quotas or both, and perhaps no k. A few are such that nothing meets them.

    Some items are free, costs often ignore what an item is worth, and most budgets are met to the last digit.
    """
    rng, n = np.random.default_rng([7, seed]), case.benefits.shape[1]
    some = [*case.required, *rng.permutation(case.free)[: case.k - len(case.required)].tolist()]
    costs = budget = None
    if seed % 4:
        unit = (1, Fraction(1, 10), Fraction(1, 100), Fraction(10**7, 3), Fraction(2**0.5) / 10**6)[
            rng.integers(5)
        ]
        sizes = [rng.integers(1, 5, n), rng.integers(10, 300, n), 10 ** rng.integers(0, 10, n)][seed % 4 - 1]
        costs = tuple(int(size) * unit for size in sizes * (rng.random(n) > rng.choice([0, 0, 0.25])))
        budget = (
            sum(costs[v] for v in some) * (1, 1, 1, 1 - Fraction(1, 10**8), Fraction(4, 5))[rng.integers(5)]
        )
    sets = []
    if budget is None or rng.random() < 0.5:
        categories = rng.integers(0, rng.integers(1, 5), n)
        sets = [np.flatnonzero(categories == own) for own in np.unique(categories)]
        sets += [np.flatnonzero(rng.random(n) < 0.4) for _ in range(rng.choice([0, 0, 1, 3]))]
    quotas = []
    for items in sets:
        count = len({*some} & {*items}) + (rng.random() < 0.08)
        low, high = max(count - int(rng.integers(2)), 0), count + int(rng.integers(2))
        quotas.append((tuple(items.tolist()), *[(low, high), (low, None), (None, high)][rng.integers(3)]))
    return replace(
        case, k=case.k if rng.random() < 0.5 else None, costs=costs, budget=budget, quotas=tuple(quotas)
    )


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
