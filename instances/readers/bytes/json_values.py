"""JSON, with no repeated keys and a limit on nesting."""

import json
import re
from typing import Any

import numpy as np

from instances.errors import InputError
from instances.readers import limits
from instances.readers.understanding import FileReading

_STRING = re.compile(rb'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


def read_json(file: FileReading, data: bytes) -> Any:
    """One JSON value, or a list of them where each line holds one."""

    def distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(record := dict(pairs)) < len(pairs):
            names = [name for name, _ in pairs]
            file.refuse(
                f"an object repeats the key {next(n for n in names if record.pop(n, names) is names)!r}"
            )
        return record

    brackets = np.frombuffer(_STRING.sub(b"", data).translate(None, _NOT_BRACKETS), np.uint8)
    if np.cumsum(np.where(np.isin(brackets, list(b"[{")), 1, -1)).max(initial=0) > limits.MOST_DEPTH:
        file.refuse(f"is nested more than {limits.MOST_DEPTH} deep, the limit")
    text, decoder = data.decode(), json.JSONDecoder(object_pairs_hook=distinct, strict=False)
    values, at, blanks = [], 0, re.compile(r"\s*")
    try:
        while (gap := blanks.match(text, at)) and gap.end() < len(text):
            value, at = decoder.raw_decode(text, gap.end())
            values.append(value)
    except json.JSONDecodeError as error:
        file.format = "json"
        file.refuse(f"the JSON is damaged or cut short ({error.msg})", error.lineno, str(error.colno))
    except InputError:
        raise
    except ValueError:
        file.refuse("holds a number too long to read")
    return values[0] if len(values) == 1 else values
