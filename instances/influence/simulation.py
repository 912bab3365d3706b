"""Forward simulation, which gives every reported f and g of influence."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from instances.base.arrays import Floats, Ints, Selection, read_only
from instances.base.limits import Limits
from instances.influence.diffusion import Diffusion
from instances.influence.streams import SIMULATION, family, start_stream
from instances.influence.walks import Edges, cascade, cross_thresholds
from instances.instance import Estimate, Score, score_utilities
from instances.kernels.jit import compiled, in_parallel
from instances.population import Members, Population

_BLOCKS = 16  # sums of floats are taken block by block, so their order is the same on any number of threads
_MISS = 0.05
_WORK_A_SEED = 100
_NODES_A_CALL = 2**17  # the nodes reached between two looks at the clock: some hundredths of a second
_LEAST_TRIALS = 30  # run whatever the time, since the intervals rest on the normal approximation


class Cascades(NamedTuple):
    """Each node's share of activations, and the mean square of each group's value and of f."""

    activation: Floats
    squares: Floats
    trials: int


@dataclass(frozen=True, eq=False)
class Simulator:
    """Runs the same `simulations` streams of random numbers for every selection."""

    diffusion: Diffusion
    population: Population
    simulations: int
    seed: int
    _estimates: dict[Selection, Estimate] = field(default_factory=dict)

    def estimate(self, selection: Sequence[int], limits: Limits) -> Estimate:
        seeds = tuple(sorted(set(selection)))
        if seeds in self._estimates:
            return self._estimates[seeds]
        activation, squares, trials = self.run(seeds, limits)
        score = score_utilities(self.population, activation)
        read_only(score.group_values)
        intervals = _intervals(score, squares, trials, self.population)
        estimate = Estimate(score, *intervals, trials if trials < self.simulations else None)
        if estimate.cut_short_at is None:
            self._estimates[seeds] = estimate
        return replace(estimate, utilities=activation)

    def run(self, selection: Sequence[int], limits: Limits) -> Cascades:
        people, edges, lock = self.population, self.diffusion.forward, threading.Lock()
        seeds = np.unique(np.arange(len(people.users), dtype=np.int32)[list(selection)])
        key, by_threshold = family(self.seed, SIMULATION), self.diffusion.by_threshold
        weights, members = read_only(people.weights.view()), self._members
        activations, squares = np.zeros(len(weights), np.int64), np.zeros((_BLOCKS, len(people.groups) + 1))
        done = [0] * _BLOCKS

        def run_blocks(start: int, stop: int) -> None:
            counts = np.zeros_like(activations)
            for block in range(start, stop):
                first, last = (self.simulations * end // _BLOCKS for end in (block, block + 1))
                while first + done[block] < last and not (limits.expired and sum(done) >= _LEAST_TRIALS):
                    left = first + done[block], last
                    done[block] += _simulate(
                        edges, by_threshold, key, *left, seeds, weights, members, counts, squares[block]
                    )
            with lock:
                np.add(activations, counts, out=activations)

        in_parallel(run_blocks, _BLOCKS, self.simulations * len(seeds) * _WORK_A_SEED, limits.threads)
        trials = sum(done)
        return Cascades(activations / trials, squares.sum(axis=0) / people.level_weights**2 / trials, trials)

    def content(self) -> list[object]:
        """All that the simulations depend on, the population aside."""
        diffusion, graph = self.diffusion, self.diffusion.graph
        edges = graph.sources, graph.targets, graph.directed
        return [*edges, diffusion.p, diffusion.by_threshold, self.simulations, self.seed]

    @cached_property
    def _members(self) -> Members:
        return Members.of(self.population.group_matrix)


def _intervals(
    score: Score, squares: Floats, trials: int, people: Population
) -> tuple[tuple[float, float], tuple[float, float], Floats]:
    """Those of f, of g and of each group."""
    means = np.append(score.group_values, score.f)
    variances = np.maximum(squares - means**2, 0) * trials / (trials - 1)
    constant = variances <= 1e-12 * squares
    heaviest = np.zeros(len(people.groups))
    np.maximum.at(heaviest, people.group_matrix.indices, people.group_matrix.data)
    one_user = np.append(heaviest, people.weights.max()) / people.level_weights

    def margins(miss: float, room: Floats) -> Floats:
        # A rare event that came up too seldom lowers the variance along with the mean. So, as in Wilson's
        # interval, use the variance at the interval's end, which more events of the size `jump` would give.
        jump = np.minimum(room, np.maximum(one_user, variances / np.maximum(1 - room, 1e-300)))
        scale = NormalDist().inv_cdf(1 - miss / 2) ** 2 / trials
        half = scale * jump / 2
        # Where all trials agree, another outcome may still be this likely (the "rule of three").
        unseen = 1 - miss ** (1 / trials)
        widths: Floats = np.where(constant, unseen * room, half + np.sqrt(half**2 + scale * variances))
        return widths

    def intervals(miss: float) -> Floats:
        below, above = margins(miss, means), margins(miss, 1 - means)
        return np.column_stack([np.clip(means - below, 0, means), np.clip(means + above, means, 1)])

    each = read_only(intervals(_MISS))
    # The least of several estimates is biased low, so its upper end must hold for all groups at once.
    g_high = intervals(_MISS / len(score.group_values))[:-1, 1].min()
    f_interval = float(each[-1, 0]), float(each[-1, 1])
    return f_interval, (float(each[:-1, 0].min()), float(g_high)), each[:-1]


@compiled
def _simulate(
    edges: Edges,
    by_threshold: bool,
    key: np.uint64,
    first: int,
    stop: int,
    seeds: Ints,
    weights: Floats,
    members: Members,
    activations: Ints,
    squares: Floats,
) -> int:
    """Run trials from `first` on until it is time to look at the clock. Returns how many."""
    reached, active = np.empty(len(weights), np.int32), np.zeros(len(weights), np.bool_)
    resistance, totals = np.zeros(len(weights) if by_threshold else 0), np.zeros(len(squares))
    work = 0
    for trial in range(first, stop):
        if work > _NODES_A_CALL:
            return trial - first
        for place, node in enumerate(seeds):
            reached[place], active[node] = node, True
        stream = start_stream(key, trial)
        if by_threshold:
            count = cross_thresholds(edges, stream, reached, len(seeds), active, resistance)
        else:
            count = cascade(edges, stream, reached, len(seeds), active)
        everyone, work = 0.0, work + count
        for node in reached[:count]:
            active[node] = False
            activations[node] += 1
            for member in range(members.starts[node], members.starts[node + 1]):
                totals[members.groups[member]] += members.people[member]
            everyone += weights[node]
        squares[-1] += everyone**2
        if len(totals) <= count:
            for group in range(len(totals) - 1):
                squares[group] += totals[group] ** 2
                totals[group] = 0.0
            continue
        for node in reached[:count]:  # fewer nodes than groups
            for member in range(members.starts[node], members.starts[node + 1]):
                squares[members.groups[member]] += totals[members.groups[member]] ** 2
                totals[members.groups[member]] = 0.0
    return stop - first
