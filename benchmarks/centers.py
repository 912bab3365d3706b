"""TSPLIB's p-center problems, against the least known radii."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import pandas as pd

import bsmilp
from benchmarks.harness import ANSWERS, Settings, note, side_by_side
from benchmarks.location_data import center_instance

TIME_LIMIT = 60
_PUBLISHED_TO = 0.01


def run(settings: Settings) -> str:
    seconds, matched, proven = [], 0, 0
    cases = pd.read_csv(ANSWERS / "tsplib-center.csv").to_numpy()
    runs = side_by_side(partial(_solve, settings.data), cases[:, :2])
    for (name, k, known), (result, cutoff) in zip(cases, runs, strict=True):
        radius, least = cutoff - result.g, cutoff - result.bound
        if least > known + _PUBLISHED_TO:
            raise RuntimeError(f"the bound for {name} at k = {k} excludes the published radius")
        matched, proven = matched + (radius <= known + _PUBLISHED_TO), proven + (result.status == "optimal")
        seconds.append(result.seconds)
        note(name, k, known, radius, result.status, result.seconds)
    return (
        f"On TSPLIB's u1060 at k = {min(cases[:, 1])} to {max(cases[:, 1])}, `exact` has {TIME_LIMIT} s on "
        f"one thread. Of the {len(cases)} least known radii it matches {matched} and proves {proven}, in "
        f"{min(seconds):.1f} to {max(seconds):.1f} s."
    )


def _solve(data: Path, name: str, k: int) -> tuple[bsmilp.Result, float]:
    instance = center_instance(data, name)
    assert instance.kmedian_cutoff is not None
    return bsmilp.solve(
        instance, k, objective="fairness", time_limit=TIME_LIMIT, threads=1
    ), instance.kmedian_cutoff
