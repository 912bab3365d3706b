"""The paper's eight sweeps, side by side with release 0.1.0. It needs the git history."""

from __future__ import annotations

import io
import json
import statistics
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from benchmarks.harness import Settings, note, table
from bsmilp.paper.data_sets import SWEEP_INSTANCES

_ROOT = Path(__file__).parents[1]
_COMMIT = "75bc8e5"
_TURNS = 3
_SWEEPS = """
import json, sys, warnings
from pathlib import Path
from benchmarks import harness, sweeps
from benchmarks.sweeps import SWEEP_INSTANCES, paper_instance

warnings.simplefilter("ignore")
seconds = {}
for name in SWEEP_INSTANCES:
    fresh = [paper_instance(name, Path(sys.argv[1])) for _ in range(6)]
    k = sweeps._known(name)[0]
    sweeps._sweep(fresh.pop(), k, "exact")
    seconds[name] = harness.timed(lambda: sweeps._sweep(fresh.pop(), k, "exact"), repeats=5)[0]
print(json.dumps(seconds))
"""


def run(settings: Settings) -> str:
    archive = subprocess.run(["git", "archive", _COMMIT], cwd=_ROOT, capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory() as released:
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(released, filter="data")
        turns = [[_sweeps(tree, settings.data) for tree in (Path(released), _ROOT)] for _ in range(_TURNS)]
    rows, ratios = [], []
    for name in SWEEP_INSTANCES:
        before, now = (statistics.median(turn[side][name] for turn in turns) for side in (0, 1))
        ratios.append(now / before)
        rows.append([name, before, now, ratios[-1]])
        note(*rows[-1])
    rows.append(["**geometric mean**", "", "", f"**{statistics.geometric_mean(ratios):.2f}**"])
    return table(["instance", "0.1.0 s", "now s", "ratio"], rows)


def _sweeps(tree: Path, data: Path) -> dict[str, float]:
    """Python imports from its working folder first, so each tree runs its own code."""
    command = [sys.executable, "-c", _SWEEPS, str(data.resolve() / "paper")]
    seconds: dict[str, float] = json.loads(subprocess.check_output(command, cwd=tree))
    return seconds
