"""Whether the outcome of a guess is plausible. The caller knows the file, and the flag that settles it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from instances.base import spellings
from instances.base.arrays import Bools, Floats, Ints

CENSUS_CODES = tuple(-111_111_111.0 * digit for digit in (2, 3, 5, 6, 8, 9))
"""What the US Census's API gives where it has no estimate. They are never values."""

_CODE = re.compile(r"99|9{3,}[78]?|9{2,}\.9+|9\.9{2,}e\+\d+|7{4,}|8{4,}")
_WHOLE = re.compile(r"[0-9]{1,30}(\.0)?|[1-9][.,][0-9]{1,20}[eE]\+[012][0-9]")
"""Also as pandas and spreadsheets spoil long ids."""
_TYPE_LIMITS = (2**15 - 1, 2**15, 2**16 - 1, 2**31 - 1, 2**31, 2**32 - 1)
_NINES = 10.0 ** np.arange(3, 10) - 1
_MOST_CODES = 6
_DWARFING = 100  # no gap between real distances is this wide, as from 60 minutes to 9999 for "no road"
_SAMPLED = 1000
_PAIRS = ("()", "[]", "{}")


def placeholders(values: Floats, far: float = 3) -> list[float]:
    """The values that seem to stand for "none", such as 9999 or -1: codes that lie far from all the rest.

    A repeated code is `far` times the rest or more; a lone one, or a merely round one, must be farther.
    The default passes a top code that real values approach, such as 99999 over incomes up to 40,000.
    """
    return [sign * code for sign in (1, -1) for code in _outermost_codes(values, sign, far)]


def _outermost_codes(values: Floats, sign: int, far: float) -> list[float]:
    """Their sizes, at the upper end or, with a `sign` of -1, at the lower."""

    def next_within(limit: float) -> float:
        if sign > 0:
            return float(values.max(initial=-np.inf, where=values < limit))
        return -float(values.min(initial=np.inf, where=values > -limit))

    codes: list[float] = []
    size = next_within(np.inf)
    while len(codes) < _MOST_CODES and size > 0:
        is_code = (
            size in _TYPE_LIMITS
            or -size in CENSUS_CODES
            or size > 1e18
            or _CODE.fullmatch(f"{size:.15g}") is not None
        )
        is_round = (size >= 100 and float(f"{size:.0e}") == size) or (size > 1000 and size % 20 == 0)
        is_small_code = sign < 0 and size in (1, 9)
        if not (is_code or is_round or is_small_code):
            break
        codes.append(size)
        rest, repeated = next_within(size), np.count_nonzero(values == sign * size) > 1
        if sign * size in CENSUS_CODES and sign * rest not in CENSUS_CODES:
            return codes
        if is_small_code:
            stands_out = repeated and rest <= -10
        elif is_code:
            stands_out = size >= far * rest if repeated else size > 100 and size >= max(far, 5) * rest
        else:
            stands_out = repeated and size >= 3 * far**2 * max(rest, -rest)
        # Beside only one or two other values, it is one level of a few.
        if stands_out and ((is_code and size > 1000 and rest) or _has_variety(values, codes, sign)):
            return codes if np.isfinite(rest) else []
        size = rest if is_code else 0
    return []


def _inner_codes(values: Floats) -> list[float]:
    """Nines with real values on both sides, as 9999 among metres, show only by how often they come."""
    sample = _finite_sample(values)
    if not (sample == _NINES[:, None]).any():
        return []
    distinct, counts = np.unique(sample[sample > 0], return_counts=True)
    is_code = np.isin(distinct, _NINES) & (distinct < distinct[-1])
    if np.count_nonzero(~is_code) <= 3:
        return []
    codes: list[float] = distinct[is_code & (counts > 2 * counts[~is_code].max())].tolist()
    return codes


def _has_variety(values: Floats, codes: list[float], sign: int) -> bool:
    sample = _finite_sample(values)
    return len(np.unique(sample[sign * sample < codes[-1]])) > 3


def _finite_sample(values: Floats) -> Floats:
    sample: Floats = values.flat[:: -(-values.size // (100 * _SAMPLED)) or 1]
    return sample[np.isfinite(sample)]


def placeholder_doubt(values: Floats, what: str, far: float = 3, harmless: float = np.inf) -> str | None:
    """The start of a warning about `placeholders` below `harmless`. `what` is like "a distance"."""
    sign = "lies far from all the rest"
    if not (codes := [code for code in placeholders(values, far) if code < harmless]):
        codes, sign = [code for code in _inner_codes(values) if code < harmless], "recurs like no other value"
    if not codes:
        return None
    shown, count = " and ".join(f"{code:.15g}" for code in codes), int(np.isin(values, codes).sum())
    times = "once" if count == 1 else f"{count:,} times"
    return f"{shown} was read as {what} ({times}), but {sign}, as a code for none would"


def dwarfing_doubt(distances: Floats, largest: float) -> str | None:
    """A few entries, or one that is repeated, may lie so far above all others that any digits are suspect."""
    rest = distances <= largest / _DWARFING
    if not (usual := distances.max(initial=0, where=rest)):
        return None
    finite = np.count_nonzero(distances < np.inf)
    far = finite - np.count_nonzero(rest)
    if far <= finite / 4 or (far == np.count_nonzero(distances == largest) and largest >= 1000):
        return f"{far:,} of the {finite:,} distances dwarf the rest: up to {largest:.10g}, against {usual:g}"
    return None


class CodeSigns(NamedTuple):
    """Why a column of numbers may hold ids or codes."""

    reason: str
    sure: bool = False
    twice: bool = False
    """Its name and its values both say so."""


def code_signs(
    name: str, texts: Sequence[str], others: Sequence[tuple[str, Sequence[str]]] = ()
) -> CodeSigns | None:
    """`others` are the names and the values of columns beside it, most of which hold true amounts."""
    peers = [(title, cells) for title, cells in others if not spellings.names_codes(title)]
    in_family = any(spellings.alike(name, title) for title, _ in others)
    # Among states and countries, ID is Idaho and NO is Norway.
    abbreviated = len(name) <= 3 and any(len(title) == len(name) and title.isupper() for title, _ in peers)
    named = spellings.names_codes(name) and not (in_family or (abbreviated and name.isupper()))
    by_values = _codes_by_values(texts, [cells for _, cells in peers])
    if named and (peers or not others):
        whole = all(_WHOLE.fullmatch(text) for text in texts)
        sure = whole and (bool(by_values) or len(set(texts)) == len(texts) or len(set(map(len, texts))) == 1)
        return CodeSigns("it is named like codes", sure, bool(by_values))
    return by_values if by_values and (by_values.sure or not in_family) else None


def _codes_by_values(texts: Sequence[str], others: Sequence[Sequence[str]]) -> CodeSigns | None:
    if not all(_WHOLE.fullmatch(text) for text in texts):
        return None
    numbers = np.array([float(text.replace(",", ".")) for text in texts])
    widths = {len(text) for cells in (texts, *others) for text in cells}
    if (
        _is_padded(texts)
        and 2 * sum(map(_is_padded, others)) <= len(others)
        and (len(widths) > 1 or not others)
    ):
        return CodeSigns("it has leading zeros", sure=True)
    sizes = [size for cells in others if (size := _usual_size(cells))]
    digits = {len(f"{number:.0f}") for number in numbers}
    # A site that reaches nobody may have 999999999 throughout. Spreadsheets round ids to one value too.
    if sizes and (np.ptp(numbers) > 0 or not re.fullmatch(r"9+|10+", f"{numbers[0]:.0f}")):
        reason = f"its numbers have {min(digits)} digits{' or more' * (len(digits) > 1)}"
        if min(digits) >= 9 and numbers.min() > 10_000 * min(sizes):  # the others may be codes too
            return CodeSigns(reason, sure=True)
        ratio = 30 if len(digits) == 1 else 1000
        if min(digits) >= 4 and len(texts) > 2 and numbers.min() > ratio * np.median(sizes):
            return CodeSigns(reason)
    if len(texts) > 4 and numbers[0] > 0 and (np.diff(numbers) == 1).all():
        return CodeSigns("it counts the rows")
    distinct = len(set(texts)) == len(texts) > 7
    if distinct and len(others) > 1 and (np.diff(numbers) > 0).all() and numbers[0] > 0:
        fractions = all(map(spellings.mostly_fractions, others))
        if fractions or (len(digits) == 1 and min(digits) > 2):
            return CodeSigns("its whole numbers rise from row to row")
    return None


def _is_padded(texts: Sequence[str]) -> bool:
    return any(re.fullmatch(r"0[0-9]+", text) for text in texts)


def _usual_size(texts: Sequence[str]) -> float:
    """The median, but for numbers in a rare spelling."""
    plain = [float(text.replace(",", ".")) for text in texts if re.fullmatch(r"[0-9]+([.,][0-9]+)?", text)]
    return float(np.median(plain)) if plain else 0.0


def cut_label(labels: Sequence[str]) -> str | None:
    """A label with half of a pair of brackets or quotes, if many have: a cell was split at the wrong sign."""
    sample = labels[:: -(-len(labels) // _SAMPLED) or 1]
    cut = [label for label in sample if _is_cut(label)]
    return cut[0] if 4 * len(cut) > max(len(sample), 4) else None


def _is_cut(label: str) -> bool:
    label = re.sub(r"^(\w{1,3}\) |'[st][ -])(?=\w)", "", label)  # as in 1) North and 's-Hertogenbosch
    unpaired = any(label.count(opening) != label.count(closing) for opening, closing in map(tuple, _PAIRS))
    return unpaired or any(label.count(mark) == 1 and mark in (label[0], label[-1]) for mark in "\"'")


def split_label(own: Ints, other: Ints) -> list[int]:
    """Two labels that share one's pairs, in a table that is otherwise complete: a slip in a single cell."""
    counts = np.bincount(own)
    full = counts.max(initial=0)
    short = sorted(np.flatnonzero(counts < full).tolist(), key=counts.__getitem__)
    if len(counts) < 4 or full < 3 or counts[short].tolist() != [1, full - 1]:
        return []
    return short if len(np.unique(other[np.isin(own, short)])) == full == len(np.unique(other)) else []


def on_globe(points: Floats) -> Bools:
    """Which rows can be a latitude and a longitude, in that order."""
    return (np.abs(points[:, 0]) <= 90) & (points[:, 1] >= -180) & (points[:, 1] <= 360)


def can_be_degrees(points: Floats) -> bool:
    """In either order."""
    return points.shape[1] == 2 and bool(on_globe(points).all() or on_globe(points[:, ::-1]).all())


def look_like_degrees(points: Floats, reach: float | None) -> bool:
    """By their values alone. `reach` is a radius, cutoff or scale."""
    if not can_be_degrees(points):
        return False
    sample, extent = points[:: -(-len(points) // _SAMPLED)], np.ptp(points, axis=0)
    if reach is not None and reach >= 360 and (sample % 1).any():  # more than all the way round
        return True
    # Made-up and standardised points lie around the origin, and few have four decimals.
    precise = np.mean(np.abs(sample * 1000 - np.round(sample * 1000)) > 1e-6) > 0.5
    middle = np.abs(np.median(sample, axis=0))
    return bool(precise and len(points) > 1 and (middle > np.maximum(extent, 5)).any())
