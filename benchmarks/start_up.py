"""Short commands in a new process, beside release 0.1.0. It needs the git history."""

from __future__ import annotations

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import ROOT, Settings, checkout, note, table, timed
from bsmilp.cli.progress import COMPILING

_RELEASED = "75bc8e5"
_BSMILP = ("-c", "from bsmilp.cli import main; main()")  # what the installed script runs
_SOLVE = "solve --example karate -k 2"
_ROUNDS = 41


def run(settings: Settings) -> str:
    with checkout(_RELEASED) as released, tempfile.TemporaryDirectory() as caches:
        trees = released, ROOT
        _seconds(_SOLVE, ROOT, caches, compiles=True)  # writes the libraries' bytecode
        shutil.rmtree(Path(caches, "numba"))
        before, now = (_seconds(_SOLVE, tree, caches, compiles=True) for tree in trees)
        rows = [[f"`bsmilp {_SOLVE}`, first run", before, now, now / before]]
        for command in (_SOLVE, "--help"):
            # In turns, so that a drift in the machine's speed touches both alike.
            turns = [[_seconds(command, tree, caches) for tree in trees] for _ in range(_ROUNDS)]
            ratio = statistics.median(now / before for before, now in turns)
            rows.append([f"`bsmilp {command}`", *map(statistics.median, zip(*turns, strict=True)), ratio])
            note(*rows[-1])
    return (
        f"Wall time of a new process, as medians of {_ROUNDS} turns. A first run compiles; it is timed once."
        "\n\n" + table(["command", "0.1.0 s", "now s", "ratio"], rows)
    )


def _seconds(command: str, tree: Path, caches: str, compiles: bool = False) -> float:
    """Python imports from its working folder first. Bytecode is kept, as after an install."""
    kept = {
        "NUMBA_CACHE_DIR": os.path.join(caches, "numba"),
        "PYTHONPYCACHEPREFIX": caches,
        "PYTHONDONTWRITEBYTECODE": "",
    }
    words, environment = [sys.executable, *_BSMILP, *command.split()], os.environ | kept
    seconds, process = timed(
        lambda: subprocess.run(words, cwd=tree, env=environment, capture_output=True, text=True, check=True)
    )
    if (COMPILING in process.stderr) != compiles:
        raise RuntimeError(f"{command} should {'' if compiles else 'not '}have said that it is compiling")
    return seconds
