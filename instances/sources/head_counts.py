"""Head counts in a table about users: a column for each group, or a row for each user and group."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from instances.base import spellings
from instances.base.arrays import Floats, Ints
from instances.base.labels import Labels, some
from instances.readers.graphs.network import text_labels
from instances.readers.tables.table import Column
from instances.readers.understanding import FileReading
from instances.sources.user_table import UserTable

_WHAT = "head count"
_LONG_FORM = "; if the table has a row for each user and group, name the groups' column with --group-column"
_TOTALS = ("total", "all", "everyone", "population")


@dataclass(frozen=True, eq=False)
class HeadCounts:
    """`people` is users × groups."""

    file: FileReading
    groups: Labels
    people: sparse.csc_array[Any]

    @classmethod
    def wide(cls, user_table: UserTable, columns: Sequence[Column]) -> HeadCounts:
        """From a column for each group."""
        table = user_table.table
        if len(set(columns)) < len(columns):
            table.file.refuse("--group-counts names one column twice")
        advice = _LONG_FORM if len(columns) == 1 else ""
        counts = [
            user_table.per_user(_amounts(user_table, column), column, _WHAT, advice) for column in columns
        ]
        groups = text_labels([column.name or str(column) for column in columns])
        return cls(table.file, groups, sparse.csc_array(np.column_stack(counts)))

    @classmethod
    def long(cls, user_table: UserTable, columns: Sequence[Column], count: Column) -> HeadCounts:
        """From a row for each user and group, where `columns` name the group. An absent row is nobody."""
        table, (group_of, groups) = user_table.table, user_table.row_groups(columns)
        counts, pairs = (
            _amounts(user_table, count),
            user_table.user_of.astype(np.int64) * len(groups) + group_of,
        )
        _, kept, pair_of = np.unique(pairs, return_index=True, return_inverse=True)
        if (differs := counts[kept][pair_of] != counts).any():
            row = int(differs.argmax())
            table.refuse(
                row,
                count,
                f"the user {user_table.users[user_table.user_of[row]]!r} has another {_WHAT} of "
                f"{groups[group_of[row]]!r} on line {user_table.line_of(kept[pair_of[row]])}; "
                "add them up, or name in --group-column each column that tells such rows apart",
            )
        if len(kept) < len(counts):
            table.file.warn(f"repeated rows for one user and group count once: {len(counts) - len(kept):,}")
        table.file.note(f"has a row for each user and group, with head counts in column {count}")
        entries = counts[kept], (user_table.user_of[kept], group_of[kept])
        return cls(table.file, groups, sparse.csc_array(entries, (len(user_table.users), len(groups))))

    def frame(self, users: Labels, rows: Ints) -> pd.DataFrame:
        """As the constructors take them, on these `rows` of all `users`. Sparse, as groups may be many."""
        entries = self.people.data, rows[self.people.indices], self.people.indptr
        people = sparse.csc_array(entries, (len(users), len(self.groups)))
        columns = (people[:, [group]].toarray().ravel() for group in range(len(self.groups)))
        arrays = (pd.arrays.SparseArray(column, fill_value=0.0) for column in columns)
        return pd.DataFrame(dict(zip(self.groups, arrays, strict=True)), users)

    def doubt(self, weighted: bool) -> None:
        """Warn of shares in place of counts, and of a total that f would count on top of its parts."""
        values, sums = self.people.data, self.people.sum(axis=1)
        fractions = values.max(initial=0) <= 1 and (values % 1).any()
        percentages = (values % 1).any() and (np.abs(sums[sums > 0] - 100) < 1).all()
        if fractions or percentages:
            self.file.warn(
                "the head counts look like shares; if so, multiply each by the user's people first"
            )
        if weighted or len(self.groups) == 1:
            return
        largest = int(self.people.sum(axis=0).argmax())
        name, counts = self.groups[largest], self.people[:, [largest]].toarray().ravel()
        if spellings.key(name).startswith(_TOTALS) or (len(self.groups) > 2 and (2 * counts == sums).all()):
            self.file.warn(
                f"{some([name])} looks like a total, but is read as a group, so f counts its people twice; "
                "leave it out, or weigh the users with a column of totals"
            )


def _amounts(user_table: UserTable, column: Column) -> Floats:
    advice = "; --group-counts takes columns of numbers, and --group-column one of labels"
    counts = user_table.table.amounts([column], _WHAT, advice=advice)[:, 0]
    user_table.doubt_amounts(counts, column, _WHAT)
    return counts
