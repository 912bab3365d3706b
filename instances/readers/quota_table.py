"""A table of quotas: a category, the least number of its items, and the most."""

from __future__ import annotations

import os
import re
from pathlib import Path

from instances.base import spellings
from instances.errors import warn
from instances.readers.formats import open_file, read_table
from instances.readers.tables.header import Purpose
from instances.readers.tables.table import Column, Table
from instances.readers.understanding import FileReading, Hints

_LEAST = "at least|least|min|minimum|lower|low|lo|lb|from|no fewer than|mindestens|minimaal|mínimo|>=|≥"
_MOST = "at most|most|max|maximum|upper|high|hi|ub|to|up to|cap|no more than|höchstens|maximaal|máximo|<=|≤"
_EXACTLY = "exactly|exact|="
_CATEGORY = ("category", "categories", "type", "kind", "class", "region", "district", "group", "name")
# A failed look-up, or a question mark, must not lift a limit.
_NO_LIMIT = spellings.MISSING - {"#n/a", "?"} | {"any", "no limit", "unlimited", "inf", "infinity", "∞", "*"}


def read_quotas(path: str | os.PathLike[str]) -> list[tuple[str, int | None, int | None]]:
    """Each row's category, least and most. A blank is no limit. With no header, the columns come so."""
    file = FileReading("quotas", Path(os.path.expanduser(path)))
    try:
        table = _table(file)
        category, least, most = _columns(table)
        codes, names = table.coded(category, "category")
        lows, highs = _limits(table, least), _limits(table, most)
    finally:
        for text in file.warnings:
            warn(f"{file.path}: {text}")
    quotas = [(names[code], low, high) for code, low, high in zip(codes.tolist(), lows, highs, strict=True)]
    for row, (name, low, high) in enumerate(quotas):
        if low is not None and high is not None and low > high:
            table.refuse(row, category, f"{name!r} is to have at least {low} items, but at most {high}")
    return quotas


def _table(file: FileReading) -> Table:
    """No flag can say what the first row is, but only a header has words where the limits are."""
    data = open_file(file)
    names = tuple(name for names in (_LEAST, _MOST, _EXACTLY) for name in names.split("|") if len(name) > 2)
    file.hints = Hints(first_line="data")
    table = read_table(file, data, Purpose("records", names))
    top = [table.sample(column)[0] for column in table.columns]
    if any(map(_is_title, top[1:])) or (_role(top[0]) and spellings.is_word(top[0]) and len(top) == 1):
        file.hints, file.notes, file.warnings = Hints(first_line="header"), [], []
        return read_table(file, data, Purpose("records", names))
    return table


def _is_title(text: str) -> bool:
    return spellings.is_word(text) and text.casefold() not in _NO_LIMIT and not re.match(r"[-+]?\d", text)


def _role(name: str) -> str | None:
    """The list of spellings that a title such as min_sites or MaxCount draws on, if only one."""
    words = " ".join(
        re.findall(r"[^\W\d_]+|[<>]?=|[≤≥]", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
    ).casefold()
    whole = [names for names in (_LEAST, _MOST, _EXACTLY) if words.replace(" ", "") in _keys(names)]
    # Short words such as "to" tell only on their own.
    within = [
        names
        for names in (_LEAST, _MOST, _EXACTLY)
        if any(f" {part} " in f" {words} " for part in names.split("|") if part not in ("to", "from"))
    ]
    return found[0] if len(found := whole or within) == 1 else None


def _keys(names: str) -> list[str]:
    return names.replace(" ", "").split("|")


def _columns(table: Table) -> tuple[Column, Column | None, Column | None]:
    file, shape = table.file, "category, at least, at most"
    if not table.has_header:
        if table.columns[0].position or table.cells.widths.max() < 3 or table.columns[-1].position > 2:
            file.refuse(f"with no header, a table of quotas has three columns: {shape}")
        at = {column.position: column for column in table.columns}
        return at[0], at.get(1), at.get(2)
    least, most = (
        [column for column in table.columns if _role(column.name) in (names, _EXACTLY)]
        for names in (_LEAST, _MOST)
    )
    titles = ", ".join(map(str, table.columns[:12]))
    if not (least or most) or len(least) > 1 or len(most) > 1:
        file.refuse(f"cannot tell the limits among the columns {titles}; call them {shape}")
    free = [column for column in table.columns if column not in (*least, *most)]
    free = [column for column in free if column.name] or free
    named = [column for name in _CATEGORY for column in free if spellings.key(column.name) == name]
    if len(free) != 1 and not named:
        file.refuse(f"cannot tell the categories among the columns {titles}; call them {shape}")
    category = (named or free)[0]
    for column in free:
        if column != category and any(map(spellings.is_number, table.sample(column))):
            if not (least and most):
                file.refuse(f"cannot tell whether column {column} is a limit; call the columns {shape}")
            file.note(f"column {column} was passed over")
    return category, next(iter(least), None), next(iter(most), None)


def _limits(table: Table, column: Column | None) -> list[int | None]:
    if column is None:
        return [None] * len(table)
    limits: list[int | None] = []
    for row, text in enumerate(table.texts(column)):
        if text.casefold() in _NO_LIMIT:
            limits.append(None)
        elif match := re.fullmatch(
            r"\+?([0-9]{1,9})(?:[.,]0{0,2})?|([1-9][0-9]{0,2}(?:[,' ][0-9]{3})+)", text
        ):
            limits.append(int(re.sub(r"\D", "", match[1] or match[2])))
        else:
            table.refuse(row, column, f"{text[:60]!r} is not a whole number of items; a blank is no limit")
    return limits
