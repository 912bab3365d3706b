"""The users: their labels, groups and weights."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Set
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np
import pandas as pd
from scipy import sparse

from instances.base.arrays import Bools, Floats, Ints, read_only
from instances.base.labels import Labels, as_index, distinct_labels, natural_order, some
from instances.base.spellings import look_like_counts
from instances.errors import InputError, warn
from instances.inputs.head_counts import head_counts

PerUser: TypeAlias = "Iterable[Any] | Mapping[Any, Any] | pd.Series[Any] | None"
"""A value for each user: a sequence in user order, or a Series or mapping by user label.

Groups can also be a DataFrame of head counts, with a row a user and a column a group.
"""

EVERYONE = "all"
EACH = "each"


class Members(NamedTuple):
    """`Population.group_matrix` as kernels take it: each user's groups, and their people in each."""

    starts: Ints
    groups: Ints
    people: Floats

    @classmethod
    def of(cls, matrix: sparse.csr_array[Any]) -> Members:
        return cls(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32), matrix.data.copy())


@dataclass(frozen=True, eq=False)
class Population:
    """Users, who stand for `weights` people in f. Groups are in natural sort order.

    Either `group_of` puts all of a user's people in one group, or the users × groups `counts` say how many
    are in each. Counts may overlap and leave people out, so everyone's level need not be the sum of the
    groups', f can be below g, and a user of weight 0 can matter.
    """

    users: Labels
    groups: Labels
    group_of: Ints | None
    weights: Floats
    counts: sparse.csr_array[Any] | None = None
    empty_groups: Labels | None = None
    """Those that were left out, since a group of no people has no mean utility."""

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
        if isinstance(groups, pd.DataFrame):
            names, counts = head_counts(_rows_in_user_order(groups, labels, labelled), labels)
            people = _weights(counts.sum(axis=1) if weights is None else weights, labels, labelled)
            population = cls(labels, names, None, people, counts)
        else:
            population = cls(labels, *_groups(groups, labels, labelled), _weights(weights, labels, labelled))
        if not np.isfinite(population.level_weights).all():
            raise InputError("the weights are too large to add up")
        if population.total_weight == 0:
            raise InputError("every weight is 0, so there is no mean utility")
        if (peopled := population.group_weights > 0).all():
            return population
        empty, counts = population.groups[~peopled], population.group_matrix[:, peopled]
        if not peopled.any():
            raise InputError(f"every group is of zero weight, and so has no mean utility: {some(empty)}")
        if not isinstance(groups, str):  # under "each" they are only rows of no people, which are common
            warn(
                f"groups of no people have no mean utility, and were left out: {len(empty):,} ({some(empty)})"
            )
        return cls(labels, population.groups[peopled], None, population.weights, counts, empty)

    def levels(self, utilities: Floats) -> Floats:
        """The weighted sum of the users' utilities for each group, and last for everyone."""
        if self.group_of is None:
            return np.asarray(self._level_rows @ utilities, np.float64)
        totals = np.bincount(self.group_of, self.weights * utilities, len(self.groups))
        return np.append(totals, totals.sum())

    @cached_property
    def level_weights(self) -> Floats:
        """Each group's weight, then everyone's."""
        return read_only(self.levels(np.ones(len(self.users))))

    @property
    def group_weights(self) -> Floats:
        return self.level_weights[:-1]

    @property
    def total_weight(self) -> float:
        return float(self.level_weights[-1])

    @cached_property
    def group_sizes(self) -> Ints:
        """How many users each group has. Under head counts, those with someone in it."""
        groups = self.group_matrix.indices if self.group_of is None else self.group_of
        return read_only(np.bincount(groups, minlength=len(self.groups)))

    @cached_property
    def group_matrix(self) -> sparse.csr_array[Any]:
        """Users × groups: the people of each user in each group. No stored entry is 0."""
        if self.counts is not None:
            return self.counts
        entries = self.weights, self.group_of, np.arange(len(self.users) + 1)
        matrix: sparse.csr_array[Any] = sparse.csr_array(
            cast(Any, entries), shape=(len(self.users), len(self.groups)), copy=True
        )
        matrix.eliminate_zeros()
        return matrix

    @property
    def shown_group_of(self) -> Ints | None:
        """`group_of`, also where leaving out empty groups took it away. Users of no people then get -1."""
        if self.empty_groups is None:
            return self.group_of
        if (memberships := np.diff(self.group_matrix.indptr)).max() > 1:
            return None
        group_of = np.full(len(self.users), -1, np.int32)
        group_of[memberships > 0] = self.group_matrix.indices
        return group_of

    @cached_property
    def level_matrix(self) -> sparse.csr_array[Any]:
        """Users × levels: what a unit of utility adds to each group's level, and last to everyone's."""
        return sparse.hstack([self.group_matrix, sparse.csr_array(self.weights[:, None])], "csr")

    @cached_property
    def counted(self) -> Bools:
        """The users whose utility adds to some level."""
        weighty = self.weights > 0
        return read_only(weighty if self.counts is None else weighty | (np.diff(self.counts.indptr) > 0))

    @property
    def one_user_a_group(self) -> bool:
        """Whether each group's value is one user's utility, which makes g the p-center objective."""
        return self.group_matrix.nnz == len(self.groups)

    @cached_property
    def by_group(self) -> Ints:
        """User indices, group after group. Head counts leave them in order."""
        if self.group_of is None:
            return read_only(np.arange(len(self.users)))
        return read_only(np.argsort(self.group_of, kind="stable"))

    def user_weight_by_group(self) -> Floats | None:
        """What a user of each group weighs. None where weights differ within a group, and for head counts."""
        if self.group_of is None:
            return None
        user_weight = np.empty(len(self.groups))
        user_weight[self.group_of] = self.weights
        return user_weight if (user_weight[self.group_of] == self.weights).all() else None

    def merged(self, classes: Ints) -> Population:
        """One user for each of the classes 0, 1, 2 and so on, with the people of all its users."""
        joining = sparse.csr_array((np.ones(len(classes)), (classes, np.arange(len(classes)))))
        weights, counts = np.bincount(classes, self.weights).astype(np.float64), joining @ self.group_matrix
        return Population(pd.RangeIndex(len(weights)), self.groups, None, read_only(weights), counts)

    @cached_property
    def _level_rows(self) -> sparse.csr_array[Any]:
        return self.level_matrix.T.tocsr()

    def __getstate__(self) -> dict[str, Any]:
        """Leave out what can be computed again."""
        return {field.name: getattr(self, field.name) for field in fields(self)}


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
    if isinstance(groups, pd.Series) and names.dtype.kind in "iuf" and not values.equals(users):
        texts = [str(name).removesuffix(".0") for name in names.tolist()]
        if look_like_counts(str(groups.name), texts, np.bincount(codes).tolist()):
            warn(
                f"the numbers in {groups.name!r} were read as labels, which makes {len(names):,} groups; "
                "if they count a group's people, pass a DataFrame with a column for each group"
            )
    order = natural_order(names)
    return as_index(names[order].tolist()), read_only(np.argsort(order).astype(np.int32)[codes])


def _rows_in_user_order(table: pd.DataFrame, users: Labels, labelled: bool) -> pd.DataFrame:
    rows = pd.Series(np.arange(len(table)), table.index)
    return table.iloc[in_user_order(rows, users, labelled, "head count").to_numpy(np.int64)]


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
