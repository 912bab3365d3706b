"""The study of Tsang's graphs as its file gives it, on two jobs and on one."""

from __future__ import annotations

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import pandas as pd

from benchmarks.harness import ROOT, Settings, note, timed


def run(settings: Settings) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        seconds, tables = [], []
        for jobs in (2, 1):
            out = Path(scratch) / str(jobs)
            seconds.append(timed(partial(_study, settings.data, out, jobs))[0])
            note(jobs, seconds[-1])
            tables.append(pd.read_csv(out / "gap.csv").drop(columns="seconds"))
    pd.testing.assert_frame_equal(tables[0], tables[1])
    return (
        f"[Tsang's setting](studies.md#a-first-study), with {len(tables[0])} rows, takes {seconds[0]:.0f} s "
        f"on two jobs and {seconds[1]:.0f} s on one. Both give the same table."
    )


def _study(data: Path, out: Path, jobs: int) -> None:
    words = ["study", ROOT / "studies" / "antelope-valley.toml", "--data", data, "--out", out, "--jobs", jobs]
    subprocess.run([sys.executable, "-m", "bsmilp", *map(str, words)], check=True, stdout=subprocess.DEVNULL)
