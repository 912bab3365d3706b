"""Lists of sets: an item, then the users that it covers."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from instances.base import spellings
from instances.base.arrays import Floats, Ints, read_only
from instances.base.labels import some
from instances.marks import Marks
from instances.readers.bytes.json_values import read_json
from instances.readers.formats import read_table
from instances.readers.tables.budgeted_cover import read_budgeted_cover
from instances.readers.tables.count_line import FEWEST_COUNTED, checked_counts
from instances.readers.tables.delimited import doubt_separator, split_text
from instances.readers.tables.grid import Cells, tidy
from instances.readers.tables.header import Purpose
from instances.readers.tables.set_cover import SetCover, read_set_cover
from instances.readers.tables.table import Table
from instances.readers.understanding import ARRAYS, LAYERS, WORKBOOKS, FileReading

_COLON = re.compile(rb'(?m)^("[^"\n]*"|[^:,;|\t\n"]+):(?:[ \t]+|$)')


@dataclass(frozen=True, eq=False)
class Membership:
    """Pairs of a user and an item, as positions among `users` and `items`."""

    users: list[str]
    items: list[str]
    user_of: Ints
    item_of: Ints
    table: Table | None = None
    marks: Marks = field(default_factory=Marks)
    profits: Floats | None = None

    @classmethod
    def of(cls, cover: SetCover) -> Membership:
        users, items = (list(map(str, range(1, size + 1))) for size in cover.shape)
        marks = Marks(costs=read_only(cover.costs.astype(np.float64)), budget=cover.budget)
        return cls(users, items, cover.user_of, cover.item_of, marks=marks, profits=cover.profits)


def read_sets(file: FileReading, data: bytes, columns: Sequence[str], purpose: Purpose) -> Membership:
    """Read one item a row, or with `columns` one pair a row."""
    if columns and file.format in ("scp", "bmcp"):
        file.refuse(f"--columns has no effect on the format {file.format}")
    if columns or file.format in ("parquet", *LAYERS, *ARRAYS):
        table = read_table(file, data, purpose)
        table = table if table.counts else checked_counts(table)  # counts may be of items and users
        if not columns:
            file.refuse("name the columns with --columns ITEM,USER")
        item_of, items = table.coded(table.column(columns[0]), "item")
        user_of, users = table.coded(table.column(columns[1]), "user")
        return Membership(users, items, user_of, item_of, table)
    if file.format in ("text", "scp") and (cover := read_set_cover(file, data)):
        return Membership.of(cover)
    if file.format == "bmcp":
        return Membership.of(read_budgeted_cover(file, data))
    if file.format in ("json", "geojson"):
        cells = _from_json(file, data)
    elif file.format in WORKBOOKS:
        from instances.readers.tables.workbooks.workbook import read_sheet

        cells = read_sheet(file, data, purpose)
    elif file.format == "text":
        cells = split_text(file, _without_colons(data), ragged=True)
    else:
        file.refuse(f"--sets takes lists of text, a sheet or JSON, not {file.format}")
    if not len(cells):
        file.refuse("holds no data")
    first = 0 if file.format == "json" else _first_row(file, cells)
    file.rows = len(cells) - first
    if file.format != "json" and cells.filled[first:].max(initial=0) == 2:
        cells, first = _unfolded(file, cells, first), 0
    return _pairs(file, cells, first)


def _from_json(file: FileReading, data: bytes) -> Cells:

    file.format, sets = "json", read_json(file, data)
    sets = dict(enumerate(sets)) if isinstance(sets, list) else sets
    if not isinstance(sets, dict) or not all(
        isinstance(users, list) and all(isinstance(user, str | int | float) for user in users)
        for users in sets.values()
    ):
        file.refuse('expected an object with a list of users for each item, such as {"a": [1, 2]}')
    return _ragged(file, [[item, *users] for item, users in sets.items()])


def _ragged(file: FileReading, rows: Sequence[Sequence[object]]) -> Cells:
    lines = (",".join('"' + str(value).replace('"', '""') + '"' for value in row) + "\n" for row in rows)
    return Cells.split(file, "".join(lines).encode(errors="replace") + b"\n", ",")


def _without_colons(data: bytes) -> bytes:
    """Turn `item: a, b` into two cells."""
    lines = [line for line in data[: 2**16].split(b"\n")[:100] if line.strip() and line[:1] not in b"#%"]
    if not all(map(_COLON.match, lines[:-1] or lines)):
        return data
    pattern = re.compile(_COLON.pattern + rb"(.*)")
    return pattern.sub(
        lambda m: m[0] if m[0][:1] in b"#%" else m[1] + b"\t" + m[2].replace(b"\t", b" "), data
    )


def _is_header(row: list[str], below: list[list[str]]) -> bool:
    if (
        len(row) < 2
        or len(row[0]) < 2
        or any(spellings.shape(row[0]) == spellings.shape(r[0]) for r in below)
    ):
        return False
    return spellings.is_heading(row[0]) and spellings.is_heading(re.sub(r"[\d_ ]+$", "", row[1]))


def _first_row(file: FileReading, cells: Cells) -> int:
    said, at = file.hints.first_line, 0
    rows = [list(filter(None, cells.row(row))) or [""] for row in range(min(len(cells), 30))]
    headers = [n for n, row in enumerate(rows) if _is_header(row, rows[n + 1 :])]
    if said is None and headers and all(len(row) == 1 for row in rows[: headers[0]]):
        said, at = "header", headers[0]
        for title in range(at):
            file.note(f"line {cells.line_of_row(title)} was passed over as a title: {cells.row_text(title)}")
    if said == "header" and spellings.key(rows[at][0]) in spellings.USERS:
        file.refuse(f"rows must start with an item, not {rows[at][0]!r}; for pairs, use --columns ITEM,USER")
    if said is None and len(rows) > 1:
        numbers = {spellings.is_number(text) for row in rows[1:] for text in row[1:]} == {True}
        counts = len(rows[0]) <= 3 and all(map(str.isdecimal, rows[0])) and str(len(cells) - 1) in rows[0][:2]
        counts = counts and [row[0] for row in rows[:2]] not in (["0", "1"], ["1", "2"])
        if (numbers and len(rows[0]) > 1 and all(map(spellings.is_word, rows[0]))) or (
            counts and len(cells) > 10
        ):
            file.refuse(
                f"cannot tell whether {cells.row_text(0)} is a set; use --first-line header, counts or data",
                1,
            )
        if counts and len(cells) > FEWEST_COUNTED:
            file.warn(f"{cells.row_text(0)} was read as a set; if it counts them, use --first-line counts")
    file.first_line = said or "data"
    return at + (file.first_line != "data")


def _unfolded(file: FileReading, cells: Cells, first: int) -> Cells:
    """Where every row has two cells, the second may hold the whole list."""
    rows = [[*cells.row(row), ""][:2] for row in range(first, len(cells))]
    lists = [re.sub(r"^[\[{(](.*)[\]})]$", r"\1", users) for _, users in rows]
    sign = next((sign for sign in ";|," if any(sign in users for users in lists)), None)
    pairs = len({item for item, _ in rows}) < len(rows)
    if sign is None and any(" " in users for users in lists) and not pairs:
        sign = " "
    if sign is None or pairs:
        return _ragged(file, rows)
    coded = all(
        re.fullmatch(r"[\w'\"]*\d['\"]?", user.strip())
        for users in lists
        for user in users.split(sign)
        if user
    )
    say = file.note if sign in ";|" or coded else file.warn
    say(f"the second column was split into users at each {sign!r}; for one user a row, use --columns 1,2")
    split = ([tidy(user).strip("'\"") for user in users.split(sign)] for users in lists)
    return _ragged(file, [[item, *users] for (item, _), users in zip(rows, split, strict=True)])


def _pairs(file: FileReading, cells: Cells, first: int) -> Membership:
    leads = cells.firsts[first:-1]
    item_of, items = cells.coded(leads)
    if "" in items:
        file.refuse("the item is blank", cells.line_of(int(leads[np.argmax(item_of == items.index(""))])))
    every = np.arange(cells.firsts[first], cells.firsts[-1], dtype=np.uint32)
    member = ~cells.blank(every)
    member[leads - cells.firsts[first]] = False
    user_of, users = cells.coded(every[member])
    if len(users) == 2 and set(users) == {"0", "1"} and cells.filled.max() > 3:
        file.refuse("this looks like a matrix of 0 and 1, which goes in --benefits, with a row for each user")
    doubt_separator(file, [*items, *users], "label")
    if empty := [items[item] for item in item_of[cells.filled[first:] == 1]]:
        file.warn(f"rows that name no user were read as items that cover nobody: {some(empty)}")
    if len(items) < len(leads):
        file.note("some items have several rows, which were joined")
    return Membership(users, items, user_of, np.repeat(item_of, cells.widths[first:])[member])
