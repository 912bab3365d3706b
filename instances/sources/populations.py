"""Each user's group and weight, from the table of the users themselves or from a file of groups."""

from __future__ import annotations

import contextlib
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from instances.base import spellings
from instances.base.arrays import Floats
from instances.base.labels import Labels, some
from instances.errors import InputError
from instances.population import PerUser
from instances.readers import joins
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
from instances.sources.user_table import UserTable
from instances.sources.values import listed

_FEW_USERS = 6
"""Fewer may well be in a group each."""
_FEW_BLANKS = 0.1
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
        self.id_title = ""
        """What the users' own table calls its column of ids."""
        self._id: Column | None = None

    @cached_property
    def _data(self) -> bytes:
        assert self.file
        return open_file(self.file)

    @cached_property
    def _unaided(self) -> Table | None:
        """The groups file, as far as it can be read without knowing the users."""
        if self.file is None:
            return None
        data = self._data
        for hints in (self.file.hints, replace(self.file.hints, first_line="data")):
            with contextlib.suppress(InputError):
                return self._table(replace(self.file, hints=hints, notes=[], warnings=[]), data, ())
        return None

    def ids_unaided(self) -> Collection[str]:
        """The likeliest ids in the groups file."""
        with contextlib.suppress(InputError):
            if (table := self._unaided) and (column := self._id_column(table, ())):
                return set(joins.with_plain_ids(joins.distinct(table, column)))
        return ()

    def listed_column(self, own: Table, columns: Sequence[Column]) -> Column | None:
        """The first of these columns of the users' own table that the groups file could be joined by."""
        if not columns or (table := self._unaided) is None:
            return None
        amounts = [table.find(name) for name in self.amount_names]
        theirs = [c for c in table.columns if c not in amounts and not joins.numbers_the_rows(table, c)]
        for column in columns:
            if joins.is_key(own, column):
                ids = set(joins.with_plain_ids(own.texts(column)))
                if any(joins.holds(table, other, ids) for other in theirs):
                    return column
        return None

    def group_as_ids(self, own: Table) -> Column | None:
        """The group column of the users' own table, where that is what the two files share."""
        names = [name for name in self.group_names if not name.isdecimal()]
        return self.listed_column(own, [column for name in names if (column := own.find(name))])

    def listed_users(self, users: Labels) -> Labels:
        """Read the groups file, if any, with `users` as evidence. Returns the users that it lists."""
        if (file := self.file) is None:
            return users
        table = self._table(file, self._data, users)
        self._id = self._id_column(table, users)
        if self._id is None:
            if len(table) != len(users):
                file.refuse(
                    f"has no column of ids, and its {len(table):,} rows do not match {len(users):,} users"
                )
            file.warn("has no column of ids, so its rows were matched to the users in order")
            self.user_table = UserTable.of(table, users)
            return users
        table = _without_totals(table, self._id, users)
        user_of, ids = table.coded(self._id, "id")
        file.note_ids(self._id)
        if respelled := joins.as_known(ids, users):
            file.note("ids were matched without the Census's prefix, such as 1400000US")
        self.user_table = UserTable(table, text_labels(respelled or ids), user_of)
        return self.user_table.users

    def further_users(self, users: Labels, main: FileReading) -> list[str]:
        """Read the groups file, if any. Returns the users that it alone lists."""
        everyone = self.listed_users(users)
        self._present(users, main)
        return everyone[~everyone.isin(users)].tolist() if self.file else []

    def own_columns(self, table: Table) -> list[Column]:
        """The columns of the users' own table that hold groups and weights."""
        if self.file is None:
            return [table.column(name) for name in self.value_names if name]
        names = [name for name in self.value_names if name and not name.isdecimal()]
        return [column for name in names if (column := table.find(name))]

    def describe(self, users: Labels, main: FileReading, own: UserTable | None) -> tuple[PerUser, PerUser]:
        """The groups and the weights of `users`, in their order."""
        source, listing = self.source, self.user_table
        if source.id_column and not self.id_column_found and listing:
            listing.table.column(source.id_column)
        if listing and own and not self.id_column_found:
            listing = self.user_table = self._checked_order(listing, own, len(users))
        present = self._present(users, main)
        if listing and len(listing.users) > len(present):
            others = listing.users[~listing.users.isin(users)]
            listing.table.file.warn(
                f"ids that {main.path} lacks were left out: {len(others):,} ({some(others)})"
            )
        groups, weights = self._described(present, main, own)
        rows = np.arange(len(users)) if present is users else users.get_indexer(present)
        if len(present) < len(users):
            counted = groups.people.sum(axis=1) if isinstance(groups, HeadCounts) else np.ones(len(rows))
            counted = counted if weights is None else weights
            if not isinstance(groups, HeadCounts | str | None):  # the absent are in no group
                names = groups.unique()
                codes = names.get_indexer(groups)
                groups = HeadCounts(main, names, sparse.csc_array((counted, (np.arange(len(rows)), codes))))
            weights = np.zeros(len(users))
            weights[rows] = counted
        return groups.frame(users, rows) if isinstance(groups, HeadCounts) else groups, weights

    def _described(
        self, users: Labels, main: FileReading, own: UserTable | None
    ) -> tuple[HeadCounts | Labels | str | None, Floats | None]:
        source, listing = self.source, self.user_table

        def holder(names: Sequence[str]) -> UserTable:
            in_own = own and all(own.table.find(name) and not name.isdecimal() for name in names)
            if listing and (not in_own or all(map(listing.table.find, names))):
                return listing.only(users)
            if own is None:
                main.refuse(
                    f"has no column {names[0]!r} for the users; give a table of them with --groups FILE"
                )
            if len(lacking := users[~users.isin(own.users)]):
                main.refuse(
                    f"has no {names[0]!r} for the users that only the groups file lists: {some(lacking)}"
                )
            return own.only(users)

        def weights() -> Floats | None:
            if not source.weight_column:
                return None
            table = holder([source.weight_column])
            return table.weights(table.table.column(source.weight_column))

        if self.group_names or self.count_names:
            table = holder([*self.group_names, *self.count_names])
            labels = [table.table.column(name) for name in self.group_names]
        elif listing and (column := self._group_column(listing.table)):
            table, labels = listing.only(users), [column]
        else:
            return EACH if source.groups == EACH else None, weights()

        if counted := [table.table.column(name) for name in self.count_names]:
            counts = HeadCounts.long(table, labels, counted[0]) if labels else HeadCounts.wide(table, counted)
            counts.doubt(weighted=bool(source.weight_column))
            counts.file.weights = None if source.weight_column else "the head counts"
            return counts, weights()
        weight = table.table.find(source.weight_column) if source.weight_column else None
        if weight and table.table.file.role == "groups" and table.has_several_groups_a_user(labels):
            counts = HeadCounts.long(table, labels, weight)
            counts.doubt(weighted=False)
            counts.file.weights = f"column {weight}"
            return counts, None
        return table.groups(labels, _SEVERAL_GROUPS), weights()

    def _table(self, file: FileReading, data: bytes, known: Collection[str]) -> Table:
        names = (*self.names, *(() if self.source.sites else mark_names(self.source)))
        return without_group_counts(read_table(file, data, Purpose("groups", names, lambda: known)), known)

    def _id_column(self, table: Table, known: Collection[str]) -> Column | None:
        """The column that the flag names, or else the likeliest whose values are users."""
        if self.source.id_column and (column := table.find(self.source.id_column)):
            self.id_column_found = True
            return column
        if len(table.columns) == 1:
            return None
        groups = [column for name in self.group_names if (column := table.find(name))]
        taken = [*groups, *map(table.find, self.amount_names), *mark_columns(self.source, table, SITE_VALUES)]
        free = [column for column in table.columns if column not in taken]
        if table.has_header:
            spare = len(free) > (1 if self.value_names else 2)
            free.sort(
                key=lambda c: (
                    spare and (not c.name or joins.numbers_the_rows(table, c)),
                    spellings.key(c.name) in spellings.GROUPS,
                )
            )
        # Where each user is a group, that column may be the only one with their ids.
        keys = [c for c in groups if len(known) and joins.is_key(table, c) and joins.holds(table, c, known)]
        found = joins.id_column(table, [*free, *keys], known, "--id-column", self.id_title)
        return found or table.named(["geoid"]) or (free[0] if free else None)

    def _present(self, users: Labels, main: FileReading) -> Labels:
        """The users who have people."""
        if self.user_table is None or (found := users.isin(self.user_table.users)).all():
            return users
        file, everyone = self.user_table.table.file, self.user_table.users
        lacking, others = users[~found], everyone[~everyone.isin(users)]
        hint = joins.unmatched_hint(lacking, others)
        may_be_empty = found.any() and not joins.slip(lacking, others)
        if not (may_be_empty and self.source.absent_users):
            advice = "; if they have no people, use --absent-users zero" if may_be_empty else ""
            what = "weight" if self.amount_names and not self.group_names else "group"
            file.refuse(
                f"{len(lacking):,} of the users in {main.path} have no {what} here: "
                f"{some(lacking)}{hint}{advice}"
            )
        say = file.warn if hint else file.note
        say(f"users who have no row here, and so no people: {len(lacking):,} ({some(lacking)}){hint}")
        return users[found]

    def _checked_order(self, listing: UserTable, own: UserTable, count: int) -> UserTable:
        """A join by order, or by the rows' numbers, may go against ids that both tables have."""
        table, file = listing.table, listing.table.file
        if self._id and not table.is_counter(self._id):
            return listing
        rows = listing.users.get_indexer(own.users)
        ours = replace(own.table, rows=own.table.rows[own.first_rows])
        if not (pair := joins.other_join(ours, table, rows.tolist())):
            return listing
        mine, theirs = pair
        are_ids = spellings.names_codes(mine.name) or all(map(spellings.is_label, ours.sample(mine)))
        if self._id and joins.numbers_the_rows(table, self._id) and are_ids and len(own.table) == count:
            users = dict(zip(ours.texts(mine), own.users, strict=True))
            if (ids := text_labels([users.get(text, text) for text in table.texts(theirs)])).is_unique:
                file.notes.remove(f"ids are in column {self._id}")
                file.note_ids(theirs)
                self._id = theirs
                return UserTable.of(table, ids)
        way = f"by the numbers in column {self._id}" if self._id else "in order"
        flag = "use --id-column" if mine.name == theirs.name else "name both alike, for --id-column"
        (file.warn if self._id else file.refuse)(
            f"matched {way}, its column {theirs} disagrees with column {mine} of {own.table.file.path}; "
            f"to match by those, {flag}"
        )
        return listing

    def _group_column(self, table: Table) -> Column | None:
        weight = table.find(self.source.weight_column) if self.source.weight_column else None
        marks = mark_columns(self.source, table)
        free = [column for column in table.columns if column not in (self._id, weight, *marks)]
        free = [column for column in free if column.name or not table.has_header]
        if weight:
            free = [column for column in free if not table.cells.blank(table.cells_of(column)).all()]
        column = free[0] if len(free) == 1 else table.named(spellings.GROUPS)
        if weight and free and all(self._is_second_id(table, other) for other in free):
            table.file.note(
                f"column {free[0]} names the users, so all are in one group; --group-column overrules"
            )
            return None
        if column and self._names_the_users(table, column):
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

    def _is_second_id(self, table: Table, column: Column) -> bool:
        if spellings.key(column.name).endswith(spellings.NAMES):
            return self._names_the_users(table, column)
        return (spellings.names_codes(column.name) and joins.is_key(table, column)) or bool(
            joins.numbers_the_rows(table, column)
        )

    def _names_the_users(self, table: Table, column: Column) -> bool:
        """Whether a column that no flag names tells the users apart, as groups would not."""
        assert self.user_table
        name, users = spellings.key(column.name), len(self.user_table.users)
        texts = joins.distinct(table, column)
        if name in spellings.GROUPS or not (
            spellings.names_ids(column.name) or any(map(spellings.is_word, texts[:200]))
        ):
            return False
        least = 2 if name.endswith(spellings.NAMES) else 3 if spellings.names_ids(column.name) else _FEW_USERS
        return users >= least and len(texts) >= 0.8 * users


def _without_totals(table: Table, ids: Column, users: Labels) -> Table:
    """A national table may have rows of no id, such as its totals. They go, if all our users have theirs.

    Many blanks, or one below a user's several rows, may be merged cells that mean "as above".
    """
    blank = table.cells.blank(table.cells_of(ids))
    if not blank.any() or len(table) <= 2 * len(users) or _FEW_BLANKS * len(table) < blank.sum():
        return table
    rest, above = table.keep(~blank), table.keep(np.append(blank[1:], False))
    has_all = joins.matches(rest, ids, set(users)) == len(users)
    if not has_all or (joins.matches(above, ids, set(users)) and not joins.is_key(rest, ids)):
        return table
    table.file.warn(f"rows with no id in column {ids} were left out: {blank.sum():,}")
    return rest
