"""A study on two jobs against one single-threaded job, and a rerun against the first run."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import pandas as pd

from benchmarks.harness import Settings, note, table, timed

# The work is fixed: no proof has a limit, and the graded function scores a set number of selections.
_METHOD = """
import numpy as np

def random_swaps(instance, k, tau, steps):
    rng = np.random.default_rng(0)
    chosen, best = rng.permutation(instance.n_items)[:k], 0.0
    for _ in range(steps):
        changed = chosen.copy()
        changed[rng.integers(k)] = rng.integers(instance.n_items)
        score = instance.score(changed)
        if len(set(changed)) == k and (value := (1 - tau) * score.f + tau * score.g) >= best:
            chosen, best = changed, value
    return instance.labels_of(chosen)
"""
_STUDY = """
k = {k}
tau = "0.05:0.95:0.05"
methods = [
    "greedy", "saturate", "bsm-tsgreedy", "bsm-saturate", "bsm-polish",
    {{ method = "swaps.py:random_swaps", steps = {steps} }},
]
time_limit = inf
frontier_time_limit = inf
threads = 1

[[instances]]
example = "sbm"
parameters = {{ sizes = [60, 240] }}

[[instances]]
example = "blobs"
"""
_STEPS = 30_000


def run(settings: Settings) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "swaps.py").write_text(_METHOD)
        (folder / "warm.toml").write_text(_STUDY.format(k=4, steps=1))
        (folder / "study.toml").write_text(_STUDY.format(k=[4, 5], steps=_STEPS))
        _study(folder, "warm.toml", "warm.csv", 1)  # compiles the kernels
        seconds = {}
        for name, out, jobs in (("one job", "one", 1), ("two jobs", "two", 2), ("rerun", "one", 1)):
            seconds[name], _ = timed(partial(_study, folder, "study.toml", out, jobs))
            note(name, seconds[name])
        one, two = (pd.read_csv(folder / out / "gap.csv").drop(columns="seconds") for out in ("one", "two"))
    pd.testing.assert_frame_equal(one, two)
    first = seconds["one job"]
    rows = [
        ("`--jobs 1`, one thread", first, ""),
        ("`--jobs 2`", seconds["two jobs"], f"{first / seconds['two jobs']:.2f}× as fast"),
        ("the first again", seconds["rerun"], f"{seconds['rerun'] / first:.1%} of its time"),
    ]
    return (
        f"`bsmilp study` on two generated instances, with five built-in methods and a user's function: "
        f"{len(one)} rows. Times are of the whole command, with its start and its report. "
        "Both runs give the same table.\n\n" + table(["run", "seconds", "against the first"], rows)
    )


def _study(folder: Path, file: str, out: str, jobs: int) -> None:
    command = [sys.executable, "-m", "bsmilp", "study", file, "--out", out, "--jobs", str(jobs)]
    one_thread = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    subprocess.run(command, cwd=folder, env=one_thread, check=True, stdout=subprocess.DEVNULL)
