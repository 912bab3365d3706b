"""Edges that join the same two nodes, but with different numbers."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from instances.base.arrays import Ints
from instances.errors import InputError
from instances.graphs import Graph

SHORTEST, LAST = RULES = "shortest", "last"


@dataclass(frozen=True, eq=False)
class ParallelEdges:
    """`order` lists the edges so that parallel ones are side by side, in runs that begin at `starts`."""

    graph: Graph
    order: Ints
    starts: Ints
    example: str
    """Two parallel edges that differ, for a message."""

    @classmethod
    def find(cls, graph: Graph) -> ParallelEdges | None:
        """None unless some parallel edges differ. Self-loops never count, so they may."""
        if graph.weights is None:
            return None
        keys = graph.edge_keys()
        if np.diff(np.sort(keys)).all():  # several times quicker than finding the order
            return None
        order = np.argsort(keys)
        again = np.diff(keys[order]) == 0
        weights = graph.weights[order]
        differs = again & (weights[1:] != weights[:-1]) & (graph.sources != graph.targets)[order[1:]]
        if not differs.any():
            return None
        pair = np.sort(order[differs.argmax() :][:2])
        example = " and ".join(f"{graph.name_edge(edge)} has {graph.weights[edge]:g}" for edge in pair)
        return cls(graph, order, np.flatnonzero(np.r_[True, ~again]), example)

    def at_their_least(self) -> Graph:
        """The graph in which each edge has the least number of those parallel to it."""
        assert self.graph.weights is not None
        least = np.minimum.reduceat(self.graph.weights[self.order], self.starts)
        weights = np.empty(len(self.order))
        weights[self.order] = np.repeat(least, np.diff(self.starts, append=len(self.order)))
        return replace(self.graph, weights=weights)


def checked_rule(rule: str | None) -> str | None:
    if rule is not None and rule not in RULES:
        raise InputError(f"repeated_edges must be {SHORTEST!r} or {LAST!r}, not {rule!r}")
    return rule
