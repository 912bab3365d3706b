"""Budgeted maximum coverage on Wei and Hao's random instances, beside their best solutions."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import pandas as pd

import bsmilp
from benchmarks.harness import ANSWERS, Settings, note, side_by_side

TIME_LIMIT = 30


def run(settings: Settings) -> str:
    cases = pd.read_csv(ANSWERS / "budgeted.csv")
    _profit(settings.data, cases["file"][0], 5)  # compiles
    runs = side_by_side(partial(_profit, settings.data), [(file,) for file in cases["file"]])
    shortfalls, gaps = [], []
    for file, known, (profit, gap) in zip(cases["file"], cases["value"], runs, strict=True):
        if profit * (1 + gap) < known:
            raise RuntimeError(f"the bound for {file} is below the known {known}")
        shortfalls.append(max(1 - profit / known, 0.0))
        gaps.append(gap)
        note(file, f"{profit} of {known}", f"gap {gap:.2%}")
    return (
        f"On {len(cases)} of Wei and Hao's random instances of budgeted coverage, `exact` has {TIME_LIMIT} s "
        f"on one thread, where their search had 600 s. It matches {shortfalls.count(0)} of their values, and "
        f"is at most {max(shortfalls):.2%} below. Certified gaps are {min(gaps):.0%} to {max(gaps):.0%}."
    )


def _profit(data: Path, file: str, time_limit: float = TIME_LIMIT) -> tuple[int, float]:
    instance = bsmilp.load(sets=data / file)
    result = bsmilp.solve(
        instance, objective="utility", budget=instance.marks.budget, time_limit=time_limit, threads=1
    )
    assert result.gap is not None
    return round(result.f * instance.population.weights.sum()), result.gap
