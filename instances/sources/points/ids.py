"""Which column of a table of points holds the ids, where no flag says."""

from __future__ import annotations

import re

from instances.base import spellings
from instances.readers.tables.table import Column, Table
from instances.readers.understanding import ARRAYS
from instances.sources.populations import PopulationReader

_DATED_ID = re.compile(r"(?i)(geo_?id|fips|zcta5ce|_id|_code)_?(\d\d){1,2}$|[a-z]\d\dcd$|^gisjoin$")
"""Statistical offices put the year in the name, as in GEOID20, SA2_CODE21 and LSOA21CD."""


def id_column(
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
    likely += [column for column in free if _DATED_ID.search(column.name)]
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
