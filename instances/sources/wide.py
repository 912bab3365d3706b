"""A wide table: a row for each user and a column for each item."""

from __future__ import annotations

import numpy as np

from instances.base import plausibility, spellings
from instances.base.labels import Labels, some
from instances.readers import joins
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
    *("population", "pop", "people", "households", "patients", "demand", "weight", "total", "sum", "year"),
)
_EDGE = 6
"""What describes the rows stands among this many columns at either end."""


def wide_layout(table: Table, people: PopulationReader) -> tuple[Labels, Labels, Labels, list[Column]]:
    """The users, the same as the header would call them, the items, and the items' columns."""
    file, taken = table.file, [*people.own_columns(table), *mark_columns(people.source, table)]
    free = [column for column in table.columns if column not in (*taken, table.index)]
    flag = people.source.id_column
    signs = {} if flag == NO_IDS else _signs_of_codes(table, free)
    codes = [column for column, sign in signs.items() if sign.sure]
    group = None if flag else people.group_as_ids(table)
    has_ids = flag or any(
        _holds_labels(table, c) or spellings.names_ids(c.name) for c in free[:1] + free[-1:]
    )
    has_ids = has_ids or bool(group and people.listed_column(table, free[:1]))
    first = _id_column(table, free, codes, people) if has_ids or not (group or table.index) else table.index
    names = [] if flag == NO_IDS else _second_names(table, [c for c in free if c not in codes], first)
    keys = list(dict.fromkeys(filter(None, (first, *codes, *names, group))))
    ids = first if flag or keys == [first] else people.listed_column(table, keys) or first
    ids = ids or next((column for column in codes if joins.is_key(table, column)), None)
    columns = [column for column in free if column not in keys]
    if table.has_header and ids and columns and not columns[0].name and table.is_counter(columns[0]):
        del columns[0]  # the index of pandas or R, beside the real ids
    if not columns:
        file.refuse(f"has no column of values (separator: {file.separator})")
    items = [column.name for column in columns]
    if not table.has_header:
        items = [str(position) for position in range(len(columns))] if len(keys) > 1 else []
        items = items or [str(column.position - columns[0].position) for column in columns]
    if "" in items:
        file.refuse(f"column {columns[items.index('')]} has values but no name")
    if len(set(items)) < len(items):
        labels = text_labels(items)
        file.refuse(f"several columns have one name: {some(labels[labels.duplicated()].unique())}")
    if suspects := [item for item in items if spellings.key(item) in _NO_ITEMS]:
        file.warn(f"read as items, since no --weight-column or --group-column names them: {some(suspects)}")
    for column in (column for column in codes if column != ids):
        say = file.note if signs[column].twice else file.warn
        say(f"column {column} was taken for codes, and is no item: {signs[column].reason}")
    for column in (column for column in names if column != ids):
        sure = spellings.names_ids(column.name) or joins.holds(table, column, items)
        (file.note if sure else file.warn)(f"column {column} was taken for the users' names, and is no item")
    file.note_ids(ids)
    file.site_ids = "the header" if table.has_header else "column numbers"
    people.id_title = ids.name if ids else ""
    users = text_labels(table.ids(ids, "user", LONG_FORM) if ids else list(map(str, range(len(table)))))
    places = _rows_as_sites(table, users, text_labels(items), columns)
    reasons = {column: sign.reason for column, sign in signs.items() if column in columns}
    _doubt_items(table, reasons, columns, ids, places)
    return users, places, text_labels(items), columns


def _rows_as_sites(table: Table, users: Labels, items: Labels, columns: list[Column]) -> Labels:
    """The rows as the header calls them, which may be by name where the ids are codes, or the reverse."""
    if not table.has_header or items.isin(users).any():
        return users
    for column in sorted(set(table.columns) - set(columns), key=lambda column: column.position):
        if joins.is_key(table, column) and 2 * joins.matches(table, column, items) > min(
            len(items), len(users)
        ):
            return text_labels(table.texts(column))
    return users


def _signs_of_codes(table: Table, free: list[Column]) -> dict[Column, plausibility.CodeSigns]:
    """The columns of numbers that may describe the rows, and be no items."""
    outer = dict.fromkeys(
        free[:_EDGE] + free[-_EDGE:] + [c for c in free if spellings.names_codes(c.name)][:50]
    )
    samples = {c: table.sample(c) for c in (*outer, *free[:: len(free) // _EDGE + 1])}
    numbers = {c: texts for c, texts in samples.items() if not any(map(spellings.is_word, texts))}
    signs = {}
    for column in (column for column in outer if column in numbers):
        others = [(other.name, texts) for other, texts in numbers.items() if other != column]
        if sign := plausibility.code_signs(column.name, numbers[column], others):
            signs[column] = sign
    return signs


def _doubt_items(
    table: Table, reasons: dict[Column, str], items: list[Column], ids: Column | None, places: Labels
) -> None:
    """Warn of items that may describe the rows, for these `reasons` or by where they stand."""
    before = [column for column in items if ids and column.position < ids.position]
    if 2 * len(before) < len(items):
        reasons = dict.fromkeys(before, "it stands before the ids") | reasons
    if 2 < len(places) < len(items) <= len(places) + 2:
        leading, square = items[: -len(places)], items[-len(places) :]
        if all(column.name in places for column in square):
            reasons = dict.fromkeys(leading, "the others are the rows' own places") | reasons
    for column, reason in reasons.items():
        table.file.warn(
            f"column {column} was read as an item, but {reason}; "
            f"if it holds ids, use --id-column {column.position + 1}, or take it out"
        )


def _second_names(table: Table, free: list[Column], ids: Column | None) -> list[Column]:
    """Names beside the ids. Any other text is refused later, as it may be groups, or a long table's sites."""
    if len(free) < 4 - (ids not in free):
        return []
    return [
        column
        for column in free[:_EDGE]
        if column != ids
        and all(map(spellings.is_word, table.sample(column)))
        and joins.is_key(table, column)
        and not any(word in column.name.casefold() for word in spellings.ITEMS)
    ]


def _id_column(
    table: Table, free: list[Column], codes: list[Column], people: PopulationReader
) -> Column | None:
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
        coded = spellings.names_ids(free[1].name) or (free[1] in codes and joins.is_key(table, free[1]))
        named = len(free) > 2 and table.is_counter(first) and coded
        return (
            free[1]
            if named or (table.is_counter(first) and all(map(spellings.is_label, table.sample(free[1]))))
            else first
        )
    if first in codes and joins.is_key(table, first):
        return first
    others = [column.name for column in free[1:]]
    like_items = any(spellings.alike(first.name, other) for other in others)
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
        table.has_header and values.min() > 10 * int(rest.max()) and len(table) > 2
    ):
        file.refuse(f"column {first} may hold the users' ids; {flags}")
    if table.has_header or table.is_counter(first):
        file.warn(
            f"column {first} was read as an item; if it holds ids, use --id-column {first.position + 1}"
        )
    return None


def _holds_labels(table: Table, column: Column) -> bool:
    sample = table.sample(column)
    return 2 * sum(map(spellings.is_label, sample)) > len(sample)


def _is_long_form(table: Table, columns: list[Column]) -> bool:
    users, sites = (table.cells.whole(table.cells_of(column)).astype(np.int64) for column in columns[:2])
    distinct = len(np.unique(users << 32 | sites)) == len(table) >= 6
    return bool(
        distinct and sites.min() >= 0 and 2 * max(len(np.unique(users)), len(np.unique(sites))) <= len(table)
    )
