"""Reading the values of a study's keys, from TOML or from Python."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from instances.base.suggestions import did_you_mean
from instances.errors import InputError


def known_keys(given: Mapping[str, Any], known: Collection[str]) -> dict[str, Any]:
    """The same keys, with underscores for dashes."""
    keys: dict[str, Any] = {}
    for key, value in given.items():
        name = str(key).replace("-", "_")
        if name not in known:
            hint = did_you_mean(name, known) or "; the study's own keys go above the first table"
            raise InputError(f"unknown key {key!r}{hint}")
        if name in keys:
            raise InputError(f"the key {key!r} is given twice")
        keys[name] = value
    return keys


def as_list(given: object) -> list[Any]:
    if isinstance(given, Iterable) and not isinstance(given, str | Mapping):
        return list(given)
    return [] if given is None else [given]


def as_path(given: object, base: Path, name: str) -> Path:
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"{name} takes a path, not {given!r}")
    return base / os.path.expanduser(given)


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Say where bad input was found."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error.__cause__
