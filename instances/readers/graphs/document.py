"""What GML, GraphML, GEXF and Pajek share: nodes and edges with attributes, and their way into a network."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from instances.base import spellings
from instances.base.arrays import Floats
from instances.base.labels import some
from instances.base.suggestions import did_you_mean
from instances.graphs import Graph
from instances.readers.graphs.network import Network, sorted_nodes, text_labels, with_directions
from instances.readers.tables.grid import tidy
from instances.readers.tables.table import Table, table_of_records
from instances.readers.understanding import FileReading


@dataclass(slots=True)
class Element:
    """A node with its id, or an edge with the ids of its ends."""

    line: int
    ids: tuple[str | None, ...] = ()
    attributes: dict[str, object] = field(default_factory=dict)
    one_way: bool | None = None


@dataclass
class Document:
    nodes: list[Element] = field(default_factory=list)
    edges: list[Element] = field(default_factory=list)
    directed: bool = False

    def weigh_the_rest(self, default: float) -> None:
        """Where some edges have a weight, the others have the format's default."""
        if any("weight" in edge.attributes for edge in self.edges):
            for edge in self.edges:
                edge.attributes.setdefault("weight", default)


def document_network(
    file: FileReading,
    document: Document,
    label: str | None,
    weight: str | None,
    weighted: bool,
    directed: bool | None,
) -> Network:
    """`label` and `weight` name a node and an edge attribute. `directed` overrules the file."""
    index: dict[str, int] = {}
    for node in document.nodes:
        name = tidy(node.ids[0] or "")
        if not name or name in index:
            file.refuse(f"the node id {name!r} is repeated" if name else "a node has no id", node.line)
        index[name] = len(index)
    if not index:
        file.refuse("the graph has no nodes")
    ends = np.empty((2, len(document.edges)), np.int32)
    for number, edge in enumerate(document.edges):
        for side, end in enumerate(edge.ids):
            if tidy(end or "") not in index:
                text = f"an edge names the node {end!r}, which the file does not declare"
                file.refuse(text if end else "an edge lacks its source or its target", edge.line)
            ends[side, number] = index[tidy(end or "")]
    ids = list(index)
    records = [{"id": name, **node.attributes} for name, node in zip(ids, document.nodes, strict=True)]
    nodes = _table(file, document.nodes, records)
    names = _names(file, nodes, ids, label)
    weights = _weights(file, document.edges, weight) if weighted else None
    graph = Graph(text_labels(names), ends[0], ends[1], document.directed, weights)
    if directed is not None:
        graph = replace(graph, directed=directed)
    elif document.edges:
        one_way = [document.directed if edge.one_way is None else edge.one_way for edge in document.edges]
        graph = with_directions(graph, np.array(one_way))
    graph, order = sorted_nodes(graph)
    file.columns = tuple(column.name for column in nodes.columns)
    in_order = _table(file, [document.nodes[at] for at in order], [records[at] for at in order])
    return Network(
        graph, in_order, other_names=text_labels(ids)[order] if names != ids and not label else None
    )


def _table(file: FileReading, elements: Sequence[Element], records: Sequence[dict[str, object]]) -> Table:
    table = table_of_records(file.with_decimal_point(), records)
    return replace(table, cells=replace(table.cells, lines=[element.line for element in elements]))


def _names(file: FileReading, nodes: Table, ids: list[str], label: str | None) -> list[str]:
    """GML ids, and GraphML's n0, n1, ..., are mere numbering where each node has a label of its own."""
    if label:
        return ids if label == "id" else nodes.ids(nodes.column(label), "node label")
    pattern = r"n\d+" if file.format == "graphml" else r"n?\d+(\.0)?"
    numbering = file.format == "gml" or all(re.fullmatch(pattern, name) for name in ids)
    for column in filter(None, (nodes.named([name]) for name in ("label", "name"))) if numbering else ():
        texts = nodes.texts(column)
        if all(texts) and len(set(texts)) == len(texts):
            file.note(f"nodes are named by their attribute {column}; --node-label id uses their ids")
            return texts
        file.note(f"nodes go by their ids, since some of their {column} are blank or repeated")
    return ids


def _weights(file: FileReading, edges: list[Element], name: str | None) -> Floats | None:
    if not edges:
        return None
    table = _table(file, edges, [edge.attributes for edge in edges])
    column = table.find(name) if name else table.named(spellings.EDGE_WEIGHTS)
    known = [column.name for column in table.columns]
    if column is None and name:
        file.refuse(f"the edges have no attribute {name!r}{did_you_mean(name, known)}")
    if column is None:
        say = file.warn if set(known) - {"id", "label", "key"} else file.note
        hint = f"; --columns source,target,NAME chooses one of {some(known)}" if known else ""
        say(f"the edges have no weights, so each counts 1{hint}")
        return None
    file.note(f"edge weights are the attribute {column}")
    return table.amounts([column], "edge weight")[:, 0]
