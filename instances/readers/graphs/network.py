"""A graph as a file gives it, and the numbering of its nodes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from instances.base.arrays import Bools, Ints
from instances.base.labels import Labels, natural_order
from instances.graphs import Graph
from instances.readers.tables.table import Table
from instances.readers.understanding import FileReading

_PLAIN = re.compile(r"(?:(?:0|[1-9][0-9]{0,17})\n)*+")


@dataclass(frozen=True, eq=False)
class Network:
    graph: Graph
    nodes: Table | None = None
    """Node attributes, a row for each of the graph's nodes."""
    promised: int = 0
    """The number of nodes that a line of counts declares."""
    other_names: Labels | None = None
    """The nodes' ids, where their labels name them."""


def text_labels(texts: Sequence[str]) -> Labels:
    return pd.Index(texts, dtype=object)


def node_order(texts: Sequence[str]) -> Ints:
    """The natural order, with a short cut for ids that are all whole numbers."""
    if _PLAIN.fullmatch("\n".join(texts) + "\n") and not any("\n" in text for text in texts):
        return np.argsort(np.array(list(map(int, texts)), np.int64), kind="stable")
    return natural_order(texts)


def sorted_nodes(graph: Graph, extra: Sequence[str] = ()) -> tuple[Graph, Ints]:
    """The graph with any `extra` nodes, all in natural order, and the former index of each."""
    texts = [*graph.nodes.tolist(), *extra]
    order = node_order(texts)
    rank = np.empty(len(order), np.int32)
    rank[order] = np.arange(len(order))
    nodes = text_labels(texts)[order]
    return replace(graph, nodes=nodes, sources=rank[graph.sources], targets=rank[graph.targets]), order


def with_directions(graph: Graph, one_way: Bools) -> Graph:
    """Where only some edges run one way, the others are given in both directions."""
    if one_way.all() or not one_way.any():
        return replace(graph, directed=bool(one_way.any()))
    edges = np.repeat(np.arange(len(one_way)), 2 - one_way)
    back = np.diff(edges, prepend=-1) == 0
    starts, ends = graph.sources[edges], graph.targets[edges]
    weights = None if graph.weights is None else graph.weights[edges]
    return Graph(graph.nodes, np.where(back, ends, starts), np.where(back, starts, ends), True, weights)


def doubt_direction(file: FileReading, graph: Graph, reason: str) -> None:
    """Warn of reading a graph as undirected, unless each edge also runs the other way."""
    marks, others = np.random.default_rng(0).integers(0, 2**63, (2, len(graph.nodes)), np.uint64)
    scale = (
        np.uint64(1)
        if graph.weights is None
        else (graph.weights.view(np.uint64) % np.uint64(2**31 - 1)) + np.uint64(1)
    )
    there = (marks[graph.sources] * scale) @ others[graph.targets]
    if there != (marks[graph.targets] * scale) @ others[graph.sources]:
        file.warn(f"{reason}, but it was read as undirected; --directed makes its edges run one way")
