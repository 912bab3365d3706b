"""The values of flags: checked, and turned between their plain form and lists."""

from __future__ import annotations

import contextlib
import csv
import json
import math
import numbers
import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from instances.errors import InputError

_LISTS = ("columns", "features", "site_features", "group_column", "group_counts")
PER_FILE = (
    "format",
    "encoding",
    "separator",
    "decimal",
    "first_line",
    "skip_lines",
    "sheet",
    "layer",
    "duration_unit",
    "crs",
)


def dashed(name: str) -> str:
    return "--" + name.replace("_", "-")


def plain_value(name: str, annotation: str, value: Any) -> Any:
    """Check a value from the command line, TOML or Python, and give it the field's plain type."""
    kind = annotation.split()[0]
    if value is None:
        return False if annotation == "bool" else None
    if isinstance(value, bool):
        if kind == "bool":
            return value
    elif kind == "float" and isinstance(value, numbers.Real):
        with contextlib.suppress(OverflowError):
            if not math.isnan(value):
                return float(value)
    elif kind == "int" and isinstance(value, numbers.Integral):
        return int(value)
    elif kind == "str" and (text := _text(name, value)):
        return text
    wanted = {"bool": "true or false", "float": "a number", "int": "a whole number", "str": "some text"}
    raise InputError(f"{dashed(name)} takes {wanted[kind]}, not {value!r}")


def _text(name: str, value: Any) -> str | None:
    if isinstance(value, str | numbers.Integral):
        return str(value)
    if isinstance(value, os.PathLike):
        return str(os.fspath(value))
    if isinstance(value, Mapping):
        if name == "parameters":
            return ",".join(f"{key}={json.dumps(part, default=str)}" for key, part in value.items()) or ","
        return _joined(f"{key}={part}" for key, part in value.items()) if name in PER_FILE else None
    return _joined(map(str, value)) if name in _LISTS and isinstance(value, Iterable) else None


def _joined(parts: Iterable[str]) -> str:
    quoted = ('"' + part.replace('"', '""') + '"' if re.search('[,"\r\n]', part) else part for part in parts)
    return ",".join(quoted)


def listed(text: str | None) -> list[str]:
    """The parts of a comma-separated list. A part that holds a comma is in double quotes."""
    try:
        return next(csv.reader([text], skipinitialspace=True)) if text else []
    except csv.Error:
        raise InputError(f"{text!r} is not a comma-separated list") from None


def example_parameters(text: str | None) -> dict[str, Any]:
    """Read `n=100,shares=[0.2,0.8],kernel=rbf`."""
    found: dict[str, Any] = {}
    for part in filter(None, re.split(r",\s*(?=[\w-]+\s*=|$)", text or "")):
        name, equals, value = (piece.strip() for piece in part.partition("="))
        name = name.replace("-", "_")
        if not equals or name in found:
            raise InputError(f"--parameters takes NAME=VALUE pairs, each name once, not {text!r}")
        found[name] = _literal(value)
    return found


def _literal(text: str) -> Any:
    for spelling in (text, f"[{text}]"):
        try:
            return tomllib.loads(f"value = {spelling}")["value"]
        except (ValueError, RecursionError):
            continue
    return text


def by_file(name: str, text: str | None, roles: Iterable[str]) -> dict[str, str]:
    """Read `users=Towns,sites=Clinics`. A plain value, which holds for every file, has the key ''."""
    if text is None:
        return {}
    if not re.match(r'"?[a-z]+=', text):
        return {"": text}
    found: dict[str, str] = {}
    for part in listed(text):
        role, _, value = part.partition("=")
        if role not in roles or role in found or not value:
            raise InputError(
                f"{dashed(name)} takes one value, or FILE=VALUE pairs where FILE is one of "
                f"{', '.join(roles)}; got {part!r}"
            )
        found[role] = value
    return found
