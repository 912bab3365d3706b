"""TSPLIB's lists of coordinates, with the demands that its relatives add."""

from __future__ import annotations

import math
import re
from dataclasses import replace

import numpy as np

from instances.base.arrays import Floats
from instances.base.labels import some
from instances.distances.systems import WGS84
from instances.readers.tables.grid import Cells
from instances.readers.tables.placement import GLOBE, Placement
from instances.readers.tables.table import Column, Table, table_of
from instances.readers.understanding import FileReading

_KEYWORD = re.compile(rb"(?m)^[ \t]*+([A-Za-z]\w*+)[ \t]*+:?(.*)")
_METRICS = {
    "EUC": "euclidean",
    "CEIL": "euclidean",
    "ATT": "euclidean",
    "MAN": "cityblock",
    "MAX": "chebyshev",
}
_ON_THE_GLOBE = ("GEO", "GEOM", "COORD")
_USED = ("NODE_COORD_SECTION", "DEMAND_SECTION")


def read_tsplib(file: FileReading, data: bytes) -> Table:
    """The columns are `id`, the coordinates and, where there is a section of them, `demand`."""
    marks = list(_KEYWORD.finditer(data))
    facts = {mark[1].decode().upper(): mark[2].decode().strip() for mark in marks}
    stops = [*(mark.start() for mark in marks[1:]), len(data)]
    spans = {mark[1].decode().upper(): (mark.end(), stop) for mark, stop in zip(marks, stops, strict=False)}
    kind = facts.get("EDGE_WEIGHT_TYPE", "EUC_2D").upper()
    family = kind.partition("_")[0]
    if family not in (*_METRICS, *_ON_THE_GLOBE):
        file.refuse(f"of TSPLIB's files only those with coordinates are read, and this one is {kind[:20]}")
    if "NODE_COORD_SECTION" not in spans:
        file.refuse("of TSPLIB's files only those with a NODE_COORD_SECTION are read")
    if unused := [name for name in spans if name.endswith("_SECTION") and name not in _USED]:
        file.note(f"sections that were not used: {some(unused)}")
    if not re.fullmatch(r"[0-9]{1,9}", size := facts.get("DIMENSION", "")):
        file.refuse("DIMENSION, the number of points, is missing or damaged")
    width = 3 if kind.endswith("_3D") else 2
    ids, points = _section(file, data, spans["NODE_COORD_SECTION"], int(size), width)
    placement = Placement(GLOBE, WGS84)
    if family in _METRICS:
        rounding = "up" if family in ("CEIL", "ATT") else None
        placement = Placement(("x", "y", "z")[:width], metric=_METRICS[family], rounding=rounding)
    if family == "ATT":
        points /= math.sqrt(10)
        file.note("coordinates were divided by √10, as ATT's distance asks")
    elif family == "GEO":
        points = np.trunc(points) + (points - np.trunc(points)) * 100 / 60
        file.note("coordinates were read as degrees and minutes, DDD.MM")
    names, columns = ["id", *placement.columns], [ids, *points.T.tolist()]
    if "DEMAND_SECTION" in spans:
        owners, demands = _section(file, data, spans["DEMAND_SECTION"], int(size), 1)
        by_id = dict(zip(owners, demands[:, 0].tolist(), strict=True))
        names, columns = [*names, "demand"], [*columns, [by_id.get(name) for name in ids]]
        placement = replace(placement, weight="demand")
    table = table_of(file, names, zip(*columns, strict=True))
    first = data.count(b"\n", 0, spans["NODE_COORD_SECTION"][0]) + 2
    cells = replace(table.cells, lines=range(first, first + len(ids)))
    return replace(table, cells=cells, placement=placement)


def _section(
    file: FileReading, data: bytes, span: tuple[int, int], size: int, width: int
) -> tuple[list[str], Floats]:
    """Each line's id and numbers. Lines with no id count from 1."""
    cells = Cells.split(file, data[: span[1]] + b"\n", " ", span[0], quoting=False)
    if len(cells) != size or not size:
        file.refuse(f"DIMENSION is {size:,}, but a section has {len(cells):,} lines; is the file cut short?")
    has_ids = bool(cells.widths[0] > width)
    if (ragged := cells.widths != width + has_ids).any():
        file.refuse(f"expected {width + has_ids} numbers", cells.line_of_row(int(ragged.argmax())))
    columns = tuple(map(Column, range(width + has_ids)))
    table = Table(file.with_decimal_point(), cells, cells.firsts[:-1], columns, has_header=False)
    values = table.numbers(columns[has_ids:])
    table.refuse_any(~np.isfinite(values), columns[has_ids:], "the number is missing or infinite")
    ids = table.ids(columns[0], "id") if has_ids else list(map(str, range(1, size + 1)))
    return ids, values
