"""One sheet of a workbook."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from itertools import islice

from instances.base.labels import some
from instances.errors import InputError
from instances.readers import limits
from instances.readers.choosing import chosen_part, named_part
from instances.readers.tables.frame import MOST_TITLES
from instances.readers.tables.grid import Cells
from instances.readers.tables.header import Purpose
from instances.readers.tables.workbooks.sheets import ROWS_IN_EXCEL, Sheet
from instances.readers.understanding import FileReading


def read_sheet(file: FileReading, data: bytes, purpose: Purpose) -> Cells:
    """The values of the named sheet, or else of the first that has the wanted columns."""
    if file.format == "xlsx":
        from instances.readers.tables.workbooks.xlsx import open_sheets
    else:
        from instances.readers.tables.workbooks.calamine import open_sheets
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which hold no values
            sheets = open_sheets(file, data)
            file.sheet, skipped = _choose(file, sheets, purpose), int(file.hints.skip_lines or 0)
            cells = Cells.pack(islice(_rows(file, sheets[file.sheet]), skipped, None), skipped + 1)
            _tell_of_the_unseen(file, sheets[file.sheet], cells, purpose)
            return cells
    except InputError:
        raise
    except Exception as error:  # openpyxl meets damage with whatever its code happens to raise
        file.refuse(f"not a sound {file.format} workbook ({error!r})")


def _choose(file: FileReading, sheets: dict[str, Sheet], purpose: Purpose) -> str:
    if file.hints.sheet is not None:
        return named_part(file, list(sheets), "sheet", file.hints.sheet)
    ranks = {}
    for title in sorted(sheets, key=lambda title: not sheets[title].visible):
        rows = ([str(value) for value in row if value is not None] for row in _rows(file, sheets[title]))
        if top := list(islice(filter(None, rows), MOST_TITLES)):
            ranks[title] = any(map(purpose.matches, top)), max(map(len, top)) > 1
    return chosen_part(file, ranks, "sheet")


def _rows(file: FileReading, sheet: Sheet) -> Iterator[Sequence[object]]:
    widest = filled = seen = 0
    for number, values in enumerate(sheet.rows(), 1):
        seen += len(values)
        while values and values[-1] is None:
            values.pop()
        widest, filled = max(widest, len(values)), filled + bool(values)
        if max(seen, widest * filled) > limits.MOST_SHEET_CELLS or number > ROWS_IN_EXCEL:
            file.refuse(
                f"holds more than {limits.MOST_SHEET_CELLS:,} cells or {ROWS_IN_EXCEL:,} rows, the limit"
            )
        yield values


def _tell_of_the_unseen(file: FileReading, sheet: Sheet, cells: Cells, purpose: Purpose) -> None:
    unseen = sheet.unseen()
    if hidden := sorted(set(unseen.hidden_rows).intersection(cells.lines or ())):
        file.warn(
            f"hidden or filtered rows were read too: {len(hidden):,} ({some(hidden)}); delete any not meant"
        )
    width = int(cells.filled.max(initial=0))
    if purpose.kind == "wide" and any(columns.start < width for columns in unseen.hidden_columns):
        file.warn("hidden columns were read too; delete any not meant")
    if unseen.uncomputed:
        file.warn(
            f"formulas that were never computed were read as 0 or blank: {len(unseen.uncomputed):,} "
            f"({some(unseen.uncomputed)}). Recalculate the workbook in a spreadsheet program, and save it"
        )
