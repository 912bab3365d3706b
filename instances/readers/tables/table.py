"""A table whose header is known: columns by name or number, as ids or as numbers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NoReturn

import numpy as np

from instances.base import spellings
from instances.base.arrays import Bools, Floats, Ints
from instances.base.labels import some
from instances.base.suggestions import did_you_mean
from instances.readers import limits
from instances.readers.tables.delimited import doubt_separator
from instances.readers.tables.grid import Cells, tidy
from instances.readers.tables.numbers import read_numbers
from instances.readers.tables.placement import Placement
from instances.readers.tables.scanner import Offsets
from instances.readers.understanding import GRAPH_DOCUMENTS, FileReading


@dataclass(frozen=True)
class Column:
    position: int
    name: str = ""
    description: str = ""
    """From a second row of the header."""

    def __str__(self) -> str:
        return repr(self.name) if self.name else str(self.position + 1)


@dataclass(frozen=True, eq=False)
class Table:
    file: FileReading
    cells: Cells
    rows: Offsets
    """The first cell of each row of data."""
    columns: tuple[Column, ...]
    has_header: bool
    counts: tuple[int, ...] = ()
    """A first line of counts."""
    comments: str = ""
    """What stands above the table."""
    placement: Placement | None = None
    index: Column | None = None
    """The column that the format itself gives as the rows' labels."""

    def __len__(self) -> int:
        return len(self.rows)

    def keep(self, rows: Bools) -> Table:
        return replace(self, rows=self.rows[rows], placement=self.placement and self.placement.keep(rows))

    def cells_of(self, column: Column) -> Offsets:
        return self.rows + np.uint32(column.position)

    def find(self, name: str) -> Column | None:
        """The column of this name, whatever its case and spacing, or else of this number, counted from 1."""
        name = tidy(name)
        for title, spelling in product(("name", "description"), (str, str.casefold, spellings.key)):
            found = [
                c for c in self.columns if (own := getattr(c, title)) and spelling(own) == spelling(name)
            ]
            if len(found) > 1:
                numbers = " and ".join(str(column.position + 1) for column in found)
                self.file.refuse(f"columns {numbers} are all called {name!r}; give the number of one")
            if found:
                return found[0]
        return next((column for column in self.columns if str(column.position + 1) == name), None)

    def named(self, names: Sequence[str]) -> Column | None:
        """The column that has the earliest of these customary names."""
        return next((c for name in names for c in self.columns if spellings.key(c.name) == name), None)

    def column(self, name: str) -> Column:
        return self.find(name) or self._refuse_unknown(name)

    def _refuse_unknown(self, name: str) -> NoReturn:
        last = max((column.position + 1 for column in self.columns), default=0)
        if self.file.format in GRAPH_DOCUMENTS:
            names = [column.name for column in self.columns]
            self.file.refuse(
                f"no attribute {name!r}{did_you_mean(name, names)} (there are: {some(names, 12)})"
            )
        if not self.has_header:
            self.file.refuse(
                f"no column {name!r}. The file was read as having no header, so its columns go by number, "
                f"from 1 to {last}; if it has one, use --first-line header"
            )
        names = [column.name for column in self.columns if column.name]
        self.file.refuse(
            f"no column {name!r}{did_you_mean(name, names)} "
            f"(the columns are {some(names, 12)}, or by number 1 to {last})"
        )

    def texts(self, column: Column) -> list[str]:
        return self.cells.texts(self.cells_of(column))

    def sample(self, column: Column) -> list[str]:
        return self.cells.texts(self.rows[:200] + np.uint32(column.position))

    def samples(self) -> Iterator[list[str]]:
        return map(self.sample, self.columns)

    def coded(self, column: Column, what: str) -> tuple[Ints, list[str]]:
        """A column of labels, none blank: each row's position among the distinct ones, and those."""
        cells = self.cells_of(column)
        codes, texts = self.cells.coded(cells)
        if "" in texts:
            self.refuse_cell(cells[np.argmax(codes == texts.index(""))], f"the {what} is blank")
        self.doubt_spellings(texts, what)
        return codes, texts

    def doubt_spellings(self, texts: Sequence[str], what: str) -> None:
        if what not in ("group", "category"):  # those may be intervals, such as (0, 18]
            doubt_separator(self.file, texts, what)
        if pair := spellings.lookalikes(texts[:100_000]):
            self.file.warn(f"{pair[0]!r} and {pair[1]!r} are spelled differently, and so are two {what}s")

    def ids(self, column: Column, what: str, advice: str = "") -> list[str]:
        """A column of labels, none blank or repeated."""
        codes, texts = self.coded(column, what)
        if len(texts) < len(codes):
            row = int(np.argmax(codes != np.arange(len(codes))))
            earlier = self.cells.line_of(int(self.rows[codes[row]]))
            self.refuse(
                row, column, f"the {what} {texts[codes[row]]!r} is repeated from line {earlier}{advice}"
            )
        return texts

    def is_counter(self, column: Column) -> bool:
        """Whether the column counts the rows, from 0 or 1."""
        if self.sample(column)[0] not in ("0", "1"):
            return False
        return bool((np.diff(self.cells.whole(self.cells_of(column))) == 1).all())

    def numbers(self, columns: Sequence[Column], advice: str = "", durations: bool = False) -> Floats:
        """Rows × columns of numbers, NaN where a value is missing."""
        cells = self.rows[:, None] + np.array([column.position for column in columns], np.uint32)
        return read_numbers(self, cells.ravel(), advice, durations).reshape(cells.shape)

    def amounts(
        self, columns: Sequence[Column], what: str, blank: float | None = None, advice: str = ""
    ) -> Floats:
        """Numbers, none negative. Only a distance may be infinite. `blank` stands for a missing one."""
        values = self.numbers(columns, advice, durations=what in ("distance", "edge weight"))
        return self.checked_amounts(values, columns, what, blank)

    def checked_amounts(
        self, values: Floats, columns: Sequence[Column], what: str, blank: float | None
    ) -> Floats:
        if blank is not None:
            values[np.isnan(values)] = blank
        hints = {"distance": "write inf", "benefit": "write 0"}
        hint = f"; if it is out of reach, {hints[what]} or use --blank-unreachable" if what in hints else ""
        hint = "; write 0 where there is nobody" if what == "head count" else hint
        self.refuse_any(np.isnan(values), columns, f"the {what} is missing (blank or NaN){hint}")
        self.refuse_any(values < 0, columns, f"the {what} is negative")
        if what != "distance":
            self.refuse_any(np.isinf(values), columns, f"the {what} is infinite")
        return values

    def refuse_any(self, bad: Bools, columns: Sequence[Column], text: str) -> None:
        if bad.any():
            row, column = divmod(int(bad.argmax()), len(columns))
            self.refuse(row, columns[column], text)

    def refuse(self, row: int, column: Column, text: str) -> NoReturn:
        self.file.refuse(text, self.cells.line_of(int(self.rows[row])), str(column))

    def refuse_cell(self, cell: int, text: str) -> NoReturn:
        row = int(np.searchsorted(self.rows, cell, "right")) - 1
        position = int(cell) - int(self.rows[row])
        self.refuse(row, next(column for column in self.columns if column.position == position), text)


def table_of(file: FileReading, names: Sequence[str], rows: Iterable[Sequence[object]]) -> Table:
    """A table from a format that names its fields. Every row is kept, even a blank one."""
    names = [name.encode(errors="replace").decode() for name in names]
    cells = Cells.pack((*row, 0) for row in rows)
    if not len(cells):
        file.refuse("holds no rows of data")
    columns = (Column(at, "" if spellings.is_unnamed(name) else tidy(name)) for at, name in enumerate(names))
    return Table(file, cells, cells.firsts[:-1], tuple(columns), has_header=True)


def table_of_records(file: FileReading, records: Sequence[Mapping[str, object]]) -> Table:
    names = list(dict.fromkeys(name for record in records for name in record))
    if len(names) * len(records) > limits.MOST_SHEET_CELLS:
        file.refuse(f"holds more than {limits.MOST_SHEET_CELLS:,} cells, the limit for this format")
    return table_of(file, names, ([record.get(name) for name in names] for record in records))
