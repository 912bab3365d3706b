"""Small instances as plain arrays, and a search that changes and shrinks them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from approx.base.deadline import Deadline
from instances.base.arrays import Ints
from instances.coverage import Coverage
from instances.facility import FacilityLocation
from instances.instance import Instance

LARGEST_BENEFIT = {"coverage": 1, "facility": 9}
"""Whole benefits keep an instance readable, and make its optimum exact."""

# More of either explores further from a start, and settles less. Set on Greedy's known worst cases.
_STEPS_A_START = 500
_TEMPERATURE = 0.02


@dataclass(frozen=True, eq=False)
class SmallCase:
    """Users × items benefits, and each user's group."""

    model: str
    benefits: Ints
    groups: Ints

    def __post_init__(self) -> None:
        # Users in a fixed order read better, and let the search know a case that it has seen.
        order = np.lexsort([*-self.benefits.T[::-1], self.groups])
        vars(self).update(benefits=self.benefits[order], groups=self.groups[order])

    @classmethod
    def random(cls, model: str, users: int, items: int, groups: int, rng: np.random.Generator) -> SmallCase:
        reached = rng.random((users, items)) < rng.uniform(0.2, 0.5)
        benefits = reached * rng.integers(1, LARGEST_BENEFIT[model] + 1, reached.shape)
        members = np.concatenate([np.arange(groups), rng.integers(groups, size=users - groups)])
        return cls(model, benefits, members)

    def instance(self) -> Instance:
        model = Coverage if self.model == "coverage" else FacilityLocation
        return model(self.benefits, self.groups)

    def key(self) -> tuple[bytes, bytes]:
        return self.benefits.tobytes(), self.groups.tobytes()

    def changed(self, rng: np.random.Generator) -> SmallCase:
        """A random neighbour with the same numbers of users, items and groups."""
        benefits, groups = self.benefits.copy(), self.groups.copy()
        user, other_user = rng.choice(len(benefits), 2, replace=False)
        item, other_item = rng.choice(benefits.shape[1], 2, replace=False)
        move, largest = rng.random(), LARGEST_BENEFIT[self.model]
        if move < 0.55:
            old = benefits[user, item]
            benefits[user, item] = 0 if old and rng.random() < 0.3 else (old + 1 + rng.integers(largest))
            benefits[user, item] %= largest + 1
        elif move < 0.7:
            benefits[user, [item, other_item]] = benefits[user, [other_item, item]]
        elif move < 0.8:  # the order of the items decides ties
            benefits[:, [item, other_item]] = benefits[:, [other_item, item]]
        elif move < 0.9 or (groups == groups[user]).sum() == 1:
            benefits[user] = benefits[other_user]
        else:
            groups[user] = groups[other_user]
        return replace(self, benefits=benefits, groups=groups)

    def simpler(self, k: int) -> Iterator[SmallCase]:
        """Each case with one thing less, the larger cuts first. Every group keeps a user."""
        users, items = self.benefits.shape
        for item in range(items if items > k else 0):
            yield replace(self, benefits=np.delete(self.benefits, item, axis=1))
        # Users often count only in proportion to each other, so that none can go alone.
        alike = np.lexsort(self.benefits.T)
        pairs = ([first, second] for first in range(users) for second in range(first))
        for gone in [alike[::2].tolist(), alike[1::2].tolist(), *([user] for user in range(users)), *pairs]:
            groups = np.delete(self.groups, gone)
            if gone and set(groups) == set(self.groups):
                yield SmallCase(self.model, np.delete(self.benefits, gone, axis=0), groups)
        for user, item in np.argwhere(self.benefits):
            for lower in sorted({0, self.benefits[user, item] - 1}):
                benefits = self.benefits.copy()
                benefits[user, item] = lower
                yield replace(self, benefits=benefits)


def anneal(
    start: Callable[[], SmallCase],
    cost: Callable[[SmallCase], float],
    steps: int,
    rng: np.random.Generator,
    deadline: Deadline,
) -> None:
    """Walk towards cases of low cost, from several starts. `cost` is to remember what it sees."""
    case = start()
    for step in range(1, steps + 1):
        changed = case.changed(rng)
        # Most changes leave the cost as it is, and taking them is what crosses the plateaus.
        if cost(changed) <= cost(case) + _TEMPERATURE * rng.exponential():
            case = changed
        if deadline.expired:
            return
        if step % _STEPS_A_START == 0:
            case = start()


def shrunk(case: SmallCase, k: int, cost: Callable[[SmallCase], float], deadline: Deadline) -> SmallCase:
    """Take away what does not lower the cost."""
    while True:
        for simpler in case.simpler(k):
            if deadline.expired:
                return case
            if cost(simpler) <= cost(case) + 1e-12:
                case = simpler
                break
        else:
            return case
