"""Shapefiles and GeoPackages, through the optional pyogrio.

GDAL also opens addresses and many other formats. It is given only a copy, under a name of ours, of bytes that
begin as one of these two does.
"""

from __future__ import annotations

import io
import tempfile
import warnings
import zipfile
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from instances.distances.systems import geo_library
from instances.errors import InputError
from instances.readers import limits
from instances.readers.bytes.storage import DAMAGE, SHAPEFILE_SIGN, check_size, members
from instances.readers.choosing import chosen_part
from instances.readers.geography.code_pages import AS_BYTES, spellings_of
from instances.readers.geography.sidecars import PARTS, sidecars
from instances.readers.tables.header import Purpose
from instances.readers.tables.placement import Placement
from instances.readers.tables.table import Table, table_of_records
from instances.readers.understanding import FileReading

_DRIVERS = {"shapefile": "ESRI Shapefile", "geopackage": "GPKG"}


def read_layer(file: FileReading, data: bytes, purpose: Purpose) -> Table:
    """A row a feature: its attributes, then its coordinates."""
    try:
        pyogrio, shapely, _ = (
            geo_library(name, f"a {file.format}") for name in ("pyogrio", "shapely", "pyproj")
        )
    except InputError as error:
        file.refuse(str(error))
    parts = {".gpkg": data} if file.format == "geopackage" else _shapefile_parts(file, data)
    log = Path(f"{file.path}-wal")
    if file.format == "geopackage" and log.is_file() and log.stat().st_size:
        file.warn(
            f"changes that are still in {log.name} were not read; close the program that has the file open"
        )
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        warnings.catch_warnings(record=True) as said,
    ):
        warnings.simplefilter("always")
        for suffix, content in (parts | {".cpg": AS_BYTES.encode()}).items():
            Path(folder, f"layer{suffix}").write_bytes(content)
        try:
            facts, geometry, fields = _read(file, pyogrio, Path(folder, f"layer{next(iter(parts))}"), purpose)
        except (InputError, MemoryError):
            raise
        except Exception as error:  # pyogrio has errors of its own, and lets others through
            file.refuse(f"the {file.format} is damaged or cut short ({str(error).replace(folder, '')})")
        shapes = None if geometry is None else shapely.from_wkb(geometry, on_invalid="ignore")
    for warning in said:
        if "could not be parsed" in str(warning.message) or "Value '" in str(warning.message):
            file.warn(str(warning.message))
    columns = [list(facts["fields"]), *map(_values, fields)]
    names, *columns = _respelled(file, columns, parts) if file.format == "shapefile" else columns
    records = [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]
    if shapes is None:
        return table_of_records(file, records)
    placement = Placement.in_system(facts["crs"])
    if ".prj" in parts and not facts["crs"]:
        placement = replace(placement, doubt="the coordinate system in its .prj file cannot be read")
    placement, points = placement.of_shapes(file, shapes)
    rows = placement.rows(records or [{}] * len(points), points.tolist())
    table = table_of_records(file, rows)
    key = next(
        (column for column in table.columns if column.name and column.name == facts.get("fid_column")), None
    )
    return replace(table, placement=placement, index=key)


def _read(file: FileReading, pyogrio: Any, path: Path, purpose: Purpose) -> tuple[Any, Any, list[Any]]:
    layers = {
        name: pyogrio.read_info(path, layer=name, force_feature_count=True)
        for name, _ in pyogrio.list_layers(path)
    }
    name = next(iter(layers))
    if file.format == "geopackage":
        layers.pop("layer_styles", None)  # QGIS's own
        ranks = {
            n: (purpose.matches(list(facts["fields"])), bool(facts["geometry_type"]))
            for n, facts in layers.items()
        }
        name = file.layer = chosen_part(file, ranks, "layer")
    facts = layers[name]
    if facts["driver"] != _DRIVERS[file.format]:
        file.refuse(f"is no {file.format}")
    if facts["features"] * (len(facts["fields"]) + 2) > limits.MOST_SHEET_CELLS:
        file.refuse(f"holds more than {limits.MOST_SHEET_CELLS:,} cells, the limit for this format")
    _, numbers, geometry, fields = pyogrio.raw.read(
        path,
        layer=name,
        force_2d=True,
        return_fids=True,
        datetime_as_string=True,
    )
    if facts.get("fid_column"):  # a GeoPackage's key is often the column of ids
        return facts | {"fields": [*facts["fields"], facts["fid_column"]]}, geometry, [*fields, numbers]
    return facts, geometry, fields


def _respelled(file: FileReading, columns: list[list[Any]], parts: dict[str, bytes]) -> list[list[Any]]:
    foreign = {text for column in columns for text in column if isinstance(text, str) and not text.isascii()}
    right = spellings_of(file, foreign, parts.get(".cpg", b""), parts.get(".dbf", b""))
    return [[right.get(value, value) for value in column] for column in columns] if right else columns


def _values(field: Any) -> list[object]:
    if field.dtype == np.float32:  # by way of text, so that 0.1 stays 0.1
        field = field.astype(str).astype(np.float64)
    return [None if isinstance(value, bytes) else value for value in field.tolist()]


def _shapefile_parts(file: FileReading, data: bytes) -> dict[str, bytes]:
    """The content by suffix, with .shp first."""
    try:
        if data.startswith(SHAPEFILE_SIGN):
            beside = sidecars(file.path)
            check_size(
                file, len(data) + sum(part.stat().st_size for part in beside), limits.MOST_DOCUMENT_BYTES
            )
            parts = {".shp": data} | {part.suffix.lower(): part.read_bytes() for part in beside}
        else:
            parts = _zipped_parts(file, data)
    except InputError:
        raise
    except DAMAGE as error:
        file.refuse(f"the shapefile cannot be read ({error})")
    if not parts[".shp"].startswith(SHAPEFILE_SIGN):
        file.refuse("its .shp file is no shapefile")
    if ".shx" not in parts:
        file.refuse("a shapefile is several files of one name, and its .shx file is missing")
    if len(parts[".shp"]) < 2 * int.from_bytes(parts[".shp"][24:28]):
        file.refuse("the .shp file is cut short")
    if (table := parts.get(".dbf")) is None:
        file.warn("its .dbf file is missing, and with it all columns but the coordinates")
        return parts
    rows, top, width = (int.from_bytes(table[a:b], "little") for a, b in ((4, 8), (8, 10), (10, 12)))
    if len(table) < max(32, top + rows * width) or (top > 33 and rows != (len(parts[".shx"]) - 100) // 8):
        file.refuse("the .dbf file is cut short, or has another number of rows than there are shapes")
    return parts


def _zipped_parts(file: FileReading, data: bytes) -> dict[str, bytes]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    names = {name.lower(): name for name in members(archive)}
    stems = [names[name][:-4] for name in names if name.endswith(".shp")]
    short = {PurePosixPath(stem).name: stem for stem in stems}
    layers = short if len(short) == len(stems) else {stem: stem for stem in stems}
    file.compression, file.layer = "zip", chosen_part(file, dict.fromkeys(layers, ()), "layer")
    stem = layers[file.layer].lower()
    found = {
        suffix: archive.getinfo(names[stem + suffix]) for suffix in (".shp", *PARTS) if stem + suffix in names
    }
    check_size(file, sum(part.file_size for part in found.values()), limits.MOST_DOCUMENT_BYTES, len(data))
    return {suffix: archive.read(part) for suffix, part in found.items()}
