"""Figures and tables as plain text."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Sequence


def amount(value: float) -> str:
    """People or a distance, to four digits or the unit, with no exponent where it is large."""
    if math.isnan(value):
        return "-"
    return f"{value:,.0f}" if value >= 999.95 else f"{value:.4g}"


def money(value: float) -> str:
    """A cost in full, since its last digit can decide what a budget allows."""
    text = f"{value:,.0f}" if 1e11 <= value < 1e21 else f"{value:,.12g}"
    return text + "0" * (text[-2:-1] == ".")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def share(value: float) -> str:
    """A percentage that shows 100% only for all, and 0% only for none."""
    if math.isnan(value):
        return "-"
    if value in (0, 1):
        return f"{value:.0%}"
    return f"{min(max(value, 0.001), 0.999):.1%}"


def aligned(rows: Sequence[Sequence[str]], left: Sequence[bool] = ()) -> str:
    """A table with these columns to the left, by default the first. Nothing is cut or wrapped."""
    left = left or [place == 0 for place in range(len(rows[0]))]
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]

    def padded(cell: str, width: int, to_left: bool) -> str:
        space = " " * (width - _width(cell))
        return cell + space if to_left else space + cell

    return "\n".join("  ".join(map(padded, row, widths, left)).rstrip() for row in rows)


def _width(text: str) -> int:
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)
