"""What the tests of studies share."""

import time
from pathlib import Path

import bsmilp


def run(study, folder, **options):
    """A table alone is written, and no frontier sought, since those are the slow parts."""
    if isinstance(study, dict):
        study = {"frontier_time_limit": 0} | study
    return bsmilp.run_study(study, out=folder / "gap.csv", **options)


def stored(folder, kind="methods"):
    return sorted((folder / "gap-store" / kind).glob("[!.]*.json"))


def timeless(report):
    return report.table.drop(columns="seconds")


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


# While the file `hold` exists, the function notes its process and waits there at k = 3.
STALLING = """
import os, pathlib, random, time

def sampled(instance, k, tau):
    hold = pathlib.Path({hold!r})
    if k == 3 and tau == 0.9 and hold.exists():
        hold.with_name(f"held-{{os.getpid()}}-{{os.getppid()}}").touch()
        while hold.exists():
            time.sleep(0.02)
    return random.sample(list(instance.items), k)
"""
STUDY = """
k = [2, 3]
tau = [0.5, 0.9]
methods = ["bsm-saturate", "mine:sampled"]
frontier-time-limit = 0

[[instances]]
example = "karate"

[[instances]]
sets = "sets.txt"
groups = "each"
quotas = { items = ["a", "c"], at_most = 1 }
"""


def stalling_study(folder, hold):
    folder.mkdir(exist_ok=True)
    (folder / "mine.py").write_text(STALLING.format(hold=str(hold)))
    (folder / "sets.txt").write_text("a 1 2 3\nb 3 4\nc 4 5 6\nd 1 6\ne 2 5\n")
    (folder / "study.toml").write_text(STUDY)
    return folder / "study.toml"


def held(hold):
    """The ids of a waiting process and of its parent."""
    wait_for(lambda: list(hold.parent.glob("held-*")))
    return [int(part) for part in next(hold.parent.glob("held-*")).name.split("-")[1:]]
