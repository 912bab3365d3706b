"""Coordinates for users and items, from who serves whom. They guide the search, and no bound rests on them.

They are counts of hops from a few landmarks, so an instance needs no geometry. On towns and precincts they
branch as well as the true coordinates do.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse
from scipy.cluster.hierarchy import linkage
from scipy.sparse import csgraph
from scipy.spatial.distance import cdist

from bsmilp.exact.routes.cuts.rows import OpenLists
from instances.base.arrays import Floats, Ints

# More of each gives truer clusters and cells, and a slower start. Set on towns and precincts.
_LANDMARKS = 16
_MOST_LINKS_A_USER = 24
_SMOOTHINGS = 3
_LLOYD_STEPS = 5


def coordinates(lists: OpenLists, items: int, slots: int) -> tuple[Floats, Floats]:
    """Of the users, and of the items."""
    links = _links(lists, items, max(8, items // (2 * slots)))
    graph: Any = sparse.block_array([[None, links], [links.T, None]], format="csr")
    parts, part_of = csgraph.connected_components(graph, directed=False)
    hops, from_landmarks = np.empty((len(part_of), _LANDMARKS)), np.full(len(part_of), np.inf)
    last_of_each_part = np.cumsum(np.bincount(part_of)) - 1
    for landmark in range(_LANDMARKS):
        farthest = np.lexsort((from_landmarks, part_of))[last_of_each_part]
        hops[:, landmark] = csgraph.dijkstra(graph, indices=farthest, min_only=True)
        from_landmarks = np.minimum(from_landmarks, hops[:, landmark])
    for _ in range(_SMOOTHINGS):
        hops = (hops + graph @ hops) / (1 + np.diff(graph.indptr))[:, None]
    hops += 3 * (hops.max() + 1) * np.random.default_rng(0).random((parts, _LANDMARKS))[part_of]
    return hops[:-items], hops[-items:]


def _links(lists: OpenLists, items: int, nearest: int) -> sparse.csr_array[Any]:
    """Users × items: an even sample of each user's `nearest` best items, and of those that tie with them."""
    firsts, lengths = lists.starts[:-1], np.diff(lists.starts)
    for user in np.flatnonzero(lengths > nearest):
        benefits = lists.benefits[firsts[user] : firsts[user] + lengths[user]]
        lengths[user] -= np.searchsorted(benefits[::-1], benefits[nearest - 1])
    counts = np.minimum(lengths, _MOST_LINKS_A_USER)
    starts = np.append(0, np.cumsum(counts))
    users = np.repeat(np.arange(len(counts)), counts)
    ranks = (np.arange(starts[-1]) - starts[users]) * lengths[users] // counts[users]
    entries: Any = np.ones(len(users)), lists.items[firsts[users] + ranks], starts.astype(np.int32)
    return sparse.csr_array(entries, shape=(len(counts), items))


def clusters(points: Floats, count: int) -> Ints:
    """The cluster of each point: k-means from random points."""
    centres = points[np.random.default_rng(0).permutation(len(points))[:count]]
    for _ in range(_LLOYD_STEPS):
        nearest = cdist(points, centres, "sqeuclidean").argmin(axis=1)
        sizes = np.bincount(nearest, minlength=len(centres))
        sums = np.column_stack([np.bincount(nearest, axis, len(centres)) for axis in points.T])
        centres = sums[sizes > 0] / sizes[sizes > 0, None]
    return np.asarray(nearest)


def fractional_cells(points: Floats, x: Floats, candidates: Ints, most: int) -> list[tuple[Ints, float]]:
    """Sets of nearby items on which x sums to a fraction, each with that sum, the most promising first.

    The items that x uses are clustered hierarchically, and each other candidate joins the nearest of them.
    A cell promises much if it lies apart from the rest, since the fraction cannot then move just outside.
    """
    used = np.flatnonzero(x > 1e-9)
    leaves = len(used)
    holds, heights, apart = (
        np.eye(2 * leaves - 1, leaves, dtype=bool),
        np.zeros(2 * leaves - 1),
        np.zeros(2 * leaves - 1),
    )
    merges = linkage(points[used], "average") if leaves > 1 else ()
    for cell, (left, right, height, _) in enumerate(merges, leaves):
        pair = [int(left), int(right)]
        holds[cell], heights[cell], apart[pair] = holds[pair].any(axis=0), height, height - heights[pair]
    apart[-1] = np.inf  # the number of all items, which only a budget leaves open
    sums = np.where(holds, x[used], 0.0).sum(axis=1)
    fractions = np.abs(sums - sums.round())
    promise = np.where(fractions > 1e-6, np.maximum(fractions, 1e-6) * (apart + 1e-9), 0.0)
    items = np.union1d(candidates, used)
    leaf_of = cdist(points[items], points[used], "sqeuclidean").argmin(axis=1)
    leaf_of[np.searchsorted(items, used)] = np.arange(leaves)
    best = np.argsort(-promise, kind="stable")[:most]
    return [(items[holds[cell, leaf_of]], float(sums[cell])) for cell in best if promise[cell] > 0]


def gathered(points: Floats, x: Floats, count: int) -> Ints:
    """At most `count` items for a fractional x: in turn, the least used hands its share to the nearest."""
    used = np.flatnonzero(x > 1e-9)
    shares, apart = x[used], cdist(points[used], points[used], "sqeuclidean")
    for _ in range(len(used) - count):
        least = shares.argmin()
        apart[:, least] = np.inf
        shares[apart[least].argmin()] += shares[least]
        shares[least] = np.inf
    return used[np.isfinite(shares)]
