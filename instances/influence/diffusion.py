"""The three models of diffusion, as the edge lists that the walks follow."""

from __future__ import annotations

import numbers
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from instances.adjacency import Adjacency, adjacency
from instances.base.arrays import Floats
from instances.base.checks import real_array, real_number
from instances.base.labels import python_value
from instances.errors import InputError, InputWarning
from instances.graphs import Graph, as_graph
from instances.influence.walks import Edges

MODELS = ("ic", "wc", "lt")
DEFAULT_P = 0.1

_SURE = 1e6  # the hazard of a probability of 1, kept finite so that no edges times it is 0
_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class Diffusion:
    """`p` is one probability, a value an edge, or None for 1 / the in-degree of the edge's target."""

    graph: Graph
    p: float | Floats | None
    by_threshold: bool

    @classmethod
    def build(cls, given_graph: Any, p: Any, model: str) -> Diffusion:
        if model not in MODELS:
            raise InputError(f"model must be 'ic', 'wc' or 'lt', not {model!r}")
        graph = as_graph(given_graph, p if isinstance(p, str) else None)
        if isinstance(p, numbers.Real):
            if model != "ic" and p != DEFAULT_P:
                message = f"p={p} has no effect on the model {model!r}, which gives each edge 1 / in-degree"
                warnings.warn(message, InputWarning, stacklevel=3)
            return cls(graph, real_number(p, "p", most=1) if model == "ic" else None, model == "lt")
        if model == "wc":
            raise InputError("the model 'wc' gives each edge 1 / in-degree; 'ic' takes a probability an edge")
        diffusion = cls(graph, _per_edge(graph, p), model == "lt")
        if diffusion.by_threshold:
            totals = np.diff(diffusion.backward.values[diffusion.backward.starts])
            if totals.max(initial=0) > 1 + _ROUNDING:
                raise InputError(
                    "under linear threshold the weights into a node add up to at most 1, "
                    f"but those into {python_value(graph.nodes[int(totals.argmax())])!r} "
                    f"add up to {totals.max():g}"
                )
        return diffusion

    @cached_property
    def forward(self) -> Edges:
        lists = self._lists(backwards=False)
        if self.p is None:
            in_degrees = np.bincount(lists.ends, minlength=len(self.graph.nodes))
            lists = lists._replace(values=1 / in_degrees[lists.ends])
        return Edges(*lists, np.empty(0)) if self.by_threshold else self._for_cascade(lists)

    @cached_property
    def backward(self) -> Edges:
        lists = self._lists(backwards=True)
        if self.p is None:
            in_degrees = np.diff(lists.starts)
            lists = lists._replace(values=1 / np.repeat(in_degrees, in_degrees))
        if self.by_threshold:
            return Edges(lists.starts, lists.ends, np.cumsum(np.append(0.0, lists.values)), np.empty(0))
        return self._for_cascade(lists)

    def _lists(self, backwards: bool) -> Adjacency:
        return adjacency(self.graph, self.p if isinstance(self.p, np.ndarray) else None, backwards=backwards)

    def _for_cascade(self, lists: Adjacency) -> Edges:
        """Edges come up at their node's largest probability, and are thinned down to their own."""
        if isinstance(self.p, float):
            return Edges(*lists, _hazards(np.array([self.p])))
        degrees, largest = np.diff(lists.starts), np.zeros(len(self.graph.nodes))
        largest[degrees > 0] = np.maximum.reduceat(lists.values, lists.starts[:-1][degrees > 0])
        kept = lists.values / np.repeat(np.where(largest > 0, largest, 1), degrees)
        return Edges(lists.starts, lists.ends, np.empty(0) if (kept == 1).all() else kept, _hazards(largest))

    def __reduce__(self) -> tuple[Any, ...]:
        return Diffusion, (self.graph, self.p, self.by_threshold)


def _hazards(probabilities: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.minimum(-np.log1p(-probabilities), _SURE)


def _per_edge(graph: Graph, p: Any) -> Floats:
    if isinstance(p, str) and graph.weights is None and len(graph.sources):
        raise InputError(f"no edge has the attribute {p!r}")
    given = p if not isinstance(p, str) else () if graph.weights is None else graph.weights
    listed = np.iterable(given) and not isinstance(given, Mapping)
    values = np.array(real_array(given, "p"), np.float64) if listed else None
    if values is None or values.shape != graph.sources.shape:
        raise InputError(
            "p must be a number, an edge attribute's name, "
            f"or a number for each of the {len(graph.sources):,} edges"
        )
    if (bad := ~((values >= 0) & (values <= 1))).any():
        edge = int(bad.argmax())
        raise InputError(f"p must lie from 0 to 1, but {graph.name_edge(edge)} has {values[edge]}")
    return values
