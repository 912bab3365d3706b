"""A selection that grows, and what each item would add to it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from functools import cached_property

import numpy as np

from instances.base.arrays import Floats
from instances.base.labels import python_value
from instances.base.memory import require_memory
from instances.errors import InputError
from instances.kernels.dense import FETCHING, DenseLayout
from instances.kernels.jit import available_threads, in_parallel
from instances.oracle.counting import Model, current_call
from instances.oracle.kernels import add_one, many_gains, one_gain
from instances.oracle.places import Places

_MOST_UNCHECKED_BYTES = 2**27
"""Asking the system how much memory is left takes longer than a small table of gains."""


class Oracle:
    """Marginal gains of f and of each group's mean utility. `Instance.oracle` makes one.

    It starts from no items, and knows no pins, budget or quotas. Items are given by label, and groups come in
    the order of `instance.groups`. A selected item gains 0.

    Examples
    --------
    >>> import bsmilp
    >>> oracle = bsmilp.Coverage([[1, 1], [1, 0], [0, 1], [0, 1]], groups=["a", "a", "b", "b"]).oracle()
    >>> oracle.add(0)
    >>> oracle.f, oracle.g, oracle.gain(1), oracle.group_gain(1).tolist(), oracle.evaluations
    (0.5, 0.0, 0.5, [0.0, 1.0], 3)
    """

    def __init__(self, model: Model, places: Places) -> None:
        self._labels, self._places, self._layout = model.items, places, model.layout
        self._weights = model.population.level_weights.copy()
        self._threads = available_threads()
        self._count = [0]  # a list, so that copies share it
        self.reset()

    @property
    def items(self) -> tuple[Hashable, ...]:
        """The selected items, in the order in which they were added."""
        return tuple(self._chosen.values())

    @property
    def f(self) -> float:
        """The selection's mean utility."""
        return float(self._levels[-1] / self._weights[-1])

    @property
    def g(self) -> float:
        """The least of `group_values`."""
        return float(self.group_values.min())

    @property
    def group_values(self) -> Floats:
        """Each group's mean utility."""
        return self._levels[:-1] / self._weights[:-1]

    @property
    def evaluations(self) -> int:
        """One for each item that was asked about or added, by this oracle and all its copies."""
        return self._count[0]

    def gain(self, item: Hashable) -> float:
        """How much the item would raise f."""
        return float(self._rises(item)[-1] / self._weights[-1])

    def gains(self, items: Iterable[Hashable] | None = None) -> Floats:
        """How much each of these items would raise f, on its own. The default is all of `instance.items`."""
        return self._table(items, 1)[:, 0]

    def group_gain(self, item: Hashable, *, with_f: bool = False) -> Floats:
        """How much the item would raise each group's mean utility. `with_f` puts the gain in f last."""
        gains = self._rises(item) / self._weights
        return gains if with_f else gains[:-1]

    def group_gains(self, items: Iterable[Hashable] | None = None, *, with_f: bool = False) -> Floats:
        """A row of `group_gain` for each of these items. The default is all of `instance.items`."""
        table = self._table(items, len(self._weights))
        return table if with_f else table[:, :-1]

    def add(self, *items: Hashable) -> None:
        """Select these items. If one is unknown or selected already, none is added."""
        new: dict[int, Hashable] = {}
        for place in map(self._places.of, items):
            label = python_value(self._labels[place])
            if place in self._chosen or place in new:
                raise InputError(f"item {label!r} is selected already")
            new[place] = label
        rises = np.empty(len(self._weights))
        for place, label in new.items():
            add_one(self._layout, self._state, place, rises)
            self._levels += rises
            self._chosen[place] = label
            self._counted(1)

    def reset(self) -> None:
        """Go back to no items. The count of evaluations goes on."""
        self._state, self._levels = self._layout.empty_state(), np.zeros(len(self._weights))
        self._chosen: dict[int, Hashable] = {}

    def copy(self) -> Oracle:
        """An oracle with the same items, which grows on its own. The two share their data and their count."""
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        other._state, other._levels, other._chosen = self._state.copy(), self._levels.copy(), {**self._chosen}
        return other

    __copy__ = copy

    def __deepcopy__(self, _: object) -> Oracle:
        return self.copy()

    def __repr__(self) -> str:
        values = f"f={self.f:.6g}, g={self.g:.6g}"
        return f"Oracle(items={len(self._chosen):,}, {values}, evaluations={self.evaluations:,})"

    @cached_property
    def _work(self) -> int:
        """Of one item's gains, as far as threads can share it: they gain nothing on a user's function."""
        layout = self._layout
        return layout.cost() * (FETCHING if isinstance(layout, DenseLayout) else isinstance(layout, tuple))

    def _rises(self, item: Hashable) -> Floats:
        rises = np.empty(len(self._weights))
        one_gain(self._layout, self._state, self._places.of(item), rises)
        self._counted(1)
        return rises

    def _table(self, items: Iterable[Hashable] | None, columns: int) -> Floats:
        places, call = self._places.of_many(items), current_call()
        if (size := 8 * len(places) * columns) > _MOST_UNCHECKED_BYTES:
            require_memory(size, f"the gains of {len(places):,} items", "ask for fewer at once")
        table = np.empty((len(places), columns))

        def fill(start: int, stop: int) -> None:
            many_gains(self._layout, self._state, places[start:stop], self._weights, table[start:stop])

        in_parallel(fill, len(places), len(places) * self._work, (call and call.threads) or self._threads)
        self._counted(len(places))
        return table

    def _counted(self, evaluations: int) -> None:
        self._count[0] += evaluations
        if call := current_call():
            call.evaluations = (call.evaluations or 0) + evaluations
