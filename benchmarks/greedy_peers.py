"""Greedy facility location on a dense matrix, beside apricot and submodlib."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from unittest import mock

import numpy as np
from scipy.spatial.distance import cdist

import bsmilp
from benchmarks.harness import Settings, note, table, timed
from instances.base.arrays import Floats
from instances.kernels import clock

SIZE, K = 5000, 50


def run(settings: Settings) -> str:
    rng = np.random.default_rng(0)
    clouds = {
        "ten clusters": rng.normal(rng.uniform(-1.5, 1.5, (10, 5))[rng.integers(10, size=SIZE)], 1.5),
        "standard normal": np.random.default_rng(0).normal(size=(SIZE, 5)),
    }
    rows = [(name, *row) for name, points in clouds.items() for row in _race(np.exp(-cdist(points, points)))]
    header = ["points", "tool", "seconds", "× bsmilp's time", "without compiling", "× bsmilp's time", "f"]
    return (
        f"Lazy greedy facility location on exp(−distance) between {SIZE:,} points in five dimensions, "
        f"k = {K}, from the dense benefit matrix to the selection, building the instance included. Median of "
        "five runs, after one to warm up. The peers run with their defaults. apricot compiles its kernels "
        "again at every call, so the time is also given without that.\n\n" + table(header, rows)
    )


def _race(benefits: Floats) -> Iterator[tuple[object, ...]]:
    tools: dict[str, Callable[[Floats], Sequence[int]]] = {
        "bsmilp": _ours,
        "bsmilp, one thread": _ours_on_one_thread,
        "apricot": _apricot,
        "submodlib": _submodlib,
    }
    measured: dict[str, Floats] = {}
    for name, choose in tools.items():
        chosen = choose(benefits)  # compile, and let the system provide the memory
        measured[name] = np.median([_seconds(choose, benefits) for _ in range(5)], axis=0)
        seconds, ratios = measured[name], measured[name] / measured["bsmilp"]
        note(name, *seconds)
        f = benefits[:, list(chosen)].max(axis=1).mean()
        yield name, seconds[0], ratios[0], seconds[1], ratios[1], f"{f:.9f}"


def _seconds(choose: Callable[[Floats], Sequence[int]], benefits: Floats) -> tuple[float, float]:
    """The wall time, with and without numba's compiling."""
    start = clock.now()
    seconds, _ = timed(partial(choose, benefits))
    return seconds, clock.now() - start


def _ours(benefits: Floats) -> Sequence[int]:
    instance = bsmilp.FacilityLocation(benefits)
    return instance.indices_of(bsmilp.solve(instance, K, objective="utility", method="greedy").items)


def _ours_on_one_thread(benefits: Floats) -> Sequence[int]:
    with mock.patch.dict(os.environ, OMP_NUM_THREADS="1"):  # which also holds for building the instance
        return _ours(benefits)


def _apricot(benefits: Floats) -> Sequence[int]:
    from apricot import FacilityLocationSelection

    return list(FacilityLocationSelection(K, metric="precomputed", optimizer="lazy").fit(benefits).ranking)


def _submodlib(benefits: Floats) -> Sequence[int]:
    from submodlib import FacilityLocationFunction

    function = FacilityLocationFunction(n=len(benefits), mode="dense", sijs=benefits, separate_rep=False)
    return [item for item, _ in function.maximize(K, optimizer="LazyGreedy", show_progress=False)]
