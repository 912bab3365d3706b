"""What belongs to the items: which must or must not be selected, their names, costs and categories."""

from __future__ import annotations

import numbers
from collections.abc import Hashable, Iterable, Mapping, Set
from dataclasses import dataclass

import numpy as np
import pandas as pd

from instances.base.arrays import Floats, Selection
from instances.base.labels import Labels
from instances.errors import InputError, warn


@dataclass(frozen=True, eq=False)
class Marks:
    """`required` and `forbidden` are indices. `names` and `categories` have one for each item, or are empty.

    Each field needs a plain default, which is what an earlier release's pickle gets.
    """

    required: Selection = ()
    forbidden: Selection = ()
    names: tuple[str, ...] = ()
    costs: Floats | None = None
    categories: tuple[Hashable, ...] = ()
    """None for an item that has no category."""
    budget: float | None = None
    """The one that a benchmark file states. It applies only if it is passed."""

    @property
    def pins(self) -> tuple[Selection, Selection]:
        return self.required, self.forbidden

    def content(self) -> list[object]:
        """What a fingerprint covers. What is absent adds nothing, so earlier releases' fingerprints hold."""
        return [
            *([repr(self.pins)] if any(self.pins) else []),
            *([] if self.costs is None else [self.costs]),
            *([self.categories] if self.categories else []),
        ]


def refuse_mask(given: Iterable[Hashable], items: Labels, name: str) -> Iterable[Hashable]:
    """The labels, unless they are a yes or no for each item. What could be either gives a warning."""
    if isinstance(given, str | Set) or not isinstance(given, Iterable):
        return given
    labels = list(given)
    values = list(given.values()) if isinstance(given, Mapping) else labels
    if not values or not all(isinstance(v, numbers.Real | np.bool_) and v in (0, 1) for v in values):
        return labels
    text = f"{name} takes the labels of items, not a yes or no for each; pass instance.items[mask == 1]"
    if isinstance(given, Mapping):
        if not all(values):
            warn(f"every key of the mapping counts, whatever its value: {text}")
    elif len(values) > 2 or not all(value in items for value in values):
        if len(values) == len(items) or isinstance(values[0], bool | np.bool_):
            raise InputError(text)
    elif isinstance(values[0], bool | np.bool_):
        if not any(isinstance(item, bool | np.bool_) for item in items):
            warn(f"True and False were read as the labels 1 and 0: {text}")
    elif len(values) == len(items) > 1 or (isinstance(given, pd.Series) and given.index.dtype.kind != "i"):
        warn(f"{values} were read as labels: {text}")
    return labels
