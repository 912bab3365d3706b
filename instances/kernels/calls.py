"""Gains from calls of a utility function, in plain Python."""

from __future__ import annotations

import functools
import warnings

import numpy as np

from instances.base.arrays import Floats, Selection
from instances.errors import InputWarning
from instances.inputs.spot_check import ROUNDING
from instances.instance import Instance
from instances.kernels.layout import State

_NUMBERS_KEPT = 2**23
"""64 MB of remembered levels: more spares calls of the user's function."""


class CallLayout:
    """The state marks the selected items. Levels are remembered, since the algorithms revisit selections."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._warned = instance, False
        self._levels = functools.lru_cache(_NUMBERS_KEPT // (instance.n_groups + 64) + 2)(
            self._compute_levels
        )

    def empty_state(self) -> State:
        return np.zeros(self._instance.n_items, np.uint8)

    def cost(self) -> int:
        return 50_000 + 10 * self._instance.n_users

    def add(self, state: State, item: int) -> None:
        state[item] = 1

    def gains(self, state: State, item: int, out: Floats) -> None:
        chosen = np.flatnonzero(state).tolist()
        before = self._levels(tuple(chosen))
        np.subtract(self._levels(tuple(sorted({*chosen, int(item)}))), before, out=out)
        if not self._warned and (out < -ROUNDING * before).any():
            self._warned, labels = True, self._instance.labels_of([*chosen, item])
            message = (
                f"the utility is not monotone: adding {labels[-1]!r} to {labels[:-1]!r} lowers it; "
                "bounds and optima cannot be trusted"
            )
            warnings.warn(message, InputWarning, stacklevel=2)
        np.maximum(out, 0, out=out)

    def _compute_levels(self, selection: Selection) -> Floats:
        return self._instance.population.levels(self._instance.utilities(selection))
