"""Influence maximisation."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, Self

from instances.base.arrays import Floats
from instances.base.checks import real_number, whole_number
from instances.base.limits import UNLIMITED, Allowed, Limits
from instances.errors import InputError
from instances.influence.diffusion import DEFAULT_P, Diffusion
from instances.influence.sample import InfluenceSample
from instances.influence.simulation import Simulator
from instances.instance import Estimate, Instance, Score
from instances.kernels.layout import Layout
from instances.marks import Marks
from instances.oracle.counting import Model, current_call
from instances.population import PerUser

_MOST_MEMBERS_KEPT = 10_000_000
"""Over all kept samples: more spares drawing one again for another k, and takes memory."""
_SHARE_OF_SAMPLING = (
    0.4  # merging and indexing the sets take about half as long again, and the rest is to choose
)


class Influence(Instance):
    """The items and the users are a graph's nodes. A user's utility is their chance of being activated.

    Selections are chosen on a sample of reverse-reachable sets for each group, sized by IMM (Tang, Shi and
    Xiao 2015), and scored by forward simulations that are independent of it.

    Parameters
    ----------
    graph
        A networkx graph, or a square scipy sparse matrix with an entry (i, j) for an edge from i to j.
        An undirected edge works both ways. A repeated edge counts once, with its last `p`.
    groups, weights
        As for `Coverage`, or the name of a node attribute.
    p
        One probability for all edges; the name of an edge attribute ("weight" for a matrix's entries); or a
        number for each edge, in the graph's order. Under "lt", the last two give the edges' weights.
    model
        "ic" is independent cascade. "wc", weighted cascade, gives an edge the probability 1 / its target's
        in-degree. "lt" is linear threshold, with those as its default weights.
    epsilon
        IMM's accuracy. Halving it takes four times as many sets.
    simulations
        The number of cascades behind each reported value.
    seed
        Fixes the sample and the simulations, on any number of threads.
    """

    def __init__(
        self,
        graph: Any,
        groups: PerUser = None,
        *,
        p: float | str | Sequence[float] | Floats = DEFAULT_P,
        model: str = "ic",
        weights: PerUser = None,
        epsilon: float = 0.1,
        simulations: int = 10_000,
        seed: int = 0,
    ) -> None:
        self._epsilon = real_number(epsilon, "epsilon", positive=True, most=1)
        simulations, seed = whole_number(simulations, "simulations", 2), whole_number(seed, "seed")
        diffusion = Diffusion.build(graph, p, model)
        self.graph, self.items = diffusion.graph, diffusion.graph.nodes
        self.population = diffusion.graph.population(groups, weights)
        self._simulator = Simulator(diffusion, self.population, simulations, seed)

    def for_size(self, k: int) -> InfluenceSample:
        """The sample on which `k` nodes are chosen. It is the same at every call."""
        return self.for_run(k, UNLIMITED)

    def for_run(self, k: int, limits: Limits) -> InfluenceSample:
        if whole_number(k, "k", 1) > self.n_items:
            raise InputError(f"k is {k}, but there are only {self.n_items} nodes")
        samples = self._samples
        if (sample := samples.get(k)) is None:
            if sum(kept.columns.nnz for kept in list(samples.values())) > _MOST_MEMBERS_KEPT:
                samples.clear()
            sample = self.for_limited_run(k, limits, None)
            if sample.accuracy and not sample.accuracy.cut_short:
                samples[k] = sample
        return sample

    def for_limited_run(self, most: int, limits: Limits, allowed: Allowed | None) -> InfluenceSample:
        limits = limits.share(_SHARE_OF_SAMPLING)
        sample = InfluenceSample.draw(self._simulator, most, self._epsilon, limits, allowed)
        sample.marks, sample.understood, sample.data_name = self.marks, self.understood, self.data_name
        return sample

    def _for_oracle(self, k: int | None) -> Model:
        if (call := current_call()) and call.instance.population is self.population:  # also with other marks
            return call.sample
        if k is None:
            raise InputError(
                "the gains of influence come from a sample, which is drawn for a number of nodes: "
                "write instance.oracle(k)"
            )
        return self.for_size(k)

    def with_marks(self, marks: Marks) -> Self:
        marked = super().with_marks(marks)
        marked._samples = {k: sample.with_marks(marks) for k, sample in list(self._samples.items())}
        return marked

    def utilities(self, selection: Sequence[int]) -> Floats:
        return self._simulator.run(selection, UNLIMITED).activation

    def score(self, selection: Sequence[int]) -> Score:
        return self.estimate(selection).score

    def estimate(self, selection: Sequence[int], limits: Limits = UNLIMITED) -> Estimate:
        return self._simulator.estimate(selection, limits)

    @property
    def layout(self) -> Layout:
        raise InputError("the gains of influence come from a sample: use instance.for_size(k)")

    @cached_property
    def _samples(self) -> dict[int, InfluenceSample]:
        return {}

    def _content(self) -> Iterable[object]:
        return [*self._simulator.content(), self._epsilon]
