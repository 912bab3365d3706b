"""Reading selections that another program made, from CSV or JSON."""

from __future__ import annotations

import csv
import io
import json
import math
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal, DecimalException
from typing import Any, NoReturn

from bsmilp.base.formulas import csv_text
from bsmilp.gap.asks import FLOORS
from bsmilp.gap.records import shown_count
from bsmilp.gap.table import COLUMN_TYPES
from instances.base.suggestions import did_you_mean
from instances.errors import InputError
from instances.readers.bytes.encodings import as_text
from instances.readers.bytes.storage import read_bytes
from instances.readers.limits import MOST_DOCUMENT_BYTES
from instances.readers.understanding import FileReading

_COUNTS = ("seed", "evaluations")
_FIELDS = {name: name for name in ("instance", "method", "k", "items", "item", "seconds", *FLOORS, *_COUNTS)}
_FIELDS |= {"algorithm": "method", "τ": "tau", "selection": "items", "is_reference": "is_reference"}
_MOST_TITLE_LINES = 20
_BLANKS = ("", "na", "n/a", "nan", "null", "none", "#n/a")


@dataclass(frozen=True)
class Cell:
    """A floor that a row states."""

    keyword: str
    text: str
    number: float | None


@dataclass(frozen=True)
class Entry:
    """One selection. Each part of `items` is a label or, if `packed`, perhaps several in one text."""

    instance: str | None
    method: str
    k: int | None
    floors: tuple[Cell, ...]
    seed: int | None
    seconds: float | None
    evaluations: int | None
    items: tuple[Any, ...]
    packed: bool
    place: str


def read_entries(file: FileReading) -> list[Entry]:
    data = read_bytes(file, MOST_DOCUMENT_BYTES)
    if data.startswith(b"PK\x03\x04"):
        file.refuse("selections are read from CSV or JSON; save the sheet as CSV")
    text = as_text(data, file)
    is_json = text.lstrip().startswith(("[", "{")) or file.path.suffix.lower() == ".json"
    entries: list[Entry] = []
    growing: dict[tuple[object, ...], int] = {}
    for place, row in _json_rows(file, text) if is_json else _table_rows(file, text):
        if str(row.get("is_reference")).lower() == "true":  # in a saved table; the report proves its own
            continue
        entry = _entry(file, place, row)
        key: tuple[object, ...] = entry.instance, entry.method, entry.k, entry.seed
        key += tuple(
            (cell.keyword, cell.text if cell.number is None else cell.number) for cell in entry.floors
        )
        if "items" not in row and growing.setdefault(key, len(entries)) < len(entries):
            earlier = entries[growing[key]]
            entries[growing[key]] = replace(
                earlier,
                items=earlier.items + entry.items,
                seconds=earlier.seconds if entry.seconds is None else entry.seconds,
                evaluations=earlier.evaluations if entry.evaluations is None else entry.evaluations,
            )
        else:
            entries.append(entry)
    if not entries:
        file.refuse("holds no selection")
    return entries


def _field(name: str) -> str | None:
    return _FIELDS.get(re.sub(r"(?<=\w)[-. ](?=\w)", "_", name.strip().strip("#\"' ").casefold()))


def _json_rows(file: FileReading, text: str) -> list[tuple[str, dict[str, Any]]]:
    def distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(dict(pairs)) < len(pairs):
            file.refuse("an object has the same key twice")
        return dict(pairs)

    decoder, values, end = json.JSONDecoder(object_pairs_hook=distinct), [], 0
    try:
        while start := re.compile(r"\S").search(text, end):  # several values in a row are JSON Lines
            value, end = decoder.raw_decode(text, start.start())
            values.append(value)
    except json.JSONDecodeError as error:
        file.refuse(f"not valid JSON: {error.msg}", error.lineno, str(error.colno))
    except RecursionError:
        file.refuse("the JSON is nested too deeply")
    except InputError:
        raise
    except ValueError:
        file.refuse("holds a number with too many digits")
    found = values[0] if len(values) == 1 else values
    if isinstance(found, dict):
        found = next((found[name] for name in ("selections", "table", "rows") if name in found), [found])
    if not isinstance(found, list):
        file.refuse('expected a list of objects such as {"k": 2, "tau": 0.8, "items": ["a", "b"]}')
    if found and not any(isinstance(value, dict | list) for value in found):
        found = [found]
    objects = [value if isinstance(value, dict) else {"items": value} for value in found]
    return [
        (place := f"selection {number}", _by_field(file, place, list(value.items())))
        for number, value in enumerate(objects, 1)
    ]


def _table_rows(file: FileReading, text: str) -> list[tuple[str, dict[str, Any]]]:
    lines = text.split("\n")
    for top, line in enumerate(lines[:_MOST_TITLE_LINES]):
        for separator in "\t;,| ":
            header = _split(file, line, separator)[0][1] if line.strip() else []
            fields = [_field(name) for name in header if name]
            # A title in words may hold "items" too.
            if (
                {"items", "item"} & {*fields}
                and (separator != " " or all(fields))
                and not _is_title(fields, lines[top + 1 :])
            ):
                body = "\n".join(lines[top + 1 :])
                if body.count('"') % 2 and re.search(r'(?m)(^|[\t;,| ])"[^"]*\Z', body):
                    file.refuse("a quotation mark opens and never closes; is the file cut short?")
                rows = _split(file, body, separator if len(header) > 1 else ",")
                return [
                    (place := f"line {top + 1 + number}", _named_cells(file, place, header, cells))
                    for number, cells in rows
                    if any(cells) and cells != header and not _is_comment(cells[0])
                ]
    listed = [line.strip() for line in lines if line.strip() and not _is_comment(line)]
    # A table with no header would be taken for one long selection.
    if len(listed) > 1 and (
        len({len(re.split("[\t;,|]", line)) for line in listed}) == 1 and re.search("[\t;,|]", listed[0])
    ):
        file.refuse(
            "a table with no column called items or item; the others are method, k, tau, seed and seconds"
        )
    return [("the list", {"items": _Packed(listed)})]


class _Packed(list[str]):
    """Cells of text, each of which may hold several labels."""


def _is_title(fields: list[str | None], below: list[str]) -> bool:
    """Whether a lone word such as Selection stands above the real header."""
    words = (re.split(r"[\t;,| ]+", line) for line in below[:_MOST_TITLE_LINES])
    return len(fields) == 1 and any(
        len(line) > 1 and {"items", "item"} & {*map(_field, line)} for line in words
    )


def _is_comment(text: str) -> bool:
    return text.startswith(("# ", "% "))


def _split(file: FileReading, text: str, separator: str) -> list[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        file.refuse(f"not a table: {error}")
    return rows


def _named_cells(file: FileReading, place: str, header: list[str], cells: list[str]) -> dict[str, Any]:
    """Cells past the header belong to the items, where those come last."""
    width = max(position for position, name in enumerate(header, 1) if name)
    spilled = [cell for cell in cells[width:] if cell]
    if spilled and _field(header[width - 1]) != "items":
        _refuse(file, place, f"has {len(cells)} cells under {width} headings; put a list of items in quotes")
    if len(cells) < width and any(
        _field(name) in ("k", "item", "items", *FLOORS) for name in header[len(cells) :]
    ):
        _refuse(file, place, f"has {len(cells)} cells under {width} headings; is the file cut short?")
    row = _by_field(file, place, list(zip(header, cells, strict=False)))
    for name in ("method", *FLOORS):
        if name in row and csv_text(row[name][1:]) == row[name]:  # as a saved table guards it
            row[name] = row[name][1:]
    return row | {"items": _Packed([row["items"], *spilled])} if "items" in row else row


def _by_field(file: FileReading, place: str, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for name, value in pairs:
        if (field := _field(name)) in row:
            _refuse(file, place, f"has more than one {field}")
        if field:
            row[field] = value
    for name in (name for name, _ in pairs if not _field(name) and name not in COLUMN_TYPES):
        if hint := did_you_mean(name, {"method", "instance", "seconds", "seed", *FLOORS} - {*row}):
            file.warn(f"{name!r} is not read{hint}")
    if "items" not in row and "item" not in row:
        _refuse(file, place, 'has no "items"')
    return row


def _entry(file: FileReading, place: str, row: dict[str, Any]) -> Entry:
    k, tau, seconds = (_number(file, place, name, row.get(name)) for name in ("k", "tau", "seconds"))
    if k is not None and not (k.is_integer() and k >= 1):
        _refuse(file, place, f"k must be a whole number of at least 1, not {row['k']!r}")
    if tau is not None and tau > 1:
        _refuse(file, place, f"tau must be from 0 to 1, not {row['tau']!r}")
    if row.get("method") == "":
        _refuse(file, place, "the method is blank")
    items = row.get("items", row.get("item"))
    method, instance = row.get("method"), row.get("instance")
    return Entry(
        instance=None if instance in (None, "") else str(instance),
        method=file.path.name.partition(".")[0] or file.path.name if method is None else str(method),
        k=None if k is None else int(k),
        floors=tuple(filter(None, (_floor(file, place, name, row.get(name)) for name in FLOORS))),
        seed=_count(file, "seed", row.get("seed")),
        seconds=seconds,
        evaluations=_count(file, "evaluations", row.get("evaluations")),
        items=tuple(items) if isinstance(items, list) else () if items is None else (items,),
        packed="items" in row and isinstance(items, _Packed | str),
        place=place,
    )


def _text(value: object) -> str:
    """Empty for a missing value."""
    if isinstance(value, list) and len(value) == 1:  # R writes every number as a list
        value = value[0]
    return "" if (text := str(value).strip()).casefold() in _BLANKS else text


def _floor(file: FileReading, place: str, name: str, value: object) -> Cell | None:
    """What is no number may be the words of a floor by group. A result's JSON has an object for that."""
    if isinstance(value, dict) or not (text := _text(value)):
        return None
    try:
        return Cell(name, text, _number(file, place, name, value))
    except InputError:
        return Cell(name, text, None)


def _count(file: FileReading, name: str, value: object) -> int | None:
    """Earlier releases ignored these columns, so no cell in them is refused. A float would lose digits."""
    if not (text := _text(value)):
        return None
    with suppress(DecimalException):
        number = Decimal(re.sub(r"(?<=\d)[\s,](?=\d{3}(?!\d))", "", text).replace(",", "."))
        if -(2**63) * (name == "seed") <= number < 2**63 and number == number.to_integral_value():
            return shown_count(int(number))
    file.warn(f"{name} is not read where it is not a whole number of up to 63 bits")
    return None


def _number(file: FileReading, place: str, name: str, value: object) -> float | None:
    if not (text := _text(value).casefold()):
        return None
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        file.warn(f"a comma in {name} was read as the decimal mark")
    # Signs between thousands are those that another mark follows, and spaces.
    text = re.sub(r"(?<=\d)(\s|,(?=.*\.)|\.(?=.*,))(?=\d{3})", "", text)
    try:
        number = float(text.replace(",", ".").removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        number = math.nan
    if not 0 <= number < math.inf:
        _refuse(file, place, f"{name} must be a number, 0 or more, not {value!r}")
    return number


def _refuse(file: FileReading, place: str, text: str) -> NoReturn:
    file.refuse(f"{place}: {text}")
