"""The coordinates in a table's columns: a number in each, or a whole place in one."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from instances.base import plausibility, spellings
from instances.base.arrays import Floats
from instances.distances import globe
from instances.distances.systems import geo_library
from instances.errors import InputError
from instances.readers.tables.numbers import MARK_NAMES, parse
from instances.readers.tables.placement import GLOBE, Placement
from instances.readers.tables.table import Column, Table

_WKT = re.compile(r"(?i)(?:SRID=(\d{1,9}); *)?(?=(?:MULTI)?(?:POINT|POLYGON|LINESTRING) *(?:Z?M? *\(|EMPTY))")
_NUMBER = r"([-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?)"
_PAIR = re.compile(rf"[(\[]? *+{_NUMBER}(?: *+[,;] *+| ++){_NUMBER} *+[)\]]?", re.ASCII)
_SEXAGESIMAL = re.compile(r"\d *[°º˚]|\d[d: -] ?\d\d?['′’m: -] ?\d|\d *[NSEWO]$|^[NSEW] *\d")
_DECIMAL_ONLY = (
    "Degrees with minutes and seconds, or with N, S, E and W, are not read; "
    "write decimal degrees, negative to the south and west: 8°07′30″ W is -8.125"
)


def holds_places(table: Table, column: Column) -> bool:
    """Whether the column surely does: by WKT, or by pairs under a name such as `lat, long`."""
    texts = _filled(table, column)
    return _are_shapes(texts) or (len(globe.axes_named(column.name)) == 2 and _are_pairs(texts))


def read_coordinates(table: Table, columns: list[Column]) -> tuple[Table, list[str], Floats]:
    """The table with what its shapes say of it, the coordinates' names, and their values, NaN if missing."""
    if len(columns) == 1:
        texts = _filled(table, columns[0])
        if _are_shapes(texts):
            return _read_shapes(table, columns[0])
        if _are_pairs(texts):
            return table, *_read_pairs(table, columns[0])
    values = np.column_stack([_numbers(table, column) for column in columns])
    return table, [column.name for column in columns], values


def _numbers(table: Table, column: Column) -> Floats:
    try:
        return table.numbers([column], "; choose the columns with --features")
    except InputError:
        for row, text in enumerate(table.sample(column)):
            if _SEXAGESIMAL.search(text[:60]) and not _is_number(text):
                table.refuse(row, column, f"{text[:60]!r} is not a number. {_DECIMAL_ONLY}")
        raise


def _filled(table: Table, column: Column) -> list[str]:
    return [text for text in table.sample(column) if text.casefold() not in spellings.MISSING]


def _is_number(text: str) -> bool:
    return any(parse(text, mark) is not None for mark in MARK_NAMES)


def _are_shapes(texts: list[str]) -> bool:
    return 2 * sum(_WKT.match(text) is not None for text in texts) > len(texts)


def _are_pairs(texts: list[str]) -> bool:
    """`47,1` and `1 200` are single numbers."""
    pairs = (text for text in texts if _PAIR.fullmatch(text))
    return 2 * sum(not _is_number(text) for text in pairs) > len(texts)


def _read_pairs(table: Table, column: Column) -> tuple[list[str], Floats]:
    """In the order written, but latitude first where the column's name tells which that is."""
    values, texts = np.full((len(table), 2), np.nan), table.texts(column)
    for row, text in enumerate(texts):
        if pair := _PAIR.fullmatch(text):
            values[row] = float(pair[1]), float(pair[2])
        elif text.casefold() not in spellings.MISSING:
            table.refuse(row, column, f"{text[:60]!r} is not a pair of numbers, such as 47.1, 8.12")
    if len(axes := globe.axes_named(column.name)) == 2:
        return list(GLOBE), values[:, [axes.index(axis) for axis in GLOBE]]
    if texts[0].startswith("[") and plausibility.can_be_degrees(values[~np.isnan(values[:, 0])]):
        table.file.warn(
            f"degrees in column {column} count as latitude first, but lists such as {texts[0][:60]} often "
            "have longitude first; call the column lon_lat or lat_lon to settle it"
        )
    return ["first", "second"], values


def _read_shapes(table: Table, column: Column) -> tuple[Table, list[str], Floats]:
    """Well-known text, which may open with a system, as PostGIS writes it."""
    try:
        shapely = geo_library("shapely", f"the WKT in column {column}")
    except InputError as error:
        table.file.refuse(str(error))
    texts, systems = table.texts(column), set()
    bare = np.full(len(texts), None, object)
    for row, text in enumerate(texts):
        if opening := _WKT.match(text):
            bare[row] = text[opening.end() :]
            systems.add(int(opening[1] or 0))
    with np.errstate(all="ignore"):
        shapes = shapely.from_wkt(bare, on_invalid="ignore")
    for row in np.flatnonzero(shapely.is_missing(shapes)).tolist():
        if texts[row].casefold() not in spellings.MISSING:
            table.refuse(row, column, f"{texts[row][:60]!r} is no point or polygon in WKT, or is cut short")
    if len(codes := systems - {0}) > 1:
        table.file.refuse("the shapes are in several coordinate systems", column=str(column))
    placement = Placement.in_system(f"EPSG:{codes.pop()}" if codes else None)
    placement, points = placement.of_shapes(table.file, shapes)
    if placement.obstacle:
        text, number = placement.obstacle
        table.refuse((number or 1) - 1, column, text)
    table.file.system = placement.system.name if placement.system else None
    values = points[:, ::-1] if placement.columns == GLOBE else points
    return replace(table, placement=placement), list(placement.columns), values
