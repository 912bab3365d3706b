"""What every utility model offers, and the one function that scores a selection."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from instances.base.arrays import Floats, Selection
from instances.base.checks import whole_number
from instances.base.hashing import digest
from instances.base.labels import Labels, positions, python_value
from instances.base.limits import UNLIMITED, Allowed, Limits
from instances.distance_scale import DistanceScale
from instances.errors import InputError
from instances.geometry import Geometry
from instances.graphs import Graph
from instances.inputs.per_item import PerItem, item_categories, item_costs
from instances.kernels.layout import Layout
from instances.marks import Marks, refuse_mask
from instances.oracle.counting import Model
from instances.oracle.oracle import Oracle
from instances.oracle.places import Places
from instances.population import Population

_NEAR = 0.999
"""Above this share of a k-median cutoff, the rounding in a long sum of utilities can drown the distances."""


@dataclass(frozen=True, eq=False)
class Score:
    """A selection's mean utility `f`, each group's mean utility, and the least of those, `g`."""

    f: float
    g: float
    group_values: Floats


@dataclass(frozen=True, eq=False)
class Estimate:
    """A score from simulation, with 95% confidence intervals as (low, high)."""

    score: Score
    f_interval: tuple[float, float]
    g_interval: tuple[float, float]
    group_intervals: Floats
    cut_short_at: int | None = None
    """The number of simulations, if a limit ended them early."""
    utilities: Floats | None = None
    """Each user's, if the simulations have just run. They are too large to keep for every selection."""


@dataclass(frozen=True)
class Accuracy:
    """The ε of IMM that a sample's size answers to, and whether a limit ended the drawing."""

    epsilon: float
    cut_short: bool


class Instance(ABC):
    """Items to choose from, users to serve, and the utility that each user draws from a selection."""

    items: Labels
    population: Population
    geometry: Geometry | None = None
    """The distances, for an instance built from a table of them, from points or from shortest paths."""
    graph: Graph | None = None
    """The graph, for an instance built from one. Its nodes are the items."""
    accuracy: Accuracy | None = None
    """How good a stand-in this is, for a sample."""
    marks: Marks = Marks()
    """What the sites' table says of the items."""
    understood: str | None = None
    """For an instance from files, a line on what was made of them. It is no part of the fingerprint."""
    data_name: str | None = None
    """The names of its files, without their folders, or of its example. Nor is this in the fingerprint."""

    @abstractmethod
    def utilities(self, selection: Sequence[int]) -> Floats:
        """Each user's utility from the items at these indices."""

    @property
    @abstractmethod
    def layout(self) -> Layout:
        """The marginal gains that the algorithms run on."""

    @property
    def integral(self) -> bool:
        """Whether every weighted sum of utilities is a whole number that a float holds exactly."""
        return False

    @property
    def kmedian_cutoff(self) -> float | None:
        """Under the kernel "kmedian", the cutoff: f and g are that less a mean distance. Else None."""
        return None

    @property
    def distance_scale(self) -> DistanceScale | None:
        """Under the kernel "kmedian", what turns f and g into mean distances. Else None."""
        return None if (cutoff := self.kmedian_cutoff) is None else DistanceScale(cutoff)

    def score(self, selection: Sequence[int]) -> Score:
        """Score the items at these indices."""
        return self.score_of(self.utilities(selection))

    def score_of(self, utilities: Floats) -> Score:
        score, cutoff = score_utilities(self.population, utilities), self.kmedian_cutoff
        if cutoff is None or max(score.f, score.group_values.max()) < _NEAR * cutoff or self.integral:
            return score
        return score_utilities(self.population, utilities, cutoff)

    def estimate(self, selection: Sequence[int], limits: Limits = UNLIMITED) -> Estimate | None:
        """An independent estimate, for a model whose `score` comes from a sample."""
        return None

    def for_size(self, k: int) -> Instance:
        """What the algorithms run on to choose `k` items: this instance, or a sample that stands for it."""
        return self

    def for_run(self, k: int, limits: Limits) -> Instance:
        """Like `for_size`, but a sample may be cut short."""
        return self.for_size(k)

    def for_limited_run(self, most: int, limits: Limits, allowed: Allowed) -> Instance:
        """Like `for_run`, for the allowed selections of at most so many items."""
        return self.for_run(most, limits)

    def oracle(self, k: int | None = None) -> Oracle:
        """Marginal gains by label, counted, for an algorithm of your own. See `Oracle`.

        Only influence needs `k`. Its gains are those of the sample on which `solve` chooses so many nodes.
        Within a gap report they are always those of the sample on which the report proves its optima.
        """
        return Oracle(self._for_oracle(k if k is None else whole_number(k, "k", 1)), self._places)

    def _for_oracle(self, k: int | None) -> Model:
        return self

    @cached_property
    def _places(self) -> Places:
        return Places(self.items)

    def with_costs(self, costs: PerItem) -> Self:
        """This instance with a cost for each item, for a budget to limit. The two share their data.

        `costs` is a sequence in item order, a mapping or Series by label, or one number for all.
        """
        return self.with_marks(replace(self.marks, costs=item_costs(costs, self.items)))

    def with_categories(self, categories: PerItem) -> Self:
        """This instance with a category for each item, for quotas to count. The two share their data.

        `categories` is a sequence in item order, a mapping or Series by label, or one label for all.
        An item has none if its label is None, NaN or blank, or if the mapping leaves it out.
        """
        return self.with_marks(replace(self.marks, categories=item_categories(categories, self.items)))

    def with_marks(self, marks: Marks) -> Self:
        """This instance with other marks, which are not checked."""
        marked = object.__new__(type(self))  # `copy` would drop what is cached
        vars(marked).update(vars(self), marks=marks)
        return marked

    @property
    def costs(self) -> pd.Series[float] | None:
        """Each item's cost, by label, if the items have costs."""
        costs = self.marks.costs
        return None if costs is None else pd.Series(costs, self.items, name="cost", copy=True)

    @property
    def categories(self) -> pd.Series[Any] | None:
        """Each item's category or None, by label, if the items have categories."""
        categories = self.marks.categories
        return pd.Series(list(categories), self.items, object, "category") if categories else None

    def fingerprint(self) -> str:
        """A hash of the labels, groups, weights, utilities, pins, costs and categories, in any process."""
        people = self.population
        labels = self.items, people.users, people.groups
        counts = people.counts
        grouping = [people.group_of] if counts is None else [counts.indptr, counts.indices, counts.data]
        marks = self.marks.content()
        return digest([type(self).__name__, *labels, *grouping, people.weights, *self._content(), *marks])

    def _content(self) -> Iterable[object]:
        """All that the utilities depend on."""
        raise InputError(f"a {type(self).__name__} has no fingerprint, so its results cannot be stored")

    def __getstate__(self) -> dict[str, Any]:
        """Leave out what can be computed again."""
        derived = [
            name for name in vars(self) if isinstance(getattr(type(self), name, None), cached_property)
        ]
        return {name: value for name, value in vars(self).items() if name not in derived}

    @property
    def users(self) -> Labels:
        return self.population.users

    @property
    def groups(self) -> Labels:
        return self.population.groups

    @property
    def n_items(self) -> int:
        return len(self.items)

    @property
    def n_users(self) -> int:
        return len(self.users)

    @property
    def n_groups(self) -> int:
        return len(self.groups)

    def indices_of(self, items: Iterable[Hashable]) -> Selection:
        return positions(self.items, items, "item")

    def pins(
        self, required: Iterable[Hashable], forbidden: Iterable[Hashable]
    ) -> tuple[Selection, Selection]:
        """The indices of these items, and then of those that the instance itself marks so."""

        def joined(given: Iterable[Hashable], marked: Selection, name: str) -> Selection:
            return tuple(dict.fromkeys([*self.indices_of(refuse_mask(given, self.items, name)), *marked]))

        return joined(required, self.marks.required, "required"), joined(
            forbidden, self.marks.forbidden, "forbidden"
        )

    def labels_of(self, selection: Iterable[int]) -> tuple[Hashable, ...]:
        return tuple(python_value(self.items[index]) for index in selection)

    def __repr__(self) -> str:
        sizes = f"items={self.n_items:,}, users={self.n_users:,}, groups={self.n_groups:,}"
        return f"{type(self).__name__}({sizes})"


def score_utilities(population: Population, utilities: Floats, cutoff: float | None = None) -> Score:
    """Every reported f and g comes from here. A mean near a k-median `cutoff` is summed as a distance."""
    means = population.levels(utilities) / population.level_weights
    if cutoff is not None:
        trips = population.levels(cutoff - utilities) / population.level_weights
        means = np.where(means < _NEAR * cutoff, means, cutoff - trips)
    return Score(float(means[-1]), float(means[:-1].min()), means[:-1])
