"""Matrix Market files."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from scipy import sparse

from instances.graphs import Graph
from instances.readers import limits
from instances.readers.graphs.network import doubt_direction, text_labels
from instances.readers.tables.grid import Cells
from instances.readers.tables.table import Column, Table
from instances.readers.understanding import FileReading

_BANNER = re.compile(
    rb"\s*%+MatrixMarket\s+matrix\s+(coordinate|array)\s+(real|double|(?:unsigned-)?integer|pattern)"
    rb"\s+(general|symmetric|hermitian)",
    re.IGNORECASE,
)


def read_market(file: FileReading, data: bytes, what: str | None) -> tuple[sparse.coo_array[Any, Any], bool]:
    """The entries, repeats and zeros included, and whether each also stands for its mirror image.

    `what` names the values for messages. With None, they may be negative.
    """
    if not (banner := _BANNER.match(data)):
        file.refuse("only real, integer and pattern matrices, general or symmetric, are read", 1)
    layout, field, symmetry = (word.decode().lower() for word in banner.groups())
    listed, symmetric = layout == "coordinate", symmetry != "general"
    cells = Cells.split(file, data if data.endswith(b"\n") else data + b"\n", " ", quoting=False)
    sizes = cells.whole(np.arange(cells.firsts[min(1, len(cells))], dtype=np.uint32)).tolist()
    if (
        len(sizes) != 2 + listed
        or min(sizes) < 0
        or min(sizes[:2]) == 0
        or (symmetric and sizes[0] != sizes[1])
    ):
        file.refuse("the line of sizes is missing or damaged")
    if max(sizes[:2]) > limits.MOST_NODES:
        file.refuse(f"has more than {limits.MOST_NODES:,} rows or columns, the limit")
    promised = sizes[2] if listed else sizes[0] * (sizes[0] + 1) // 2 if symmetric else sizes[0] * sizes[1]
    if promised != len(cells) - 1:
        file.refuse(f"declares {promised:,} entries, but holds {len(cells) - 1:,}; is the file cut short?")
    width = 2 * listed + (field != "pattern")
    if (ragged := cells.widths[1:] != width).any():
        file.refuse(f"an entry needs {width} numbers", cells.line_of_row(int(ragged.argmax()) + 1))
    table = Table(
        file.with_decimal_point(),
        cells,
        cells.firsts[1:-1],
        tuple(map(Column, range(width))),
        has_header=False,
    )
    if listed:
        places = [cells.whole(table.cells_of(column)) - 1 for column in table.columns[:2]]
        for column, place, size in zip(table.columns, places, sizes, strict=False):
            table.refuse_any((place < 0) | (place >= size), [column], f"an index runs from 1 to {size}")
    else:  # column after column
        grid = np.triu_indices(sizes[0]) if symmetric else np.divmod(np.arange(promised), sizes[0])
        places = [part.astype(np.int32) for part in grid[::-1]]
    last = table.columns[-1:]
    values = (
        np.ones(promised)
        if field == "pattern"
        else table.amounts(last, what)
        if what
        else table.numbers(last)
    )
    file.rows = promised
    entries = sparse.coo_array((values.ravel(), (places[0], places[1])), shape=(sizes[0], sizes[1]))
    if not listed and what != "distance":
        entries.eliminate_zeros()
    return entries, symmetric


def market_graph(file: FileReading, data: bytes, weighted: bool, directed: bool | None) -> Graph:
    """Nodes are numbered from 1, as in the file."""
    entries, symmetric = read_market(file, data, "edge weight" if weighted else None)
    return matrix_graph(file, entries, symmetric, 1, weighted, directed)


def matrix_graph(
    file: FileReading,
    entries: sparse.coo_array[Any, Any],
    symmetric: bool,
    first: int,
    weighted: bool,
    directed: bool | None,
) -> Graph:
    """Nodes are numbered from `first`."""
    rows, columns = entries.shape
    if rows != columns:
        file.refuse(f"a graph needs a square matrix, not {rows} × {columns}; users × items go in --benefits")
    if symmetric and directed:
        file.refuse("--directed does not fit a symmetric matrix")
    if not weighted:
        entries.eliminate_zeros()
    nodes = text_labels(list(map(str, range(first, rows + first))))
    graph = Graph(nodes, entries.row, entries.col, bool(directed), entries.data if weighted else None)
    if directed is None and not symmetric:
        doubt_direction(file, graph, "the matrix is not symmetric")
    return graph
