"""Random small cases with a budget or quotas, whose allowed selections are listed by brute force."""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np

import bsmilp
from bsmilp.methods.rules import Rules
from tests import oracles


@dataclass
class LimitedCase:
    plain: oracles.Case
    k: int | None
    costs: np.ndarray
    budget: float | None
    quotas: list
    """Each is (items, at least, at most)."""

    def __getattr__(self, name):
        return getattr(self.plain, name)

    def problem(self, instance=None):
        quotas = [bsmilp.Quota(items=items, at_least=low, at_most=high) for items, low, high in self.quotas]
        rules = Rules(self.k, self.required, self.forbidden, self.budget, quotas)
        return rules.problem((instance or self.instance).with_costs(self.costs))

    def fits(self, items):
        affordable = self.budget is None or self.costs[list(items)].sum() <= self.budget * (1 + 1e-9)
        few = self.k is None or len(items) <= self.k
        return affordable and few and all(len({*items} & {*own}) <= high for own, _, high in self.quotas)

    @cached_property
    def free(self):
        return [v for v in self.plain.free if self.fits((*self.required, v))]

    @cached_property
    def allowed(self):
        sizes = range(len(self.free) + 1)
        choices = ({*self.required, *c} for size in sizes for c in itertools.combinations(self.free, size))
        fitting = filter(self.fits, choices)
        return [items for items in fitting if all(len(items & {*own}) >= low for own, low, _ in self.quotas)]

    def within_reach(self, chosen):
        return sorted(set().union(*(items for items in self.allowed if items >= {*chosen})) - {*chosen})

    def best(self, which):
        """The optimum of f (0) or g (1)."""
        return max(self.score(items)[which] for items in self.allowed)


def limited_case(seed, **options):
    """Varies free items, a cheap dominated item, a budget met exactly in decimals, overlapping quotas."""
    rng, plain = np.random.default_rng([seed, 1]), oracles.random_case(seed, **options)
    n = plain.benefits.shape[1]
    plain.benefits[:, 1] = plain.benefits[:, 2] * (rng.random(len(plain.benefits)) < 0.8)
    while True:
        costs = [rng.integers(1, 30, n) / 10, rng.uniform(0.1, 3, n), rng.integers(1, 4, n) * 1.0][
            seed // 3 % 3
        ]
        costs[1:3] = np.sort(costs[1:3])
        costs *= rng.random(n) > rng.choice([0, 0.25])
        budget = float(costs[rng.random(n) < rng.uniform(0.2, 0.6)].sum()) if rng.random() < 0.75 else None
        kinds = rng.integers(0, 3, n)
        lists = [[], [kinds == kind for kind in range(3)], rng.random((3, n)) < 0.5][rng.integers(3)]
        quotas = [
            (np.flatnonzero(inside).tolist(), low, low + int(rng.integers(3)))
            for inside, low in zip(lists, rng.choice([0, 1, 1, 2], 3).tolist(), strict=False)
        ]
        case = LimitedCase(plain, plain.k if rng.random() < 0.4 else None, costs, budget, quotas)
        if (budget is not None or quotas) and case.allowed:
            return case


def as_a_function(case):
    return bsmilp.CustomUtility(
        lambda items: case.benefits[:, list(items)].max(axis=1, initial=0),
        case.benefits.shape[1],
        case.groups,
        weights=case.weights,
    )
