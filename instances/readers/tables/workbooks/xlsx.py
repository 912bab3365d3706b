"""The sheets of an xlsx workbook, through openpyxl."""

from __future__ import annotations

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any

from instances.readers.bytes.markup import walk_xml
from instances.readers.tables.workbooks.sheets import Sheet, Unseen, checked_archive
from instances.readers.understanding import FileReading

_WORTH_A_LOOK = re.compile(rb"""hidden=["'][1t]|[<:]f[ />]""")
_ASKS_TO_BE_COMPUTED = re.compile(rb"""fullCalcOnLoad=["'][1t]""")


def open_sheets(file: FileReading, data: bytes) -> dict[str, Sheet]:
    import openpyxl

    archive = checked_archive(file, data)
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    return {
        sheet.title: Sheet(
            sheet.sheet_state == "visible",
            partial(_rows, sheet),
            partial(_unseen, file, archive, sheet._worksheet_path),
        )
        for sheet in book.worksheets
    }


def _rows(sheet: Any) -> Iterator[list[object]]:
    sheet.reset_dimensions()  # some programs declare too few rows, and the rest would be lost
    return ([_value(cell) for cell in row] for row in sheet.iter_rows())


def _value(cell: Any) -> object:
    value = cell.value
    if type(value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # a postcode, stored as 7 and shown as 00007
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date()
    return value


def _unseen(file: FileReading, archive: zipfile.ZipFile, path: str) -> Unseen:
    """openpyxl stores a formula with no result, and XlsxWriter with 0 and a request to compute it."""
    if not _WORTH_A_LOOK.search(content := archive.read(path)):
        return Unseen()
    scan = _Scan()
    walk_xml(file, content, scan.start, scan.end)
    main = (name for name in archive.namelist() if name.endswith("workbook.xml"))
    stand_ins = scan.zeros and any(_ASKS_TO_BE_COMPUTED.search(archive.read(name)) for name in main)
    return Unseen(scan.hidden, scan.blanks + (scan.zeros if stand_ins else []), scan.hidden_columns)


class _Scan:
    """Finds what is hidden, and the formulas whose result is missing or 0."""

    def __init__(self) -> None:
        self.hidden, self.blanks, self.zeros = list[int](), list[str](), list[str]()
        self.hidden_columns = list[range]()
        self.row, self.cell, self.texts = 0, dict[str, str](), dict[str, str]()

    def start(self, tag: str, attributes: dict[str, str], line: int) -> None:
        if tag == "row":
            self.row = int(float(attributes.get("r", self.row + 1)))
            if attributes.get("hidden") in ("1", "true"):
                self.hidden.append(self.row)
        elif tag == "col" and attributes.get("hidden") in ("1", "true"):
            self.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))
        elif tag == "c":
            self.cell, self.texts = attributes, {}

    def end(self, tag: str, text: str) -> None:
        self.texts[tag] = text
        if tag == "c" and "f" in self.texts:
            place, result = self.cell.get("r", f"row {self.row}"), self.texts.get("v")
            if result == "0":
                self.zeros.append(place)
            elif not result and "is" not in self.texts and (result is None or self.cell.get("t") != "str"):
                self.blanks.append(place)
