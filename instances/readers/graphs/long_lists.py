"""The short cut for long edge lists: the top of the file is read as any table, and the rest in one pass.

It takes only lines that the general reader would read the same way, and gives up at any other.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from instances.base.arrays import Ints
from instances.errors import InputError
from instances.kernels.jit import compiled, in_parallel, portable
from instances.readers.formats import read_table
from instances.readers.tables.delimited import SEPARATORS
from instances.readers.tables.header import Purpose
from instances.readers.tables.scanner import (
    BRACE,
    BRACKET,
    HASH,
    NEWLINE,
    NINE,
    PARENTHESIS,
    QUOTE,
    SPACE,
    TAB,
    ZERO,
    Bytes,
    count_breaks,
)
from instances.readers.tables.table import Table
from instances.readers.understanding import FileReading

TOP_BYTES = 2**18
_PARTS = 8
_WORD = 8


def read_plain(file: FileReading, data: bytes, purpose: Purpose) -> tuple[Table, NDArray[np.int32]] | None:
    """The top of the table, and its first two columns in full, if those hold only plain whole numbers."""
    if file.format != "text" or not (cut := data.find(b"\n", TOP_BYTES) + 1):
        return None
    notes, warnings = file.notes.copy(), file.warnings.copy()
    try:
        top = read_table(file, data[:cut], purpose)
        if (values := _whole_columns(top, data)) is not None:
            file.rows = values.shape[1]
            return top, values
    except InputError:
        pass  # the general reader will tell, unless it was the cut that did the harm
    file.notes, file.warnings = notes, warnings
    return None


def _whole_columns(top: Table, data: bytes) -> NDArray[np.int32] | None:
    sign, width = SEPARATORS.get(top.file.separator or ""), len(top.columns)
    if sign is None or width < 2 or top.columns[-1].position != width - 1:
        return None
    raw, stop = np.frombuffer(data, np.uint8), len(data)
    while data[stop - 1] <= SPACE:
        stop -= 1
    start = data.rfind(b"\n", 0, top.cells.starts[top.rows[0]]) + 1
    if stop - start < 2 * _WORD:
        return None
    # The last lines are read from a copy, which has a final newline and room to look ahead.
    last = max(start, data.rfind(b"\n", 0, stop - _WORD) + 1)
    cuts = [data.rfind(b"\n", 0, start + (last - start) * part // _PARTS) + 1 for part in range(_PARTS + 1)]
    parts = [raw[a : b + _WORD] for a, b in pairwise(cuts)]
    parts.append(np.frombuffer(data[last:stop] + b"\n" + bytes(_WORD), np.uint8))
    lines, sound = np.zeros(len(parts) + 1, np.int64), np.zeros(len(parts), bool)

    def count(first: int, beyond: int) -> None:
        for part in range(first, beyond):
            lines[part + 1] = count_breaks(parts[part][:-_WORD], NEWLINE)[0]

    in_parallel(count, len(parts), len(data))
    rows = np.cumsum(lines)
    values = np.empty((2, rows[-1]), np.int32)

    def parse(first: int, beyond: int) -> None:
        for part in range(first, beyond):
            sound[part] = _parse_lines(parts[part], ord(sign), width, values[0], values[1], rows[part])

    in_parallel(parse, len(parts), len(data))
    return values if sound.all() else None


@portable
def _digits(data: Bytes, at: np.uint64) -> tuple[np.uint64, np.uint64]:
    """The number of digits at `at`, up to eight, and their value. With no branch to guess, this is quick."""
    u, word = np.uint64, np.uint64(0)
    for byte in range(_WORD):
        word |= u(data[at + u(byte)]) << u(8 * byte)
    word ^= u(0x3030303030303030)
    others = ((word + u(0x7676767676767676)) | word) & u(0x8080808080808080)
    leading = ((others - u(1)) & ~others) >> u(7) & u(0x0101010101010101)
    count = leading * u(0x0101010101010101) >> u(56)
    word <<= (u(64) - u(8) * count) & u(63)
    word = (word * u(10) + (word >> u(8))) & u(0x00FF00FF00FF00FF)
    word = (word * u(100) + (word >> u(16))) & u(0x0000FFFF0000FFFF)
    return count, (word * u(10_000) + (word >> u(32))) & u(0xFFFFFFFF)


@compiled
def _parse_lines(data: Bytes, separator: int, width: int, sources: Ints, targets: Ints, row: int) -> bool:
    """Lines of `width` cells, parted by one separator each. Unsigned offsets spare a test at each byte."""
    at, one, size = np.uint64(0), np.uint64(1), np.uint64(len(data) - _WORD)
    other = TAB if separator == SPACE else separator
    while at < size:
        for column in range(width):
            start = at
            if column < 2:
                count, value = _digits(data, at)
                at += count
                if ZERO <= data[at] <= NINE:
                    value, at = np.uint64(10) * value + np.uint64(data[at] - ZERO), at + one
                if (data[start] == ZERO) & (count > one):
                    return False
                if column == 0:
                    sources[row] = value
                else:
                    targets[row] = value
            elif data[at] not in (QUOTE, HASH, BRACE, BRACKET, PARENTHESIS):
                while data[at] > SPACE and data[at] != separator:
                    at += one
            byte = data[at]
            if at == start or (byte != NEWLINE if column == width - 1 else byte not in (separator, other)):
                return False
            at += one
        row += 1
    return True
