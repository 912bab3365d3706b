"""`bsm-polish` on TSPLIB's p-median problems, beside restarts of FasterPAM for as long."""

from __future__ import annotations

import math
import statistics
import time

import pandas as pd

import bsmilp
from benchmarks.harness import ANSWERS, Settings, note, table
from benchmarks.location_data import median_distances, timed_median, total_distance
from instances.base.arrays import Floats


def run(settings: Settings) -> str:
    bsmilp.solve(bsmilp.gaussian_blobs(), 5, objective="utility", method="bsm-polish")  # compiles
    longest, ours, theirs = 0.0, [], []
    answers = pd.read_csv(ANSWERS / "tsplib-median.csv").query("instance != 'usa13509'")
    for name, known in answers.groupby("instance", sort=False):
        distances = median_distances(settings.data, str(name))
        for k, published in zip(known["k"], known["total_distance"], strict=True):
            seconds, total, _ = timed_median(distances, k, method="bsm-polish")
            restarts, peer = _restarted(distances, k, seconds)
            ours.append(total / published - 1)
            theirs.append(peer / published - 1)
            longest = max(longest, seconds)
            note(name, k, seconds, ours[-1], restarts, theirs[-1])
    shorter, longer = (sum(map(compare, ours, theirs)) for compare in (float.__lt__, float.__gt__))
    tools = {"`bsm-polish`": ours, "FasterPAM": theirs}
    rows = [[name, f"{statistics.mean(own):.3%}", f"{max(own):.3%}"] for name, own in tools.items()]
    return (
        f"{table(['above the published total', 'mean', 'worst'], rows)}\n\n"
        f"Ours is shorter in {shorter} of {len(ours)} cases and longer in {longer}, "
        f"in at most {longest:.1f} s."
    )


def _restarted(distances: Floats, k: int, seconds: float) -> tuple[int, float]:
    """How many runs were started in the time, and the least total distance of them."""
    from kmedoids import fasterpam

    end, restarts, least = time.perf_counter() + seconds, 0, math.inf
    while time.perf_counter() < end:
        medoids = fasterpam(distances, k, random_state=restarts, n_cpu=1).medoids
        restarts, least = restarts + 1, min(least, total_distance(distances, medoids))
    return restarts, least
