"""Certified gaps for the p-median of 13,509 cities."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import pandas as pd

import bsmilp
from benchmarks.harness import ANSWERS, Settings, in_new_process, note, side_by_side, table
from benchmarks.medians import solved

NAME, SIZES, TIME_LIMIT, MIP_GAP = "usa13509", (25, 1000), 600, 0.001


def run(settings: Settings) -> str:
    known = pd.read_csv(ANSWERS / "tsplib-median.csv").query("instance == @NAME").set_index("k")
    runs, rows = side_by_side(partial(_measured, settings.data), zip(SIZES)), []
    for k, ((seconds, total, result), peak) in zip(SIZES, runs, strict=True):
        excess = total / known["total_distance"][k] - 1
        rows.append([k, known["published_seconds"][k], f"{excess:.3%}", f"{result.gap:.3%}", seconds, peak])
        note(*rows[-1])
    return table(["k", "published s", "above the published", "certified gap", "s", "peak GiB"], rows)


def _measured(data: Path, k: int) -> tuple[tuple[float, float, bsmilp.Result], float]:
    return in_new_process(solved, data, NAME, k, TIME_LIMIT, MIP_GAP)
