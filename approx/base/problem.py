"""An instance with a size and pins: the selections that an algorithm may choose among."""

from __future__ import annotations

import copy
import numbers
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from approx.base.origin import Origin, add_items, build_origin
from approx.base.user_lists import UserLists
from instances.base.arrays import Bools, Floats, Ints, Selection
from instances.base.labels import some
from instances.base.limits import UNLIMITED, Limits
from instances.errors import InputError
from instances.instance import Instance, Score
from instances.kernels.dense import DenseLayout
from instances.matrix import MatrixInstance

_MOST_ENTRIES_TO_KEEP = 2**22
"""The whole lists of a dense matrix this large take 50 MB, and are sorted once for all of a sweep."""


@dataclass(frozen=True, eq=False)
class Problem:
    """Choose exactly `k` items, with all of `required` and none of `forbidden`."""

    instance: Instance
    k: int
    required: Selection = ()
    forbidden: Selection = ()
    threads: int = 1
    """How many threads may compute `origin`."""

    @classmethod
    def build(
        cls,
        instance: Instance,
        k: int,
        required: Iterable[Hashable] = (),
        forbidden: Iterable[Hashable] = (),
        threads: int = 1,
        limits: Limits = UNLIMITED,
    ) -> Problem:
        """Check k and the pins, which are given as labels. `limits` are for drawing a sample."""
        checked_instance(instance)
        if isinstance(k, bool) or not isinstance(k, numbers.Integral) or not 1 <= k <= instance.n_items:
            raise InputError(f"k must be a whole number from 1 to the {instance.n_items} items, not {k!r}")
        largest = cls.of_any_size(instance, required, forbidden, threads)
        if len(largest.required) > k:
            raise InputError(f"{len(largest.required)} items are required, but k is only {k}")
        if largest.k < k:
            raise InputError(f"k is {k}, but the forbidden items leave only {largest.k}")
        return replace(largest, instance=instance.for_run(int(k), limits), k=int(k))

    @classmethod
    def of_any_size(
        cls, instance: Instance, required: Iterable[Hashable], forbidden: Iterable[Hashable], threads: int
    ) -> Problem:
        """Check the pins. k is the number of items that are not forbidden."""
        pinned_in, pinned_out = (tuple(sorted(pins)) for pins in instance.pins(required, forbidden))
        if both := sorted(set(pinned_in) & set(pinned_out)):
            raise InputError(f"items both required and forbidden: {some(instance.labels_of(both))}")
        if len(pinned_out) == instance.n_items:
            raise InputError("every item is forbidden")
        return cls(instance, instance.n_items - len(pinned_out), pinned_in, pinned_out, threads)

    def of_size(self, k: int) -> Problem:
        """It shares what has been computed, none of which depends on k."""
        resized = copy.copy(self)
        vars(resized)["k"] = k
        return resized

    @cached_property
    def free(self) -> Bools:
        """Which items are neither required nor forbidden."""
        free = np.ones(self.instance.n_items, bool)
        free[[*self.required, *self.forbidden]] = False
        return free

    @property
    def allowed(self) -> Selection:
        """The required items, then the free ones."""
        return (*self.required, *np.flatnonzero(self.free).tolist())

    def best_utilities(self) -> Floats:
        """Each user's utility from all the allowed items."""
        if not isinstance(self.instance, MatrixInstance):
            return self.instance.utilities(self.allowed)
        return (
            self.instance.utilities_without(self.forbidden)
            if self.forbidden
            else self.instance.best_utilities
        )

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
        if isinstance(self.instance, MatrixInstance) and not self.forbidden:
            return self.instance.population.levels(self.instance.best_utilities)
        state, levels = self.origin.state.copy(), self.origin.levels.copy()
        add_items(self.instance.layout, state, levels, np.flatnonzero(self.free))
        return levels

    @cached_property
    def cost(self) -> int:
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
    def faint(self) -> float:
        """An f or g below this is too near underflow for a proof to tell it from 0."""
        return 1e-290 / min(1.0, float(self.level_weights.min()))

    @cached_property
    def has_faint_values(self) -> bool:
        """Whether f or g might be positive and yet faint, as a narrow RBF kernel can make them."""
        instance, layout = self.instance, self.instance.layout
        if not isinstance(instance, MatrixInstance) or instance.binary:
            return False
        benefits = layout.benefits if isinstance(layout, DenseLayout) else instance.columns.data
        share = instance.population.level_matrix.data.min() / self.level_weights.max()
        least = benefits.min(initial=np.inf, where=benefits > 0) * share
        return bool(least < self.faint)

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

    def completed(self, items: Iterable[int]) -> Selection:
        """The required items and these, filled up to k with the first free ones."""
        chosen = dict.fromkeys([*self.required, *map(int, items)])
        if len(chosen) < self.k:
            spare = [item for item in np.flatnonzero(self.free)[: self.k].tolist() if item not in chosen]
            return (*chosen, *spare[: self.k - len(chosen)])
        return tuple(chosen)

    def admits(self, selection: Selection) -> bool:
        chosen = set(selection)
        sized = len(chosen) == len(selection) == self.k
        return sized and chosen.issuperset(self.required) and chosen.isdisjoint(self.forbidden)


def checked_instance(instance: object) -> Instance:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an instance such as Coverage(...), got {type(instance).__name__}")
    return instance
