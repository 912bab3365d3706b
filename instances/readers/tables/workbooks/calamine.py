"""The sheets of an xls or OpenDocument workbook, through python-calamine."""

from __future__ import annotations

import json
import os
import re
import subprocess
import sys
from functools import partial
from pathlib import Path

from instances.readers import limits
from instances.readers.bytes.markup import walk_xml
from instances.readers.tables.workbooks.sheets import ROWS_IN_EXCEL, Sheet, Unseen, checked_archive
from instances.readers.understanding import FileReading

# The records BOF, of a worksheet, and Row, with its bit fDyZero, as [MS-XLS] has them.
_XLS_SHEET = re.compile(rb"\x09\x08\x10\0\0\x06\x10\0")
_XLS_HIDDEN_ROW = re.compile(rb"(?s)\x08\x02\x10\0(..).{10}[\x20-\x3f\x60-\x7f\xa0-\xbf\xe0-\xff]\x01")


def open_sheets(file: FileReading, data: bytes) -> dict[str, Sheet]:
    """calamine ends its process if it has no room for what a file declares, so it gets one of its own."""
    scan = _Scan(file)
    if file.format == "ods":
        walk_xml(file, checked_archive(file, data).read("content.xml"), scan.start, scan.end)
    script = Path(__file__).with_name("calamine_child.py")
    ran = subprocess.run(
        [sys.executable, "-P", str(script), str(limits.MOST_SHEET_CELLS)],
        input=data,
        capture_output=True,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
    )
    if ran.returncode:
        lines = ran.stderr.decode(errors="replace").splitlines()
        cause = next((line for line in reversed(lines) if not line.startswith("note:")), "")
        file.refuse(
            f"the {file.format} workbook is damaged, too large or protected by a password ({cause[:200]})"
        )
    sheets = json.loads(ran.stdout)
    unseen = (
        scan.unseen
        if file.format == "ods"
        else dict(zip((sheet[0] for sheet in sheets), _xls_unseen(data), strict=False))
    )
    return {
        title: Sheet(visible, partial(map, list, rows), partial(unseen.setdefault, title, Unseen()))
        for title, visible, rows in sheets
    }


def _xls_unseen(data: bytes) -> list[Unseen]:
    """calamine does not tell of hidden rows. Programs store the sheets in order, so a search finds them."""
    sheets = _XLS_SHEET.split(data)[1:]
    return [
        Unseen([int.from_bytes(row, "little") + 1 for row in _XLS_HIDDEN_ROW.findall(part)])
        for part in sheets
    ]


class _Scan:
    """Holds an OpenDocument sheet, whose rows and cells may each stand for many, to the limits."""

    def __init__(self, file: FileReading) -> None:
        self.file, self.unseen, self.sheet = file, dict[str, Unseen](), Unseen()
        self.rows = self.repeats = self.columns = self.widest = 0
        self.hidden = self.filled = False

    def start(self, tag: str, prefixed: dict[str, str], line: int) -> None:
        attributes = {name.rpartition(":")[2]: value for name, value in prefixed.items()}
        if tag == "table":
            self.sheet = self.unseen[attributes.get("name", "")] = Unseen()
            self.rows = self.widest = 0
        elif tag == "table-row":
            self.repeats, self.columns, self.filled = int(attributes.get("number-rows-repeated", 1)), 0, False
            self.hidden = attributes.get("visibility", "visible") != "visible"
        elif tag in ("table-cell", "covered-table-cell"):
            self.columns += int(attributes.get("number-columns-repeated", 1))
            if "value-type" in attributes:
                self.widest, self.filled = max(self.widest, self.columns), True
            elif "formula" in attributes:
                self.sheet.uncomputed.append(f"row {self.rows + 1}")

    def end(self, tag: str, text: str) -> None:
        if tag == "p" and self.sheet.uncomputed[-1:] == [f"row {self.rows + 1}"] and not text:
            self.sheet.uncomputed.pop()  # its result is the empty text
        if tag != "table-row":
            return
        first, self.rows = self.rows + 1, self.rows + self.repeats
        if self.filled and (self.rows > ROWS_IN_EXCEL or self.rows * self.widest > limits.MOST_SHEET_CELLS):
            self.file.refuse(
                f"holds more than {limits.MOST_SHEET_CELLS:,} cells or {ROWS_IN_EXCEL:,} rows, the limit"
            )
        if self.filled and self.hidden:
            self.sheet.hidden_rows += range(max(first, 1), self.rows + 1)
