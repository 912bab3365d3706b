"""Covering the census blocks of two boroughs, against the best known selections."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import pandas as pd

import bsmilp
from benchmarks.harness import ANSWERS, Settings, crossed, note, side_by_side
from benchmarks.location_data import city_instance

TIME_LIMIT = 30


def run(settings: Settings) -> str:
    cells, losses = {}, []
    cases = pd.read_csv(ANSWERS / "cities.csv").to_numpy()
    runs = side_by_side(partial(_solve, settings.data), cases[:, :3])
    for (name, k, _, known, _), (result, people) in zip(cases, runs, strict=True):
        losses.append(1 - people / known)
        cells[name, k] = f"{losses[-1]:.2%} ({result.gap:.2%})"
        note(name, k, cells[name, k], result.status)
    near = sum(loss <= 0.002 for loss in losses)
    return f"{crossed('k', cells)}\n\n{near} of {len(cells)} are within 0.2% of the best known."


def _solve(data: Path, name: str, k: int, radius: float) -> tuple[bsmilp.Result, int]:
    instance = city_instance(data, name, radius)
    result = bsmilp.solve(instance, k, objective="utility", time_limit=TIME_LIMIT, threads=1)
    return result, round(result.f * instance.population.total_weight)
