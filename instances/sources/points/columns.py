"""The ids and the coordinates in the users' and the sites' tables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from instances.base import plausibility, spellings
from instances.base.arrays import Bools, Floats
from instances.base.labels import Labels, some
from instances.distances import globe
from instances.distances.systems import told_system
from instances.readers.formats import open_file, read_table
from instances.readers.geography.coordinates import holds_places, read_coordinates
from instances.readers.graphs.network import text_labels
from instances.readers.tables.count_line import checked_counts
from instances.readers.tables.header import Purpose
from instances.readers.tables.placement import Placement
from instances.readers.tables.table import Column, Table
from instances.readers.understanding import FileReading
from instances.sources.marks import mark_columns, mark_names
from instances.sources.points.ids import id_column
from instances.sources.populations import PopulationReader
from instances.sources.rules import SITE_VALUES
from instances.sources.source import Source
from instances.sources.values import listed

_ALL = ["all"]
_GRID_AXES = (("x", "easting", "eastings"), ("y", "northing", "northings"))


@dataclass(frozen=True, eq=False)
class Points:
    """`names` are those of the coordinates in `values`. One of the `features` may hold two."""

    table: Table
    labels: Labels
    features: list[Column]
    names: list[str]
    values: Floats

    @property
    def file(self) -> FileReading:
        return self.table.file

    @property
    def placement(self) -> Placement | None:
        """What the format says of the coordinates, if the features are those."""
        placement = self.table.placement
        return placement if placement and set(self.names) == set(placement.columns) else None

    @property
    def in_one_cell(self) -> bool:
        return len(self.features) < len(self.names)

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.values, self.labels, self.names)

    def keep(self, rows: Bools) -> Points:
        return replace(self, table=self.table.keep(rows), labels=self.labels[rows], values=self.values[rows])


def read_users(source: Source, file: FileReading, people: PopulationReader) -> Points:
    names = listed(source.features)
    table = _table(source, file, (*names, *people.names))
    given = table.find(source.id_column) if source.id_column else None
    people.id_column_found = given is not None
    if source.id_column and people.file is None:
        given = table.column(source.id_column)
    return _points(source, table, names, given, people.own_columns(table), people)


def read_sites(source: Source, file: FileReading, users: Points, people: PopulationReader) -> Points:
    names, id_name = (
        listed(source.site_features or source.features),
        source.site_id_column or source.id_column,
    )
    as_users = [column.name for column in users.features]
    table = _table(source, file, (*(names or as_users), id_name or ""))
    if not source.site_features and table.has_header and all(as_users):
        names = _matching(table, as_users)
    if not source.site_features and _has_own_coordinates(source, table, users):
        lacks_them = not all(map(table.find, names))
        names = [] if lacks_them or ((table.placement or source.crs) and not source.features) else names
    given = table.column(source.site_id_column) if source.site_id_column else id_name and table.find(id_name)
    taken = [column for name in people.names if not name.isdecimal() and (column := table.find(name))]
    sites = _points(source, table, names, given or None, [c for c in taken if c != given], None)
    if len(sites.names) != len(users.names):
        file.refuse(
            f"has {len(sites.names)} features where the users have {len(users.names)}; "
            "name them with --features and --site-features"
        )
    return sites


def _table(source: Source, file: FileReading, names: Sequence[str]) -> Table:
    wanted = tuple(name for name in (*names, *mark_names(source)) if [name] != _ALL)
    return checked_counts(read_table(file, open_file(file), Purpose("records", wanted)))


def _has_own_coordinates(source: Source, table: Table, users: Points) -> bool:
    """Whether the sites have some that may stand beside the users' features, under other names."""
    on_a_map = table.placement or users.placement or users.in_one_cell or source.crs
    in_a_grid = len(users.names) == 2 and not plausibility.can_be_degrees(users.values)
    return bool(
        (on_a_map or in_a_grid or globe.named_as_degrees(users.names)) and _coordinates(source, table)
    )


def _matching(table: Table, names: list[str]) -> list[str]:
    """The table's own names for these features. `lat` is `latitude`, and so on."""
    found = []
    for name in names:
        axis = None if globe.axes_named(name)[1:] else globe.axis_named(name)
        column = table.find(name) or (_axis(table, axis) if axis else None)
        found.append(column.name if column and column.name else name)
    return found


def _points(
    source: Source,
    table: Table,
    names: list[str],
    ids: Column | None,
    taken: list[Column],
    people: PopulationReader | None,
) -> Points:
    file = table.file
    named = _matching(table, names) if table.placement else names
    features = [table.column(name) for name in named] if names != _ALL or table.find("all") else []
    if not names:
        features = _coordinates(source, table)
    if len(set(features)) < len(features):
        file.refuse("the features name one column twice")
    if (placement := table.placement) and any(column.name in placement.columns for column in features):
        if placement.obstacle:
            file.refuse(*placement.obstacle)
        file.system = placement.system.name if placement.system else None
    marks, no_ids = mark_columns(source, table), mark_columns(source, table, SITE_VALUES)
    for spared in (marks, no_ids) if marks != no_ids else [marks]:  # names are ids only where nothing else is
        ids = ids or id_column(table, [*features, *taken, *spared], bool(features), people)
    ids = ids or (people.group_as_ids(table) if people else None)
    if not features:
        features = [column for column in table.columns if column not in (ids, table.index, *taken, *marks)]
        features = [column for column in features if column.name or not table.has_header]
        if not features or (table.has_header and not names):
            file.refuse(f"name the coordinates with --features, among {', '.join(map(str, features[:20]))}")
        _doubt_codes(table, features[:20])
    file.note(f"features are in columns {', '.join(map(str, features[:20]))}{', ...' * (len(features) > 20)}")
    file.note_ids(ids)
    what = "user" if people else "site"
    labels = text_labels(table.ids(ids, f"{what} id") if ids else list(map(str, range(len(table)))))
    table, names, values = read_coordinates(table, features)
    points = Points(table, labels, features, names, values)
    _check_values(source, points)
    if not source.drop_incomplete:
        return points
    lacking = np.asarray(np.isnan(values).any(axis=1))
    amounts = [table.find(name) for name in people.amount_names] if people else []
    for column in taken if people else ():
        lacking |= (
            _is_missing(table.numbers([column])[:, 0])
            if column in amounts
            else table.cells.blank(table.cells_of(column))
        )
    if lacking.all():
        file.refuse("every row lacks a value")
    if lacking.any():
        file.warn(f"{what}s that lack a value were left out: {lacking.sum():,} ({some(labels[lacking])})")
    return points.keep(~lacking)


def _doubt_codes(table: Table, features: list[Column]) -> None:
    """For features that no flag names. They may differ in size, so each is judged alone."""
    for column in features:
        if (signs := plausibility.code_signs(column.name, table.sample(column))) and signs.sure:
            table.file.warn(f"column {column} was read as a feature, but {signs.reason}; see --features")


def _is_missing(values: Floats) -> Bools:
    return np.isnan(values) | np.isin(values, plausibility.CENSUS_CODES)


def _check_values(source: Source, points: Points) -> None:
    """Refuse or doubt the values that are none. The US Census's codes for that become NaN."""
    table, values = points.table, points.values
    columns = points.features * 2 if points.in_one_cell else points.features
    table.refuse_any(np.isinf(values), columns, "the coordinate is infinite")
    remedy = "--drop-incomplete leaves such rows out"
    if (coded := np.isin(values, plausibility.CENSUS_CODES)).any():
        text = f"{values[coded][0]:.0f} is the US Census's code for a missing value"
        if not source.drop_incomplete:
            table.refuse_any(coded, columns, f"{text}; {remedy}")
        table.file.warn(text)
        values[coded] = np.nan
    if not source.drop_incomplete:
        table.refuse_any(np.isnan(values), columns, f"the value is missing; {remedy}")
    for column, own in zip(columns, values.T, strict=True) if not points.placement else ():
        if doubt := plausibility.placeholder_doubt(own, f"a value of column {column}"):
            table.file.warn(f"{doubt}. If it is one, blank those cells; {remedy}")
            break


def _coordinates(source: Source, table: Table) -> list[Column]:
    """The columns that are coordinates by their names or their form, where no flag names any."""
    if table.placement:
        return [next(c for c in table.columns[::-1] if c.name == name) for name in table.placement.columns]
    marks = mark_columns(source, table, SITE_VALUES)
    table = replace(table, columns=tuple(column for column in table.columns if column not in marks))
    degrees = [column for axis in (globe.LATITUDE, globe.LONGITUDE) if (column := _axis(table, axis))]
    grid = [column for names in _GRID_AXES if table.file.hints.crs and (column := table.named(names))]
    # Of a table that has both, --crs is about the grid, unless it names a system in degrees.
    pairs = [degrees, grid] if _told_degrees(table.file) else [grid, degrees]
    if pair := next((pair for pair in pairs if len(pair) == 2), None):
        return pair
    cells = [column for column in table.columns[:200] if table.has_header and holds_places(table, column)]
    return cells if len(cells) == 1 else []


def _told_degrees(file: FileReading) -> bool:
    return file.hints.crs is not None and told_system(file.hints.crs).geographic


def _axis(table: Table, axis: str) -> Column | None:
    """The column that has this axis's usual name, or else the only one that is called like it."""
    alike = [column for column in table.columns if globe.axes_named(column.name) == [axis]]
    usual = table.named(spellings.LATITUDES if axis == globe.LATITUDE else spellings.LONGITUDES)
    return usual or (alike[0] if len(alike) == 1 else None)
