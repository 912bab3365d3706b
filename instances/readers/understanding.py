"""What the user says of a file, and what the readers made of it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NoReturn

from instances.errors import InputError


@dataclass(frozen=True)
class Hints:
    """The flags that overrule detection for one file."""

    format: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    first_line: str | None = None
    skip_lines: str | None = None
    sheet: str | None = None
    layer: str | None = None
    duration_unit: str | None = None
    crs: str | None = None


WORKBOOKS = ("xlsx", "xls", "ods")
GRAPH_DOCUMENTS = ("gml", "graphml", "gexf", "pajek")
LAYERS = ("shapefile", "geopackage")
ARRAYS = ("npy", "npz")
ROUTERS = ("osrm", "valhalla")
_UNITS = dict.fromkeys((*WORKBOOKS, *ARRAYS, *ROUTERS, "parquet"), "row") | dict.fromkeys(
    (*LAYERS, "geojson"), "feature"
)


@dataclass
class FileReading:
    """How one file was understood. The readers fill it in as they go; None means that it does not apply."""

    role: str
    """The flag that named the file: graph, users, groups, ..."""
    path: Path
    hints: Hints = field(default_factory=Hints)
    format: str = "text"
    compression: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    layer: str | None = None
    system: str | None = None
    """The name of the coordinate system."""
    first_line: str | None = None
    """header, counts or data."""
    columns: tuple[str, ...] = ()
    rows: int | None = None
    nodes: int | None = None
    edges: int | None = None
    directed: bool | None = None
    ids: str | None = None
    """Where the ids of its rows came from, such as "column 'name'". Each answer repeats this."""
    site_ids: str | None = None
    """The same for the sites, in a file that names both."""
    weights: str | None = None
    """The same for the users' weights."""
    notes: list[str] = field(default_factory=list)
    """What was assumed or passed over, the warnings among it."""
    warnings: list[str] = field(default_factory=list)

    def facts(self) -> dict[str, str | int | bool | tuple[str, ...]]:
        """What is known, by name, in the order in which to show it."""
        hidden = ("role", "path", "hints", "ids", "site_ids", "notes", "warnings")
        return {
            name: value
            for name, value in vars(self).items()
            if name not in hidden and value not in (None, ())
        }

    def with_decimal_point(self) -> FileReading:
        """For the numbers of a format that programs write. The notes are shared."""
        return replace(self, hints=replace(self.hints, decimal=self.hints.decimal or "point"))

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def note_ids(self, column: object | None) -> None:
        self.ids = f"column {column}" if column else "row numbers"
        self.note(
            f"ids are in {self.ids}" if column else "has no column of ids, so its rows are numbered from 0"
        )

    def warn(self, text: str) -> None:
        """Note something that the user must see, asked or not."""
        if text not in self.notes:
            self.notes.append(text)
            self.warnings.append(text)

    def refuse(self, text: str, line: int | None = None, column: str | None = None) -> NoReturn:
        unit = _UNITS.get(self.format, "line")
        place = [str(self.path), f"{unit} {line}" if line else "", f"column {column}" if column else ""]
        raise InputError(f"{', '.join(filter(None, place))}: {text}") from None
