"""An adjacency matrix written out as a table, which must never pass for an edge list."""

from __future__ import annotations

import numpy as np

from instances.base import spellings
from instances.graphs import Graph
from instances.readers.graphs.network import doubt_direction, sorted_nodes, text_labels
from instances.readers.tables.table import Table


def adjacency_graph(table: Table, weighted: bool, directed: bool | None) -> Graph | None:
    """The graph, if the table is square and its labels or its entries show it to be a matrix."""
    size, columns = len(table), table.columns[-len(table) :]
    if len(table.columns) not in (size, size + 1) or len(table.columns) < 3:
        return None
    nodes = [column.name for column in columns] if table.has_header else list(map(str, range(size)))
    if len(table.columns) > size:
        rows = table.texts(table.columns[0])
        if not table.has_header or sorted(rows) != sorted(nodes):
            return None
        columns = tuple(map(dict(zip(nodes, columns, strict=True)).__getitem__, rows))
        nodes = table.ids(table.columns[0], "node")
    else:
        entries = [table.sample(column) for column in columns[:200]]
        if len(set(nodes)) < size or not all(
            spellings.is_number(text) for texts in entries for text in texts
        ):
            return None
        digits = [
            [text.rstrip("0").rstrip(".") if "." in text else text for text in texts] for texts in entries
        ]
        binary = all(text in ("0", "1") for texts in digits for text in texts)
        hollow = all(texts[n] == "0" for n, texts in enumerate(digits))
        if not (binary or size > 5 or (size > 3 and hollow)) or table.named(("source", "from", "src")):
            return None
    values = table.amounts(columns, "edge weight", blank=0)
    sources, targets = np.nonzero(values)
    weights = values[sources, targets] if weighted else None
    graph = sorted_nodes(Graph(text_labels(nodes), sources, targets, bool(directed), weights))[0]
    table.file.note("read as an adjacency matrix; for an edge list, use --columns")
    if directed is None:
        doubt_direction(table.file, graph, "the matrix is not symmetric")
    return graph
