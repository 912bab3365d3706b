"""Telling a file's format by its content, and reading any format that holds a table."""

from __future__ import annotations

import io
import re
import zipfile
from dataclasses import fields

from instances.readers import limits
from instances.readers.bytes.encodings import as_utf8
from instances.readers.bytes.storage import (
    DAMAGE,
    SHAPEFILE_SIGN,
    check_size,
    members,
    read_bytes,
    zipped_format,
)
from instances.readers.tables.delimited import split_text
from instances.readers.tables.frame import frame
from instances.readers.tables.header import Purpose
from instances.readers.tables.table import Table
from instances.readers.understanding import ARRAYS, GRAPH_DOCUMENTS, LAYERS, ROUTERS, WORKBOOKS, FileReading

_DECLARED = re.compile(rb"""<\?xml[^>]{0,100}encoding=["']([\w.-]+)""")
_BINARY_SIGNS = {
    "xls": rb"\xd0\xcf\x11\xe0",
    "npy": rb"\x93NUMPY",
    "shapefile": re.escape(SHAPEFILE_SIGN) + rb"\0{20}",
    "geopackage": rb"(?s)SQLite format 3\0.{52}GP",
}
_BINARY = (*WORKBOOKS, *ARRAYS, *LAYERS, "parquet")
_SIGNS = {
    "mtx": rb"(?i)\s*%+MatrixMarket",
    "gexf": rb"(?s)\s*+(?:<[?!](?:--.*?--|[^>]*+)>\s*+)*+<(?:\w+:)?gexf\b",
    "graphml": rb"(?s)\s*<(?:[?!]|graphml\b|\w+:graphml\b)",
    "geojson": rb'\s*(?:\{\s*["}]|\[\s*[{\["\]])',
    "gml": rb'(?i)(?:\s*+(?:#.*+|(?!graph\b)\w++[ \t]++(?:"[^"]*+"|\S++)))*+\s*graph\s*\[',
    "pajek": rb"(?i)(?:\s*+%.*+)*+\s*+\*(?:vertices|network)\b",
    "bmcp": rb"(?i)\s*+m *+= *+\d++\s++n *+= *+\d++\s++knapsack",
    "tsplib": rb"(?:\s*+[A-Z_]++(?<!_SECTION)[ \t]*+:.*+)++\s*+[A-Z_]+_SECTION",
}
_FOREIGN = {
    "a DIMACS file": rb"(?m)^p (edge|sp|col) \d+ \d+",
    "a Graphviz file": rb"\A\s*(strict )?(di)?graph\b[^\n,;]*\{",
    "a web page": rb"(?i)\A\s*(<\?xml[^>]*>\s*)?<(!doctype html|html)\b",
    "a PDF file": rb"\A%PDF-",
    "a Git LFS pointer": rb"\Aversion https://git-lfs",
}
_RASTERS = {
    "a TIFF": rb"II[*+]\0|MM\0[*+]",
    "a netCDF or HDF5 file": rb"CDF[\x01\x02\x05]|\x89HDF",
    "an ASCII grid": rb"(?i)(?:\s*+(?:ncols|nrows|[xy]llc\w++|cellsize)[ \t,;]++[-\d].*+){3}"  # Esri's
    rb"|(?:\s*+(?:proj|zone|north|south|east|west|rows|cols):.*+){6}|DSAA\s++\d",  # GRASS's and Surfer's
}
_SUFFIXES = {f".{name}": name for name in ("json", "geojson", "gml", "graphml", "gexf")}
_TEXT = ("text", "pmed")
_COVERS = ("scp", "bmcp")
_GOES_IN = dict.fromkeys((*GRAPH_DOCUMENTS, "mtx"), "--graph") | dict.fromkeys(_COVERS, "--sets")
_GOES_IN |= dict.fromkeys(ROUTERS, "--distances")
_APPLIES_TO = {
    "sheet": WORKBOOKS,
    "layer": (*LAYERS, "npz", *ROUTERS),
    "separator": _TEXT,
    "first_line": (*_TEXT, *WORKBOOKS),
    "skip_lines": (*_TEXT, *WORKBOOKS),
    "encoding": (
        *_TEXT,
        *GRAPH_DOCUMENTS,
        *_COVERS,
        *ROUTERS,
        "mtx",
        "geojson",
        "json",
        "tsplib",
        "shapefile",
    ),
}


def open_file(file: FileReading) -> bytes:
    """The file's content, as UTF-8 if it is text. This sets `file.format`."""
    data, said = read_bytes(file), file.hints.format
    binary = _binary_format(file, data)
    if said != binary and (said in _BINARY or (said and binary)):
        file.refuse(f"--format says {said}, but the file is {binary or 'something else'}")
    if binary:
        file.format = binary
    else:
        _refuse_raster(file, data)
        declared = _DECLARED.match(data)
        data = as_utf8(data, file, declared[1].decode() if declared else None)
        _refuse_raster(file, data)  # its text may have been in UTF-16, or have had other line ends
        file.format = said or _text_format(file, data[: 2**16])
    if file.format not in (*_TEXT, *ARRAYS, *_COVERS, "mtx", "parquet"):
        check_size(file, len(data), limits.MOST_DOCUMENT_BYTES)
    return data


def _binary_format(file: FileReading, data: bytes) -> str | None:
    if data.startswith(b"PK\x03\x04"):
        try:
            return zipped_format(members(zipfile.ZipFile(io.BytesIO(data))))
        except DAMAGE as error:
            file.refuse(f"the zip data are damaged or cut short ({error})")
    if data.startswith(b"PAR1") and (data.endswith(b"PAR1") or b"\0" in data[:1000]):
        return "parquet"
    return next((name for name, sign in _BINARY_SIGNS.items() if re.match(sign, data)), None)


def _refuse_raster(file: FileReading, data: bytes) -> None:
    for name, sign in _RASTERS.items():
        if not file.hints.format and re.match(sign, data[: 2**12]):
            file.refuse(
                f"this is {name}, and rasters are not read; turn its cells into a table of x, y and value, "
                "as GDAL's gdal2xyz does, and leave out those that have no data"
            )


def _text_format(file: FileReading, top: bytes) -> str:
    for name, sign in _FOREIGN.items():
        if re.search(sign, top):
            file.refuse(
                f"this is {name}, which is not read; "
                "graphs may be edge lists, GML, GraphML, GEXF, Pajek or Matrix Market"
            )
    by_name = _SUFFIXES.get(file.path.suffix.lower(), "text")  # for a better message if it is damaged
    return next((name for name, sign in _SIGNS.items() if re.match(sign, top)), by_name)


def applicable_hints(file: FileReading) -> set[str]:
    """The flags that can have an effect on a file of this format."""
    return {
        hint.name for hint in fields(file.hints) if file.format in _APPLIES_TO.get(hint.name, [file.format])
    }


def read_table(file: FileReading, data: bytes, purpose: Purpose) -> Table:
    """The table in what `open_file` gave."""
    if file.format in _TEXT:
        table = frame(file, split_text(file, data), purpose)
    elif file.format in WORKBOOKS:
        from instances.readers.tables.workbooks.workbook import read_sheet

        table = frame(file, read_sheet(file, data, purpose), purpose)
    elif file.format == "parquet":
        from instances.readers.tables.parquet import read_parquet

        table = read_parquet(file, data, purpose)
    elif file.format in ("geojson", "json"):
        from instances.readers.geography.geojson import read_records

        table = read_records(file, data)
    elif file.format in LAYERS:
        from instances.readers.geography.layers import read_layer

        table = read_layer(file, data, purpose)
    elif file.format in ARRAYS:
        from instances.readers.tables.arrays import array_table, read_arrays

        table = array_table(file, read_arrays(file, data, purpose))
    elif file.format == "tsplib" and file.role in ("users", "sites", "groups"):
        from instances.readers.geography.tsplib import read_tsplib

        table = read_tsplib(file, data)
    else:
        flag = _GOES_IN.get(file.format, "--users")
        file.refuse(f"--{file.role} takes a table, but this is {file.format}, which goes in {flag}")
    if not table.columns:
        file.refuse("holds no columns")
    file.rows = len(table)
    if table.has_header:
        file.columns = tuple(column.name for column in table.columns)
    return table
