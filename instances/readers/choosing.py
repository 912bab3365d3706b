"""Which part of a file is read, where it has several: sheets, layers or arrays."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from instances.base.labels import some
from instances.base.suggestions import did_you_mean
from instances.readers.understanding import FileReading


def named_part(file: FileReading, names: Sequence[str], kind: str, wanted: str) -> str:
    """The part of this name, whatever its case, or else of this number, counted from 1."""
    key = wanted.strip().casefold()
    by_name = [name for name in names if name == wanted] or [
        name for name in names if name.strip().casefold() == key
    ]
    if not (found := by_name or [name for number, name in enumerate(names, 1) if str(number) == key]):
        file.refuse(f"no {kind} {wanted!r}{did_you_mean(wanted, names)} (the {kind}s are {some(names, 12)})")
    return found[0]


def chosen_part(file: FileReading, ranks: Mapping[str, tuple[bool, ...]], kind: str) -> str:
    """The part that the flag names, or else the first of the highest rank, with a warning of the others."""
    flag = "sheet" if kind == "sheet" else "layer"
    if (wanted := getattr(file.hints, flag)) is not None:
        return named_part(file, list(ranks), kind, wanted)
    if not ranks:
        file.refuse(f"every {kind} is empty")
    chosen = max(ranks, key=ranks.__getitem__)
    if others := [name for name in ranks if name != chosen]:
        file.warn(f"read the {kind} {chosen!r}, not {some(others)}; --{flag} chooses another")
    return chosen
