"""Labels of users, items and groups, and their translation into indices."""

from __future__ import annotations

import numbers
import re
from collections.abc import Hashable, Iterable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from instances.base.arrays import Ints, Selection
from instances.base.suggestions import did_you_mean
from instances.errors import InputError

Labels: TypeAlias = "pd.Index[Any]"

_DIGITS = re.compile(r"([0-9]{1,100})")


def as_index(labels: Iterable[Hashable]) -> Labels:
    """Hold labels as they are: tuples stay single labels, and 1 beside 2.5 stays an integer."""
    if isinstance(labels, pd.Index):
        return labels.to_flat_index()
    if isinstance(labels, range | np.ndarray | pd.Series):
        return pd.Index(labels)
    listed = list(labels)
    plain = listed and all(type(label) is int for label in listed)
    return pd.Index(listed, dtype=None if plain else object, tupleize_cols=False)


def distinct_labels(labels: Iterable[Hashable] | None, count: int, kind: str) -> Labels:
    """Check that there are `count` labels, none repeated. No labels means 0 .. count - 1."""
    if labels is None:
        return pd.RangeIndex(count)
    index = as_index(labels)
    if len(index) != count:
        raise InputError(f"got {len(index)} {kind} labels for {count} {kind}s")
    if not index.is_unique:
        raise InputError(f"repeated {kind} labels: {some(index[index.duplicated()].unique())}")
    return index


def positions(labels: Labels, wanted: Iterable[Hashable], kind: str) -> Selection:
    """Find each wanted label, refusing unknown and repeated ones."""
    if isinstance(wanted, str) or not isinstance(wanted, Iterable):
        raise InputError(f"expected a list of {kind} labels, got {wanted!r}; write [{wanted!r}] for one")
    found: dict[int, None] = {}
    for label in wanted:
        try:
            position = labels.get_loc(label)
        except (KeyError, TypeError, pd.errors.InvalidIndexError):
            position = None
        if not isinstance(position, int | np.integer):
            raise InputError(f"unknown {kind} {python_value(label)!r}{did_you_mean(label, labels)}")
        if position in found:
            raise InputError(f"repeated {kind} {python_value(label)!r}")
        found[int(position)] = None
    return tuple(found)


def natural_key(label: Hashable) -> tuple[int, Any, str]:
    """Sort numbers by value, then text with its runs of digits by value (2 before 10)."""
    if isinstance(label, numbers.Real):
        return 0, label, ""
    text = str(label)
    return 1, [int(part) if odd % 2 else part for odd, part in enumerate(_DIGITS.split(text))], text


def natural_order(labels: Iterable[Hashable]) -> Ints:
    """The positions that sort the labels by `natural_key`."""
    keys = [natural_key(label) for label in labels]
    return np.array(sorted(range(len(keys)), key=keys.__getitem__), np.int64)


def python_value(label: Any) -> Hashable:
    """Turn a numpy scalar into the Python value that it holds."""
    value: Hashable = label.item() if isinstance(label, np.generic) else label
    return value


def some(labels: Iterable[Hashable], most: int = 5) -> str:
    """List a few labels for a message."""
    listed = list(labels)
    shown = ", ".join(repr(python_value(label)) for label in listed[:most])
    return shown if len(listed) <= most else f"{shown} and {len(listed) - most:,} more"


def json_label(label: Hashable) -> Any:
    return label if isinstance(label, str | int | float) else str(label)
