"""Instances from --users and --sites."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from instances.base import spellings
from instances.base.arrays import Floats
from instances.base.labels import Labels, some
from instances.coverage import Coverage
from instances.distances import globe
from instances.distances.places import Places, in_one_system
from instances.distances.points import HAVERSINE, PointDistances
from instances.facility import FacilityLocation
from instances.instance import Instance
from instances.readers.formats import open_file, read_table
from instances.readers.graphs.network import text_labels
from instances.readers.tables.count_line import checked_counts
from instances.readers.tables.header import Purpose
from instances.readers.tables.placement import GLOBE, Placement
from instances.readers.tables.table import Column, Table
from instances.readers.understanding import ARRAYS, FileReading
from instances.sources.marks import mark_columns, mark_names
from instances.sources.populations import PopulationReader
from instances.sources.rules import SITE_VALUES
from instances.sources.source import Source
from instances.sources.user_table import UserTable
from instances.sources.utility import kernel_options
from instances.sources.values import listed

ALL = ["all"]


@dataclass(frozen=True, eq=False)
class _Points:
    table: Table
    labels: Labels
    features: list[Column]
    values: Floats

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.features]

    @property
    def placement(self) -> Placement | None:
        """What the format says of the coordinates, if the features are those."""
        placement = self.table.placement
        return placement if placement and set(self.names) == set(placement.columns) else None

    def places(self) -> Places | None:
        """Where the features are a GIS file's geometry."""
        if (placement := self.placement) is None or placement.metric:
            return None
        east_north = placement.columns[::-1] if placement.columns == GLOBE else placement.columns
        points = self.values[:, [self.names.index(name) for name in east_north]]
        return Places(self.labels, points, placement.system, placement.shapes)

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.values, self.labels, self.names)


def points_instance(
    source: Source, file: FileReading, sites_file: FileReading | None, people: PopulationReader
) -> tuple[Instance, list[UserTable]]:
    names = listed(source.features)
    table = _table(source, file, (*names, *people.names))
    given = table.find(source.id_column) if source.id_column else None
    people.id_column_found = given is not None
    if source.id_column and people.file is None:
        given = table.column(source.id_column)
    users = _points(source, table, names, given, people.own_columns(table), people)
    people.listed_users(users.labels)
    own = UserTable.of(users.table, users.labels)
    groups, weights = people.describe(users.labels, file, own)
    if weights is None and not people.amount_names and table.placement and table.placement.weight:
        weights = own.weights(table.column(table.placement.weight))
        file.note(f"weights are the {table.placement.weight}s")
    sites = _sites(source, sites_file, users, people) if sites_file else None
    site_tables = (
        [UserTable.of(sites.table, sites.labels)] if sites else [own, *filter(None, [people.user_table])]
    )
    where, metric = _positions(source, users, sites)
    rounding = source.rounding or (users.placement.rounding if users.placement else None)
    if rounding or (users.placement and users.placement.metric):
        file.note(
            f"distances are rounded: {rounding}" if rounding else "distances are not rounded; see --rounding"
        )
    shared: dict[str, Any] = {"metric": metric, "weights": weights, "rounding": rounding}
    if source.radius is not None:
        return Coverage.from_points(*where, groups, radius=source.radius, **shared), site_tables
    options = kernel_options(source, lambda: PointDistances(*where, metric, None, None, rounding))
    return FacilityLocation.from_points(*where, groups, **shared, **options), site_tables


def _positions(source: Source, users: _Points, sites: _Points | None) -> tuple[tuple[Any, Any], str]:
    """The users and the sites as `from_points` takes them, and the metric."""
    frames = [side.frame() for side in (users, sites) if side]
    if placed := users.places() or (sites.places() if sites else None):
        of_users, of_sites, metric = _in_one_system(source, users, sites, placed)
        if not source.standardise:
            return (of_users, of_sites), metric
        frames = [side.frame() for side in (of_users, of_sites) if side]
    else:
        metric = source.metric or _metric(source, users, sites)
    if source.standardise:
        values = frames[0].to_numpy()
        spread = np.where(np.ptp(values, axis=0) == 0, 1, values.std(axis=0))
        frames = [(frame - values.mean(axis=0)) / spread for frame in frames]
    return (frames[0], frames[1].set_axis(range(len(users.features)), axis=1) if sites else None), metric


def _in_one_system(
    source: Source, users: _Points, sites: _Points | None, placed: Places
) -> tuple[Places, Places | None, str]:
    """`placed` is a side that has a geometry. --features never switches the metric."""
    file, metric = (
        users.table.file,
        source.metric or ("euclidean" if source.features or source.standardise else None),
    )
    given = [
        side.places() or Places.beside(placed, side.labels, side.values, side.names, metric)
        for side in (users, sites)
        if side
    ]
    of_users, of_sites, metric = in_one_system(
        given[0], given[1] if sites else None, metric, file.warn, "--metric {}"
    )
    system = of_users.system
    if sites and system and given[1].system not in (None, system):
        sites.table.file.note(f"coordinates were brought into {system.name}")
    if source.features and not (source.metric or source.standardise):
        _doubt_degrees(source, file, of_users.frame())
    elif system and not source.standardise:
        file.note(
            f"distances are {metric}, in {'metres' if metric == HAVERSINE else f'the unit {system.unit}'}"
        )
    return of_users, of_sites, metric


def _table(source: Source, file: FileReading, names: Sequence[str]) -> Table:
    wanted = tuple(name for name in (*names, *mark_names(source)) if [name] != ALL)
    return checked_counts(read_table(file, open_file(file), Purpose("records", wanted)))


def _sites(source: Source, file: FileReading, users: _Points, people: PopulationReader) -> _Points:
    names, id_name = (
        listed(source.site_features or source.features),
        source.site_id_column or source.id_column,
    )
    table = _table(source, file, (*(names or users.names), id_name or ""))
    if not source.site_features and table.has_header and all(users.names):
        names = _matching(table, users.names)
    if not source.site_features and (table.placement or users.placement) and _coordinates(source, table):
        lacks_them = not all(map(table.find, names))
        names = [] if lacks_them or (table.placement and not source.features) else names
    given = table.column(source.site_id_column) if source.site_id_column else id_name and table.find(id_name)
    taken = [column for name in people.names if not name.isdecimal() and (column := table.find(name))]
    sites = _points(source, table, names, given or None, [c for c in taken if c != given], None)
    if len(sites.features) != len(users.features):
        file.refuse(
            f"has {len(sites.features)} features where the users have {len(users.features)}; "
            "name them with --features and --site-features"
        )
    return sites


def _matching(table: Table, names: list[str]) -> list[str]:
    """The table's own names for these features. `lat` is `latitude`, and so on."""
    found = []
    for name in names:
        axis = globe.axis_named(name)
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
) -> _Points:
    file = table.file
    named = _matching(table, names) if table.placement else names
    features = [table.column(name) for name in named] if names != ALL or table.find("all") else []
    if not names:
        features = _coordinates(source, table)
    if len(set(features)) < len(features):
        file.refuse("the features name one column twice")
    if (placement := table.placement) and any(column.name in placement.columns for column in features):
        if placement.obstacle:
            file.refuse(*placement.obstacle)
        if placement.doubt and not source.metric:
            file.warn(f"{placement.doubt}. It was not used; --metric says how to measure distances")
        file.system = placement.system.name if placement.system else None
    marks, no_ids = mark_columns(source, table), mark_columns(source, table, SITE_VALUES)
    for spared in (marks, no_ids) if marks != no_ids else [marks]:  # names are ids only where nothing else is
        ids = ids or _id_column(table, [*features, *taken, *spared], bool(features), people)
    ids = ids or (people.group_as_ids(table) if people else None)
    if not features:
        features = [column for column in table.columns if column not in (ids, table.index, *taken, *marks)]
        features = [column for column in features if column.name or not table.has_header]
        if not features or (table.has_header and not names):
            file.refuse(f"name the coordinates with --features, among {', '.join(map(str, features[:20]))}")
    file.note(f"features are in columns {', '.join(map(str, features[:20]))}{', ...' * (len(features) > 20)}")
    file.note_ids(ids)
    what = "user" if people else "site"
    labels = text_labels(table.ids(ids, f"{what} id") if ids else list(map(str, range(len(table)))))
    values = np.column_stack([table.numbers([c], "; choose the columns with --features") for c in features])
    table.refuse_any(np.isinf(values), features, "the coordinate is infinite")
    if not source.drop_incomplete:
        table.refuse_any(
            np.isnan(values), features, "the value is missing; --drop-incomplete leaves such rows out"
        )
        return _Points(table, labels, features, values)
    lacking = np.asarray(np.isnan(values).any(axis=1))
    amounts = [table.find(name) for name in people.amount_names] if people else []
    for column in taken if people else ():
        lacking |= (
            np.isnan(table.numbers([column])[:, 0])
            if column in amounts
            else table.cells.blank(table.cells_of(column))
        )
    if lacking.all():
        file.refuse("every row lacks a value")
    if lacking.any():
        file.warn(f"{what}s that lack a value were left out: {lacking.sum():,} ({some(labels[lacking])})")
    return _Points(table.keep(~lacking), labels[~lacking], features, values[~lacking])


def _coordinates(source: Source, table: Table) -> list[Column]:
    """The columns that are coordinates by their names, where no flag names any."""
    if table.placement:
        return [next(c for c in table.columns[::-1] if c.name == name) for name in table.placement.columns]
    marks = mark_columns(source, table, SITE_VALUES)
    table = replace(table, columns=tuple(column for column in table.columns if column not in marks))
    latitude, longitude = _axis(table, globe.LATITUDE), _axis(table, globe.LONGITUDE)
    return [latitude, longitude] if latitude and longitude else []


def _axis(table: Table, axis: str) -> Column | None:
    """The column that has this axis's usual name, or else the only one that is called like it."""
    alike = [column for column in table.columns if globe.axis_named(column.name) == axis]
    usual = table.named(spellings.LATITUDES if axis == globe.LATITUDE else spellings.LONGITUDES)
    return usual or (alike[0] if len(alike) == 1 else None)


def _id_column(
    table: Table, taken: list[Column], has_features: bool, people: PopulationReader | None
) -> Column | None:
    """A column whose values all differ, and that looks like ids or matches those of the groups file."""
    if table.file.format in ARRAYS and not table.has_header:
        return None
    free = [column for column in table.columns if column not in taken]
    first = table.columns[0]
    named = [c for name in ("name", "id", "label") for c in free if spellings.key(c.name) == name]
    named.sort(key=lambda column: spellings.key(column.name) != "id")
    likely = [*named, *(column for column in free if column.name and spellings.names_ids(column.name))]
    if table.has_header:
        likely += [c for c in free[:2] if c.name and any(map(_is_no_quantity, table.sample(c)))]
    if first in free and (
        table.is_counter(first)
        or (table.has_header and not first.name)
        or any(map(_is_no_quantity, table.sample(first)))
    ):
        likely.append(first)
    likely += [column for column in free if column == table.index or re.search("[A-Z]{3}ID$", column.name)]
    likely = [
        column
        for column in likely
        if not (column.name and spellings.is_measurement(column.name, table.sample(column)))
    ]
    likely.sort(
        key=lambda column: column == table.index and spellings.key(column.name) == "fid"
    )  # GDAL's own count
    if people and len(known := people.ids_unaided()) and (has_features or likely):
        pool = [*likely, *free] if has_features else likely
        matching = [c for c in pool if all(text in known for text in table.sample(c))]
        if (
            not matching
            and has_features
            and not named
            and all(str(row) in known for row in range(len(table)))
        ):
            return None
        likely = matching + likely
    for column in likely:
        texts = table.cells.coded(table.cells_of(column))[1]
        if len(texts) == len(table) and "" not in texts:
            if (
                column == first
                and not (table.has_header or has_features or table.counts)
                and table.is_counter(first)
            ):
                table.file.warn(
                    "column 1 counts the rows, and was taken for ids; if it is a feature, use --features"
                )
            return column
        if spellings.key(column.name) == "id":
            return column  # to be refused, since a repeated id is most likely a repeated row
    if not has_features and not table.has_header and first in free:
        whole = [bool((table.cells.whole(table.cells_of(column)) >= 0).all()) for column in free]
        if (
            whole[0]
            and not any(whole[1:])
            and len(set(table.texts(first))) == len(table) > 2
            and len(free) > 1
        ):
            table.file.refuse("column 1 may be ids or a feature; use --id-column 1, or --features")
    return None


def _is_no_quantity(text: str) -> bool:
    return spellings.is_word(text) or re.match(r"0\d", text) is not None


def _metric(source: Source, users: _Points, sites: _Points | None) -> str:
    if users.placement and users.placement.metric:
        return users.placement.metric
    if source.standardise:
        return "euclidean"
    if not source.features and users.features == _coordinates(source, users.table):
        users.table.file.note("distances are haversine, in metres")
        return HAVERSINE
    if not _doubt_degrees(source, users.table.file, users.frame()) and sites:
        _doubt_degrees(source, sites.table.file, sites.frame())
    return "euclidean"


def _doubt_degrees(source: Source, file: FileReading, points: pd.DataFrame) -> bool:
    """Whether there was cause to warn."""
    names, reach = list(points.columns), source.radius or source.cutoff or source.scale
    # A cutoff fraction has no unit to mistake. The paper's Foursquare instances are defined so, on degrees.
    by_values = source.cutoff_fraction is None and globe.look_like_degrees(points.to_numpy(), names, reach)
    if doubted := by_values or globe.named_as_degrees(names):
        file.warn(
            "the coordinates look like latitudes and longitudes, so distances are in degrees; --metric "
            "haversine gives metres, with latitude first, and --metric euclidean keeps them as they are"
        )
    return doubted
