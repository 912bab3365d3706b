"""Compiled passes over the bytes of a table. A cell is a span of the bytes; nothing is copied."""

import numpy as np
from numpy.typing import NDArray

from instances.base.arrays import Floats
from instances.kernels.jit import compiled, portable

Bytes = NDArray[np.uint8]
Offsets = NDArray[np.uint32]

TAB, NEWLINE, SPACE, QUOTE, HASH, PERCENT = b'\t\n "#%'
PLUS, COMMA_SIGN, MINUS, POINT_SIGN, ZERO, NINE, LETTER_E = b"+,-.09e"
BRACE, BRACE_END, BRACKET, BRACKET_END, PARENTHESIS, PARENTHESIS_END = b"{}[]()"

POINT, COMMA, THREE_DIGITS, LONG, OTHER = 1, 2, 4, 8, 16
"""What `parse_numbers` says of a cell: its mark, whether that may part thousands, and what it left undone."""
LONGEST_NUMBER = 32
_POWERS_OF_TEN = np.array([float(10**power) for power in range(23)])


@compiled
def count_breaks(data: Bytes, separator: int) -> tuple[int, int]:
    """Upper bounds on the number of rows and of cells."""
    other = TAB if separator == SPACE else separator
    lines = marks = 0
    for position in range(len(data)):
        byte = data[position]
        lines += byte == NEWLINE
        marks += (byte == separator) | (byte == other)
    return lines, lines + marks


@portable
def _closing(data: Bytes, at: int) -> int:
    """Where the bracket at `at` closes, or else the next tab or newline. An interval (0, 1] closes too."""
    curly, depth = data[at] == BRACE, 0
    while data[at] != NEWLINE and data[at] != TAB:
        if data[at] == BRACE if curly else data[at] in (BRACKET, PARENTHESIS):
            depth += 1
        elif data[at] == BRACE_END if curly else data[at] in (BRACKET_END, PARENTHESIS_END):
            depth -= 1
            if depth == 0:
                break
        at += 1
    return at


@compiled
def split_cells(
    data: Bytes,
    at: int,
    separator: int,
    quoting: bool,
    any_mark_comments: bool,
    starts: Offsets,
    ends: Offsets,
    firsts: Offsets,
    filled: Offsets,
) -> tuple[int, int, int, int]:
    """Split `data`, which ends in a newline, from `at`. A space as separator stands for any run of blanks.

    A cell that opens with a bracket, as networkx's dictionaries do, is not split before that closes.
    Returns the number of rows, of comment lines below the first row and of line breaks within quotes, and
    the offset of a quote that never closes, or -1. Blank rows are left out.
    """
    size, blank = len(data), SPACE if separator == TAB else TAB
    rows = cells = comments = breaks = searched = 0
    while at < size:
        while data[at] == SPACE or data[at] == blank:
            at += 1
        if data[at] == HASH or data[at] == PERCENT:
            after = data[at + 1]
            if (after != separator or after == SPACE) and (
                any_mark_comments or after <= SPACE or after == data[at]
            ):
                while data[at] != NEWLINE:
                    at += 1
                at += 1
                comments += rows > 0
                continue
        first, last_filled = cells, 0
        while True:
            start, stop, byte = at, -1, data[at]
            if byte == QUOTE and quoting:
                ahead, inside = at + 1, 0
                while ahead < size and (data[ahead] != QUOTE or data[ahead + 1] == QUOTE):
                    inside += data[ahead] == NEWLINE
                    ahead += 2 if data[ahead] == QUOTE else 1
                if ahead >= size:
                    return rows, comments, breaks, at
                beyond = ahead + 1
                while separator != SPACE and (data[beyond] == SPACE or data[beyond] == blank):
                    beyond += 1
                if data[beyond] == separator or data[beyond] == NEWLINE or data[beyond] == blank:
                    start, stop, at, breaks = at + 1, ahead, beyond, breaks + inside
                elif inside:
                    return rows, comments, breaks, at
            elif byte in (BRACE, BRACKET, PARENTHESIS) and at >= searched:  # no byte is searched twice
                searched = _closing(data, at)
                if data[searched] > SPACE:
                    at = searched
            if stop < 0:
                other = TAB if separator == SPACE else separator
                while data[at] != separator and data[at] != NEWLINE and data[at] != other:
                    at += 1
                stop = at
            while start < stop:
                if data[stop - 1] <= SPACE:
                    stop -= 1
                elif data[stop - 1] == 0xA0 and data[stop - 2] == 0xC2:  # a no-break space
                    stop -= 2
                else:
                    break
            starts[cells], ends[cells] = start, stop
            cells += 1
            if start < stop:
                last_filled = cells - first
            if data[at] == NEWLINE:
                break
            at += 1
            while data[at] == SPACE or data[at] == blank:
                at += 1
            if separator == SPACE:
                if data[at] == HASH and data[at + 1] <= SPACE:
                    while data[at] != NEWLINE:
                        at += 1
                if data[at] == NEWLINE:
                    break
        at += 1
        if last_filled:
            firsts[rows], filled[rows] = first, last_filled
            rows += 1
        else:
            cells = first
        firsts[rows] = cells
    return rows, comments, breaks, -1


@compiled
def parse_whole(
    data: Bytes, starts: Offsets, ends: Offsets, cells: Offsets, values: NDArray[np.int32]
) -> None:
    """The value of each cell that is a whole number as Python would print it (7, not 007), else -1."""
    for index in range(len(cells)):
        start, stop = starts[cells[index]], ends[cells[index]]
        value = -1
        if 0 < stop - start < 10 and (data[start] != ZERO or stop - start == 1):
            value = 0
            for position in range(start, stop):
                digit = np.int64(data[position]) - ZERO
                if digit < 0 or digit > 9:
                    value = -1
                    break
                value = 10 * value + int(digit)
        values[index] = value


@compiled
def parse_numbers(
    data: Bytes, starts: Offsets, ends: Offsets, cells: Offsets, values: Floats, kinds: Bytes
) -> None:
    """Read plain numbers, taking a lone point or comma for the decimal mark, where one rounding suffices."""
    for index in range(len(cells)):
        at, stop = np.int64(starts[cells[index]]), np.int64(ends[cells[index]])
        negative = data[at] == MINUS
        kind = OTHER if stop - at > LONGEST_NUMBER else 0
        at += negative or data[at] == PLUS
        lead, mantissa, digits, before = data[at], 0, 0, -1
        while at < stop:
            byte = data[at]
            if ZERO <= byte <= NINE:
                digits += 1
                if mantissa < 2**53:
                    mantissa = 10 * mantissa + int(byte) - ZERO
            elif before < 0 and byte in (POINT_SIGN, COMMA_SIGN):
                kind |= POINT if byte == POINT_SIGN else COMMA
                before = digits
            else:
                break
            at += 1
        power = before - digits if before >= 0 else 0
        if at == stop and power == -3 and 1 <= before <= 3 and lead != ZERO:
            kind |= THREE_DIGITS
        if at + 1 < stop and data[at] | 32 == LETTER_E:
            sign, exponent = data[at + 1], 0
            at += 2 if at + 2 < stop and sign in (MINUS, PLUS) else 1
            while at < stop and ZERO <= data[at] <= NINE and exponent < 1000:
                exponent = 10 * exponent + int(data[at]) - ZERO
                at += 1
            power += -exponent if sign == MINUS else exponent
        if at != stop or digits == 0 or kind & OTHER:
            kind = OTHER
        elif mantissa >= 2**53 or abs(power) > 22:
            kind |= LONG
        else:
            value = mantissa * _POWERS_OF_TEN[power] if power >= 0 else mantissa / _POWERS_OF_TEN[-power]
            values[index] = -value if negative else value
        kinds[index] = kind


@compiled
def copy_numbers(data: Bytes, starts: Offsets, ends: Offsets, cells: Offsets, padded: Bytes) -> None:
    """Copy each cell into a row of `padded`, with a point for its comma."""
    for index in range(len(cells)):
        start = starts[cells[index]]
        for position in range(start, ends[cells[index]]):
            padded[index, position - start] = POINT_SIGN if data[position] == COMMA_SIGN else data[position]


@compiled
def hash_cells(
    data: Bytes, starts: Offsets, ends: Offsets, cells: Offsets, seed: int, keys: NDArray[np.uint64]
) -> None:
    """A 64-bit key of each cell's bytes."""
    for index in range(len(cells)):
        key = np.uint64(seed)
        for position in range(starts[cells[index]], ends[cells[index]]):
            key = (key ^ np.uint64(data[position])) * np.uint64(0x9E3779B97F4A7C15)
            key ^= key >> np.uint64(29)
        keys[index] = key


@compiled
def same_cells(data: Bytes, starts: Offsets, ends: Offsets, cells: Offsets, others: Offsets) -> bool:
    """Whether each cell has the same bytes as its partner in `others`."""
    for index in range(len(cells)):
        start, stop, other = starts[cells[index]], ends[cells[index]], starts[others[index]]
        if stop - start != ends[others[index]] - other:
            return False
        for position in range(start, stop):
            if data[position] != data[other + position - start]:
                return False
    return True
