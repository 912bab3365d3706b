"""Costs and categories as users pass them: in item order, by label, or one value for all."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Set
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from instances.base.arrays import Floats, read_only
from instances.base.checks import real_array
from instances.base.labels import Labels, as_index, distinct_labels, python_value, some
from instances.base.suggestions import did_you_mean
from instances.errors import InputError

PerItem: TypeAlias = "Iterable[Any] | Mapping[Any, Any] | pd.Series[Any] | Hashable"
"""A sequence in item order, a Series or mapping by item label, or one value for all."""


def item_costs(given: PerItem, items: Labels) -> Floats:
    values = _in_item_order(given, items, "cost")
    try:
        costs = np.array(real_array(values, "costs"), np.float64)
    except InputError:
        wrong = [not _is_number(value) for value in values]
        if not any(wrong):
            raise
        blank = [isinstance(value, str) and not value.strip() for value in values]
        if any(blank):
            raise InputError(f"items with no cost: {some(items[blank])}; write 0 for a free one") from None
        raise InputError(
            f"costs must be numbers, but the items {some(items[wrong])} have {some(values[wrong])}"
        ) from None
    if np.isnan(costs).any():
        raise InputError(f"items with no cost: {some(items[np.isnan(costs)])}; write 0 for a free one")
    if (costs < 0).any():
        raise InputError(f"items with a negative cost: {some(items[costs < 0])}")
    if np.isinf(costs).any():
        raise InputError(f"items with an infinite cost: {some(items[np.isinf(costs)])}; forbid them instead")
    with np.errstate(over="ignore"):
        if np.isinf(costs.sum()):
            raise InputError("the costs are too large to add up")
    return read_only(costs + 0.0)  # no -0.0, which would hash differently


def item_categories(given: PerItem, items: Labels) -> tuple[Hashable, ...]:
    """None stands for no category: a blank, a NaN, or an item that a mapping leaves out."""
    values = _in_item_order(given, items, "category")
    try:
        codes, found = values.factorize()
    except TypeError as error:
        raise InputError(f"each item takes one category label ({error})") from None
    names = [None if isinstance(name, str) and not name.strip() else python_value(name) for name in found]
    names.append(None)  # the code of what is missing is -1
    return tuple(names[code] for code in codes.tolist())


def _in_item_order(given: Any, items: Labels, kind: str) -> Labels:
    """What a mapping leaves out is None."""
    if isinstance(given, Mapping):
        return _by_label(as_index(given.keys()), list(given.values()), items, kind)
    # A Series that was never given an index says nothing of labels, unless they are its row numbers.
    if isinstance(given, pd.Series) and (
        not given.index.equals(pd.RangeIndex(len(items))) or items.isin(given.index).any()
    ):
        return _by_label(as_index(given.index), given.tolist(), items, kind)
    if isinstance(given, str) or not np.iterable(given):
        return as_index([given.item() if isinstance(given, np.ndarray) else given] * len(items))
    if isinstance(given, Set) or getattr(given, "ndim", 1) != 1:
        raise InputError(f"expected a sequence, Series or mapping with one {kind} an item, or one for all")
    values = as_index(given.tolist() if isinstance(given, np.ndarray) and given.dtype.kind != "m" else given)
    if len(values) != len(items):
        raise InputError(f"expected a {kind} for each of {len(items):,} items, but got {len(values):,}")
    return values


def _by_label(keys: Labels, values: list[Any], items: Labels, kind: str) -> Labels:
    where = distinct_labels(keys, len(keys), "item").get_indexer(items)
    if len(strangers := keys[~keys.isin(items)]):
        hint = did_you_mean(strangers[0], items)
        raise InputError(f"a {kind} is given for unknown items: {some(strangers)}{hint}")
    return as_index([*values, None])[where]


def _is_number(value: Any) -> bool:
    try:
        return real_array([value], "a cost").ndim == 1
    except InputError:
        return False
