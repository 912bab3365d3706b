"""Instances from --users and --sites."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from instances.arrays import Floats
from instances.coverage import Coverage
from instances.distances.points import HAVERSINE, PointDistances
from instances.facility import FacilityLocation
from instances.instance import Instance
from instances.labels import Labels, some
from instances.readers import words
from instances.readers.counts import checked_counts
from instances.readers.formats import open_file, read_table
from instances.readers.header import Purpose
from instances.readers.network import text_labels
from instances.readers.table import Column, Table
from instances.readers.understanding import FileReading
from instances.sources.people import People
from instances.sources.roster import Roster
from instances.sources.source import Source
from instances.sources.utility import kernel_options
from instances.sources.values import listed

ALL = ["all"]


@dataclass(frozen=True, eq=False)
class _Points:
    table: Table
    labels: Labels
    features: list[Column]
    values: Floats

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.values, self.labels, [column.name for column in self.features])


def points_instance(
    source: Source, file: FileReading, sites_file: FileReading | None, people: People
) -> Instance:
    names = listed(source.features)
    table = _table(file, (*names, *people.names))
    given = table.find(source.id_column) if source.id_column else None
    people.id_column_found = given is not None
    if source.id_column and people.file is None:
        given = table.column(source.id_column)
    users = _points(source, table, names, given, people.own_columns(table), people)
    people.listed_users(users.labels)
    groups, weights = people.describe(users.labels, file, Roster.of(users.table, users.labels))
    sites = _sites(source, sites_file, users, people) if sites_file else None
    metric = source.metric or _metric(source, users)
    if source.standardise:
        centre, spread = users.values.mean(axis=0), users.values.std(axis=0)
        spread[np.ptp(users.values, axis=0) == 0] = 1
        users = replace(users, values=(users.values - centre) / spread)
        sites = sites and replace(sites, values=(sites.values - centre) / spread)
    where = users.frame(), sites.frame().set_axis(range(len(sites.features)), axis=1) if sites else None
    if source.radius is not None:
        return Coverage.from_points(*where, groups, radius=source.radius, metric=metric, weights=weights)
    options = kernel_options(source, lambda: PointDistances(*where, metric, None, None))
    return FacilityLocation.from_points(*where, groups, metric=metric, weights=weights, **options)


def _table(file: FileReading, names: Sequence[str]) -> Table:
    wanted = tuple(name for name in names if [name] != ALL)
    return checked_counts(read_table(file, open_file(file), Purpose("records", wanted)))


def _sites(source: Source, file: FileReading, users: _Points, people: People) -> _Points:
    names, id_name = (
        listed(source.site_features or source.features),
        source.site_id_column or source.id_column,
    )
    by_users = [column.name for column in users.features]
    table = _table(file, (*(names or by_users), id_name or ""))
    if not source.site_features and table.has_header and all(by_users):
        names = _matching(table, by_users)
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
        synonyms = next((kind for kind in (words.LATITUDES, words.LONGITUDES) if words.key(name) in kind), ())
        column = table.find(name) or table.named(synonyms)
        found.append(column.name if column and column.name else name)
    return found


def _points(
    source: Source,
    table: Table,
    names: list[str],
    ids: Column | None,
    taken: list[Column],
    people: People | None,
) -> _Points:
    file = table.file
    named = _matching(table, names) if table.geometry else names
    features = [table.column(name) for name in named] if names != ALL or table.find("all") else []
    if not names:
        features = _coordinates(table)
    if len(set(features)) < len(features):
        file.refuse("the features name one column twice")
    ids = ids or _id_column(table, [*features, *taken], bool(features), people)
    if not features:
        features = [column for column in table.columns if column != ids and column not in taken]
        features = [column for column in features if column.name or not table.has_header]
        if not features or (table.has_header and not names):
            file.refuse(f"name the coordinates with --features, among {', '.join(map(str, features[:20]))}")
    file.note(f"features are in columns {', '.join(map(str, features[:20]))}{', ...' * (len(features) > 20)}")
    file.note(f"ids are in column {ids}" if ids else "has no column of ids, so its rows are numbered from 0")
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


def _coordinates(table: Table) -> list[Column]:
    """The columns that are coordinates by their names, where no flag names any."""
    if table.geometry:
        return [table.column(name) for name in table.geometry]
    latitude, longitude = table.named(words.LATITUDES), table.named(words.LONGITUDES)
    return [latitude, longitude] if latitude and longitude else []


def _id_column(table: Table, taken: list[Column], has_features: bool, people: People | None) -> Column | None:
    """A column whose values all differ, and that looks like ids or matches those of the groups file."""
    free = [column for column in table.columns if column not in taken]
    first = table.columns[0]
    named = [c for name in ("name", "id", "label") for c in free if words.key(c.name) == name]
    named.sort(key=lambda column: words.key(column.name) != "id")
    likely = [*named, *(column for column in free if column.name and words.names_ids(column.name))]
    if table.has_header:
        likely += [c for c in free[:2] if c.name and any(map(_is_no_quantity, table.sample(c)))]
    if first in free and (
        table.is_counter(first)
        or (table.has_header and not first.name)
        or any(map(_is_no_quantity, table.sample(first)))
    ):
        likely.append(first)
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
        if words.key(column.name) == "id":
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
    return words.is_word(text) or re.match(r"0\d", text) is not None


def _metric(source: Source, users: _Points) -> str:
    names, file = [words.key(column.name) for column in users.features], users.table.file
    in_degrees = len(names) == 2 and any(name in words.LATITUDES for name in names)
    if in_degrees and not source.standardise:
        if not source.features:
            file.note("distances are haversine, in metres")
            return HAVERSINE
        file.warn(
            "distances between latitudes and longitudes are in degrees; --metric haversine gives metres"
        )
    return "euclidean"
