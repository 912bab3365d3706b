"""How many sets to draw: IMM (Tang, Shi and Xiao 2015), with spread as a share of a group's weight."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import count

import numpy as np

from instances.base.limits import Allowed, Limits
from instances.influence.diffusion import Diffusion
from instances.influence.reverse import Roots, Sets, as_rows, draw
from instances.influence.streams import SIZING, family

_GREEDY = 1 - 1 / math.e
_LEAST_ODDS = 100  # IMM may fail once in n runs, which says little on a small graph


def sample_size(
    diffusion: Diffusion,
    groups: Sequence[Roots],
    k: int,
    epsilon: float,
    seed: int,
    limits: Limits,
    allowed: Allowed | None = None,
) -> tuple[int, bool]:
    """The number of sets for each group: what IMM asks for the group that is hardest to reach.

    That group's optimum bounds OPT_g, so a small group, whose own optimum is high, is estimated as closely.
    Also says whether there was time to find that number. If not, it is a larger one.

    With `allowed`, a selection has at most k nodes, and the optimum is bounded by one that is allowed.
    A group that none seems to reach is sampled as if its heaviest member were.
    """
    n = len(diffusion.graph.nodes)
    log_choices = math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)
    if allowed:  # all sizes up to k
        log_choices = n * math.log(2) if 2 * k >= n else log_choices + math.log(k + 1)
    log_odds = math.log(2 * len(groups) * max(n, _LEAST_ODDS))
    slack = math.sqrt(2) * epsilon
    lambda_prime = (2 + 2 * slack / 3) * (log_choices + log_odds + math.log(math.log2(n + 1))) / slack**2
    alpha, beta = (
        math.sqrt(log_odds + math.log(2)),
        math.sqrt(_GREEDY * (log_choices + log_odds + math.log(2))),
    )
    lambda_star = 2 * (_GREEDY * alpha + beta) ** 2 / epsilon**2

    def lower_bound(group: int, roots: Roots) -> tuple[float, bool]:
        """Halve a guess at the group's optimum until Greedy clearly beats it."""
        shares = np.diff(roots.shares, prepend=0)
        seeds_alone = float(np.sort(shares)[-k:].sum())
        if allowed:
            seeds = allowed.completed(roots.nodes[np.argsort(-shares, kind="stable")[:k]])
            seeds_alone = float(max(shares[np.isin(roots.nodes, seeds)].sum(), shares.max()))
        sets, drawn = None, 0
        for halvings in count(1):
            guess = 0.5**halvings
            if guess <= seeds_alone:
                break
            more = math.ceil(lambda_prime / guess) - drawn
            batch = draw(diffusion, roots, more, family(seed, SIZING, group, halvings), range(more), limits)
            if batch is None:
                return seeds_alone, False
            sets, drawn = Sets.joined([sets, batch]) if sets else batch, drawn + more
            if (bound := _greedy_cover(sets, roots, n, k, allowed) / drawn / (1 + slack)) >= guess:
                return max(bound, seeds_alone), True
        return seeds_alone, True

    bounds, finished = zip(*(lower_bound(group, roots) for group, roots in enumerate(groups)), strict=True)
    return math.ceil(lambda_star / min(bounds)), all(finished)


def _greedy_cover(sets: Sets, roots: Roots, n: int, k: int, allowed: Allowed | None) -> int:
    """How many of the sets Greedy meets with k nodes, or with those of them that are allowed."""
    by_set = as_rows(sets.members, sets.sizes, n)
    by_node, unmet = by_set.tocsc(), np.ones(len(sets.sizes), bool)
    gains, met, picks = np.diff(by_node.indptr).astype(np.int64), 0, list[int]()
    gains[roots.nodes] += sets.lone
    for _ in range(k):
        picks.append(node := int(gains.argmax()))
        met += int(gains[node])
        rows = by_node.indices[by_node.indptr[node] : by_node.indptr[node + 1]]
        rows = rows[unmet[rows]]
        unmet[rows] = False
        np.subtract.at(gains, by_set[rows].indices, 1)
        gains[node] = 0
    if allowed:
        seeds = list(allowed.completed(picks))
        return len(np.unique(by_node[:, seeds].indices)) + int(sets.lone[np.isin(roots.nodes, seeds)].sum())
    return met
