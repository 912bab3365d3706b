"""Each user's group and weight, from the table of the users themselves or from a file of groups."""

from __future__ import annotations

import contextlib
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from instances.base import spellings
from instances.base.arrays import Ints
from instances.base.labels import Labels, some
from instances.errors import InputError
from instances.population import PerUser
from instances.readers.formats import open_file, read_table
from instances.readers.graphs.network import text_labels
from instances.readers.tables.count_line import without_group_counts
from instances.readers.tables.header import Purpose
from instances.readers.tables.table import Column, Table
from instances.readers.understanding import FileReading
from instances.sources.head_counts import HeadCounts
from instances.sources.marks import mark_columns, mark_names
from instances.sources.rules import EACH, SITE_VALUES
from instances.sources.source import Source
from instances.sources.user_table import CENSUS_PREFIX, UserTable, unmatched_hint
from instances.sources.values import listed

_FEW_USERS = 6
"""Fewer may well be in a group each."""
_SEVERAL_GROUPS = "; if it has people in several, name the column that counts them with --group-counts"


class PopulationReader:
    """Joins the flags about groups and weights with the files."""

    def __init__(self, source: Source, file: FileReading | None) -> None:
        self.source, self.file = source, file
        self.group_names, self.count_names = listed(source.group_column), listed(source.group_counts)
        self.amount_names = [*self.count_names, *filter(None, [source.weight_column])]
        self.value_names = [*self.group_names, *self.amount_names]
        self.names = tuple(filter(None, (*self.value_names, source.id_column)))
        self.user_table: UserTable | None = None
        self.id_column_found = False
        self._id: Column | None = None

    @cached_property
    def _data(self) -> bytes:
        assert self.file
        return open_file(self.file)

    def ids_unaided(self) -> Collection[str]:
        """The ids in the groups file, as far as it can be read without knowing the users."""
        if self.file is None:
            return ()
        data = self._data
        for hints in (self.file.hints, replace(self.file.hints, first_line="data")):
            with contextlib.suppress(InputError):
                scratch = replace(self.file, hints=hints, notes=[], warnings=[])
                return _with_plain_ids(self._read(scratch, data, text_labels([])).users)
        return ()

    def listed_users(self, users: Labels) -> Labels:
        """Read the groups file, if any, with `users` as evidence. Returns the users that it lists."""
        if self.file is None:
            return users
        self.user_table = self._read(self.file, self._data, users)
        return self.user_table.users

    def further_users(self, users: Labels, main: FileReading) -> list[str]:
        """Read the groups file, if any. Returns the users that it alone lists, once it has all of `users`."""
        everyone = self.listed_users(users)
        if self.user_table and (everyone.get_indexer(users) < 0).any():
            self._rows(self.user_table, users, main)
        return everyone[~everyone.isin(users)].tolist() if len(everyone) > len(users) else []

    def own_columns(self, table: Table) -> list[Column]:
        """The columns of the users' own table that hold groups and weights."""
        if self.file is None:
            return [table.column(name) for name in self.value_names if name]
        names = [name for name in self.value_names if name and not name.isdecimal()]
        return [column for name in names if (column := table.find(name))]

    def describe(self, users: Labels, main: FileReading, own: UserTable | None) -> tuple[PerUser, PerUser]:
        """The groups and the weights of `users`, in their order."""
        source, user_table = self.source, self.user_table
        if source.id_column and not self.id_column_found and user_table:
            user_table.table.column(source.id_column)
        rows = self._rows(user_table, users, main) if user_table else np.arange(0)

        def holder(names: Sequence[str]) -> tuple[UserTable, Ints]:
            in_own = own and all(own.table.find(name) and not name.isdecimal() for name in names)
            if user_table and (not in_own or all(map(user_table.table.find, names))):
                return user_table, rows
            if own is None:
                main.refuse(
                    f"has no column {names[0]!r} for the users; give a table of them with --groups FILE"
                )
            if len(own.users) < len(users):
                lacking = some(users.difference(own.users))
                main.refuse(f"has no {names[0]!r} for the users that only the groups file lists: {lacking}")
            return own, own.users.get_indexer(users)

        def weights() -> PerUser:
            if not source.weight_column:
                return None
            table, order = holder([source.weight_column])
            return table.weights(table.table.column(source.weight_column))[order]

        if self.group_names or self.count_names:
            table, order = holder([*self.group_names, *self.count_names])
            labels = [table.table.column(name) for name in self.group_names]
        elif user_table and (column := self._group_column(user_table.table)):
            table, order, labels = user_table, rows, [column]
        else:
            return EACH if source.groups == EACH else None, weights()

        if counted := [table.table.column(name) for name in self.count_names]:
            counts = (
                HeadCounts.long(table, labels, counted[0], order)
                if labels
                else HeadCounts.wide(table, counted, order)
            )
            counts.doubt(weighted=bool(source.weight_column))
            return counts.frame(users), weights()
        weight = table.table.find(source.weight_column) if source.weight_column else None
        if weight and table is user_table and table.has_several_groups_a_user(labels):
            counts = HeadCounts.long(table, labels, weight, order)
            counts.doubt(weighted=False)
            return counts.frame(users), None
        return table.groups(labels, _SEVERAL_GROUPS)[order], weights()

    def _read(self, file: FileReading, data: bytes, known: Labels) -> UserTable:
        names = (*self.names, *(() if self.source.sites else mark_names(self.source)))
        table = without_group_counts(read_table(file, data, Purpose("groups", names, lambda: known)), known)
        self._id = self._id_column(table, _with_plain_ids(known))
        if self._id is None:
            if len(table) != len(known):
                file.refuse(
                    f"has no column of ids, and its {len(table):,} rows do not match {len(known):,} users"
                )
            file.warn("has no column of ids, so its rows were matched to the users in order")
            return UserTable.of(table, known)
        user_of, users = table.coded(self._id, "id")
        file.note(f"ids are in column {self._id}")
        if respelled := _as_known(users, known):
            file.note("ids were matched without the Census's prefix, such as 1400000US")
            users = respelled
        return UserTable(table, text_labels(users), user_of)

    def _id_column(self, table: Table, known: Labels) -> Column | None:
        """The column that the flag names, or else the likeliest whose values are users."""
        if self.source.id_column and (column := table.find(self.source.id_column)):
            self.id_column_found = True
            return column
        taken = [table.find(name) for name in self.value_names if name]
        taken += mark_columns(self.source, table, SITE_VALUES)
        free = [column for column in table.columns if column not in taken]
        if len(table.columns) == 1 or not free:
            return None
        if table.has_header:
            index_is_spare = len(free) > (1 if self.group_names or self.count_names else 2)
            free.sort(
                key=lambda c: (not c.name and index_is_spare, spellings.key(c.name) in spellings.GROUPS)
            )
        repeating = []  # as ids do where each has a row for each group
        for column in free:
            sample = table.sample(column)
            if 2 * sum(text in known or CENSUS_PREFIX.sub("", text) in known for text in sample) > min(
                len(sample), len(known)
            ):
                if 2 * len(set(sample)) > len(sample):
                    return column
                repeating.append(column)
        return (repeating or [column for column in free if spellings.key(column.name) == "geoid"] or free)[0]

    def _group_column(self, table: Table) -> Column | None:
        weight = table.find(self.source.weight_column) if self.source.weight_column else None
        marks = mark_columns(self.source, table)
        free = [column for column in table.columns if column not in (self._id, weight, *marks)]
        free = [column for column in free if column.name or not table.has_header]
        if weight:
            free = [column for column in free if not table.cells.blank(table.cells_of(column)).all()]
        column = free[0] if len(free) == 1 else table.named(spellings.GROUPS)
        if column and self._names_the_users(table, column):
            if weight and spellings.key(column.name).endswith(spellings.NAMES):
                table.file.note(
                    f"column {column} names the users, so all are in one group; --group-column overrules"
                )
                return None
            table.file.warn(
                f"column {column} was taken for the groups, but nearly each user has a value of their own; "
                "--group-column confirms it, or names another"
            )
        if column:
            table.file.note(f"groups are in column {column}")
        elif weight is None and not any(marks):
            table.file.refuse(
                f"say which column holds the groups with --group-column: {', '.join(map(str, free[:20]))}"
            )
        elif free or mark_columns(self.source, table, ["category_column"]):
            table.file.warn("all users are in one group, since no --group-column is given")
        return column

    def _names_the_users(self, table: Table, column: Column) -> bool:
        """Whether a column that no flag names tells the users apart, as groups would not."""
        assert self.user_table
        name, users = spellings.key(column.name), len(self.user_table.users)
        texts = table.cells.coded(table.cells_of(column))[1]
        if name in spellings.GROUPS or not any(map(spellings.is_word, texts[:200])):
            return False
        least = 2 if name.endswith(spellings.NAMES) else 3 if spellings.names_ids(column.name) else _FEW_USERS
        return users >= least and len(texts) >= 0.8 * users

    def _rows(self, user_table: UserTable, users: Labels, main: FileReading) -> Ints:
        rows, file = user_table.users.get_indexer(users), user_table.table.file
        if (rows < 0).any():
            strangers = user_table.users[~user_table.users.isin(users)]
            lacking = users[rows < 0]
            text = f"{len(lacking):,} of the users in {main.path} have no group here: {some(lacking)}"
            file.refuse(text + unmatched_hint(lacking, strangers))
        if len(user_table.users) > len(users):
            strangers = user_table.users[~user_table.users.isin(users)]
            file.warn(f"ids that {main.path} lacks were left out: {len(strangers):,} ({some(strangers)})")
        return rows


def _with_plain_ids(ids: Labels) -> Labels:
    """Also without the Census's prefix, if they have it."""
    if len(ids) and CENSUS_PREFIX.match(ids[-1]):
        return text_labels(list(dict.fromkeys([*ids, *(CENSUS_PREFIX.sub("", name) for name in ids)])))
    return ids


def _as_known(ids: list[str], known: Labels) -> list[str] | None:
    """The ids as `known` spells them. The Census's tables put a prefix before the ids of its maps."""
    if not len(known) or bool(CENSUS_PREFIX.match(ids[-1])) == bool(CENSUS_PREFIX.match(known[-1])):
        return None
    by_plain = {CENSUS_PREFIX.sub("", name): name for name in known}
    respelled = [by_plain.get(CENSUS_PREFIX.sub("", name), name) for name in ids]
    return respelled if respelled != ids and len(set(respelled)) == len(ids) else None
