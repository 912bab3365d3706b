"""Where every algorithm starts: the required items, and what each free item would add to them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from instances.base.arrays import Bools, Floats, Ints
from instances.kernels.jit import in_parallel, portable
from instances.kernels.layout import Layout, State, add_item, item_gains, over_layouts

MOST_TABLE_CELLS = 2**25
"""256 MB. Beyond it first gains are not kept, and each run computes them again."""


class Origin(NamedTuple):
    """The state and levels of the required items, and `gains[level, item]` for the free ones.

    By submodularity these gains bound all later ones. The table has no rows where it would be too large.
    """

    state: State
    levels: Floats
    gains: Floats
    free: Bools


def build_origin(layout: Layout, levels: int, required: Sequence[int], free: Bools, threads: int) -> Origin:
    state, reached = layout.empty_state(), np.zeros(levels)
    add_items(layout, state, reached, np.array(required, np.int64))
    if levels * len(free) > MOST_TABLE_CELLS:
        return Origin(state, reached, np.empty((0, len(free))), free)
    return Origin(state, reached, gain_table(layout, state, levels, free, threads), free)


def gain_table(layout: Layout, state: State, levels: int, free: Bools, threads: int) -> Floats:
    """What each free item would add to each level, as levels × items."""
    table = np.zeros((levels, len(free)))
    work = len(free) * layout.cost() if isinstance(layout, tuple) else 0  # Python gains nothing from threads
    in_parallel(lambda start, stop: _fill(layout, state, free, table, start, stop), len(free), work, threads)
    return table


@over_layouts
def _fill(layout: Layout, state: State, free: Bools, table: Floats, start: int, stop: int) -> None:
    gains = np.empty(len(table))
    for item in range(start, stop):
        if free[item]:
            item_gains(layout, state, item, gains)
            for level in range(len(gains)):
                table[level, item] = gains[level]


@over_layouts
def add_items(layout: Layout, state: State, levels: Floats, items: Ints) -> None:
    """Put the items into `state`, and raise `levels` to match."""
    gains = np.empty(len(levels))
    for item in items:
        take(layout, state, levels, item, gains)


@portable
def take(layout: Layout, state: State, levels: Floats, item: int, gains: Floats) -> None:
    item_gains(layout, state, item, gains)
    add_item(layout, state, item)
    for level in range(len(levels)):
        levels[level] += gains[level]
