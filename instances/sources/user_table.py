"""The groups and weights in a table about users."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from instances.base import plausibility, spellings
from instances.base.arrays import Floats, Ints
from instances.base.labels import Labels, some
from instances.readers.graphs.network import text_labels
from instances.readers.tables.table import Column, Table

JOINER = " & "


@dataclass(frozen=True, eq=False)
class UserTable:
    """A table about users. Row r is about the user `user_of[r]`, and several rows may be about one."""

    table: Table
    users: Labels
    user_of: Ints
    kind: str = "user"
    """Or site, for a table about those."""

    @classmethod
    def of(cls, table: Table, users: Labels) -> UserTable:
        return cls(table, users, np.arange(len(users)))

    def only(self, users: Labels) -> UserTable:
        """The rows about these users, who all have one. The others may hold anything."""
        if users.equals(self.users):
            return self
        user_of = users.get_indexer(self.users)[self.user_of]
        return UserTable(self.table.keep(user_of >= 0), users, user_of[user_of >= 0], self.kind)

    def groups(self, columns: Sequence[Column], advice: str = "") -> Labels:
        """Each user's one group. Several columns mean their intersections."""
        for column in columns:
            self.per_user(self.table.cells.coded(self.table.cells_of(column))[0], column, "group", advice)
        codes, names = self.row_groups(columns)
        self._doubt_numbers(columns, len(names))
        return names[codes[self.first_rows]]

    def has_several_groups_a_user(self, columns: Sequence[Column]) -> bool:
        if len(self.user_of) == len(self.users):
            return False
        parts = (self.table.cells.coded(self.table.cells_of(column))[0] for column in columns)
        return any((part[self.first_rows][self.user_of] != part).any() for part in parts)

    def row_groups(self, columns: Sequence[Column]) -> tuple[Ints, Labels]:
        """Each row's position among the groups, and those."""
        codes, names = np.zeros(len(self.user_of), np.int64), [""]
        for column in columns:
            part, texts = self.table.coded(column, "group")
            if marks := [text for text in texts if text.casefold() in spellings.MISSING]:
                self.table.file.note(f"{some(marks)} in column {column} is a group like any other")
            codes, pairs = pd.factorize(codes * len(texts) + part)
            joiner = JOINER if column is not columns[0] else ""
            names = [names[pair // len(texts)] + joiner + texts[pair % len(texts)] for pair in pairs.tolist()]
        if len(set(names)) < len(names):
            self.table.file.refuse(
                f"two intersections of groups get one name, since the groups hold {JOINER!r}"
            )
        return codes, text_labels(names)

    def weights(self, column: Column) -> Floats:
        self.table.file.weights = f"column {column}"
        weights = self.per_user(self.table.amounts([column], "weight")[:, 0], column, "weight")
        self.doubt_amounts(weights, column, "weight")
        return weights

    def doubt_amounts(self, people: Floats, column: Column, what: str) -> None:
        if doubt := plausibility.placeholder_doubt(people, f"a {what} in column {column}"):
            self.table.file.warn(f"{doubt}; if it is one, write 0 or an estimate in its place")

    def per_user(self, values: NDArray[Any], column: Column, what: str, advice: str = "") -> NDArray[Any]:
        """From a value a row to a value a user, whose rows must agree."""
        first = self.first_rows
        if (differs := values[first][self.user_of] != values).any():
            row = int(differs.argmax())
            user, earlier = self.users[self.user_of[row]], self.line_of(first[self.user_of[row]])
            self.table.refuse(
                row, column, f"the {self.kind} {user!r} has another {what} on line {earlier}{advice}"
            )
        return values[first]

    def line_of(self, row: int) -> int:
        return self.table.cells.line_of(int(self.table.rows[row]))

    @cached_property
    def first_rows(self) -> Ints:
        first = np.empty(len(self.users), np.int64)
        first[self.user_of[::-1]] = np.arange(len(self.user_of))[::-1]
        return first

    def _doubt_numbers(self, columns: Sequence[Column], groups: int) -> None:
        """Columns of head counts, read as labels, make many groups of few users."""
        users, samples = len(self.users), [self.table.sample(column) for column in columns]
        if not all(spellings.is_count(text) for sample in samples for text in sample):
            return
        together = (
            len(columns) > 1 and 2 * groups > users and all(max(map(len, texts)) > 1 for texts in samples)
        )
        if together or any(map(self._counts_people, columns)):
            self.table.file.warn(
                f"the numbers in {', '.join(map(str, columns))} were read as labels, which makes {groups:,} "
                f"groups of {users:,} users; if they count each group's people, use --group-counts, "
                "and if they count each user's, --weight-column"
            )

    def _counts_people(self, column: Column) -> bool:
        codes, texts = self.table.cells.coded(self.table.cells_of(column))
        return spellings.look_like_counts(column.name, texts, np.bincount(codes[self.first_rows]).tolist())
