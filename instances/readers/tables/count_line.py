"""Telling a first line of counts from a first row of data, and holding a file to its counts."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from instances.base import spellings
from instances.base.arrays import Ints
from instances.readers.tables.table import Table
from instances.readers.understanding import FileReading


def first_numbers(table: Table) -> tuple[int, ...]:
    """The first row, where it is two or three whole numbers that nothing has yet explained."""
    if table.has_header or table.counts or table.file.hints.first_line or len(table) < 2:
        return ()
    cells = table.rows[0] + np.array([column.position for column in table.columns], np.uint32)
    values = table.cells.whole(cells)
    return tuple(values.tolist()) if len(values) in (2, 3) and values.min() >= 0 else ()


def take_counts(table: Table, counts: tuple[int, ...]) -> Table:
    table.file.first_line, table.file.rows = "counts", (table.file.rows or 1) - 1
    return replace(table, rows=table.rows[1:], counts=counts)


def check_rows(file: FileReading, promised: int, found: int, what: str, slack: int = 0) -> None:
    """Refuse a file that does not hold what its first line says, unless the user vouches for that line."""
    if promised != found:
        text = f"the first line counts {promised:,} {what}, but {found:,} follow"
        if abs(promised - found) > slack and file.hints.first_line != "counts":
            file.refuse(
                f"{text}. Is the file cut short? To read it as it is, use --first-line {file.role}=counts"
            )
        file.warn(text)


def edge_slack(edges: int) -> int:
    """Among many edges, an error of one in the count is a slip (the paper's DBLP file has it)."""
    return int(edges >= 1000)


def opens_with_edge_counts(
    file: FileReading,
    first: tuple[int, ...],
    follow: int,
    ids: Ints | None,
    distinct: int,
    grouped: Callable[[], Collection[str]],
) -> bool:
    """Whether `first` is `nodes edges`. The edges that `follow` have `distinct` nodes: `ids`, if whole."""
    nodes, edges = first[0], first[2] if len(first) == 3 and first[0] == first[1] != follow else first[1]
    top = int(ids[-1]) if ids is not None else -1
    agrees = abs(edges - follow) <= edge_slack(follow) or (edges > top and edges in (2 * follow, follow / 2))
    if nodes < distinct or (nodes < top and nodes != distinct) or not (agrees or edges > top + 2):
        return False
    if (
        agrees
        and edges > top + 2
        and (nodes >= top or ids is None)
        and (ids is not None or nodes == distinct)
    ):
        return True
    known = grouped()
    could_be_edge = str(nodes) in known and str(first[1]) in known
    if (len(known) == nodes) != could_be_edge:
        return not could_be_edge
    if could_be_edge and not agrees:
        return False
    shown = " ".join(map(str, first))
    if agrees and nodes in (distinct, top + 1):
        file.warn(
            f"the first line ({shown}) was read as counts of nodes and edges; "
            "if it is an edge, use --first-line graph=data"
        )
        return True
    if agrees or (ids is not None and nodes <= 4 * (top + 1) and edges <= nodes * nodes):
        doubt = ": is the file cut short?" if edges > follow and not agrees else ""
        file.refuse(
            f"the first line ({shown}) may be an edge, or counts of nodes and edges ({distinct:,} nodes and "
            f"{follow:,} edges follow{doubt}); use --first-line graph=counts or --first-line graph=data"
        )
    return False


def without_group_counts(table: Table, known: Collection[str]) -> Table:
    """A table of ids and groups may open with `users groups`."""
    first = first_numbers(table)
    if len(first) == 2 and first[0] >= len(table) - 1:
        users, groups = map(str, first)
        rest = take_counts(replace(table, file=replace(table.file)), first)
        ids, labels = (table.cells.coded(rest.cells_of(column))[1] for column in table.columns)
        if first[0] == len(rest) and (users in ids or (users not in known and first[1] == len(labels))):
            table = take_counts(table, first)
            if users not in ids and groups in labels:
                table.file.warn(
                    f"the first line ({users} {groups}) was read as counts of users and groups; "
                    "if it is a user, use --first-line groups=data"
                )
        elif users not in known and groups not in labels and first[0] in (len(rest), len(known)):
            table = take_counts(table, first)
    return checked_counts(table)


def checked_counts(table: Table) -> Table:
    """Any other table's counts start with its number of rows."""
    first = first_numbers(table)
    if first[:1] == (len(table) - 1,) and spellings.mostly_fractions(table.sample(table.columns[-1])[1:]):
        table = take_counts(table, first)
        table.file.warn("the first line was read as counts; if it is a row, use --first-line data")
    if table.counts:
        check_rows(table.file, table.counts[0], len(table), "rows")
    return table
