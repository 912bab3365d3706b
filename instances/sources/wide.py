"""A wide table: a row for each user and a column for each item."""

from __future__ import annotations

import re

import numpy as np

from instances.base import spellings
from instances.base.labels import Labels, some
from instances.readers.graphs.network import text_labels
from instances.readers.tables.table import Column, Table
from instances.sources.marks import mark_columns
from instances.sources.populations import PopulationReader

NO_IDS = "none"
LONG_FORM = "; a long table, with one pair a row, needs --columns USER,SITE,VALUE"
_NO_ITEMS = (
    *spellings.GROUPS,
    *spellings.LATITUDES,
    *spellings.LONGITUDES,
    "population",
    "demand",
    "weight",
    "total",
    "sum",
)


def wide_layout(table: Table, people: PopulationReader) -> tuple[Labels, Labels, list[Column]]:
    """The users, the items, and the items' columns."""
    file, taken = table.file, [*people.own_columns(table), *mark_columns(people.source, table)]
    free = [column for column in table.columns if column not in (*taken, table.index)]
    has_ids = people.source.id_column or any(
        _holds_labels(table, c) or spellings.names_ids(c.name) for c in free[:1] + free[-1:]
    )
    ids = _id_column(table, free, people) if has_ids or table.index is None else table.index
    columns = [column for column in free if column != ids]
    if table.has_header and ids and columns and not columns[0].name and table.is_counter(columns[0]):
        del columns[0]  # the index of pandas or R, beside the real ids
    if not columns:
        file.refuse(f"has no column of values (separator: {file.separator})")
    items = [column.name for column in columns]
    if not table.has_header:
        items = [str(column.position - columns[0].position) for column in columns]
    if "" in items:
        file.refuse(f"column {columns[items.index('')]} has values but no name")
    if len(set(items)) < len(items):
        labels = text_labels(items)
        file.refuse(f"several columns have one name: {some(labels[labels.duplicated()].unique())}")
    if suspects := [item for item in items if spellings.key(item) in _NO_ITEMS]:
        file.warn(f"read as items, since no --weight-column or --group-column names them: {some(suspects)}")
    file.note(f"ids are in column {ids}" if ids else "has no column of ids, so its rows are numbered from 0")
    users = table.ids(ids, "user", LONG_FORM) if ids else list(map(str, range(len(table))))
    return text_labels(users), text_labels(items), columns


def _id_column(table: Table, free: list[Column], people: PopulationReader) -> Column | None:
    name, file = people.source.id_column, table.file
    if name and (name == NO_IDS or table.find(name)):
        people.id_column_found = True
        return table.find(name)
    if name and people.file is None:
        return table.column(name)
    if len(free) < 2:
        return None
    first, sample = free[0], table.sample(free[0])
    labelled = [c for c in free[:1] + free[-1:] if _holds_labels(table, c)]
    if labelled and first.name:
        return labelled[0]
    if table.has_header and not first.name:
        named = len(free) > 2 and table.is_counter(first) and spellings.names_ids(free[1].name)
        return (
            free[1]
            if named or (table.is_counter(first) and all(map(_is_label, table.sample(free[1]))))
            else first
        )
    others = [column.name for column in free[1:]]
    like_items = any(_alike(first.name, other) for other in others)
    if (
        first not in labelled
        and spellings.names_ids(first.name)
        and spellings.is_measurement(first.name, sample)
    ):
        file.warn(
            f"column {first} was read as ids, but looks like a measurement; --id-column says which it is"
        )
    if first in labelled or (spellings.names_ids(first.name) and not like_items):
        return first
    values = table.cells.whole(table.cells_of(first))
    if values.min() < 0 or like_items:
        return None
    flags = f"use --id-column {first.position + 1} if so, and --id-column {NO_IDS} if not"
    if len(np.unique(values)) < len(values):
        if len(free) == 3 and _is_long_form(table, free):
            file.refuse(f"the first two columns look like ids{LONG_FORM}; else use --id-column {NO_IDS}")
        return None
    if table.has_header and (table.texts(first) == others or set(sample) <= set(people.ids_unaided())):
        return first
    if len(table) > 2 - table.has_header and spellings.mostly_fractions(table.sample(free[1])):
        file.refuse(f"column {first} may hold the users' ids; {flags}")
    if not table.has_header and len(table) == len(free):
        return None
    rest = table.cells.whole(table.cells_of(free[1]))
    if (table.is_counter(first) and len(table) > 3) or (
        table.has_header and values.min() > 10 * rest.max() and len(table) > 2
    ):
        file.refuse(f"column {first} may hold the users' ids; {flags}")
    if table.has_header or table.is_counter(first):
        file.warn(
            f"column {first} was read as an item; if it holds ids, use --id-column {first.position + 1}"
        )
    return None


def _holds_labels(table: Table, column: Column) -> bool:
    sample = table.sample(column)
    return 2 * sum(map(_is_label, sample)) > len(sample)


def _is_label(text: str) -> bool:
    return (spellings.is_word(text) and text.casefold() not in ("true", "false")) or bool(
        re.match(r"0\d", text)
    )


def _alike(name: str, other: str) -> bool:
    """Whether two names are of one family: s1 and s2, or A and B."""
    return bool(name) and (spellings.shape(name) == spellings.shape(other) or len(name) == len(other) == 1)


def _is_long_form(table: Table, columns: list[Column]) -> bool:
    users, sites = (table.cells.whole(table.cells_of(column)).astype(np.int64) for column in columns[:2])
    distinct = len(np.unique(users << 32 | sites)) == len(table) >= 6
    return bool(
        distinct and sites.min() >= 0 and 2 * max(len(np.unique(users)), len(np.unique(sites))) <= len(table)
    )
