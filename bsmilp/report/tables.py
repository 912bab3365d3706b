"""A DataFrame as CSV, TSV, JSON, Markdown, LaTeX or a workbook. A named index is written as a column."""

from __future__ import annotations

import csv
import io
import json
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from bsmilp.base.formulas import csv_text
from bsmilp.base.version import FORMAT_VERSION
from bsmilp.report.text.escaping import latex_text, markdown_text, printable
from instances.errors import InputError

TABLE_SUFFIXES = (".csv", ".tsv", ".json", ".md", ".tex", ".xlsx")
_MOST_SHEET_ROWS = 2**20 - 1
_MOST_CELL_CHARACTERS = 32_767


def table_bytes(frame: pd.DataFrame, suffix: str) -> bytes:
    if suffix == ".xlsx":
        return _workbook(frame)
    writers: dict[str, Callable[[pd.DataFrame], str]] = {
        ".csv": as_csv,
        ".tsv": lambda frame: as_csv(frame, "\t"),
        ".json": lambda frame: as_json({"format_version": FORMAT_VERSION, "rows": json_rows(frame)}),
        ".md": as_markdown,
        ".tex": as_latex,
    }
    return writers[suffix](frame).encode(errors="backslashreplace")


def as_csv(frame: pd.DataFrame, separator: str = ",") -> str:
    """Numbers keep every digit, a missing value is an empty cell, and a list of labels is a JSON array."""
    text = io.StringIO()
    cells = ([_flat(cell) for cell in row] for row in _lines(frame))
    csv.writer(text, delimiter=separator).writerows(
        [csv_text(cell) if isinstance(cell, str) else cell for cell in row] for row in cells
    )
    return text.getvalue()


def as_json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False) + "\n"


def json_rows(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """JSON has no infinity, so that becomes null, like a missing value."""
    names, *rows = _lines(frame)
    return [
        {name: None if cell in (math.inf, -math.inf) else cell for name, cell in zip(names, row, strict=True)}
        for row in rows
    ]


def as_markdown(frame: pd.DataFrame, right: Sequence[bool] | None = None) -> str:
    """`right` says which columns are aligned right; by default, those of numbers."""
    names, *rows = ([markdown_text(shown(cell)) for cell in row] for row in _lines(frame))
    rule = ["---:" if is_right else "---" for is_right in right or _numeric(frame)]
    return "".join(f"| {' | '.join(row)} |\n" for row in [names, rule, *rows])


def as_latex(frame: pd.DataFrame) -> str:
    """A tabular for the booktabs package."""
    names, *rows = ([latex_text(shown(cell)) for cell in row] for row in _lines(frame))
    return tabular(_numeric(frame), names, rows)


def tabular(right: Sequence[bool], names: list[str], rows: list[list[str]]) -> str:
    """The names and the cells are LaTeX already."""
    head, *body = (" & ".join(row) + r" \\" for row in [names, *rows])
    columns = "".join("r" if is_right else "l" for is_right in right)
    lines = [r"% Needs \usepackage{booktabs}", rf"\begin{{tabular}}{{{columns}}}", r"\toprule", head]
    return "\n".join([*lines, r"\midrule", *body, r"\bottomrule", r"\end{tabular}", ""])


def shown(cell: object) -> str:
    """A plain value for reading."""
    if isinstance(cell, list | tuple):
        return ", ".join(map(str, cell))
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float):
        return f"{cell:.0f}" if 1e6 <= abs(cell) < 1e15 else f"{cell:.6g}"
    return "" if cell is None else str(cell)


def _workbook(frame: pd.DataFrame) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    rows = [[_flat(cell) for cell in row] for row in _lines(frame)]
    longest = max((len(cell) for row in rows for cell in row if isinstance(cell, str)), default=0)
    if len(frame) > _MOST_SHEET_ROWS or longest > _MOST_CELL_CHARACTERS:
        raise InputError("the table has more rows, or a longer cell, than a sheet can hold; write it as .csv")
    book = Workbook(write_only=True)
    sheet = book.create_sheet("table")
    sheet.freeze_panes = "A2"

    def typed(value: Any) -> Any:
        if not isinstance(value, str) and value not in (math.inf, -math.inf):
            return value
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(lambda found: printable(found[0]), str(value)))
        cell.data_type = "s"  # else a leading = makes a formula
        return cell

    for row in rows:
        sheet.append([typed(value) for value in row])
    held = io.BytesIO()
    book.save(held)
    return held.getvalue()


def _with_index(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.reset_index(allow_duplicates=True) if any(frame.index.names) else frame


def _numeric(frame: pd.DataFrame) -> list[bool]:
    return [dtype.kind in "iuf" for dtype in _with_index(frame).dtypes]


def _lines(frame: pd.DataFrame) -> list[list[Any]]:
    """The header and the rows, as plain values."""
    frame = _with_index(frame)
    rows = ([_plain(cell) for cell in row] for row in frame.itertuples(index=False, name=None))
    return [[str(name) for name in frame.columns], *rows]


def _plain(cell: Any) -> Any:
    if isinstance(cell, np.generic | np.ndarray):
        cell = cell.tolist()
    if isinstance(cell, list | tuple):
        return [_plain(part) for part in cell]
    if cell is None or cell is pd.NA or cell != cell:
        return None
    return cell if isinstance(cell, str | int | float) else str(cell)


def _flat(cell: Any) -> Any:
    return json.dumps(cell, ensure_ascii=False) if isinstance(cell, list) else cell
