"""Numbers as people write them, with either decimal mark and with thousands separators."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from itertools import islice
from typing import NoReturn, Protocol

import numpy as np

from instances.base import spellings
from instances.base.arrays import Floats
from instances.readers.tables import durations, scanner
from instances.readers.tables.grid import Cells
from instances.readers.tables.scanner import COMMA, LONG, OTHER, POINT, THREE_DIGITS, Bytes, Offsets
from instances.readers.understanding import FileReading

MARK_NAMES = {POINT: "point", COMMA: "comma"}
NAMED_MARKS = {"point": POINT, ".": POINT, "comma": COMMA, ",": COMMA}
_WORDS = {"inf": math.inf, "+inf": math.inf, "infinity": math.inf, "∞": math.inf, "-inf": -math.inf}
_WORDS |= {"true": 1.0, "false": 0.0}
_CHUNK = 2**20


class CellsInColumns(Protocol):
    """What reading numbers needs of a table."""

    @property
    def file(self) -> FileReading: ...

    @property
    def cells(self) -> Cells: ...

    def samples(self) -> Iterator[list[str]]:
        """The first texts of each column."""

    def refuse_cell(self, cell: int, text: str) -> NoReturn: ...


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} '’\u202f\u2009]\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}"
    return re.compile(rf"([-+]?)({grouped}|\d+|(?=.\d))(?:[{decimal}](\d*))?(e[-+]?\d+)?", re.ASCII)


_PATTERNS = {POINT: _pattern(".", ","), COMMA: _pattern(",", ".")}


def parse(text: str, mark: int) -> float | None:
    """The number under this decimal mark; NaN for a missing value; None for anything else."""
    text = text.casefold().replace("−", "-")
    if text in spellings.MISSING:
        return math.nan
    if not (match := _PATTERNS[mark].fullmatch(text)):
        return _WORDS.get(text)
    sign, whole, fraction, exponent = match.groups("")
    return float(f"{sign}0{re.sub('[^0-9]', '', whole)}.{fraction}{exponent}")


def read_numbers(
    table: CellsInColumns, cells: Offsets, advice: str = "", may_be_times: bool = False
) -> Floats:
    """The cells' values, NaN where missing. One decimal mark holds for all of them."""
    held = table.cells
    values, kinds = np.empty(len(cells)), np.empty(len(cells), np.uint8)
    scanner.parse_numbers(*held.spans, cells, values, kinds)
    if held.typed is not None:
        typed = ~np.isnan(held.typed[cells])
        values[typed], kinds[typed] = held.typed[cells[typed]], 0
    if not kinds.any():
        return values
    mark = _decimal_mark(table, cells, kinds)
    by_hand = (kinds & (OTHER | (POINT + COMMA - mark))) > 0
    long = np.flatnonzero(((kinds & LONG) > 0) & ~by_hand)
    for start in range(0, len(long), _CHUNK):
        part = long[start : start + _CHUNK]
        padded = np.zeros((len(part), scanner.LONGEST_NUMBER), np.uint8)
        scanner.copy_numbers(*held.spans, cells[part], padded)
        with np.errstate(over="ignore"):  # too large is infinite, as in `parse`
            values[part] = padded.view(f"S{scanner.LONGEST_NUMBER}").ravel().astype(np.float64)
    codes, texts = held.coded(cells[by_hand])
    parsed = [parse(text, mark) for text in texts]
    if may_be_times and None in parsed:
        times = {at: time for at, text in enumerate(texts) if (time := durations.seconds(text)) is not None}
        if times:
            plain = np.isin(codes, [at for at, value in enumerate(parsed) if value and math.isfinite(value)])
            if len(bare := np.r_[cells[~by_hand][values[~by_hand] != 0], cells[by_hand][plain]]):
                example = texts[next(iter(times))]
                table.refuse_cell(
                    bare.min(), f"the number has no unit, but stands among durations such as {example!r}"
                )
            unit = durations.unit_in_seconds(table.file)
            parsed = [times[at] / unit if at in times else value for at, value in enumerate(parsed)]
    if None in parsed:
        bad = parsed.index(None)
        if parse(texts[bad], POINT + COMMA - mark) is not None:
            advice = f" with a decimal {MARK_NAMES[mark]}, which the other numbers or --decimal call for"
        elif may_be_times and re.fullmatch(r"\d+:\d\d", texts[bad]):
            advice = ", and as a duration it may be hours or minutes; write it as H:MM:SS"
        table.refuse_cell(
            cells[by_hand][np.argmax(codes == bad)], f"{texts[bad][:60]!r} is not a number{advice}"
        )
    values[by_hand] = np.array(parsed, np.float64)[codes]
    return values


def _decimal_mark(table: CellsInColumns, cells: Offsets, kinds: Bytes) -> int:
    file = table.file
    if file.hints.decimal:
        mark = NAMED_MARKS[file.hints.decimal]
    else:
        plain = kinds & ~np.uint8(LONG)
        votes = {mark: int(np.count_nonzero(plain == mark)) for mark in MARK_NAMES}
        for text in table.cells.coded(cells[kinds == OTHER])[1]:
            votes[proven_mark(text) or POINT] += proven_mark(text) is not None
        if any(votes.values()):
            mark = max(votes, key=votes.__getitem__)
        elif (kinds & THREE_DIGITS).any():
            mark = mark_elsewhere(table) or _customary_mark(table, cells, kinds)
        else:
            return POINT
    file.decimal = MARK_NAMES[mark]
    return mark


def proven_mark(text: str) -> int | None:
    possible = [mark for mark in MARK_NAMES if parse(text, mark) is not None]
    return possible[0] if len(possible) == 1 else None


def mark_elsewhere(table: CellsInColumns) -> int | None:
    """The mark that the file's other columns of numbers agree on. Ids such as 0607.01 have no say."""
    marks = set()
    for texts in islice(table.samples(), 200):
        if not any(spellings.is_word(text) or re.match(r"0\d", text) for text in texts):
            marks |= {proven_mark(text) for text in texts} - {None}
    return marks.pop() if len(marks) == 1 and table.cells.typed is None else None


def _customary_mark(table: CellsInColumns, cells: Offsets, kinds: Bytes) -> int:
    """Settle numbers such as 1.234 by the separator where custom is firm, and otherwise ask."""
    doubtful = cells[(kinds & THREE_DIGITS) > 0]
    texts, seen = table.cells.texts(doubtful[:1000]), int(np.bitwise_or.reduce(kinds)) & (POINT | COMMA)
    beside_whole = bool((kinds == 0).any())
    separator, mark = table.file.separator, 0
    if seen == POINT and separator != "semicolon":
        # 12.500 beside 987 is how thousands are written, and no way to print fractions.
        padded = beside_whole and any(text.endswith("0") for text in texts)
        if separator in ("comma", "space"):
            if not padded:
                return POINT
            mark = POINT
        elif not beside_whole:
            return POINT
        elif not padded:
            mark = POINT
    elif seen == COMMA:
        mark = COMMA if separator == "semicolon" else POINT if separator == "comma" and beside_whole else 0
    if not mark:
        readings = " or ".join(
            f"{parse(texts[0], mark):g} (--decimal {name})" for mark, name in MARK_NAMES.items()
        )
        table.refuse_cell(doubtful[0], f"{texts[0]!r} is ambiguous: it may be {readings}")
    other = MARK_NAMES[POINT + COMMA - mark]
    table.file.warn(
        f"{texts[0]!r} was read as {parse(texts[0], mark):g}. If that is wrong, use --decimal {other}"
    )
    return mark
