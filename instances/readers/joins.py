"""Which column of a table holds the ids that another file has."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence

from instances.base import spellings
from instances.base.labels import Labels, some
from instances.readers.tables.table import Column, Table

_CENSUS_PREFIX = re.compile(r"^[0-9A-Z]{7}US(?=.)")
_ROW_NUMBERS = ("", "objectid", "oid", "fid", "ogcfid", "rowid", "row", "index", "no", "nr", "#")
_MOST_COLUMNS = 50
_SLIPS: dict[str, Callable[[str], str]] = {
    "letter case": str.casefold,
    "leading zeros, which spreadsheets drop": lambda text: text.lstrip("0"),
    "the Census's prefix, such as 1400000US": lambda text: _CENSUS_PREFIX.sub("", text),
    "a trailing .0": lambda text: re.sub(r"\.0+$", "", text),
    "spaces": lambda text: text.replace(" ", ""),
}


def distinct(table: Table, column: Column) -> list[str]:
    return table.cells.coded(table.cells_of(column))[1]


def is_key(table: Table, column: Column) -> bool:
    """Whether each row has a value of its own."""
    sample = table.sample(column)
    return len(set(sample)) == len(sample) and len(set(distinct(table, column)) - {""}) == len(table)


def numbers_the_rows(table: Table, column: Column) -> bool:
    """As pandas, R and GIS programs do when they export. Such numbers match any ids that are numbers."""
    return table.has_header and spellings.key(column.name) in _ROW_NUMBERS and table.is_counter(column)


def matches(table: Table, column: Column, ids: Collection[str]) -> int:
    """How many of the ids the column has, on any row: a national table may have ours last."""
    return len(set(with_plain_ids(distinct(table, column))).intersection(ids))


def holds(table: Table, column: Column, ids: Collection[str]) -> bool:
    """Whether the column has most of the ids, or little else."""
    return 2 * matches(table, column, ids) > min(len(ids), len(distinct(table, column)))


def id_column(
    table: Table, columns: Sequence[Column], ids: Collection[str], flag: str, title: str = ""
) -> Column | None:
    """The column that has most of the ids, or else the earliest. The other file calls its own `title`."""
    if not (len(ids) and columns):
        return None
    sample = table.sample(columns[0])
    if (
        not table.has_header
        and len(table) == len(ids)
        and sum(text in ids for text in set(sample)) == len(sample)
    ):
        return columns[0]  # spares a pass over the nodes of a large graph
    wanted = set(with_plain_ids(list(ids)))
    likely = [c for at, c in enumerate(columns) if at < _MOST_COLUMNS or spellings.names_ids(c.name)]
    found = {column: count for column in likely if (count := matches(table, column, wanted))}
    found = {c: count for c, count in found.items() if holds(table, c, wanted) or is_key(table, c)}
    for column in found:
        if title and spellings.key(column.name) == spellings.key(title) and holds(table, column, wanted):
            return column
    most = max(found.values(), default=0)
    best = [column for column in found if found[column] == most]
    if all(numbers_the_rows(table, column) for column in best):  # they also have the ids that the table lacks
        keys = [c for c in found if c not in best and is_key(table, c) and holds(table, c, wanted)]
        best = [c for c in keys if spellings.names_ids(c.name) or found[c] == len(table)] or best
    best = [column for column in best if not numbers_the_rows(table, column)] or best
    for rival in best[1:] if table.has_header else ():
        if is_key(table, rival) and table.texts(rival) != table.texts(best[0]) and most > 1:
            if spellings.key(rival.name) not in spellings.GROUPS and holds(table, rival, wanted):
                table.file.warn(
                    f"column {best[0]} was taken for the ids, but {rival} has them too; see {flag}"
                )
            break
    return best[0] if best else None


def other_join(own: Table, table: Table, rows: Sequence[int]) -> tuple[Column, Column] | None:
    """A column of each table by which the rows of `own` would not meet these `rows` of the other."""
    for mine in own.columns[:_MOST_COLUMNS]:
        sample = own.sample(mine)
        if len(set(sample)) < len(sample) or len(own) < 2 or own.is_counter(mine):
            continue
        for theirs in table.columns[:_MOST_COLUMNS]:
            alike = mine.name and spellings.key(mine.name) == spellings.key(theirs.name)
            if (alike or all(map(spellings.is_label, sample))) and is_key(table, theirs):
                texts = table.texts(theirs)
                met = zip(own.texts(mine), rows, strict=True)
                if set(sample) <= set(texts) and any(row < 0 or text != texts[row] for text, row in met):
                    return mine, theirs
    return None


def with_plain_ids(ids: list[str]) -> list[str]:
    """Also without the Census's prefix, if they have it."""
    if ids and _CENSUS_PREFIX.match(ids[-1]):
        return list(dict.fromkeys([*ids, *(_CENSUS_PREFIX.sub("", name) for name in ids)]))
    return ids


def as_known(ids: list[str], known: Labels) -> list[str] | None:
    """The ids as `known` spells them. The Census's tables put a prefix before the ids of its maps."""
    if not len(known) or bool(_CENSUS_PREFIX.match(ids[-1])) == bool(_CENSUS_PREFIX.match(known[-1])):
        return None
    by_plain = {_CENSUS_PREFIX.sub("", name): name for name in known}
    respelled = [by_plain.get(_CENSUS_PREFIX.sub("", name), name) for name in ids]
    return respelled if respelled != ids and len(set(respelled)) == len(ids) else None


def slip(lacking: Labels, strangers: Labels) -> str | None:
    """What may keep the ids that a table lacks from matching those that only it has."""
    for cause, plain in _SLIPS.items():
        if not set(map(plain, lacking[:1000])).isdisjoint(map(plain, strangers)):
            return cause
    return None


def unmatched_hint(lacking: Labels, strangers: Labels) -> str:
    if not len(strangers):
        return ""
    hint, cause = f"; ids that only this file has: {some(strangers)}", slip(lacking, strangers)
    return f"{hint}. Ids are compared as text, and these differ in {cause}" if cause else hint
