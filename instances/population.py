"""The users: their labels, groups and weights."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Set
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy import sparse

from instances.arrays import Floats, Ints, read_only
from instances.errors import InputError
from instances.labels import Labels, as_index, distinct_labels, natural_key, some

PerUser: TypeAlias = "Iterable[Any] | Mapping[Any, Any] | pd.Series[Any] | None"
"""A value for each user: a sequence in user order, or a Series or mapping by user label."""

EVERYONE = "all"
EACH = "each"


@dataclass(frozen=True, eq=False)
class Population:
    """Users, each in one group and standing for `weights` people. Groups are in natural sort order."""

    users: Labels
    groups: Labels
    group_of: Ints
    weights: Floats

    @classmethod
    def build(
        cls, count: int, users: Iterable[Hashable] | None, groups: PerUser = None, weights: PerUser = None
    ) -> Population:
        """Check and align what is known of `count` users. `groups="each"` makes one group a user."""
        return cls.of(distinct_labels(users, count, "user"), groups, weights, labelled=users is not None)

    @classmethod
    def of(cls, labels: Labels, groups: PerUser, weights: PerUser, *, labelled: bool = True) -> Population:
        """As `build`, for labels that are known to differ."""
        if len(labels) == 0:
            raise InputError("there are no users")
        population = cls(labels, *_groups(groups, labels, labelled), _weights(weights, labels, labelled))
        weightless = population.groups[population.group_weights == 0]
        if len(weightless):
            raise InputError(f"a group of zero weight has no mean utility: {some(weightless)}")
        return population

    @cached_property
    def group_weights(self) -> Floats:
        return read_only(self.sum_by_group(self.weights))

    @cached_property
    def group_sizes(self) -> Ints:
        return read_only(np.bincount(self.group_of, minlength=len(self.groups)))

    @cached_property
    def total_weight(self) -> float:
        return float(self.group_weights.sum())

    @cached_property
    def level_matrix(self) -> sparse.csr_array[Any]:
        """Users × levels: what a unit of utility adds to each group's level, and last to everyone's."""
        users = np.arange(len(self.users))
        in_groups = sparse.csr_array((self.weights, (users, self.group_of)), (len(users), len(self.groups)))
        matrix = sparse.hstack([in_groups, sparse.csr_array(self.weights[:, None])], "csr")
        matrix.eliminate_zeros()
        return matrix

    @cached_property
    def by_group(self) -> Ints:
        """User indices, group after group."""
        return read_only(np.argsort(self.group_of, kind="stable"))

    def user_weight_by_group(self) -> Floats | None:
        """What a user of each group weighs, or None where weights differ within a group."""
        user_weight = np.empty(len(self.groups))
        user_weight[self.group_of] = self.weights
        return user_weight if (user_weight[self.group_of] == self.weights).all() else None

    def sum_by_group(self, values: Floats) -> Floats:
        return np.bincount(self.group_of, values, len(self.groups)).astype(np.float64, copy=False)


def _groups(groups: PerUser, users: Labels, labelled: bool) -> tuple[Labels, Ints]:
    if groups is None:
        return as_index([EVERYONE]), read_only(np.zeros(len(users), np.int32))
    each = isinstance(groups, str) and groups == EACH
    values = users if each else in_user_order(groups, users, labelled, "group")
    try:
        codes, names = values.factorize()
    except TypeError as error:
        raise InputError(f"each user needs one group label ({error})") from None
    if (codes < 0).any():
        raise InputError(f"users with no group: {some(users[codes < 0])}")
    keys = [natural_key(name) for name in names]
    order = np.array(sorted(range(len(keys)), key=keys.__getitem__))
    return as_index(names[order].tolist()), read_only(np.argsort(order).astype(np.int32)[codes])


def _weights(weights: PerUser, users: Labels, labelled: bool) -> Floats:
    if weights is None:
        return read_only(np.ones(len(users)))
    values = in_user_order(weights, users, labelled, "weight")
    try:
        people = np.array(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"weights must be numbers ({error})") from None
    bad = ~np.isfinite(people) | (people < 0)
    if bad.any():
        raise InputError(f"negative, infinite or NaN weight for users {some(users[bad])}")
    return read_only(people)


def in_user_order(given: PerUser, users: Labels, labelled: bool, kind: str) -> Labels:
    if isinstance(given, Mapping):
        return _by_label(as_index(given.keys()), as_index(given.values()), users, kind)
    if isinstance(given, pd.Series) and labelled:
        # A Series that was never given an index says nothing of labels, unless they are its row numbers.
        unindexed = given.index.equals(pd.RangeIndex(len(users))) and not users.isin(given.index).any()
        if not unindexed:
            return _by_label(as_index(given.index), as_index(given), users, kind)
    if isinstance(given, str | Set) or not isinstance(given, Iterable) or getattr(given, "ndim", 1) != 1:
        raise InputError(f"{kind}s must be a sequence, Series or mapping with one {kind} a user")
    values = as_index(given)
    if len(values) != len(users):
        raise InputError(f"mismatched shapes: {len(values)} {kind}s for {len(users)} users")
    return values


def _by_label(keys: Labels, values: Labels, users: Labels, kind: str) -> Labels:
    where = distinct_labels(keys, len(keys), "user").get_indexer(users)
    strangers = some(keys[~keys.isin(users)])
    if (where < 0).any():
        hint = f"; the {kind}s name unknown users instead: {strangers}" if strangers else ""
        raise InputError(f"users with no {kind}: {some(users[where < 0])}{hint}")
    if strangers:
        raise InputError(f"the {kind}s name unknown users: {strangers}")
    return values[where]
