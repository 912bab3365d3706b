"""An instance with its constraints, and what all algorithms compute of the two."""

from __future__ import annotations

import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from approx.base.origin import Origin, add_items, build_origin
from approx.base.user_lists import UserLists
from approx.constraints.constraints import Constraints
from instances.base.arrays import Bools, Floats, Ints, Selection
from instances.errors import InputError
from instances.instance import Instance, Score
from instances.kernels.dense import DenseLayout
from instances.matrix import MatrixInstance

_MOST_ENTRIES_TO_KEEP = 2**22
"""The whole lists of a dense matrix this large take 50 MB, and are sorted once for all of a sweep."""


@dataclass(frozen=True, eq=False)
class Problem:
    instance: Instance
    constraints: Constraints
    threads: int = 1
    """How many threads may compute `origin`."""

    @classmethod
    def choosing(
        cls, instance: Instance, k: int, required: Selection = (), forbidden: Selection = ()
    ) -> Problem:
        """Exactly k items. The pins are indices, and nothing is checked."""
        return cls(instance, Constraints(instance.n_items, k, tuple(required), tuple(forbidden)))

    def under(self, constraints: Constraints) -> Problem:
        """With the same required and free items it shares what has been computed, which needs no more."""
        if constraints.required != self.required or not np.array_equal(constraints.free, self.free):
            return replace(self, constraints=constraints)
        other = copy.copy(self)
        vars(other)["constraints"] = constraints
        return other

    def of_size(self, k: int) -> Problem:
        return self.under(replace(self.constraints, k=k))

    @property
    def k(self) -> int:
        """The size of a selection or, with a budget or quotas, the largest. `constraints.k` is as asked."""
        return self.constraints.most_items

    @property
    def required(self) -> Selection:
        return self.constraints.required

    @property
    def free(self) -> Bools:
        return self.constraints.free

    @property
    def allowed(self) -> Selection:
        """The required items, then the free ones."""
        return (*self.required, *np.flatnonzero(self.free).tolist())

    def best_utilities(self) -> Floats:
        """Each user's utility from all the allowed items."""
        if not isinstance(self.instance, MatrixInstance):
            return self.instance.utilities(self.allowed)
        barred = self.constraints.barred
        return self.instance.utilities_without(barred) if barred else self.instance.best_utilities

    @property
    def open_slots(self) -> int:
        return self.k - len(self.required)

    @cached_property
    def level_weights(self) -> Floats:
        """Each group's weight, then everyone's: dividing the levels by these gives f_1 .. f_c and f."""
        return self.instance.population.level_weights.copy()

    @cached_property
    def origin(self) -> Origin:
        layout, levels = self.instance.layout, len(self.level_weights)
        return build_origin(layout, levels, self.required, self.free, self.threads)

    @cached_property
    def best_score(self) -> Score:
        """Of all the allowed items."""
        return self.instance.score_of(self.best_utilities())

    @cached_property
    def ceiling(self) -> Floats:
        """The levels when every item that is not forbidden is selected."""
        if isinstance(self.instance, MatrixInstance) and not self.constraints.barred:
            return self.instance.population.levels(self.instance.best_utilities)
        state, levels = self.origin.state.copy(), self.origin.levels.copy()
        add_items(self.instance.layout, state, levels, np.flatnonzero(self.free))
        return levels

    @cached_property
    def gain_work(self) -> int:
        """Roughly how many operations one item's gains take."""
        return self.instance.layout.cost()

    def slice_of(self, work: int) -> int:
        """The work between two looks at the clock: the least for a user's function, which may be slow."""
        return work if isinstance(self.instance.layout, tuple) else 1

    @property
    def rounding(self) -> float:
        """Twice the share that a sum over all users can lose to rounding: in a bound, and in scoring."""
        return 4.5e-16 * (self.instance.n_users + 10)

    @cached_property
    def underflow(self) -> float:
        """An f or g below this is too near underflow for a proof to tell it from 0."""
        return 1e-290 / min(1.0, float(self.level_weights.min()))

    @cached_property
    def may_underflow(self) -> bool:
        """Whether f or g might be positive and yet underflow, as a narrow RBF kernel can make them."""
        instance, layout = self.instance, self.instance.layout
        if not isinstance(instance, MatrixInstance) or instance.binary:
            return False
        benefits = layout.benefits if isinstance(layout, DenseLayout) else instance.columns.data
        share = instance.population.level_matrix.data.min() / self.level_weights.max()
        least = benefits.min(initial=np.inf, where=benefits > 0) * share
        return bool(least < self.underflow)

    @cached_property
    def user_lists(self) -> UserLists:
        if not isinstance(self.instance, MatrixInstance):
            raise TypeError("only a benefit matrix has user lists")
        return UserLists.of(self.instance, self.threads)

    def entries(self, items: Bools) -> int:
        """How long the whole lists of these items are together, at most."""
        assert isinstance(self.instance, MatrixInstance)
        if isinstance(self.instance.layout, DenseLayout):
            return int(items.sum()) * self.instance.n_users
        return int(np.diff(self.instance.columns.indptr)[items].sum())

    def lists_of(self, items: Bools, near: Selection = ()) -> UserLists:
        """The lists of these items. Those of a large dense matrix end at each user's third best of `near`."""
        instance, layout = self.instance, self.instance.layout
        if not isinstance(layout, DenseLayout) or layout.benefits.size <= _MOST_ENTRIES_TO_KEEP:
            return self.user_lists.only(items)
        assert isinstance(instance, MatrixInstance)
        return UserLists.above(self.ranked(near, 3)[-1], instance, np.flatnonzero(items), self.threads)

    def ranked(self, selection: Selection, count: int) -> Floats:
        """Each user's best benefit from a selection, their second best, and so on: a row for each."""
        ranks = np.zeros((count, self.instance.n_users))
        for item in selection:
            benefits = self.instance.utilities([item])
            for rank in ranks:
                rank[:], benefits = np.maximum(rank, benefits), np.minimum(rank, benefits)
        return ranks

    def open_part(self, selection: Selection) -> Ints:
        """The items of a selection that are not required."""
        return np.array([item for item in selection if self.free[item]], np.int64)

    def trimmed(self, selection: Selection) -> Selection:
        """Under a budget, drop each item that can go with no loss to anyone, the dearest first."""
        constraints = self.constraints
        if constraints.budget is None:
            return selection
        costs, served = constraints.budget.costs, self._service(selection)
        for item in sorted(self._perhaps_idle(selection), key=lambda item: (-costs[item], -item)):
            rest = tuple(other for other in selection if other != item)
            if constraints.admits(rest) and np.array_equal(self._service(rest), served):
                selection = rest
        return selection

    def _perhaps_idle(self, selection: Selection) -> list[int]:
        items: list[int] = self.open_part(selection).tolist()
        if not isinstance(self.instance, MatrixInstance):
            return items
        second = np.where(self.instance.population.counted, self.ranked(selection, 2)[1], np.inf)
        return [item for item in items if (self.instance.utilities([item]) <= second).all()]

    def _service(self, selection: Selection) -> Floats:
        """What each user with people gets. Benefits can tie where trips do not."""
        instance, scale = self.instance, self.instance.distance_scale
        if scale is None or instance.geometry is None:
            return instance.utilities(selection)[instance.population.counted]
        trips: Floats = instance.geometry.distances_to(selection).min(axis=1, initial=np.inf)
        return trips[instance.population.counted]


def checked_instance(instance: object) -> Instance:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an instance such as Coverage(...), got {type(instance).__name__}")
    return instance
