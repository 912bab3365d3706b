"""A coverage matrix from the set of users that each item covers."""

from __future__ import annotations

import numbers
from collections.abc import Hashable, Iterable, Mapping, Sized
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from instances.base.labels import Labels, as_index, distinct_labels, natural_key, some
from instances.errors import InputError
from instances.population import PerUser


def membership(
    sets: Any, users: Iterable[Hashable] | None, *per_user: PerUser
) -> tuple[sparse.csc_array[Any], Labels, Labels]:
    """The users × items matrix, its users and its items. `per_user` are the groups and the weights."""
    if isinstance(sets, str | pd.DataFrame) or not isinstance(sets, Iterable):
        raise InputError(f"expected a mapping from each item to its users, got {type(sets).__name__}")
    pairs = list(sets.items() if isinstance(sets, Mapping | pd.Series) else enumerate(sets))
    for item, covered in pairs:
        if isinstance(covered, str | bytes) or not isinstance(covered, Iterable):
            raise InputError(f"item {item!r} needs a list of users, not {covered!r}")
    members = [list(covered) for _, covered in pairs]
    try:
        codes, distinct = as_index(chain.from_iterable(members)).factorize(use_na_sentinel=False)
    except TypeError as error:
        raise InputError(f"the sets must hold user labels ({error})") from None
    named = as_index(distinct)
    if named.hasnans:
        raise InputError("a set holds None or NaN in place of a user")
    labels = as_index(_all_users(named, per_user) if users is None else users)
    rows = distinct_labels(labels, len(labels), "user").get_indexer(named)
    if (rows < 0).any():
        kind = "users with no group or weight" if users is None else "unknown users"
        raise InputError(f"the sets name {kind}: {some(named[rows < 0])}")
    starts = np.cumsum([0, *map(len, members)])
    matrix = sparse.csc_array(
        (np.ones(len(codes), bool), rows[codes], starts), shape=(len(labels), len(pairs))
    )
    return matrix, labels, as_index(item for item, _ in pairs)


def _all_users(named: Labels, per_user: tuple[PerUser, ...]) -> Iterable[Hashable]:
    """Groups and weights also know of the users whom no item covers."""
    for given in per_user:
        if isinstance(given, pd.DataFrame):
            return as_index(given.index)
        if isinstance(given, Mapping | pd.Series):
            return as_index(given.keys())
    for given in per_user:
        if isinstance(given, Sized) and not isinstance(given, str):
            if all(isinstance(user, numbers.Integral) and 0 <= int(user) < len(given) for user in named):
                return range(len(given))
            raise InputError(
                f"a list of groups or weights is for the users 0 to {len(given) - 1}, "
                "but the sets name others; pass a mapping by user, or the users' order as users="
            )
    return sorted(named.tolist(), key=natural_key)
