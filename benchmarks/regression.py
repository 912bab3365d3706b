"""Exactly k items, beside release 0.2.0, with one core for each. It needs the git history.

Each tree runs this file as a script, with its own package and its own benchmarks' helpers.
"""

from __future__ import annotations

import json
import os
import statistics
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pandas as pd

import bsmilp
from benchmarks import harness, medians, places, sweeps
from benchmarks.harness import ANSWERS, Settings, note, table
from bsmilp.paper.data_sets import SWEEP_INSTANCES

_RELEASED = "636d49a"
_REPEATS = 5

Run = tuple[str, str, float, bool]
"""The table, the case, its seconds, and whether it was proven."""


def run(settings: Settings) -> str:
    with harness.checkout(_RELEASED) as released, ThreadPoolExecutor(2) as pool:
        before, now = pool.map(partial(_in_tree, settings.data.resolve()), (released, harness.ROOT))
    rows = []
    for name in dict.fromkeys(run[0] for run in now):
        pairs = [(old, new) for old, new in zip(before, now, strict=True) if new[0] == name]
        both = [(old[2], new[2]) for old, new in pairs if old[3] and new[3]]
        proven = [sum(run[3] for run in runs) for runs in zip(*pairs, strict=True)]
        ratio = statistics.geometric_mean(new / old for old, new in both)
        rows.append([name, len(pairs), *proven, *map(sum, zip(*both, strict=True)), ratio])
    return table(["table", "cases", "0.2.0 proves", "now", "0.2.0 s", "now s", "ratio"], rows)


def _in_tree(data: Path, tree: Path) -> list[Run]:
    words = [sys.executable, "-P", "-W", "ignore", __file__, str(data)]
    environment = os.environ | {"PYTHONPATH": str(tree), "OMP_NUM_THREADS": "1"}
    done = subprocess.run(words, env=environment, stdout=subprocess.PIPE, text=True, check=True)
    runs: list[Run] = json.loads(done.stdout)
    return runs


def _runs(data: Path) -> Iterator[Run]:
    for name in SWEEP_INSTANCES:
        times = [sweeps._ours(name, data)[0] for _ in range(_REPEATS)]
        yield "sweeps", name, statistics.median(own.sweep for own in times), True
        yield "three solves", name, statistics.median(own.three for own in times), True
    for file, kilometres in (("towns/NL.csv", 15), ("towns/NL.csv", 0), ("precincts/NM.csv", 30)):  # compiles
        bsmilp.solve(places.place(data, file, kilometres), 8, 0.9, threads=1)
    for file, kilometres, k in pd.read_csv(ANSWERS / "places.csv").iloc[:, :3].to_numpy():
        for result in filter(None, places._solves(Settings(data, False), file, kilometres, k)):
            yield "places", f"{file} {kilometres} {k} {result.objective}", result.seconds, result.settled
    answers = pd.read_csv(ANSWERS / "tsplib-median.csv").query("instance != 'usa13509'")
    for name, k in answers[["instance", "k"]].to_numpy():
        seconds, _, result = medians.solved(data, name, k, medians.TIME_LIMIT)
        yield "p-median", f"{name} {k}", seconds, result.status == "optimal"


if __name__ == "__main__":
    finished = []
    for one in _runs(Path(sys.argv[1])):
        note(Path(bsmilp.__file__).parents[1].name, *one)
        finished.append(one)
    print(json.dumps(finished))
