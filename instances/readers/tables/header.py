"""Whether a table's first row names its columns."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NoReturn

from instances.base import spellings
from instances.readers.tables.grid import Cells
from instances.readers.understanding import FileReading

Row = list[str]


@dataclass(frozen=True)
class Purpose:
    """What a table is read for, which is evidence about its first row."""

    kind: Literal["edges", "groups", "wide", "records"] = "records"
    names: tuple[str, ...] = ()
    """Columns that the flags name. Some may belong to another file."""
    known: Callable[[], Collection[str]] = tuple
    """The ids that the other file has: the users for a table of groups, and the reverse for edges."""

    def matches(self, row: Row) -> bool:
        wanted = {spellings.key(name) for name in self.names if not name.isdecimal()}
        return bool(wanted) and any(spellings.key(text) in wanted for text in row)


def titled_numbers(row: Row, below: list[Row]) -> list[int]:
    """The columns in which this row has a word, and the rows below have numbers."""
    found = []
    for position, text in enumerate(row[:50]):
        if spellings.is_word(text):
            column = _column(below, position)
            numbers = sum(map(spellings.is_number, column))
            if numbers and numbers >= 4 * sum(map(spellings.is_word, column)):
                found.append(position)
    return found


def is_plainly_header(row: Row, below: list[Row], purpose: Purpose) -> bool:
    """Whether the row holds a wanted name, or mostly words that headers use."""
    texts = [text for text in row if text]
    if len(texts) < 2 <= max(map(len, below), default=0):
        return False
    if purpose.matches(row):
        return True
    usual = [position for position, text in enumerate(row) if text and spellings.is_heading(text)]
    if 2 * len(usual) < len(texts) or not all(map(spellings.is_word, texts)):
        return False
    if set(usual) & set(titled_numbers(row, below)):
        return True
    # Among ids that are text, u and v, or node1 and node2, may well be data.
    telling = [
        position for position in usual if len(row[position]) > 1 and not _in_family(row, position, below)
    ]
    return len(telling) == len(texts) or (bool(telling) and not _recurs(row, below, purpose))


def is_header(file: FileReading, cells: Cells, at: int, row: Row, below: list[Row], purpose: Purpose) -> bool:
    """Decide for row `at` by the evidence, and refuse where there is none."""

    def unclear() -> NoReturn:
        file.refuse(
            f"cannot tell whether {cells.row_text(at)} is a header or data; "
            "use --first-line header or --first-line data"
            + (f" (for this file only: --first-line {file.role}=data)" if file.role == "groups" else ""),
            cells.line_of_row(at),
        )

    if is_plainly_header(row, below, purpose):
        return True
    if not below or all(other[-1].startswith(("[", "{")) for other in (row, *below)):
        return False  # a list or a dictionary of attributes names no column
    if not row[0] and all(_column(below, 0, blanks=True)) and len(row) > 1:
        return True  # pandas and R leave the name of the index blank
    titled, numbers = titled_numbers(row, below), [text for text in row if spellings.is_number(text)]
    if not any(map(spellings.is_word, row)):
        return _numbered_header(file, row, below, purpose) and unclear()
    if titled and purpose.kind == "wide":
        return True
    if titled and (not numbers or len(titled) > 1 or spellings.is_heading(row[titled[0]])):
        return not (purpose.kind in ("edges", "groups") and _is_known(row, cells, purpose))
    if purpose.kind == "groups" and row[0] in purpose.known():
        return False
    if spellings.names_ids(row[0]) and not _in_family(row, 0, below):
        return True

    if _recurs(row, below, purpose) or (purpose.kind == "edges" and _is_known(row, cells, purpose)):
        return False
    known = purpose.known() if purpose.kind in ("edges", "groups") else ()
    if len(known) and all(text in known for text in _column(below, 0)):
        if row[0] not in known and purpose.kind == "groups":
            file.warn(f"{cells.row_text(at)} was read as a header; if not, use --first-line groups=data")
        return row[0] not in known
    if titled:
        unclear()
    if numbers:
        labels = _rising_labels(row[1:], below) or (_counts_up(row[1:]) and len(row) > 3)
        if purpose.kind == "wide" and labels and not _in_family(row, 0, below):
            unclear()
        return False
    if all(_in_family(row, position, below) for position, text in enumerate(row) if text):
        return False
    if (row[0], row[1:2]) in (("u", ["v"]), ("x", ["y"])) and all(
        len(text) > 1 for text in _column(below, 0)
    ):
        return True
    if purpose.kind == "edges" and all(len(text) == 1 for other in (row, *below) for text in other):
        return False
    if purpose.kind == "edges" and len(row) > 1 and row[0][:-1] == row[1][:-1] and row[0][-1:] in "1aA":
        return True  # author_a and author_b
    return all(map(spellings.is_word, row)) and unclear()


def _column(rows: list[Row], position: int, blanks: bool = False) -> list[str]:
    return [row[position] for row in rows if position < len(row) and (blanks or row[position])]


def _in_family(row: Row, position: int, below: list[Row]) -> bool:
    shape = spellings.shape(row[position])
    return "0" in shape and any(spellings.shape(text) == shape for other in below for text in other[:50])


def _recurs(row: Row, below: list[Row], purpose: Purpose) -> bool:
    """Whether a word of the row comes again in its column, or at the other end of an edge."""
    if purpose.kind == "edges":
        return any(text in other[:2] for text in filter(spellings.is_word, row[:2]) for other in below)
    return any(spellings.is_word(text) and text in _column(below, at) for at, text in enumerate(row[:50]))


def _is_known(row: Row, cells: Cells, purpose: Purpose) -> bool:
    """Whether the row starts with an id: one that the other file has, or that this one has twice."""
    if purpose.kind == "groups":
        return row[0] in purpose.known()
    for text in filter(spellings.is_word, row[:2]):
        pattern = re.compile(re.escape(text.encode()) + rb'(?=[\s,;|"])')
        places = (match.start() for match in pattern.finditer(cells.data, int(cells.starts[0])))
        whole = (place for place in places if place == 0 or cells.data[place - 1] in b' \t\n,;|"')
        if next(whole, None) is not None and next(whole, None) is not None:
            return not all(map(spellings.is_heading, row[:2])) and not titled_numbers(
                row, [cells.row(len(cells) - 1)]
            )
    return False


def _counts_up(row: Row) -> bool:
    return row[:1] in (["0"], ["1"]) and row == [str(int(row[0]) + step) for step in range(len(row))]


def _rising_labels(row: Row, below: list[Row]) -> bool:
    """Whether whole numbers rise along the row, and are either many or above fractions."""
    if len(row) < 2 or not all(text.isdecimal() and len(text) < 20 for text in row):
        return False
    rising = all(a < b for a, b in pairwise(map(int, row)))
    many = len(row) > 7 and not _counts_up(row)
    return rising and (many or spellings.mostly_fractions(text for other in below for text in other[-50:]))


def _numbered_header(file: FileReading, row: Row, below: list[Row], purpose: Purpose) -> bool:
    """Whether a row of numbers may be ids, or the 0, 1, 2, ... that pandas gives to unnamed columns."""
    if purpose.kind == "wide" and _rising_labels(row, below):
        return True
    if purpose.kind not in ("wide", "records") or len(row) < 3 or not _counts_up(row):
        return False
    if purpose.kind == "wide" and _column(below, 0)[: len(row) - 1] == row[1 : len(below) + 1]:
        return False  # distances along a line, the same both ways
    if len(row) >= 5 or not any(text.isdecimal() and text != "0" for other in below for text in other):
        return True
    file.warn(
        f"the first row ({', '.join(row)}) was read as data; if it is a header, use --first-line header"
    )
    return False
