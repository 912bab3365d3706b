"""The matrices of OSRM, of Valhalla, and of routers that answer alike."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from instances.base import spellings
from instances.base.arrays import Floats
from instances.readers import limits
from instances.readers.bytes.json_values import read_json
from instances.readers.choosing import chosen_part
from instances.readers.tables import durations
from instances.readers.understanding import ROUTERS, FileReading

_SIGN = re.compile(
    rb'"(?:durations|distances)"\s*:\s*\[\s*\[|"sources_to_targets"\s*:'
    rb'|\A\s*\{[^{\[]*"(?:error_)?code"\s*:[^{\[]*\Z'
)
_TABLES = {"time": "durations", "distance": "distances"}
"""By the names that Valhalla's verbose form gives their entries."""
_ENDS = ["fromindex", "toindex"]


def read_routed(file: FileReading, data: bytes, columns: Sequence[str]) -> Floats | None:
    """Users × sites, with inf where there is no route. None for any other file."""
    said = file.format in ROUTERS
    if not (said or (file.format in ("json", "geojson") and _SIGN.search(data))):
        return None
    answer = read_json(file, data)
    answer = answer if isinstance(answer, dict) else {}
    code, message = (
        answer.get("code", answer.get("error_code", "Ok")),
        answer.get("message", answer.get("error")),
    )
    if code != "Ok" and (said or message):
        file.refuse(f"holds no table, but the router's error {code!r}: {message}")
    held = answer.get("sources_to_targets", answer)
    held = held if isinstance(held, dict) else _from_pairs(file, held)
    if not (tables := [name for name in _TABLES.values() if held.get(name) is not None]):
        return file.refuse("has neither durations nor distances") if said or held is not answer else None
    file.format = "osrm" if held is answer else "valhalla"
    file.layer, backwards = (
        _named(file, columns, tables)
        if columns
        else (chosen_part(file, dict.fromkeys(tables, ()), "table"), False)
    )
    rows = held[file.layer]
    if not (isinstance(rows, list) and rows and all(isinstance(row, list) and row for row in rows)):
        file.refuse(f"the {file.layer} must be a list of rows")
    if sum(map(len, rows)) > limits.MOST_SHEET_CELLS:
        file.refuse(f"holds more than {limits.MOST_SHEET_CELLS:,} cells, the limit for this format")
    for number, row in enumerate(rows, 1):
        sound = (value is None or (type(value) in (int, float) and 0 <= value < 1e300) for value in row)
        if len(row) != len(rows[0]) or not all(sound):
            file.refuse(f"expected {len(rows[0]):,} numbers, none negative, or null", number)
    values = np.array(rows, np.float64)
    users, sites = ("destinations", "sources") if backwards else ("sources", "destinations")
    values = np.ascontiguousarray(values.T) if backwards else values
    file.note(f"{users} are users and {sites} are sites, both numbered from 0")
    if lacking := int(np.isnan(values).sum()):
        file.note(f"pairs that have no route, and so are out of reach: {lacking:,}")
    if answer.get("fallback_speed_cells"):
        file.note("some pairs have no route, and the router estimated them as the crow flies")
    values[np.isnan(values)] = np.inf
    if file.layer == "distances":
        unit = answer.get("distance_units", answer.get("units", "metres" if held is answer else "kilometers"))
        file.note(f"distances are in the router's unit, which for {file.format} is {str(unit)[:20]}")
        return values
    return values / durations.unit_in_seconds(file, known=True)


def _named(file: FileReading, columns: Sequence[str], tables: list[str]) -> tuple[str, bool]:
    """The table that --columns names, and whether the routes start at the sites."""
    if file.format != "valhalla":
        file.refuse("--columns has no effect on OSRM's table")
    *ends, value = map(spellings.key, columns)
    if sorted(ends) != _ENDS or (table := _TABLES.get(value, value)) not in tables:
        file.refuse("--columns is from_index and to_index, the users' first, and then time or distance")
    if file.hints.layer is not None:
        file.refuse("--columns and --layer both choose between durations and distances; give one")
    return table, ends != _ENDS


def _from_pairs(file: FileReading, rows: Any) -> dict[str, Any]:
    """Valhalla's verbose form, which has an object for each pair, in its concise one."""
    pairs: dict[tuple[int, int], dict[str, Any]] = {}
    for number, row in enumerate(rows if isinstance(rows, list) else []):
        for position, pair in enumerate(row if isinstance(row, list) else [row]):
            if not isinstance(pair, dict):
                file.refuse("each entry of sources_to_targets must be an object")
            ends = pair.get("from_index", number), pair.get("to_index", position)
            if not all(type(end) is int and end >= 0 for end in ends) or ends in pairs:
                file.refuse(f"from_index {ends[0]!r} with to_index {ends[1]!r} is repeated, or is no index")
            pairs[ends] = pair
    sources, targets = (max((ends[side] + 1 for ends in pairs), default=0) for side in (0, 1))
    if len(pairs) != sources * targets:
        file.refuse(f"has only {len(pairs):,} pairs, not one for each source and target")
    return {
        table: [[pairs[source, target][name] for target in range(targets)] for source in range(sources)]
        for name, table in _TABLES.items()
        if all(name in pair for pair in pairs.values())
    }
