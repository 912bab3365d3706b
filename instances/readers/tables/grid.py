"""The cells of a file, row after row, before any row is taken for a title, a header or data."""

from __future__ import annotations

import itertools
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from instances.base.arrays import Bools, Floats, Ints
from instances.kernels.jit import in_parallel
from instances.readers import limits
from instances.readers.tables import scanner
from instances.readers.tables.scanner import Bytes, Offsets
from instances.readers.understanding import FileReading

_INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff"


@dataclass(frozen=True, eq=False)
class Cells:
    """Cell i is data[starts[i]:ends[i]]. Row r holds cells firsts[r] up to firsts[r + 1]."""

    data: bytes
    starts: Offsets
    ends: Offsets
    firsts: Offsets
    filled: Offsets
    """Each row's width without its trailing blanks."""
    comments: int = 0
    quoted_breaks: int = 0
    open_quote: int = -1
    lines: Sequence[int] | None = None
    """Each row's number, where the file is not text."""
    typed: Floats | None = None
    """The value of each cell that the file stores as a number, else NaN."""

    @classmethod
    def split(
        cls,
        file: FileReading,
        data: bytes,
        separator: str,
        start: int = 0,
        *,
        quoting: bool = True,
        any_mark_comments: bool = True,
    ) -> Cells:
        """Split text that ends in a newline."""
        raw = np.frombuffer(data, np.uint8)
        most_rows, most_cells = scanner.count_breaks(raw, ord(separator))
        if most_cells > limits.MOST_CELLS:
            file.refuse(f"holds more than {limits.MOST_CELLS:,} cells, the limit")
        starts, ends = np.empty((2, most_cells), np.uint32)
        firsts, filled = np.zeros((2, most_rows + 1), np.uint32)
        rows, *found = scanner.split_cells(
            raw, start, ord(separator), quoting, any_mark_comments, starts, ends, firsts, filled
        )
        comments, breaks, open_quote = found
        return cls(data, starts, ends, firsts[: rows + 1], filled[:rows], comments, breaks, open_quote)

    @classmethod
    def pack(cls, rows: Iterable[Sequence[object]], first_line: int = 1) -> Cells:
        """Hold rows of Python values, padded to one width. None is a blank."""
        kept = []
        for line, row in enumerate(rows, first_line):
            texts = [_spelled(value) for value in row]
            while texts and not texts[-1]:
                texts.pop()
            if texts:
                kept.append((line, texts, row))
        width = max((len(texts) for _, texts, _ in kept), default=0)
        lengths, typed = np.zeros((len(kept), width), np.uint32), np.full((len(kept), width), np.nan)
        for index, (_, texts, row) in enumerate(kept):
            lengths[index, : len(texts)] = [len(text) for text in texts]
            typed[index, : len(texts)] = [v if isinstance(v, float) else np.nan for v in row[: len(texts)]]
        ends = np.cumsum(lengths, dtype=np.uint32)
        return cls(
            b"".join(b"".join(texts) for _, texts, _ in kept) + b"\n\n",
            ends - lengths.ravel(),
            ends,
            np.arange(len(kept) + 1, dtype=np.uint32) * np.uint32(width),
            np.array([len(texts) for _, texts, _ in kept], np.uint32),
            lines=[line for line, _, _ in kept],
            typed=typed.ravel(),
        )

    def __len__(self) -> int:
        return len(self.filled)

    @cached_property
    def spans(self) -> tuple[Bytes, Offsets, Offsets]:
        """What every compiled pass takes first."""
        return np.frombuffer(self.data, np.uint8), self.starts, self.ends

    @cached_property
    def widths(self) -> Offsets:
        return np.diff(self.firsts)

    def row(self, row: int) -> list[str]:
        return self.texts(np.arange(self.firsts[row], self.firsts[row + 1], dtype=np.uint32))

    def row_text(self, row: int) -> str:
        """A row as a message shows it."""
        text = ", ".join(filter(None, self.row(row)))
        return repr(text if len(text) <= 60 else text[:57] + "...")

    def line_of(self, cell: int) -> int:
        if self.lines is not None:
            return self.lines[int(np.searchsorted(self.firsts, cell, "right")) - 1]
        return self.data.count(b"\n", 0, self.starts[cell]) + 1

    def line_of_row(self, row: int) -> int:
        return self.line_of(int(self.firsts[row]))

    def blank(self, cells: Offsets) -> Bools:
        return np.asarray(self.starts[cells] == self.ends[cells])

    def texts(self, cells: Offsets) -> list[str]:
        spans = zip(self.starts[cells].tolist(), self.ends[cells].tolist(), strict=True)
        return [tidy(self.data[start:stop].decode().replace('""', '"')) for start, stop in spans]

    def whole(self, cells: Offsets) -> NDArray[np.int32]:
        """The value of each cell that is a plain whole number of up to nine digits, else -1."""
        values, spans = np.empty(len(cells), np.int32), self.spans
        in_parallel(lambda a, b: scanner.parse_whole(*spans, cells[a:b], values[a:b]), len(cells), len(cells))
        return values

    def coded(self, cells: Offsets) -> tuple[Ints, list[str]]:
        """The distinct texts in order of appearance, and each cell's position among them."""
        keys = np.empty(len(cells), np.uint64)
        for seed in itertools.count(1):  # again only if two texts share a key
            scanner.hash_cells(*self.spans, cells, seed << 8, keys)
            codes, distinct = pd.factorize(keys, size_hint=min(len(keys), 2**16))
            examples = np.empty(len(distinct), np.uint32)
            examples[codes] = cells
            if scanner.same_cells(*self.spans, cells, examples[codes]):
                break
        texts = self.texts(examples)
        positions = {text: position for position, text in enumerate(dict.fromkeys(texts))}
        if len(positions) < len(texts):  # spellings that differ only in what `tidy` removes
            codes = np.array([positions[text] for text in texts])[codes]
        return codes, list(positions)


def tidy(text: str) -> str:
    """Remove what cannot be seen: outer blanks, the form of accents, and Excel's ="007" wrapper."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).strip(_INVISIBLE).replace("\xa0", " ")
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    return text.strip()


def _spelled(value: object) -> bytes:
    if value is None or value != value:
        return b""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e16:
        value = int(value)
    return tidy(str(value)).replace('"', '""').encode(errors="replace")
