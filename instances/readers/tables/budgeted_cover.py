"""The budgeted coverage files of Li, Wei, Hao and He. Users and items are counted from 1."""

from __future__ import annotations

import re

import numpy as np

from instances.base.arrays import Floats
from instances.readers.tables.grid import Cells
from instances.readers.tables.set_cover import SetCover
from instances.readers.understanding import FileReading

_OPENING = re.compile(
    rb"(?i)\s*+m *+= *+(\d{1,9})\s++n *+= *+(\d{1,9})\s++knapsack size *+= *+(\d{1,15}(?:\.\d++)?)\s*?\n"
)
_TITLE = re.compile(rb"(?im)^[ \t]*+(?:the (weight|profit) of \d++ (item|element)s|relation \w++)[\s:]*?$")


def read_budgeted_cover(file: FileReading, data: bytes) -> SetCover:
    """Sizes and the budget; then, each under a title, costs, profits, and a 0/1 row for each item."""
    if not (opening := _OPENING.match(data)):
        file.refuse("a bmcp file opens with a line such as 'm=585 n=600 knapsack size=2000'")
    items, users, titles = int(opening[1]), int(opening[2]), list(_TITLE.finditer(data))
    kinds = [b" ".join(title.groups(b"")).lower() for title in titles]
    if kinds[:2] == [b"profit item", b"weight element"]:
        file.refuse("its items have profits and its elements weights: a set-union knapsack, not coverage")
    if kinds != [b"weight item", b"profit element", b" "] or data[opening.end() : titles[0].start()].strip():
        file.refuse(
            "expected the items' weights, the elements' profits and the relation matrix, each under its "
            "title; is the file cut short?"
        )
    costs = _numbers(file, data[: titles[1].start()], titles[0].end(), items, "costs")
    profits = _numbers(file, data[: titles[2].start()], titles[1].end(), users, "profits")
    matrix = _numbers(file, data, titles[2].end(), items * users, "entries in its matrix")
    if matrix.max(initial=0) > 1:
        file.refuse(f"the relation matrix holds {matrix.max():g}, where 0 or 1 is expected")
    item_of, user_of = np.nonzero(matrix.reshape(items, users))
    file.rows = items
    return SetCover((users, items), user_of, item_of, costs, profits, float(opening[3]))


def _numbers(file: FileReading, data: bytes, start: int, count: int, what: str) -> Floats:
    cells = Cells.split(file, data + b"\n", " ", start, quoting=False)
    places = np.arange(cells.firsts[-1], dtype=np.uint32)
    numbers = cells.whole(places)
    if (numbers < 0).any():
        bad = places[numbers < 0][:1]
        file.refuse(
            f"{cells.texts(bad)[0][:60]!r} is not a whole number from 0 up", cells.line_of(int(bad[0]))
        )
    if len(numbers) != count:
        advice = "; is the file cut short?" * (len(numbers) < count)
        file.refuse(f"has {len(numbers):,} {what} where its first line calls for {count:,}{advice}")
    return numbers.astype(np.float64)
