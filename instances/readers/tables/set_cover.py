"""OR-Library's set-cover files. Rows are users and columns are items, both counted from 1."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from instances.base.arrays import Floats, Ints
from instances.readers import limits
from instances.readers.tables.grid import Cells
from instances.readers.understanding import FileReading

_OPENING = re.compile(rb"\s*+\d{1,9}[ \t]++\d{1,9}[ \t]*+\n[\d\s]*+\Z")


@dataclass(frozen=True, eq=False)
class SetCover:
    shape: tuple[int, int]
    user_of: Ints
    item_of: Ints
    costs: Ints | Floats
    profits: Floats | None = None
    budget: float | None = None


def read_set_cover(file: FileReading, data: bytes) -> SetCover | None:
    """None for other text. The numbers must fit one of the two layouts exactly."""
    said = file.format == "scp"
    if not said and (file.hints.format or file.hints.first_line or not _OPENING.match(data)):
        return None
    cells = Cells.split(file, data + b"\n", " ", quoting=False)
    numbers = cells.whole(np.arange(cells.firsts[-1], dtype=np.uint32))
    found = None
    if (
        len(numbers) > 2
        and numbers.min() >= 0
        and numbers[:2].min() > 0
        and (said or (cells.widths != 2).any())
    ):
        found = _by_row(numbers) or _by_column(numbers, cells)
    if found is None:
        if said:
            file.refuse("its counts do not fit what follows; is the file cut short?")
        if _opens_as_one(numbers, cells):
            file.warn(
                "opens as an OR-Library set-cover file, but its counts do not fit what follows. Is it "
                "cut short? Each line was read as an item and its users, which --format text confirms"
            )
        return None
    file.format, file.rows = "scp", found.shape[0]
    return found


def _by_row(numbers: Ints) -> SetCover | None:
    """`rows columns`, each column's cost, then for each row a count and its columns."""
    rows, columns = numbers[:2].tolist()
    lists = _lists(numbers, 2 + columns, rows, 0, columns)
    return lists and SetCover((rows, columns), lists[0], lists[1], numbers[2 : 2 + columns])


def _by_column(numbers: Ints, cells: Cells) -> SetCover | None:
    """The railway files have a line for each column: its cost, a count and its rows."""
    rows, columns = numbers[:2].tolist()
    lists = (
        _lists(numbers, 2, columns, 1, rows)
        if len(cells) == columns + 1 and rows <= limits.MOST_NODES
        else None
    )
    return lists and SetCover((rows, columns), lists[1], lists[0], numbers[cells.firsts[1:-1]])


def _lists(numbers: Ints, start: int, count: int, lead: int, most: int) -> tuple[Ints, Ints] | None:
    """Each entry's list and its value less 1, if `count` lists end the file. `lead` precede each size."""
    is_entry, sizes, at = np.zeros(len(numbers), bool), list[int](), start
    while len(sizes) < count and (at := at + lead) < len(numbers):
        sizes.append(int(numbers[at]))
        is_entry[at + 1 : at + 1 + sizes[-1]] = True
        at += 1 + sizes[-1]
    entries = numbers[is_entry] - 1
    if (
        at != len(numbers)
        or len(sizes) < count
        or not len(entries)
        or entries.min() < 0
        or entries.max() >= most
    ):
        return None
    return np.repeat(np.arange(count), sizes), entries


def _opens_as_one(numbers: Ints, cells: Cells) -> bool:
    """The costs end a line, and the first count has a line to itself."""
    end = 2 + int(numbers[1])
    return bool(end > 4 and np.isin([end, end + 1], cells.firsts).all())
