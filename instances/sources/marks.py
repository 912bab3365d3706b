"""The columns that mark sites: required, forbidden, and the name to show."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from instances.base import spellings
from instances.base.arrays import Selection
from instances.base.labels import Labels, some
from instances.errors import InputError
from instances.instance import Instance
from instances.readers.formats import open_file, read_table
from instances.readers.graphs.network import text_labels
from instances.readers.tables.header import Purpose
from instances.readers.tables.table import Column, Table
from instances.readers.understanding import FileReading
from instances.sources.rules import MARKS
from instances.sources.source import Source
from instances.sources.user_table import UserTable, unmatched_hint

_YES = ("yes", "y", "true", "t", "1", "1.0", "1,0", "x", "✓", "✔", "ja", "oui", "sí", "si", "wahr", "vrai")
_NO = ("no", "n", "false", "f", "0", "0.0", "0,0", "nein", "nee", "non", "falsch", "faux", *spellings.MISSING)


def mark_names(source: Source) -> tuple[str, ...]:
    return tuple(filter(None, (getattr(source, flag) for flag in MARKS)))


def mark_columns(source: Source, table: Table) -> list[Column]:
    """Those that this table has. A number may mean a column of the sites' file."""
    names = [
        name
        for name in mark_names(source)
        if not (name.isdecimal() and source.sites and table.file.role != "sites")
    ]
    return [column for name in names if (column := table.find(name))]


def read_site_table(source: Source, file: FileReading, items: Labels) -> UserTable:
    """A table about sites that another file defines. Its ids are the column that has most of them."""
    names = (*mark_names(source), *filter(None, [source.site_id_column]))
    table = read_table(file, open_file(file), Purpose("groups", names, lambda: items))
    if source.site_id_column:
        column = table.column(source.site_id_column)
    else:
        column = max(
            table.columns, key=lambda column: sum(text in items for text in set(table.sample(column)))
        )
    file.note(f"ids are in column {column}")
    site_of, sites = table.coded(column, "site")
    user_table = UserTable(table, text_labels(sites), site_of, "site")
    if len(strangers := user_table.users[~user_table.users.isin(items)]):
        file.warn(f"rows about no known site were passed over: {len(strangers):,} ({some(strangers)})")
    return user_table


def mark_sites(source: Source, instance: Instance, tables: Sequence[UserTable]) -> None:
    """Each column is taken from the first of the tables that has it."""
    if not mark_names(source):
        return
    items = instance.items
    required, forbidden = (
        _marked(tables, items, name) for name in (source.required_column, source.forbidden_column)
    )
    if both := sorted(set(required) & set(forbidden)):
        raise InputError(f"sites that are marked both required and forbidden: {some(items[both])}")
    names: tuple[str, ...] = ()
    if source.label_column:
        user_table, column = _find(tables, items, source.label_column)
        texts = user_table.per_user(np.array(user_table.table.texts(column), object), column, "name")
        names = tuple(
            name or item for name, item in zip(texts[user_table.users.get_indexer(items)], items, strict=True)
        )
    instance.marks = replace(instance.marks, required=required, forbidden=forbidden, names=names)


def _marked(tables: Sequence[UserTable], items: Labels, name: str | None) -> Selection:
    if name is None:
        return ()
    user_table, column = _find(tables, items, name)
    table = user_table.table
    codes, texts = table.cells.coded(table.cells_of(column))
    if unclear := [at for at, text in enumerate(texts) if text.casefold() not in (*_YES, *_NO)]:
        text = f"{texts[unclear[0]][:60]!r} is neither yes (true, 1, x) nor no (false, 0, blank)"
        table.refuse(int(np.argmax(codes == unclear[0])), column, text)
    marked = user_table.per_user(np.array([text.casefold() in _YES for text in texts])[codes], column, "mark")
    return tuple(np.flatnonzero(marked[user_table.users.get_indexer(items)]).tolist())


def _find(tables: Sequence[UserTable], items: Labels, name: str) -> tuple[UserTable, Column]:
    if not tables:
        raise InputError(f"no table of sites has a column {name!r}; give one with --sites FILE")
    user_table = next((user_table for user_table in tables if user_table.table.find(name)), tables[0])
    column = user_table.table.column(name)
    if len(lacking := items[~items.isin(user_table.users)]):
        hint = unmatched_hint(lacking, user_table.users[~user_table.users.isin(items)])
        user_table.table.file.refuse(f"has no row, and so no {column}, for the sites {some(lacking)}{hint}")
    return user_table, column
