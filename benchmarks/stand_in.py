"""A generated stand-in for the Pokec social network, which is too large to ship."""

from __future__ import annotations

import numpy as np

from instances.base.arrays import Ints

NODES, EDGES = 1_632_803, 30_622_564
GENDER_SHARES = (0.51, 0.49)
AGE_SHARES = (0.17, 0.45, 0.29, 0.06, 0.02, 0.01)

_ACTIVITY_BY_AGE = np.array([1.2, 1.2, 0.8, 0.5, 0.4, 0.4])
_TAIL = 2.6  # the chance of a degree above d falls as d to the minus this
_WITHIN_AGE = 0.6


def stand_in(share: float = 1.0, seed: int = 0) -> dict[str, Ints]:
    """`sources` and `targets` of distinct directed edges, sorted as SNAP's are, and `gender` and `age`.

    Degrees are heavy-tailed, and a node with many followers follows many. The old have fewer edges, and most
    edges stay within an age group, so that fairness has a price.
    """
    rng, nodes, edges = np.random.default_rng(seed), round(share * NODES), round(share * EDGES)
    gender, age = (rng.choice(len(shares), nodes, p=shares) for shares in (GENDER_SHARES, AGE_SHARES))
    activity = (0.02 + rng.pareto(_TAIL, nodes)) * _ACTIVITY_BY_AGE[age]
    chances, by_age = activity / activity.sum(), np.argsort(age)
    in_degrees = rng.multinomial(edges, chances)
    stubs = np.repeat(by_age.astype(np.int32), in_degrees[by_age])
    stubs_of_age = np.bincount(age, in_degrees).astype(np.int64)
    first_stub = np.cumsum(stubs_of_age) - stubs_of_age
    pairs = np.empty(0, np.int64)
    while missing := edges - len(pairs):
        sources = np.repeat(np.arange(nodes), rng.multinomial(missing, chances))
        places, within = rng.random(missing), rng.random(missing) < _WITHIN_AGE
        places *= np.where(within, stubs_of_age[age[sources]], edges)
        places += np.where(within, first_stub[age[sources]], 0)
        targets = stubs[places.astype(np.int64)]
        drawn = np.sort((sources * nodes + targets)[sources != targets])
        pairs = np.sort(np.append(pairs, drawn), kind="stable")
        pairs = pairs[np.append(True, pairs[1:] != pairs[:-1])]
    tails, heads = (ends.astype(np.int32) for ends in np.divmod(pairs, nodes))
    return {"sources": tails, "targets": heads, "gender": gender, "age": age}
