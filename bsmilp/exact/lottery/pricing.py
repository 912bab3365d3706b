"""The selection that is best under given weights on the levels. That is OPT_f with the users reweighted.

With weights λ_i, people c_ui of user u in level i, and W_i = Σ_u c_ui, the weighted sum of the means is

    Σ_i λ_i·f_i(S) = Σ_u w_u·utility_u(S),  where w_u = Σ_i λ_i·c_ui / W_i.

As Σ_u w_u = Σ_i λ_i, f under the weights w is that sum for λ scaled onto the simplex, whatever λ adds up to.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from approx.base.problem import Problem
from bsmilp.exact.proof import mean_trips
from bsmilp.exact.vast_cutoffs import is_vast
from instances.base.arrays import Floats, Selection
from instances.coverage import Coverage
from instances.custom import CustomUtility
from instances.distance_scale import CUTOFF_ROUNDING
from instances.facility import FacilityLocation
from instances.instance import Instance
from instances.kernels.dense import DenseLayout
from instances.matrix import MatrixInstance, dense_layout
from instances.population import Population

_NUMBERS_KEPT = 2**23
"""64 MB of remembered means, which spare a user's function the same calls under each set of weights."""
_REACH = 512
"""In mean distances. Longer cutoffs lose fewer trips, and leave the routes fewer digits. By estimate."""
_SHARE_FOR_ALL = 1e-7
"""Of the weights, under a vast cutoff. It costs the bound at most this share of the distance."""


@dataclass(frozen=True, eq=False)
class Pricing:
    """No selection's weighted mean exceeds its f in `problem` less the `offset`, but for rounding."""

    problem: Problem
    rounding: float
    """A share of f."""
    offset: float = 0.0

    def bound(self, on_f: float) -> float:
        return on_f * (1 + self.rounding) - self.offset * (1 - self.rounding)


class Utilities:
    """Measures selections by their mean utilities."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self._scale = problem, problem.instance.distance_scale
        self._rounding = 2 * problem.rounding + 1e-15 * problem.instance.n_groups + CUTOFF_ROUNDING
        """What sums over the users can lose, here and in pricing, and a user's weight over the groups."""
        self._kept_means = lru_cache(_NUMBERS_KEPT // (problem.instance.n_groups + 64) + 2)(self.means)

    def means(self, selection: Selection) -> Floats:
        """Each group's, then everyone's."""
        score = self.problem.instance.score(selection)
        return np.append(score.group_values, score.f)

    @property
    def ceiling(self) -> float:
        """Infinite for a user's function, of which enumeration assumes nothing."""
        if not isinstance(self.problem.instance, MatrixInstance):
            return np.inf
        return self.problem.best_score.g * (1 + self._rounding)

    def resolves(self, mean: float) -> bool:
        """Whether means near this one keep enough digits for a proof."""
        return not is_vast(self.problem, mean)

    def origin(self, mean: float) -> float:
        """Tolerances are shares of a mean's distance from this: under k-median, the nearer end."""
        return self._scale.cutoff if self._scale and self._scale.distance(mean) < mean else 0.0

    def value(self, mean: float) -> float:
        """As an f or g."""
        return mean

    def bound(self, bound: float) -> float:
        """As a bound on g."""
        return bound

    def usable(self, weights: Floats) -> Floats:
        """The master's weights, as they are to be priced."""
        return weights

    def pricing(self, weights: Floats, reached: float) -> Pricing:
        """Some selection has `reached` this weighted mean."""
        instance = self.problem.instance
        if isinstance(instance, MatrixInstance):
            weighted: Instance = _reweighted(instance, self._user_weights(weights))
        else:
            weighted = _Blend(instance, self._kept_means, weights / weights.sum())
        return Pricing(replace(self.problem, instance=weighted), self._rounding)

    def _user_weights(self, weights: Floats) -> Floats:
        people = self.problem.instance.population
        prices = weights / people.level_weights
        return np.asarray(people.level_matrix @ (prices / prices.max()))  # one group's people stay whole


class Trips(Utilities):
    """Measures selections by minus their mean distances, of which a vast cutoff leaves utilities few digits.

    Pricing gives each user a shorter cutoff. That only shortens trips, so its bound holds. One cutoff for all
    would not do: a group with room to spare gets a tiny weight, and then only its longest trips count.
    """

    def means(self, selection: Selection) -> Floats:
        return -mean_trips(self.problem.instance, selection)

    @property
    def ceiling(self) -> float:
        return 0.0

    def resolves(self, mean: float) -> bool:
        return True

    def origin(self, mean: float) -> float:
        return 0.0

    def value(self, mean: float) -> float:
        assert self._scale is not None
        return self._scale.value(-mean)

    def bound(self, bound: float) -> float:
        assert self._scale is not None
        return self.value(bound) + self._scale.rounding

    def usable(self, weights: Floats) -> Floats:
        """With no weight on a group, pricing would strand it for any gain."""
        groups = np.arange(len(weights)) < len(weights) - 1
        return np.asarray((1 - _SHARE_FOR_ALL) * weights + _SHARE_FOR_ALL * groups / groups.sum())

    def pricing(self, weights: Floats, reached: float) -> Pricing:
        assert self._scale is not None
        shares = self._user_weights(weights)
        shares /= shares.sum()
        # A trip of 2 / share times the distance rules a selection out by itself. The other limit keeps the
        # mean cutoff within two reaches.
        with np.errstate(all="ignore"):
            reaches = np.minimum(2 / shares, _REACH * (1 + 1 / (len(shares) * shares)))
            cutoffs = np.fmin(self._scale.cutoff, -reached * reaches)
        benefits = self._distances.copy()
        saved = np.maximum(cutoffs[benefits.indices] - benefits.data, 0)
        benefits.data = saved * (len(shares) * shares)[benefits.indices]  # so that all users weigh alike
        benefits.eliminate_zeros()
        weighted = FacilityLocation.assemble(
            _everyone(np.ones(len(shares))), self.problem.instance.items, benefits
        )
        offset = float((shares * cutoffs).sum())
        return Pricing(replace(self.problem, instance=weighted), self._rounding, offset)

    @cached_property
    def _distances(self) -> sparse.csc_array[Any]:
        geometry = self.problem.instance.geometry
        assert geometry is not None
        assert self._scale is not None
        return geometry.distances.within(self._scale.cutoff)


def _reweighted(instance: MatrixInstance, weights: Floats) -> MatrixInstance:
    """Only the users who have weight, as one group."""
    if not instance.binary and isinstance(layout := instance.layout, DenseLayout):
        weights = weights[instance.population.by_group]
        people = _everyone(weights[weights > 0])
        rows = layout.benefits if weights.all() else layout.benefits.compress(weights > 0, axis=1)
        return FacilityLocation.assemble(people, instance.items, dense_layout(rows, people))
    users = np.flatnonzero(weights)
    columns = instance.columns if weights.all() else instance.columns[users]
    columns.sort_indices()
    kind = Coverage if instance.binary else FacilityLocation
    return kind.assemble(_everyone(weights[users]), instance.items, columns)


def _everyone(weights: Floats) -> Population:
    return Population(
        pd.RangeIndex(len(weights)), pd.RangeIndex(1), np.zeros(len(weights), np.int32), weights
    )


class _Blend(CustomUtility):
    """One user, whose utility is a weighted sum of another instance's means."""

    def __init__(self, instance: Instance, means: Callable[[Selection], Floats], weights: Floats) -> None:
        self.items, self.population = instance.items, _everyone(np.ones(1))
        self._means, self._weights = means, weights

    def utilities(self, selection: Sequence[int]) -> Floats:
        return np.array([self._means(tuple(sorted(set(selection)))) @ self._weights])
