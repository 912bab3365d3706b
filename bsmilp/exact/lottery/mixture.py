"""The selections found so far, and lotteries among them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from bsmilp.exact.lottery.pricing import Utilities
from instances.base.arrays import Floats, Ints, Selection


@dataclass(frozen=True, eq=False)
class Mixture:
    """Places in a pool, the likeliest first, with their chances and the expectation of each mean."""

    places: Ints
    chances: Floats
    means: Floats

    @property
    def f(self) -> float:
        return float(self.means[-1])

    @property
    def g(self) -> float:
        return float(self.means[:-1].min())


class Pool:
    """`means` has a row for each of the `selections`: each group's mean, then everyone's."""

    def __init__(self, measure: Utilities, selections: Iterable[Selection]) -> None:
        self._measure, self._known = measure, set[Selection]()
        self.selections: list[Selection] = []
        self.means: Floats = np.empty((0, measure.problem.instance.n_groups + 1))
        self.add(selections)

    def add(self, selections: Iterable[Selection]) -> Floats:
        """Returns the means of those that are new."""
        new = [own for own in dict.fromkeys(tuple(sorted(s)) for s in selections) if own not in self._known]
        if not all(map(self._measure.problem.constraints.admits, new)):
            raise RuntimeError("pricing returned a selection that breaks the constraints")
        if new:
            self._known.update(new)
            self.selections += new
            self.means = np.vstack([self.means, *map(self._measure.means, new)])
        return self.means[len(self.means) - len(new) :]

    def weighted(self, weights: Floats) -> Floats:
        return weighted_means(self.means, weights)

    def mixture(self, chances: Floats, above: float = 0.0) -> Mixture:
        """Of the chances `above` a limit, scaled to add up to 1."""
        places = np.argsort(-chances, kind="stable")[: np.count_nonzero(chances > above)]
        kept = chances[places] / math.fsum(chances[places])
        kept[0] = 1 - math.fsum(kept[1:])
        return Mixture(places, kept, expectation(kept, self.means[places]))

    def single(self, place: int) -> Mixture:
        return Mixture(np.array([place]), np.ones(1), self.means[place])

    def fairest(self) -> Mixture:
        """Of those that tie, the one with the best f."""
        return self.single(int(np.lexsort((-self.means[:, -1], -self.means[:, :-1].min(axis=1)))[0]))


def expectation(chances: Floats, values: Floats) -> Floats:
    """Of each column. It is exact where all rows agree, and no thread count changes the order of its sums."""
    least = values.min(axis=0)
    rise = (chances[:, None] * (values - least)).sum(axis=0)
    # Minus a vast distance would swallow the others.
    return np.asarray(np.where(least < 0, (chances[:, None] * values).sum(axis=0), least + rise))


def weighted_means(means: Floats, weights: Floats) -> Floats:
    """Not by BLAS, whose sums depend on its threads."""
    return np.asarray(np.einsum("ij,j->i", means, weights))
