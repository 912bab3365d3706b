"""TSPLIB's p-center problems, against the least known radii."""

from __future__ import annotations

import pandas as pd

import bsmilp
from benchmarks.harness import ANSWERS, Settings, note, table
from benchmarks.location_data import center_instance

TIME_LIMIT = 60
_PUBLISHED_TO = 0.01


def run(settings: Settings) -> str:
    rows, matched, proven = [], 0, 0
    for name, k, known in pd.read_csv(ANSWERS / "tsplib-center.csv").itertuples(index=False):
        instance = center_instance(settings.data, name)
        result = bsmilp.solve(instance, k, objective="fairness", time_limit=TIME_LIMIT, threads=1)
        assert instance.kmedian_cutoff is not None
        radius, least = instance.kmedian_cutoff - result.g, instance.kmedian_cutoff - result.bound
        if least > known + _PUBLISHED_TO:
            raise RuntimeError(f"the bound for {name} at k = {k} excludes the published radius")
        matched, proven = matched + (radius <= known + _PUBLISHED_TO), proven + (result.status == "optimal")
        radii = (f"{value:,.2f}" for value in (known, radius, least))
        rows.append([name, k, *radii, result.status, result.seconds])
        note(*rows[-1])
    header = ["instance", "k", "least known radius", "ours", "bound", "status", "s"]
    return f"{table(header, rows)}\n\nOf {len(rows)} radii, {matched} are matched and {proven} proven."
