"""How a k-median proof grows with the number of users."""

from __future__ import annotations

import numpy as np

import bsmilp
from benchmarks.harness import Settings, in_new_process, note, timed

SITES, K, TOWNS = 500, 20, 60
_USERS = (20_000, 200_000)
_SEEDS = range(3)
_TIME_LIMIT = 300


def run(settings: Settings) -> str:
    rows = []
    for seed in _SEEDS:
        (few, _), (many, peak) = (in_new_process(_prove, users, seed) for users in _USERS)
        matrix = 8 * _USERS[-1] * SITES / 2**30
        rows.append([seed, few, many, many / few, peak, peak / matrix])
        note(*rows[-1])
    few, many, ratio, peak, share = (max(column) for column in list(zip(*rows, strict=True))[1:])
    return (
        f"At worst over {len(rows)} seeds, {_USERS[0]:,} users take {few:.1f} s and {_USERS[1]:,} take "
        f"{many:.1f} s. The larger takes up to {ratio:.1f} times as long, and peaks at {peak:.1f} GiB, or "
        f"{share:.1f} times its matrix."
    )


def clustered(users: int, seed: int) -> bsmilp.FacilityLocation:
    """People in towns of unequal size and spread, and sites drawn like them. The seed fixes the sites."""
    rng = np.random.default_rng(seed)
    centres, spreads = rng.random((TOWNS, 2)), rng.uniform(0.01, 0.05, TOWNS)
    shares = rng.dirichlet(np.ones(TOWNS))
    sites, people = (
        centres[town] + spreads[town, None] * rng.normal(size=(len(town), 2))
        for town in (rng.choice(TOWNS, count, p=shares) for count in (SITES, users))
    )
    return bsmilp.FacilityLocation.from_points(people, sites, kernel="kmedian")


def _prove(users: int, seed: int) -> float:
    def solve(instance: bsmilp.FacilityLocation) -> bsmilp.Result:
        return bsmilp.solve(instance, K, objective="utility", threads=1, time_limit=_TIME_LIMIT)

    solve(clustered(_USERS[0] // 2, seed))  # loads the compiled code
    instance = clustered(users, seed)
    seconds, result = timed(lambda: solve(instance))
    if result.status != "optimal":
        raise RuntimeError(f"{users} users were not proven: {result}")
    return seconds
