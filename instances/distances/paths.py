"""Distances as shortest paths in a graph."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from instances.adjacency import Adjacency, adjacency
from instances.base.arrays import Floats, Ints
from instances.distances.base import Distances
from instances.errors import InputError, warn
from instances.graphs import WEIGHT, Graph, as_graph
from instances.inputs.parallel_edges import LAST, SHORTEST, ParallelEdges, checked_rule
from instances.kernels.jit import compiled

_PAIRS_A_SEARCH = 2**20


class PathDistances(Distances):
    """Every node is a user and a site. A path runs along the edges from the site to the user."""

    metric = "shortest path"
    graph: Graph

    def __init__(self, graph: Any, length: str | None, repeated_edges: str | None = None) -> None:
        self.graph = as_graph(graph, length)
        self.users = self.sites = self.graph.nodes
        self.shape = len(self.sites), len(self.sites)
        lengths = self.graph.weights
        if lengths is None:
            if length not in (None, WEIGHT):
                raise InputError(f"no edge has the attribute {length!r}")
            if length == WEIGHT and _has_lengths(graph):
                warn("no edge has a 'weight', so each counts 1; length='length' adds up their lengths")
            lengths = np.ones(len(self.graph.sources))
        if (bad := ~(lengths >= 0)).any():
            edge = int(bad.argmax())
            raise InputError(f"{self.graph.name_edge(edge)} has a negative or NaN length: {lengths[edge]}")
        if checked_rule(repeated_edges) != LAST and (parallel := ParallelEdges.find(self.graph)):
            if repeated_edges == SHORTEST:
                self.graph = parallel.at_their_least()
            else:
                warn(f"{parallel.example}; the last counts, unless repeated_edges={SHORTEST!r}")
        self._edges = adjacency(self.graph, lengths if self.graph.weights is None else self.graph.weights)

    def from_sites(self, sites: Ints) -> Floats:
        from scipy.sparse.csgraph import dijkstra

        starts, ends, lengths = self._edges
        matrix: Any = sparse.csr_array((lengths, ends, starts.astype(np.int32)), shape=self.shape)
        return np.asarray(dijkstra(matrix, indices=sites), np.float64).reshape(len(sites), self.shape[0])

    def _blocks_within(self, limit: float) -> Iterator[sparse.csc_array[Any]]:
        # scipy's search returns a distance to every node, however near the limit is.
        count, first = self.shape[0], 0
        best, starts = np.full(count, np.inf), np.zeros(count + 1, np.int32)
        users, distances = np.empty(count + _PAIRS_A_SEARCH, np.int32), np.empty(count + _PAIRS_A_SEARCH)
        while first < count:
            done = _search(self._edges, first, limit, best, starts, users, distances)
            found = distances[: starts[done]], users[: starts[done]], starts[: done + 1]
            yield sparse.csc_array(found, shape=(count, done), copy=True).sorted_indices()
            first += done


def _has_lengths(graph: Any) -> bool:
    """As OSMnx's streets do."""
    return hasattr(graph, "is_directed") and any("length" in edge[2] for edge in graph.edges(data=True))


@compiled
def _search(
    edges: Adjacency, first: int, limit: float, best: Floats, starts: Ints, users: Ints, distances: Floats
) -> int:
    """Dijkstra's search from each site from `first` on, while there is room. Returns how many it did."""
    done = found = 0
    while first + done < len(best) and found + len(best) <= len(users):
        best[first + done] = 0.0
        heap = [(0.0, first + done)]
        while heap:
            distance, node = heapq.heappop(heap)
            if distance > best[node]:
                continue
            users[found], distances[found] = node, distance
            found += 1
            for edge in range(edges.starts[node], edges.starts[node + 1]):
                end, onward = np.int64(edges.ends[edge]).item(), distance + edges.values[edge]
                if onward <= limit and onward < best[end]:
                    best[end] = onward
                    heapq.heappush(heap, (onward, end))
        for entry in range(starts[done], found):
            best[users[entry]] = np.inf
        done += 1
        starts[done] = found
    return done
