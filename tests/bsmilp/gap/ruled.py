"""Small cases under a budget and quotas, with their optima by brute force."""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np

import bsmilp
from tests.oracles import Case, random_case


@dataclass
class Ruled:
    case: Case
    costs: np.ndarray
    categories: np.ndarray
    budget: float | None
    quotas: list

    @cached_property
    def instance(self):
        return self.case.instance.with_costs(self.costs).with_categories(self.categories)

    @property
    def keywords(self):
        return {"budget": self.budget, "quotas": self.quotas, **self.case.pins}

    def within(self, items):
        """Whether the budget and the quotas are met."""
        for quota in self.quotas:
            by_category = [np.flatnonzero(self.categories == name) for name in set(self.categories)]
            for members in by_category if quota.items is None else [quota.items]:
                if not (quota.at_least or 0) <= len({*members} & {*items}) <= (quota.at_most or 99):
                    return False
        return self.budget is None or self.costs[list(items)].sum() <= self.budget + 1e-9

    def allowed(self, k):
        required, free = self.case.required, self.case.free
        sizes = range((k or len(self.costs)) - len(required) + 1)
        every = (required + more for size in sizes for more in itertools.combinations(free, size))
        return [items for items in every if self.within(items)]

    def optima(self, k, tau):
        """OPT_f, OPT_g, and the BSM optimum with a selection that reaches it."""
        allowed = self.allowed(k)
        f, g = np.array([self.case.score(items) for items in allowed]).T
        best = np.where(g >= tau * g.max() * (1 - 1e-9), f, -1).argmax()
        return f.max(), g.max(), f[best], allowed[best]


def ruled_case(seed):
    """A budget, quotas or both, which some selection of at most three items meets."""
    rng, case = np.random.default_rng(seed), random_case(seed, most_items=8)
    n = case.benefits.shape[1]
    while True:
        budget = None if seed % 4 == 1 else rng.integers(3, 15) / 10
        quotas = [bsmilp.Quota(at_least=int(rng.integers(2)), at_most=int(rng.integers(1, 3)))]
        quotas += [bsmilp.Quota(items=rng.permutation(n)[:3].tolist(), at_least=1)] * (seed % 4 == 3)
        costs, categories = rng.integers(0, 8, n) / 10, rng.choice(["a", "b"], n)
        ruled = Ruled(case, costs, categories, budget, quotas if seed % 4 else [])
        if ruled.allowed(3):
            return ruled


def club():
    """Karate, with costs from 1 to 5 and three categories."""
    karate = bsmilp.example("karate")
    costs = [5, *(1 + item % 4 for item in range(1, 33)), 5]
    return karate.with_costs(costs).with_categories(
        [("red", "<b>&_", "green")[item % 3] for item in range(34)]
    )
