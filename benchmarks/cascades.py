"""10,000 independent cascades on the Facebook graph, beside CyNetDiff."""

from __future__ import annotations

from functools import partial
from typing import Any

import networkx as nx
import numpy as np

import bsmilp
from benchmarks.harness import Settings, note, table, timed
from bsmilp.paper.data_sets import paper_instance
from instances.base.arrays import Floats, Ints

CASCADES, K = 10_000, 5
PROBABILITIES = (0.01, 0.03)


def run(settings: Settings) -> str:
    from cynetdiff.utils import networkx_to_ic_model

    facebook = paper_instance("im-facebook-c2", settings.data / "paper")
    graph, group_of = facebook.graph, facebook.population.group_of
    assert group_of is not None
    assert graph is not None
    network = nx.empty_graph(facebook.n_users)
    network.add_edges_from(zip(graph.sources.tolist(), graph.targets.tolist(), strict=True))
    seeds = list(facebook.indices_of(bsmilp.solve(facebook, K, objective="utility", method="greedy").items))
    times, errors = [], []
    for p in PROBABILITIES:
        peer, _ = networkx_to_ic_model(network, activation_prob=p, rng=0)
        theirs, _ = timed(partial(peer.compute_marginal_gains, seeds, [], CASCADES), 3)
        instance = bsmilp.Influence(graph, group_of, p=p, simulations=CASCADES)
        estimate = instance.estimate(seeds)
        ours, _ = timed(partial(instance.utilities, seeds), 3)  # `estimate` would remember its answer
        times.append((p, ours, theirs, theirs / ours))
        note("cascades", *times[-1])
        shares = _peer_shares(peer, seeds, group_of)
        for group in range(facebook.n_groups):
            mine, other = estimate.score.group_values[group], shares[:, group].mean()
            error = np.sqrt(2 * shares[:, group].var(ddof=1) / CASCADES)
            errors.append(float(abs(mine - other) / error))
    return "\n\n".join(
        [
            f"{CASCADES:,} independent cascades on the Facebook graph from Greedy's {K} seeds; "
            "the paper's p is 0.01. CyNetDiff runs its own compiled loop on one core and gives the total "
            "spread. bsmilp uses all cores, and gives each node's and each group's. "
            f"The two agree on every group within {max(errors):.1f} standard errors.",
            table(["p", "bsmilp (s)", "CyNetDiff (s)", "× faster"], times),
        ]
    )


def _peer_shares(peer: Any, seeds: list[int], group_of: Ints) -> Floats:
    """The share of each group that each cascade reaches."""
    sizes, reached = np.bincount(group_of), []
    peer.set_seeds(seeds)
    for _ in range(CASCADES):
        peer.reset_model()
        peer.advance_until_completion()
        reached.append(np.bincount(group_of[list(peer.get_activated_nodes())], minlength=len(sizes)))
    return np.array(reached, np.float64) / sizes
