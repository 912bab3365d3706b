"""From cells to a table: titles, a line of counts, the header, rows of one width, and footers."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from instances.base import spellings
from instances.base.arrays import Bools
from instances.readers import limits
from instances.readers.tables.count_line import FEWEST_COUNTED
from instances.readers.tables.delimited import SEPARATORS, usual_width
from instances.readers.tables.grid import Cells
from instances.readers.tables.header import Purpose, Row, is_header, is_plainly_header, titled_numbers
from instances.readers.tables.table import Column, Table
from instances.readers.understanding import FileReading

MOST_TITLES = 30
_COUNTS = re.compile(r"[0-9]{1,12}( +[0-9]{1,12}){0,2}")
_OPENING_COUNTS = re.compile(rf"{_COUNTS.pattern}(?= |$)")
_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt|totale|totaal|all):?", re.IGNORECASE)


def frame(file: FileReading, cells: Cells, purpose: Purpose) -> Table:
    """Find the table among the cells."""
    if not len(cells):
        file.refuse("holds no data")
    if cells.widths.max() > limits.MOST_COLUMNS:
        file.refuse(f"has more than {limits.MOST_COLUMNS:,} columns, the limit")
    width, said = usual_width(cells), file.hints.first_line
    head = [cells.row(row) for row in range(min(len(cells), max(12, min(230, 20_000 // width))))]
    at = _titles(file, cells, head, purpose)
    titles, counts = range(at), _counts(file, cells, head, at, purpose)
    if said == "counts" and not counts:
        file.refuse(
            f"{cells.row_text(at)} is not a line of counts; --skip-lines passes over any line",
            cells.line_of_row(at),
        )
    at += bool(counts)
    if at == len(head):
        file.refuse("holds no rows of data")
    row, below = head[at], head[at + 1 :]
    if said != "data" and _lacks_index_name(cells, at, row, below, purpose):
        names = ["", *row]
    elif said == "header" or (said is None and is_header(file, cells, at, row, below, purpose)):
        names = row
    else:
        names = row if said == "counts" and is_plainly_header(row, below, purpose) else []
    for title in titles:
        say = file.note if names else file.warn
        say(f"line {cells.line_of_row(title)} was passed over as a title: {cells.row_text(title)}")
    kept = np.ones(len(cells), bool)
    kept[: at + bool(names)] = False
    comments = "" if cells.lines else cells.data[: cells.starts[0]][-10_000:].decode(errors="replace")
    descriptions = below[0] if names and below and _describes(names, below[0]) else []
    if descriptions:
        kept[at + 1] = False
        file.note(
            f"line {cells.line_of_row(at + 1)} describes the columns, which go by either of their names"
        )
    if names:
        _drop_repeated_headers(file, cells, at, kept)
    _drop_footnotes(file, cells, kept, width)
    if not kept.any():
        file.refuse("holds a header but no rows of data")
    if not names and said != "data":
        names = _commented_header(file, comments, width, purpose)
    file.first_line = "counts" if counts else "header" if names else "data"
    columns = _columns(file, cells, kept, names, width, purpose)
    if descriptions:
        columns = tuple(replace(c, description="".join(descriptions[c.position :][:1])) for c in columns)
    table = Table(file, cells, cells.firsts[:-1][kept], columns, bool(names), counts, comments)
    return table if purpose.kind == "edges" else _without_total(table)


def _solid(row: Row) -> int:
    return sum(map(bool, row))


def _describes(names: Row, row: Row) -> bool:
    """The US Census puts a row of descriptions under its row of codes."""
    pairs = zip(names[:1000], row, strict=False)
    return any(
        text.casefold() in ("geography", "id", "id2") and spellings.key(name).startswith("geoid")
        for name, text in pairs
    )


def _gap_after(cells: Cells, row: int) -> bool:
    return row + 1 < len(cells) and cells.line_of_row(row + 1) > cells.line_of_row(row) + 1


def _titles(file: FileReading, cells: Cells, head: list[Row], purpose: Purpose) -> int:
    """The number of rows above the table."""
    if file.hints.skip_lines is not None:
        return 0
    full, width = max(map(_solid, head[len(head) // 2 :])), usual_width(cells)
    for at, row in enumerate(head[:-1][:MOST_TITLES]):
        if _describes(row, head[at + 1]):
            return at
        if len(row) in (width - 1, width, width + 1) and is_plainly_header(row, head[at + 1 :], purpose):
            numeric = any(map(spellings.is_number, head[-1]))
            if all(
                _solid(above) < _solid(row)
                or len(above) > width
                or (numeric and not any(map(spellings.is_number, above)))
                or _gap_after(cells, at - 1)
                for above in head[:at]
            ) and not any(_COUNTS.fullmatch(" ".join(above).strip()) for above in head[:at]):
                return at
    for at, row in enumerate(head[:-1][:MOST_TITLES]):
        below = head[at + 1 :]
        if not any(map(spellings.is_word, row)) or _counts(file, cells, head, at, purpose):
            return at
        if _COUNTS.fullmatch(" ".join(row).strip()):
            return at
        if _solid(row) == 1 < full:
            title = bool(row[0]) or full > 2 or _gap_after(cells, at)
        elif _lacks_index_name(cells, at, row, below, purpose):
            title = False
        elif len(row) != width and _solid(row) != full:
            prose = (
                spellings.is_number(below[-1][0]) if file.separator == "space" else any(" " in t for t in row)
            )
            title = prose or _gap_after(cells, at)
        else:
            title = (
                _solid(row) < full
                and _gap_after(cells, at)
                and _solid(below[0]) == sum(map(spellings.is_word, below[0]))
            )
        if not title:
            return at
    return min(len(head) - 1, MOST_TITLES)


def _counts(file: FileReading, cells: Cells, head: list[Row], at: int, purpose: Purpose) -> tuple[int, ...]:
    """A first line of counts that the flag declares, or that cannot be a row like the rest."""
    said, row, below = file.hints.first_line, head[at], head[at + 1 :]
    text = " ".join(row).strip()
    if said not in (None, "counts") or not (opening := _OPENING_COUNTS.match(text)):
        return ()
    counts = tuple(map(int, opening[0].split()))
    odd = bool(below) and _solid(row) != _solid(below[0]) and all(row[: _solid(row)])
    odd = odd and (len(row) != usual_width(cells) or bool(cells.lines))
    if said or (odd and opening[0] == text):
        return counts
    # Other settings may follow the counts, as in `50 5 0.25 euclidean`. Then the count must be right.
    follow = len(cells) - at - 1
    may_be_header = purpose.kind == "wide" or purpose.matches(row)
    fits = follow in counts[:2] and follow >= FEWEST_COUNTED and not may_be_header
    # A spreadsheet pads the line with blanks. A row that lacks a value would be in step with the next id.
    padded = (
        purpose.kind == "records"
        and (counts[0], opening[0]) == (follow, text)
        and all(_solid(other) > len(counts) for other in below)
        and not any(other[0] in (str(follow - 1), str(follow + 1)) for other in below[:1])
    )
    return counts if fits and (odd or padded or titled_numbers(row, below)) else ()


def _lacks_index_name(cells: Cells, at: int, row: Row, below: list[Row], purpose: Purpose) -> bool:
    """R's write.table gives the column of row names no cell in the header."""
    if len(row) < 2 or not below or any(len(other) != len(row) + 1 or not other[-1] for other in below):
        return False
    quoted = cells.data[int(cells.starts[cells.firsts[at]]) - 1] == ord('"')
    leads = [other[0] for other in below]
    named = quoted or purpose.matches(row) or (purpose.kind == "wide" and all(map(spellings.is_word, row)))
    return named and len(set(leads)) == len(leads)


def _commented_header(file: FileReading, comments: str, width: int, purpose: Purpose) -> Row:
    """SNAP and numpy put the header in the last comment."""
    marked = re.findall(r"(?m)^ *[#%]+(.*)", comments)
    sign = None if file.separator == "space" else SEPARATORS.get(file.separator or "", file.separator)
    row = [text.strip() for text in marked[-1].split(sign)] if marked else []
    usable = len(row) == width > 1 and all(map(spellings.is_word, row))
    return (
        row if usable and (purpose.matches(row) or 2 * sum(map(spellings.is_heading, row)) >= width) else []
    )


def _drop_repeated_headers(file: FileReading, cells: Cells, at: int, kept: Bools) -> None:
    """Files that were joined repeat their header."""
    names, leads = cells.row(at), cells.firsts[:-1]
    start, stop = cells.starts[leads[at]], cells.ends[leads[at]]
    if not any(map(spellings.is_word, names)):
        return
    starts = cells.starts[leads]
    rows = np.flatnonzero(kept & (cells.spans[0][starts] == cells.data[start]))
    rows = rows[cells.ends[leads[rows]] - starts[rows] == stop - start]
    codes, texts = cells.coded(leads[rows])
    for row in rows[codes == texts.index(names[0])][:10_000] if names[0] in texts else ():
        if cells.row(row) == names:
            kept[row] = False
            file.warn("the header is repeated further down; the repeats were passed over")


def _drop_footnotes(file: FileReading, cells: Cells, kept: Bools, width: int) -> None:
    """Rows of one cell of text, below the table and apart from it."""
    first = len(cells)
    while first > len(cells) - MOST_TITLES and first > 1 and kept[first - 2] and width > 1:
        texts = list(filter(None, cells.row(first - 1)))
        if len(texts) != 1 or not spellings.is_word(texts[0]):
            break
        first -= 1
    if first < len(cells) and (
        _gap_after(cells, first - 1) or re.search(r"\w: |\w+ \w+ \w+ \w", cells.row_text(first))
    ):
        kept[first:] = False
        file.warn(
            f"from line {cells.line_of_row(first)} on, passed over as a footnote: {cells.row_text(first)}"
        )


def _columns(
    file: FileReading, cells: Cells, kept: Bools, names: Row, width: int, purpose: Purpose
) -> tuple[Column, ...]:
    """The columns that hold anything, once every row is seen to have them all."""
    most = len(names) or width
    named = max((position + 1 for position, name in enumerate(names) if name), default=0)
    least = max(named, min(most, int(cells.filled.max(initial=0, where=kept))))
    if (ragged := kept & ((cells.filled > most) | (cells.widths < least))).any():
        row = int(ragged.argmax())
        found = int(cells.widths[row])
        if found < least:
            advice = "; is the file cut short?" if row == len(cells) - 1 else ""
        else:
            advice = "; a cell that holds the separator needs double quotes"
        if purpose.kind == "edges" and found > most + 1:
            advice = "; lists of neighbours go in --sets"
        top = int(kept.argmax()) - bool(names)
        if cells.widths[top] != width and row <= top + 1:
            line = cells.line_of_row(top)
            advice += f"; if line {line} is no part of the table, use --skip-lines {file.role}={line}"
        file.refuse(
            f"{cells.row_text(row)} has {found} cell{'s' * (found != 1)} "
            f"where {least if found < least else most} are expected (separator: {file.separator}){advice}",
            cells.line_of_row(row),
        )
    rows, columns = cells.firsts[:-1][kept], []
    for position in range(least):
        name = names[position] if names else ""
        blank = not name and all(cells.blank(part + np.uint32(position)).all() for part in (rows[:50], rows))
        if not blank:
            columns.append(Column(position, "" if spellings.is_unnamed(name) else name))
    return tuple(columns)


def _without_total(table: Table) -> Table:
    """A last row of sums is no user."""
    last = table.cells.texts(table.rows[-1] + np.array([c.position for c in table.columns], np.uint32))
    if len(table) < 3 or not _TOTAL.fullmatch(next(filter(None, last), "")):
        return table
    rest, line = replace(table, rows=table.rows[:-1]), table.cells.line_of(int(table.rows[-1]))
    for column, text in list(zip(table.columns, last, strict=True))[:50]:
        if spellings.is_number(text) and titled_numbers(["name"], [[text] for text in rest.sample(column)]):
            values = table.numbers([column])[:, 0]
            if values[-1] and np.isclose(np.nansum(values[:-1]), values[-1], rtol=1e-4):
                table.file.warn(f"line {line} holds totals, and was left out")
                return rest
    table.file.warn(f"line {line} may hold totals, but was read as data")
    return table
