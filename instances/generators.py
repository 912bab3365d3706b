"""Seeded instances. The defaults are those of the paper's experiments."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations_with_replacement
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from instances.base.arrays import Ints
from instances.base.checks import real_number, whole_number
from instances.base.labels import as_index
from instances.base.memory import require_memory
from instances.coverage import Coverage
from instances.errors import InputError
from instances.facility import FacilityLocation
from instances.graphs import Graph

if TYPE_CHECKING:
    from instances.influence.model import Influence


def stochastic_block_model(
    sizes: Sequence[int] = (100, 400),
    *,
    p_in: float = 0.1,
    p_out: float = 0.02,
    influence: float | None = None,
    seed: int = 0,
) -> Coverage | Influence:
    """Coverage, or influence, on a random undirected graph whose blocks are the groups.

    Parameters
    ----------
    sizes
        The number of nodes in each of the groups 0, 1, 2 and so on.
    p_in, p_out
        The probability of an edge between two nodes of one group, and of different groups.
    influence
        Return an independent cascade with this probability on each edge.
    seed
        Fixes the graph, and the cascades.
    """
    groups, rng = _groups(sizes), np.random.default_rng(whole_number(seed, "seed"))
    chances = real_number(p_out, "p_out", most=1), real_number(p_in, "p_in", most=1)
    members = np.split(np.arange(len(groups), dtype=np.int32), np.cumsum(np.bincount(groups))[:-1])
    sources, targets = [], []
    for left, right in combinations_with_replacement(members, 2):
        pairs = len(left) * len(right)
        count = rng.binomial(pairs, chances[left is right])
        require_memory(48 * count, f"a block of {count:,} edges", "lower p_in and p_out, or the sizes")
        rows, columns = np.divmod(np.sort(rng.choice(pairs, count, replace=False)), len(right))
        once = left[rows] < right[columns]
        sources.append(left[rows[once]])
        targets.append(right[columns[once]])
    graph = Graph(as_index(range(len(groups))), np.concatenate(sources), np.concatenate(targets), False)
    if influence is None:
        return Coverage.from_graph(graph, groups)
    from instances.influence.model import Influence

    return Influence(graph, groups, p=real_number(influence, "influence", most=1), seed=seed)


def gaussian_blobs(
    sizes: Sequence[int] = (15, 85),
    *,
    dimensions: int = 5,
    spread: float = 1.5,
    separation: float = 1.5,
    scale: float = 1.0,
    seed: int = 0,
) -> FacilityLocation:
    """Facility location on points from one isotropic Gaussian a group. Every user is a site.

    Parameters
    ----------
    sizes
        The number of points in each of the groups 0, 1, 2 and so on.
    dimensions
        The number of coordinates.
    spread
        The standard deviation of each coordinate around the group's centre.
    separation
        Each coordinate of a centre is uniform between minus and plus this.
    scale
        The benefit is exp(−distance / scale).
    seed
        Fixes the points.
    """
    groups, rng = _groups(sizes), np.random.default_rng(whole_number(seed, "seed"))
    shape = groups[-1] + 1, whole_number(dimensions, "dimensions", 1)
    centres = real_number(separation, "separation") * rng.uniform(-1, 1, shape)
    points = rng.normal(centres[groups], real_number(spread, "spread"))
    return FacilityLocation.from_points(points, None, groups, kernel="rbf", scale=scale)


def inapproximable(k: int = 2, *, m: int = 10, alpha: float = 0.1) -> FacilityLocation:
    """The construction of the paper's Lemma 1, on which any fairness costs all but `alpha` of the utility.

    Only the odd items v1, v3, ... give g > 0, and their f is `alpha` times that of the even ones.

    Parameters
    ----------
    k
        The size of selection that it is built for. There are 2k items and k + 1 groups.
    m
        The number of users for each pair of items.
    alpha
        The best achievable factor α*.
    """
    k, m = whole_number(k, "k", 1), whole_number(m, "m", 2)
    block = np.ones((m, 2))
    block[:, 0] = real_number(alpha, "alpha", positive=True, most=1) * (m - 1) / m
    block[0, 1] = 0
    return FacilityLocation(
        sparse.kron(sparse.eye_array(k), block, format="csc"),
        [f"U{user // m + 1 if user % m == 0 else k + 1}" for user in range(k * m)],
        users=[f"u{user + 1}" for user in range(k * m)],
        items=[f"v{item + 1}" for item in range(2 * k)],
    )


def _groups(sizes: Sequence[int]) -> Ints:
    counts = list(sizes) if isinstance(sizes, Iterable) else []
    if not counts:
        raise InputError(f"sizes must list the size of each group, such as [100, 400], not {sizes!r}")
    return np.repeat(np.arange(len(counts)), [whole_number(size, "a group's size", 1) for size in counts])
