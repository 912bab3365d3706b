"""Covering the census blocks of two boroughs, against the best known selections."""

from __future__ import annotations

import pandas as pd

import bsmilp
from benchmarks.harness import ANSWERS, Settings, note, table
from benchmarks.location_data import city_instance

TIME_LIMIT = 30


def run(settings: Settings) -> str:
    rows, losses = [], []
    for name, k, radius, known, _ in pd.read_csv(ANSWERS / "cities.csv").itertuples(index=False):
        instance = city_instance(settings.data, name, radius)
        result = bsmilp.solve(instance, k, objective="utility", time_limit=TIME_LIMIT, threads=1)
        people = round(result.f * instance.population.total_weight)
        losses.append(1 - people / known)
        shares = f"{losses[-1]:.3%}", f"{result.gap:.2%}"
        rows.append([name, k, f"{people:,}", *shares, result.status, result.seconds])
        note(*rows[-1])
    header = ["borough", "k", "people covered", "below the best known", "certified gap", "status", "s"]
    near = sum(loss <= 0.002 for loss in losses)
    return f"{table(header, rows)}\n\n{near} of {len(rows)} are within 0.2% of the best known."
