"""A script: a workbook comes on standard input, and its sheets go to standard output as JSON."""

import contextlib
import datetime
import io
import json
import sys

_BYTES_A_CELL = 100  # calamine's 32, and Python's value


def _plain(value: object) -> object:
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date()
    return None if value == "" else value


def main(most_cells: int) -> None:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):  # a lower limit is set, or the system has none
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (2**30 + _BYTES_A_CELL * most_cells,) * 2)
    book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read())), []
    for facts in book.sheets_metadata:
        if facts.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(facts.name)
            if sheet.end and (sheet.end[0] + 1) * (sheet.end[1] + 1) > most_cells:
                sys.exit(f"more than {most_cells:,} cells, the limit")
            rows = [list(map(_plain, row)) for row in sheet.to_python(skip_empty_area=False)]
            sheets.append((facts.name, facts.visible == SheetVisibleEnum.Visible, rows))
    sys.stdout.write(json.dumps(sheets, default=str))


if __name__ == "__main__":
    main(int(sys.argv[1]))
