"""Lengths of time as clocks, programs and people write them."""

from __future__ import annotations

import re

from instances.readers.understanding import FileReading

SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3600}
_AMOUNT = r"(\d{1,15}(?:[.,]\d{1,20})?)"
_FORMS = [
    re.compile(pattern, re.IGNORECASE | re.ASCII)
    for pattern in (
        r"(?:(\d{1,9}) days?,? )?(\d{1,9}):([0-5]\d):([0-5]\d(?:[.,]\d{1,20})?)",
        rf"P(?=.)(?:{_AMOUNT}D)?(?:T(?=.)(?:{_AMOUNT}H)?(?:{_AMOUNT}M)?(?:{_AMOUNT}S)?)?",
        # No bare m, which is as likely to be metres.
        rf"(?=.)(?:{_AMOUNT} ?days? ?)?(?:{_AMOUNT} ?(?:h|hrs?|hours?) ?)?"
        rf"(?:{_AMOUNT} ?(?:mins?|minutes?) ?)?(?:{_AMOUNT} ?(?:s|secs?|seconds?))?",
    )
]
_THOUSANDS = re.compile(r"(?<![\d:])[1-9]\d{0,2},\d{3}(?!\d)")
_READ_IN = "durations were read in "


def seconds(text: str) -> float | None:
    """None for what is no duration, and for 12:30 and 1,200 s, which could each be two."""
    match = (
        None
        if _THOUSANDS.search(text)
        else next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    )
    if match is None:
        return None
    parts = (float(part.replace(",", ".")) for part in match.groups("0"))
    return sum(part * size for part, size in zip(parts, (86_400, 3600, 60, 1), strict=True))


def spelled(length: float) -> str:
    """Seconds, for a cell of a format that stores durations as such."""
    return f"PT{length:.9f}".rstrip("0").rstrip(".") + "S"


def unit_in_seconds(file: FileReading, known: bool = False) -> int:
    """The unit of the radius, cutoff or scale. `known` says that users of this format expect seconds."""
    unit = file.hints.duration_unit
    if unit is None:
        say = file.note if known else file.warn
        say(f"{_READ_IN}seconds; --duration-unit names the unit of your radius or cutoff")
    else:
        file.note(f"{_READ_IN}{unit}")
    return SECONDS_IN[unit or "seconds"]


def were_read(file: FileReading) -> bool:
    return any(note.startswith(_READ_IN) for note in file.notes)
