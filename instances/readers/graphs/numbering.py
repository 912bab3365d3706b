"""From the ids in an edge list to node indices in natural order."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from instances.base.arrays import Bools, Ints
from instances.base.labels import some
from instances.kernels.jit import compiled, in_parallel
from instances.readers.graphs.network import node_order
from instances.readers.tables.scanner import Offsets
from instances.readers.tables.table import Column, Table


def end_cells(table: Table, source: Column, target: Column) -> Offsets:
    return np.concatenate([table.cells_of(source), table.cells_of(target)])


def distinct_ids(ends: Ints) -> Ints:
    if (top := int(ends.max())) > 8 * ends.size:
        return np.sort(pd.unique(ends.ravel()))
    seen = np.zeros(top + 1, bool)
    in_parallel(lambda side, beyond: [_mark(seen, part) for part in ends[side:beyond]], 2, ends.size)
    return np.flatnonzero(seen)


def number_whole(ends: Ints) -> tuple[list[str], Ints]:
    """The nodes in order, and each edge's ends among them. `ends` is overwritten."""
    ids = distinct_ids(ends)
    if ids[-1] > 8 * ends.size:
        ends = pd.Index(ids).get_indexer(pd.Index(ends.ravel())).astype(np.int32).reshape(2, -1)
    elif ids[-1] >= len(ids):
        rank = np.zeros(ids[-1] + 1, np.int32)
        rank[ids] = np.arange(len(ids))
        in_parallel(lambda side, beyond: [_look_up(rank, part) for part in ends[side:beyond]], 2, ends.size)
    return list(map(str, ids.tolist())), ends


@compiled
def _mark(seen: Bools, values: Ints) -> None:
    for value in values:
        if not seen[value]:  # threads that only read do not contend
            seen[value] = True


@compiled
def _look_up(rank: Ints, values: Ints) -> None:
    for index in range(len(values)):
        values[index] = rank[values[index]]


def number_text(table: Table, source: Column, target: Column) -> tuple[list[str], Ints]:
    """As `number_whole`, for ids that are text."""
    cells = end_cells(table, source, target)
    codes, texts = table.cells.coded(cells)
    if "" in texts:
        table.refuse_cell(cells[codes == texts.index("")].min(), "a node's id is blank")
    order = node_order(texts)
    nodes = [texts[index] for index in order.tolist()]
    _doubt_strays(table, nodes)
    table.doubt_spellings(nodes, "node")
    return nodes, np.argsort(order).astype(np.int32)[codes].reshape(2, -1)


def _doubt_strays(table: Table, nodes: list[str]) -> None:
    strays = [node for node in nodes if not node.isdecimal()]
    if strays and 4 * len(strays) < len(nodes):
        table.file.warn(
            f"most node ids are whole numbers, but not {some(strays)}; they were read as nodes too"
        )
    edges = [node for node in strays[:1000] if re.match(r"\d+ +\d+ +\S", node)]
    if 4 * len(edges) > len(strays[:1000]) and table.file.separator and not table.file.hints.separator:
        table.file.warn(f"the node {edges[0]!r} looks like a whole edge; if it is, use --separator space")
