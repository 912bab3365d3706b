"""Instances from --distances, --benefits and --sets."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import sparse

from instances.base import plausibility
from instances.base.arrays import Floats, Ints
from instances.base.labels import Labels, some
from instances.coverage import Coverage
from instances.distances.table import DistanceTable
from instances.facility import FacilityLocation
from instances.instance import Instance
from instances.marks import Marks
from instances.readers.formats import open_file, read_table
from instances.readers.graphs.market import read_market
from instances.readers.graphs.network import text_labels
from instances.readers.sets import read_sets
from instances.readers.tables.arrays import Arrays, array_table, read_arrays, real_matrix
from instances.readers.tables.count_line import checked_counts
from instances.readers.tables.header import Purpose
from instances.readers.tables.routers import read_routed
from instances.readers.tables.table import Table
from instances.readers.understanding import ARRAYS, FileReading
from instances.sources import own_places
from instances.sources.marks import mark_names
from instances.sources.populations import PopulationReader
from instances.sources.source import Source
from instances.sources.user_table import UserTable
from instances.sources.utility import doubt_distances, kernel_options
from instances.sources.values import listed
from instances.sources.wide import LONG_FORM, wide_layout


@dataclass(frozen=True, eq=False)
class _Matrix:
    values: Floats | sparse.coo_array[Any, Any]
    users: Labels
    items: Labels
    user_table: UserTable | None = None
    site_user_table: UserTable | None = None
    marks: Marks = field(default_factory=Marks)
    profits: Floats | None = None


def table_instance(
    source: Source, file: FileReading, people: PopulationReader
) -> tuple[Instance, list[UserTable]]:
    matrix = _read(file, people)
    values, users, items = matrix.values, matrix.users, matrix.items
    groups, weights = people.describe(users, file, matrix.user_table)
    if matrix.profits is not None and not people.amount_names:
        if len(unknown := users[len(matrix.profits) :]):
            file.refuse(f"has no profit for the users that only the groups file lists: {some(unknown)}")
        weights = matrix.profits
        file.weights = "the profits"
    shared: dict[str, Any] = {"weights": weights, "users": users, "items": items}
    entries = values if isinstance(values, np.ndarray) else values.data
    if source.distances:
        doubt_distances(source, file, np.asarray(entries, float))
    elif source.benefits and (
        doubt := plausibility.placeholder_doubt(np.asarray(entries, float), "a benefit")
    ):
        file.warn(f"{doubt}; if it is one, write 0 in its place")
    instance: Instance
    if source.radius is not None:
        instance = Coverage.from_distances(values, groups, radius=source.radius, **shared)
    elif source.kernel:
        options = kernel_options(source, lambda: DistanceTable(values, users, items))
        instance = FacilityLocation.from_distances(
            values, groups, reach_everyone=source.reach_everyone, **shared, **options
        )
    else:
        model = Coverage if ((entries == 0) | (entries == 1)).all() else FacilityLocation
        instance = model(values, groups, **shared)
    instance.marks = matrix.marks
    of_places = [
        user_table
        for user_table in (people.user_table, matrix.user_table)
        if user_table and items.isin(user_table.users).all()
    ]
    return instance, [matrix.site_user_table, *of_places] if matrix.site_user_table else of_places


def _read(file: FileReading, people: PopulationReader) -> _Matrix:
    source = people.source
    data, columns = open_file(file), listed(source.columns)
    what = "distance" if source.distances else "benefit"
    blank = (np.inf if source.distances else 0.0) if source.blank_unreachable else None
    purpose = Purpose("records" if columns else "wide", (*columns, *people.names, *mark_names(source)))
    if source.sets:
        sets = read_sets(file, data, columns, purpose)
        ones = np.ones(len(sets.user_of), bool)
        pairs = _of_pairs(
            file, people, sets.table, (sets.user_of, sets.users), (sets.item_of, sets.items), ones
        )
        return replace(pairs, marks=sets.marks, profits=sets.profits)
    if file.format == "mtx":
        if columns or source.blank_unreachable:
            file.refuse("--columns and --blank-unreachable have no effect on Matrix Market")
        return _of_entries(file, people, *read_market(file, data, what), first=1)
    if source.distances and (routed := read_routed(file, data, columns)) is not None:
        return _of_array(file, people, Arrays(routed), what, blank)
    if columns:
        return _long(checked_counts(read_table(file, data, purpose)), columns, what, blank, people)
    if file.format in ARRAYS:
        return _of_array(file, people, read_arrays(file, data, purpose), what, blank)
    table = checked_counts(read_table(file, data, purpose))
    users, places, items, chosen = wide_layout(table, people)
    advice = f"; name a column of ids, groups or weights with its flag{LONG_FORM}"
    values = table.numbers(chosen, advice, durations=what == "distance")
    if source.distances:
        own_places.fill_blanks(source, file, values, places, items)
    people.listed_users(users)
    sites = UserTable.of(table, places) if places is not users and items.isin(places).all() else None
    amounts = table.checked_amounts(values, chosen, what, blank)
    return _Matrix(amounts, users, items, UserTable.of(table, users), sites)


def _long(
    table: Table, names: list[str], what: str, blank: float | None, people: PopulationReader
) -> _Matrix:
    user, item, value = (table.column(name) for name in names)
    if len({user, item, value}) < 3:
        table.file.refuse("--columns names one column twice")
    if (signs := plausibility.code_signs(value.name, table.sample(value))) and signs.sure:
        table.file.warn(
            f"column {value} was read as {what}s, but looks like codes; --columns is USER,SITE,VALUE"
        )
    people.id_title = user.name
    table.file.ids, table.file.site_ids = f"column {user}", f"column {item}"
    values = table.numbers([value], durations=what == "distance")
    (user_of, users), (item_of, items) = table.coded(user, "user"), table.coded(item, "site")
    if (shared := set(users) & set(items)) and len(shared) < len(items):  # one place, typed in two ways
        table.doubt_spellings([*users, *items], "place")
    if what == "distance":  # a router finds no way from a place to itself
        to_itself = (text_labels(users).get_indexer(text_labels(items))[item_of] == user_of) & np.isnan(
            values[:, 0]
        )
        own = people.source.self_distance
        if to_itself.sum() == len(shared) > 1 or (to_itself.any() and own is not None):
            values[to_itself] = own or 0
            table.file.note(f"the distance from a place to itself is blank, and so {own or 0:g}")
    amounts = table.checked_amounts(values, [value], what, blank)[:, 0]
    return _of_pairs(table.file, people, table, (user_of, users), (item_of, items), amounts)


def _of_array(
    file: FileReading, people: PopulationReader, arrays: Arrays, what: str, blank: float | None
) -> _Matrix:
    """Users and items are numbered from 0."""
    if not isinstance(arrays.values, np.ndarray):
        return _of_entries(file, people, arrays.values, False, first=0)
    values = real_matrix(file, arrays.values)
    users, items = (text_labels(list(map(str, range(size)))) for size in values.shape)
    if what == "distance" and len(users) == len(items):
        own_places.fill_blanks(people.source, file, values, users, items)
    if blank is not None:
        values[np.isnan(values)] = blank
    if (bad := ~(values >= 0)).any():
        user, item = np.argwhere(bad)[0]
        advice = "; if it is out of reach, use --blank-unreachable" * bool(np.isnan(values[user, item]))
        file.refuse(f"the {what} at [{user}, {item}] is {values[user, item]}{advice}")
    file.rows = len(users)
    beside = Arrays(np.empty((len(users), 0)), arrays.columns)
    people.listed_users(users)
    return _Matrix(
        values, users, items, UserTable.of(array_table(file, beside), users) if arrays.columns else None
    )


def _of_entries(
    file: FileReading,
    people: PopulationReader,
    entries: sparse.coo_array[Any, Any],
    symmetric: bool,
    first: int,
) -> _Matrix:
    """Users and items are numbered from `first`."""
    rows, columns, values = entries.row, entries.col, entries.data
    if symmetric:
        off = rows != columns
        rows, columns, values = (
            np.r_[rows, columns[off]],
            np.r_[columns, rows[off]],
            np.r_[values, values[off]],
        )
    users, items = (list(map(str, range(first, size + first))) for size in entries.shape)
    return _of_pairs(file, people, None, (rows, users), (columns, items), values)


def _of_pairs(
    file: FileReading,
    people: PopulationReader,
    table: Table | None,
    coded_users: tuple[Ints, list[str]],
    coded_items: tuple[Ints, list[str]],
    values: Any,
) -> _Matrix:
    """A matrix from one pair a row."""
    (user_of, user_names), (item_of, item_names) = coded_users, coded_items
    users, items = text_labels(user_names), text_labels(item_names)
    user_tables = (
        (UserTable(table, users, user_of), UserTable(table, items, item_of, "site"))
        if table
        else (None, None)
    )
    kept = _once_each(file, table, users, items, user_of, item_of, values)
    pairs = sparse.coo_array((values[kept], (user_of[kept], item_of[kept])), shape=(len(users), len(items)))
    if file.role == "distances" and (table or len(users) == len(items)):  # else the numbers are no ids
        pairs, users, items = own_places.with_both_ways(people.source, file, pairs, users, items)
        pairs = own_places.with_self_pairs(people.source, file, pairs, users, items)
    if table and file.role != "sets":
        for labels, own, other in ((users, pairs.row, pairs.col), (items, pairs.col, pairs.row)):
            if len(two := labels[plausibility.split_label(own, other)]):
                file.warn(f"{two[0]!r} has only the one pair that {two[1]!r} lacks; are they the same place?")
    extra = people.further_users(users, file)
    # Many more than a table of pairs could have lost for being out of reach: they are the rest of a country.
    most = len(users) * (1 if len(items) > 1 and pairs.nnz == len(users) * len(items) else 10)
    if extra and people.file and (len(extra) <= most or file.role == "sets" or table is None):
        say = people.file.note if file.role == "sets" and len(extra) <= most else people.file.warn
        say(f"no item reaches the users that {file.path} lacks: {len(extra):,} ({some(extra)})")
        users = text_labels([*users, *extra])
        pairs = sparse.coo_array((pairs.data, (pairs.row, pairs.col)), shape=(len(users), len(items)))
    if not len(users) or not len(items):
        file.refuse("names no users")
    size = len(users) * len(items)
    if file.role == "distances" and (absent := size - int(np.isfinite(pairs.data).sum())):
        file.note(f"pairs that have no row, and so are out of reach: {absent:,} of {size:,}")
    complete = pairs.nnz == size and file.role != "sets"
    return _Matrix(pairs.toarray() if complete else pairs, users, items, *user_tables)


def _once_each(
    file: FileReading,
    table: Table | None,
    users: Labels,
    items: Labels,
    user_of: Ints,
    item_of: Ints,
    values: Any,
) -> Ints:
    """A row for each pair. A pair may be repeated, but not with another value."""
    keys = user_of.astype(np.int64) * len(items) + item_of
    order = np.argsort(keys, kind="stable")
    again = np.flatnonzero(np.diff(keys[order]) == 0)
    if (differs := values[order[again]] != values[order[again + 1]]).any():
        earlier, later = order[again[differs.argmax()] :][:2]
        lines = [table.cells.line_of(int(table.rows[row])) for row in (earlier, later)] if table else [0, 0]
        where = f" on line {lines[0]}" if table else " elsewhere"
        file.refuse(
            f"{users[user_of[later]]!r} and {items[item_of[later]]!r} have another value{where}", lines[1]
        )
    if len(again):
        file.note(f"repeated pairs, each counted once: {len(again):,}")
    return np.delete(order, again + 1)
