"""A graph as arrays of edges, and how networkx graphs and adjacency matrices become one."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import sparse

from instances.base.arrays import Floats, Ints
from instances.base.labels import Labels, as_index, python_value, some
from instances.base.suggestions import did_you_mean
from instances.errors import InputError
from instances.population import EACH, PerUser, Population

WEIGHT = "weight"
"""The name of the one edge attribute that a `Graph` or an adjacency matrix has."""


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """Edges from `sources` to `targets`, as indices into `nodes`. Repeats and self-loops are allowed.

    Whoever makes a graph sees to it that no two `nodes` are equal: checking millions of labels is slow.
    `weights` has a number an edge, and each of `attributes` a value a node (None where it is missing).
    """

    nodes: Labels
    sources: Ints
    targets: Ints
    directed: bool
    weights: Floats | None = None
    attributes: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # The kernels index with these unchecked.
        for values in (self.targets, self.weights):
            if values is not None and len(values) != len(self.sources):
                raise InputError("mismatched shapes: each edge needs one source, one target and one weight")
        for ends in (self.sources, self.targets):
            if len(ends) and not 0 <= ends.min() <= ends.max() < len(self.nodes):
                raise InputError(f"an edge's ends must be node indices from 0 to {len(self.nodes) - 1}")

    def population(self, groups: PerUser, weights: PerUser) -> Population:
        """The nodes as users. `groups` and `weights` may each name a node attribute."""
        return Population.of(self.nodes, self._per_node(groups), self._per_node(weights))

    def count_edges(self) -> int:
        """Parallel edges count once, and so do the two directions of an undirected one."""
        keys = np.sort(self.edge_keys())
        return int(np.count_nonzero(np.diff(keys, prepend=-1)))

    def edge_keys(self) -> Ints:
        """A number for each edge, which only parallel edges share."""
        tails, heads = self.sources, self.targets
        if not self.directed:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        return tails.astype(np.int64) * len(self.nodes) + heads

    def name_edge(self, edge: int) -> str:
        source, target = self.nodes[self.sources[edge]], self.nodes[self.targets[edge]]
        return f"edge ({python_value(source)!r}, {python_value(target)!r})"

    def _per_node(self, given: PerUser) -> PerUser:
        if not isinstance(given, str) or (given == EACH and given not in self.attributes):
            return given
        if given not in self.attributes:
            known = f"; the nodes have {some(self.attributes)}" if self.attributes else ""
            raise InputError(f"no node attribute {given!r}{did_you_mean(given, self.attributes) or known}")
        return as_index(self.attributes[given])

    def __repr__(self) -> str:
        return f"Graph(nodes={len(self.nodes):,}, edges={len(self.sources):,}, directed={self.directed})"


def as_graph(graph: Any, edge_attribute: str | None = None) -> Graph:
    """Take a `Graph`, a networkx graph or a sparse adjacency matrix, with `edge_attribute` as its weights.

    The weights are None where no attribute is asked for, or where no edge has it.
    """
    if isinstance(graph, Graph):
        return graph if edge_attribute == WEIGHT or graph.weights is None else replace(graph, weights=None)
    if sparse.issparse(graph):
        return _from_adjacency(graph, edge_attribute == WEIGHT)
    if hasattr(graph, "is_directed") and hasattr(graph, "nodes"):
        return _from_networkx(graph, edge_attribute)
    raise InputError(
        f"expected a networkx graph or a square scipy sparse adjacency matrix, got {type(graph).__name__}"
    )


def _from_adjacency(matrix: Any, weighted: bool) -> Graph:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix must be square, but has shape {matrix.shape}")
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"an adjacency matrix must hold real numbers, not {matrix.dtype}")
    entries = matrix.tocoo(copy=True)
    if np.isnan(entries.data).any():
        raise InputError("the adjacency matrix holds NaN; leave out the entry where there is no edge")
    if not weighted and not entries.data.all():
        entries.eliminate_zeros()
    weights = entries.data.astype(np.float64, copy=False) if weighted else None
    return Graph(as_index(range(matrix.shape[0])), entries.row, entries.col, True, weights)


def _from_networkx(graph: Any, edge_attribute: str | None) -> Graph:
    index = {node: position for position, node in enumerate(graph.nodes)}
    edges = list(graph.edges(data=True))
    sources, targets = (np.array([index[edge[end]] for edge in edges], np.int32) for end in (0, 1))
    nodes = [values for _, values in graph.nodes(data=True)]
    names = dict.fromkeys(name for values in nodes for name in values)
    attributes = {name: [values.get(name) for values in nodes] for name in names}
    unweighted = Graph(as_index(index), sources, targets, graph.is_directed(), None, attributes)
    given = [values.get(edge_attribute) for _, _, values in edges]
    missing = [edge for edge, value in enumerate(given) if value is None]
    if len(missing) == len(edges):
        return unweighted
    if missing:
        raise InputError(f"{unweighted.name_edge(missing[0])} has no {edge_attribute!r}, but other edges do")
    try:
        return replace(unweighted, weights=np.array([float(value) for value in given]))
    except (TypeError, ValueError) as error:
        raise InputError(f"the edge attribute {edge_attribute!r} must hold numbers ({error})") from None
