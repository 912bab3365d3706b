"""The oracle's compiled steps. `rises` gets an item's gain in each level; `weights` make means of them."""

import numpy as np

from instances.base.arrays import Floats, Ints
from instances.kernels.layout import Layout, State, add_item, item_gains, over_layouts


@over_layouts
def one_gain(layout: Layout, state: State, item: int, rises: Floats) -> None:
    item_gains(layout, state, item, rises)


@over_layouts
def many_gains(layout: Layout, state: State, items: Ints, weights: Floats, out: Floats) -> None:
    """A row for each item, with as many of the last levels as `out` has columns."""
    rises, first = np.empty(len(weights)), len(weights) - out.shape[1]
    for row in range(len(items)):
        item_gains(layout, state, items[row], rises)
        for level in range(first, len(weights)):
            out[row, level - first] = rises[level] / weights[level]


@over_layouts
def add_one(layout: Layout, state: State, item: int, rises: Floats) -> None:
    item_gains(layout, state, item, rises)
    add_item(layout, state, item)
