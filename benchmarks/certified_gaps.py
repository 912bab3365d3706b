"""What `exact` proves of the paper's k sweeps in 20 s a cell."""

from __future__ import annotations

import math
from functools import partial
from itertools import product
from pathlib import Path

from approx.budget import Budget
from benchmarks.harness import Settings, note, side_by_side, table
from bsmilp.optima import Optimum
from bsmilp.workspace import Workspace
from instances.paper_data import paper_instance

NAMES = (
    "mc-facebook-c2",
    "mc-facebook-c4",
    "mc-dblp",
    "fl-adult-gender",
    "fl-adult-race",
    "fl-nyc",
    "fl-tky",
)
SIZES, TAU, SECONDS = range(5, 51, 5), 0.8, 20


def run(settings: Settings) -> str:
    for name in NAMES:
        _cell(settings.data, 1, 15, name)  # compiles
    cells = list(side_by_side(partial(_cell, settings.data, SECONDS), product(SIZES, NAMES)))
    rows = [[k, *cells[row * len(NAMES) : (row + 1) * len(NAMES)]] for row, k in enumerate(SIZES)]
    return table(["k", *NAMES], rows)


def _cell(data: Path, seconds: float, k: int, name: str) -> str:
    instance, budget = paper_instance(name, data / "paper"), Budget.start(seconds, threads=1)
    optima = Workspace(instance, k).optima()
    found = optima.bsm(TAU, budget)
    text = (
        f"**{found.lo:.4f}**"
        if found.optimal
        else f"{found.lo:.4f} +{_gap(found)} ({_gap(optima.fairness(budget))})"
    )
    note(name, k, text, found.seconds)
    return text


def _gap(found: Optimum) -> str:
    """Rounded up, since it is a bound."""
    return f"{math.ceil(1e4 * (found.hi / found.lo - 1) - 0.01) / 100:.2f}%" if found.lo else "∞"
