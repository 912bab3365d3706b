"""The cheapest cover of OR-Library's weighted set-cover files, beside the textbook ILP on HiGHS."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

import bsmilp
from benchmarks.harness import ANSWERS, Settings, note, side_by_side, table

SECONDS = 30


def run(settings: Settings) -> str:
    known = pd.read_csv(ANSWERS / "set-cover.csv").to_dict("records")
    cases = [(settings.data / row["file"], row["value"], row["proven"] == "yes") for row in known]
    header = [
        "file",
        "users × items",
        "best known",
        "`exact`: cost",
        "s",
        "`ilp`: cost",
        "s",
        "`greedy`: cost",
    ]
    return table(header, side_by_side(_line, cases))


def _line(path: Path, known: int, proven: bool) -> list[object]:
    instance, name = bsmilp.load(sets=path), path.name.split(".")[0]
    bsmilp.fewest(instance, by="cost", time_limit=1, threads=1)  # loads the compiled code
    line: list[object] = [name, f"{instance.n_users:,} × {instance.n_items:,}", known]
    for method in ("exact", "ilp"):
        found = bsmilp.fewest(instance, by="cost", method=method, time_limit=SECONDS, threads=1)
        assert found.cost is not None
        assert found.cost_bound is not None
        assert found.f == 1
        assert found.cost_bound <= known
        assert found.cost >= known or not proven
        ends = [found.cost] if found.status == "optimal" else [found.cost_bound, found.cost]
        line += [" to ".join(f"{end:.0f}" for end in ends), found.seconds]
    line.append(bsmilp.fewest(instance, by="cost", method="greedy", threads=1).cost)
    note(*line)
    return line
