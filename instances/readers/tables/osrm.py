"""The answer of OSRM's table service, and of routers that answer alike."""

from __future__ import annotations

import re

import numpy as np

from instances.base.arrays import Floats
from instances.readers import limits
from instances.readers.bytes.json_values import read_json
from instances.readers.choosing import chosen_part
from instances.readers.tables import durations
from instances.readers.understanding import FileReading

_SIGN = re.compile(rb'"(?:durations|distances)"\s*:\s*\[\s*\[|\A\s*\{[^{\[]*"code"\s*:[^{\[]*\Z')


def read_osrm(file: FileReading, data: bytes) -> Floats | None:
    """Sources × destinations, with inf where there is no route. None for any other JSON."""
    said = file.format == "osrm"
    if not (said or _SIGN.search(data)):
        return None
    answer = read_json(file, data)
    answer = answer if isinstance(answer, dict) else {}
    if answer.get("code", "Ok") != "Ok" and (said or "message" in answer):
        file.refuse(f"holds no table, but the router's error {answer['code']!r}: {answer.get('message')}")
    if not (tables := [name for name in ("durations", "distances") if answer.get(name) is not None]):
        return file.refuse("has neither durations nor distances") if said else None
    file.format, file.layer = "osrm", chosen_part(file, dict.fromkeys(tables, ()), "table")
    rows = answer[file.layer]
    if not (isinstance(rows, list) and rows and all(isinstance(row, list) and row for row in rows)):
        file.refuse(f"the {file.layer} must be a list of rows")
    if sum(map(len, rows)) > limits.MOST_SHEET_CELLS:
        file.refuse(f"holds more than {limits.MOST_SHEET_CELLS:,} cells, the limit for this format")
    for number, row in enumerate(rows, 1):
        sound = (value is None or (type(value) in (int, float) and 0 <= value < 1e300) for value in row)
        if len(row) != len(rows[0]) or not all(sound):
            file.refuse(f"expected {len(rows[0]):,} numbers, none negative, or null", number)
    values = np.array(rows, np.float64)
    file.note("sources are users and destinations are sites, both numbered from 0")
    if lacking := int(np.isnan(values).sum()):
        file.note(f"pairs that have no route, and so are out of reach: {lacking:,}")
    if answer.get("fallback_speed_cells"):
        file.note("some pairs have no route, and the router estimated them as the crow flies")
    values[np.isnan(values)] = np.inf
    if file.layer == "distances":
        file.note("distances are in the router's unit, which for OSRM is metres")
        return values
    return values / durations.unit_in_seconds(file, known=True)
