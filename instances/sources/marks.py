"""The columns that mark sites: required, forbidden, cost, category, and the name to show."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from instances.base import spellings
from instances.base.arrays import Floats, Selection
from instances.base.labels import Labels, some
from instances.errors import InputError
from instances.inputs.per_item import item_costs
from instances.instance import Instance
from instances.readers import joins
from instances.readers.formats import open_file, read_table
from instances.readers.graphs.network import text_labels
from instances.readers.money import read_money
from instances.readers.tables.header import Purpose
from instances.readers.tables.table import Column, Table
from instances.readers.understanding import FileReading
from instances.sources.rules import MARKS, SITE_VALUES
from instances.sources.source import Source
from instances.sources.user_table import UserTable
from instances.sources.values import by_file, listed

_YES = ("yes", "y", "true", "t", "1", "1.0", "1,0", "x", "✓", "✔", "ja", "oui", "sí", "si", "wahr", "vrai")
_NO = ("no", "n", "false", "f", "0", "0.0", "0,0", "nein", "nee", "non", "falsch", "faux", *spellings.MISSING)


def mark_names(source: Source, flags: Sequence[str] = MARKS) -> tuple[str, ...]:
    return tuple(filter(None, (getattr(source, flag) for flag in flags)))


def mark_columns(source: Source, table: Table, flags: Sequence[str] = MARKS) -> list[Column]:
    """Those that this table has. A number may mean a column of the sites' file."""
    names = [
        name
        for name in mark_names(source, flags)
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
        taken = mark_columns(source, table, SITE_VALUES)
        if not (free := [column for column in table.columns if column not in taken]):
            file.refuse("has no column of the sites' ids; add one, or name it with --site-id-column")
        column = joins.id_column(table, free, items, "--site-id-column") or free[0]
    file.note_ids(column)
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
    marks = replace(instance.marks, required=required, forbidden=forbidden)
    if source.label_column:
        names = _texts(*_find(tables, items, source.label_column), "name")
        marks = replace(marks, names=tuple(name or item for name, item in zip(names, items, strict=True)))
    if source.cost_column:  # a budget that the file states is about the file's own costs
        marks = replace(marks, costs=_costs(source, *_find(tables, items, source.cost_column)), budget=None)
    if name := source.category_column:
        if name in listed(source.group_column):  # in a table of pairs, that column is about the first place
            of_users = [other.table for other in tables if other.kind == "user"]
            tables = [other for other in tables if other.kind == "user" or other.table not in of_users]
        marks = replace(marks, categories=_categories(*_find(tables, items, name)))
    instance.marks = marks


def _texts(sites: UserTable, column: Column, what: str) -> list[str]:
    codes, texts = sites.table.cells.coded(sites.table.cells_of(column))
    return [texts[code] for code in sites.per_user(codes, column, what).tolist()]


def _marked(tables: Sequence[UserTable], items: Labels, name: str | None) -> Selection:
    if name is None:
        return ()
    sites, column = _find(tables, items, name)
    table = sites.table
    codes, texts = table.cells.coded(table.cells_of(column))
    if unclear := [at for at, text in enumerate(texts) if text.casefold() not in (*_YES, *_NO)]:
        text = f"{texts[unclear[0]][:60]!r} is neither yes (true, 1, x) nor no (false, 0, blank)"
        table.refuse(int(np.argmax(codes == unclear[0])), column, text)
    marked = sites.per_user(np.array([text.casefold() in _YES for text in texts])[codes], column, "mark")
    return tuple(np.flatnonzero(marked).tolist())


def _costs(source: Source, sites: UserTable, column: Column) -> Floats:
    table, said = sites.table, by_file("decimal", source.decimal, source.paths())
    costs = read_money(table, column, said.get(table.file.role, said.get("")))
    for bad, text in (
        (np.isnan(costs), "sites with no cost: {}; write 0 for a free one"),
        (costs < 0, "sites with a negative cost: {}"),
    ):
        if bad.any():
            table.refuse(
                int(bad.argmax()), column, text.format(some(sites.users[sites.user_of[bad]].unique()))
            )
    return item_costs(sites.per_user(costs, column, "cost"), sites.users)


def _categories(sites: UserTable, column: Column) -> tuple[str | None, ...]:
    texts, file = _texts(sites, column, "category"), sites.table.file
    if not (names := list(filter(None, dict.fromkeys(texts)))):
        file.refuse("every site's category is blank", column=str(column))
    if len(blank := sites.users[[not text for text in texts]]):
        file.warn(f"sites whose {column} is blank are in no category: {len(blank):,} ({some(blank)})")
    if missing := [name for name in names if name.casefold() in spellings.MISSING]:
        file.warn(f"{some(missing)} in column {column} is a category like any other; a blank is none")
    sites.table.doubt_spellings(names, "category name")
    return tuple(text or None for text in texts)


def _find(tables: Sequence[UserTable], items: Labels, name: str) -> tuple[UserTable, Column]:
    """The column, in a table of just the items. Users who are no sites need no cost."""
    if not tables:
        raise InputError(f"no table of sites has a column {name!r}; give one with --sites FILE")
    user_table = next((user_table for user_table in tables if user_table.table.find(name)), tables[0])
    column = user_table.table.column(name)
    if len(lacking := items[~items.isin(user_table.users)]):
        hint = joins.unmatched_hint(lacking, user_table.users[~user_table.users.isin(items)])
        user_table.table.file.refuse(f"has no row, and so no {column}, for the sites {some(lacking)}{hint}")
    return replace(user_table.only(items), kind="site"), column
