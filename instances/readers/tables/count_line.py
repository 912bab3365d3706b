"""Telling a first line of counts from a first row of data, and holding a file to its counts."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from instances.base import spellings
from instances.base.arrays import Ints
from instances.readers.tables.table import Table
from instances.readers.understanding import FileReading

FEWEST_COUNTED = 3
"""Above fewer rows, a number is too often theirs by chance."""
_MOST_SETTINGS = 6
"""A wider line is no line of counts."""
_DECIMAL = re.compile(r"(0|[1-9][0-9]*)(\.[0-9]*)?([eE][-+]?[0-9]+)?")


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
    return checked_counts(table, known)


def checked_counts(table: Table, known: Collection[str] = ()) -> Table:
    """Any other table's counts have its number of rows. `known` are ids that its first column may have."""
    file = table.file
    if file.first_line == "data" and not file.hints.first_line and len(table) > 1:
        verdict, shown = _opens_with_counts(table, known), table.cells.row_text(_top_row(table))
        if verdict:
            table = take_counts(table, (len(table) - 1,))
            file.warn(
                f"the first line ({shown}) was read as counts; "
                f"if it is a row, use --first-line {file.role}=data"
            )
        elif verdict is None:
            file.warn(
                f"the first line ({shown}) was read as a row, but {len(table) - 1:,} rows follow; "
                f"if it counts them, use --first-line {file.role}=counts"
            )
    if table.counts and not _has_count(table.counts, len(table)):
        check_rows(file, table.counts[0], len(table), "rows")
    return table


def _top_row(table: Table) -> int:
    return int(np.searchsorted(table.cells.firsts, table.rows[0]))


def _has_count(counts: tuple[int, ...], rows: int) -> bool:
    """`users sites` counts the rows of a long table too."""
    return rows in counts or (len(counts) > 1 and rows == counts[0] * counts[1])


def _opens_with_counts(table: Table, known: Collection[str]) -> bool | None:
    """Whether a first row that is as wide as the rest counts them. None where it may."""
    rest, first = replace(table, rows=table.rows[1:]), first_numbers(table)
    row = table.cells.row(_top_row(table))
    top = [row[column.position] for column in table.columns]
    leads_with_count = bool(top) and _whole(top[0]) == len(rest) and sum(map(bool, top)) <= _MOST_SETTINGS
    if not (leads_with_count or _has_count(first, len(rest))):
        return False
    leads = np.array([_whole(text) for text in table.texts(table.columns[0])])
    if (top[0] in known and leads[0] not in leads[1:]) or _in_step(leads):
        return False
    if len(rest) in first[:2] and spellings.mostly_fractions(rest.sample(table.columns[-1])):
        return first[0] > 0
    if len(rest) < FEWEST_COUNTED:
        return False
    if not leads_with_count:
        if len(rest) != first[1]:
            return len(first) == 3 and _counts_ids(rest, first)
        counts_columns = first[0] in (len(first) - 1, len(first))  # as in `dimensions points`
        return None if counts_columns or rest.is_counter(rest.columns[0]) else False
    return _stands_out(top[:_MOST_SETTINGS], rest, leads)


def _stands_out(top: list[str], rest: Table, leads: Ints) -> bool | None:
    """Whether a row is too unlike the `rest` to be one of them. None where only its first number tells."""
    pairs = list(zip(top, rest.samples(), strict=False))
    odd_lead = rest.is_counter(rest.columns[0]) or _is_unlike(*pairs[0])
    if any(_is_fraction(text) and any(map(_is_fraction, below)) for text, below in pairs):
        return None if odd_lead else False
    if odd_lead or any(_is_unlike(*pair) for pair in pairs):
        return True
    if leads.min() >= 0 and (np.diff(np.sort(leads)) == 1).all():
        return False  # ids, in any order
    return (len(pairs) > 2 and all(_is_outside(*pair) for pair in pairs[1:])) or None


def _whole(text: str) -> int:
    """The value of a whole number, also as numpy and spreadsheets write one: 8.0 or 8.00e+00. Else -1."""
    value = float(text) if _DECIMAL.fullmatch(text) else -1.0
    return int(value) if value.is_integer() and value < 2**53 else -1


def _is_fraction(text: str) -> bool:
    return spellings.is_number(text) and _whole(text.lstrip("-")) < 0


def _in_step(leads: Ints) -> bool:
    """Whether the first of these ids is in order with the rest, and no farther off than they are."""
    steps = np.diff(leads)
    ordered = leads.min() >= 0 and len(steps) > 1 and ((steps >= 0).all() or (steps <= 0).all())
    return bool(ordered and abs(steps[0]) <= abs(steps[1:]).max())


def _counts_ids(rest: Table, first: tuple[int, ...]) -> bool:
    """Whether a long table opens with `users sites pairs`."""
    ids = [rest.cells_of(column) for column in rest.columns[:2]]
    return all(
        count >= max(len(rest.cells.coded(cells)[1]), rest.cells.whole(cells).max())
        for count, cells in zip(first, ids, strict=False)
    )


def _is_unlike(text: str, below: list[str]) -> bool:
    """A whole number above fractions or words, or a blank above none."""
    if not text:
        return all(below)
    return text.isdecimal() and (spellings.mostly_fractions(below) or all(map(spellings.is_word, below)))


def _is_outside(text: str, below: list[str]) -> bool:
    value, *values = map(_whole, (text, *below))
    return min(value, *values) >= 0 and not min(values) <= value <= max(values)
