"""Items' labels to indices, quickly enough to do so for every gain."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from instances.base.arrays import Ints
from instances.base.labels import Labels, positions
from instances.errors import InputError
from instances.marks import refuse_mask


class Places:
    """What the quick ways do not find is left to `positions`, which words the errors."""

    def __init__(self, labels: Labels) -> None:
        self._labels, self._count = labels, len(labels)
        self._numbered = labels.dtype.kind == "i" and labels.equals(pd.RangeIndex(len(labels)))

    def of(self, item: Hashable) -> int:
        if self._numbered and type(item) is int and 0 <= item < self._count:
            return item
        try:
            return self._by_label[item]
        except KeyError:
            return positions(self._labels, [item], "item")[0]
        except TypeError:
            raise InputError(f"expected one item's label, got a {type(item).__name__}") from None

    def of_many(self, items: Iterable[Hashable] | None) -> Ints:
        """None is all of them. Labels may repeat."""
        if items is None or items is self._labels:
            return np.arange(self._count, dtype=np.int64)
        if isinstance(items, str) or not np.iterable(items):
            positions(self._labels, items, "item")
        given: Any = items.to_numpy() if isinstance(items, pd.Index | pd.Series) else items
        if isinstance(given, np.ndarray) and self._numbered and given.dtype.kind == "i" and given.ndim == 1:
            found = given.astype(np.int64)
            if found.view(np.uint64).max(initial=0) < self._count:  # a negative one is then vast
                return found
        listed = items.tolist() if isinstance(items, np.ndarray | pd.Index) else list(items)
        if listed and isinstance(listed[0], bool | np.bool_):
            refuse_mask(listed, self._labels, "the oracle")
        with suppress(KeyError, TypeError):
            return np.fromiter(map(self._by_label.__getitem__, listed), np.int64, len(listed))
        return np.array([self.of(item) for item in listed], np.int64)

    @cached_property
    def _by_label(self) -> dict[Hashable, int]:
        return dict(zip(self._labels.tolist(), range(self._count), strict=True))
