"""`exact` and `bsm-polish` against the paper's ILP on HiGHS, on the eight instances that the paper solves."""

from __future__ import annotations

import statistics
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

import bsmilp
from approx.base.deadline import Deadline
from approx.base.floors import Tau
from benchmarks.harness import ANSWERS, Settings, in_new_process, note, side_by_side, table, timed
from benchmarks.quality import TAUS, Tally
from bsmilp.methods.rules import Rules
from bsmilp.methods.workspace import Workspace
from bsmilp.paper.data_sets import PAPER_INSTANCES, SWEEP_INSTANCES, paper_instance
from instances.instance import Instance


@dataclass(frozen=True)
class Times:
    """Seconds for the sweep, for three separate solves, and for the nine BSM cells with their OPT_g."""

    sweep: float
    three: float
    cells: float


def run(settings: Settings) -> str:
    rows, ratios, polish, ilp_cells = [], [], Tally(), 0.0
    slow = side_by_side(_baseline, [(name, settings.data) for name in SWEEP_INSTANCES])
    baselines = dict(zip(SWEEP_INSTANCES, slow, strict=True)) if settings.slow_baseline else {}
    for name in SWEEP_INSTANCES:
        (exact, polished), memory = in_new_process(_ours, name, settings.data)
        polish += polished
        note(name, "exact", exact.sweep, exact.three, "polish", polished.seconds)
        if not settings.slow_baseline:
            rows.append([name, "–", exact.sweep, "–", "–", exact.three, "–", memory])
            continue
        ilp = baselines[name]
        ratios.append((ilp.sweep / exact.sweep, ilp.three / exact.three))
        ilp_cells += ilp.cells
        rows.append(
            [name, ilp.sweep, exact.sweep, ratios[-1][0], ilp.three, exact.three, ratios[-1][1], memory]
        )
        note(*rows[-1])
    against = "the baseline was skipped"
    if ratios:
        sweep, three = (statistics.geometric_mean(column) for column in zip(*ratios, strict=True))
        rows.append(["**geometric mean**", "", "", f"**{sweep:,.0f}**", "", "", f"**{three:,.0f}**", ""])
        against = f"`ilp` took {ilp_cells:,.0f} s for them, {ilp_cells / polish.seconds:,.0f} times as long"
    header = ["instance", "sweep: ilp s", "exact s", "×", "three solves: ilp s", "exact s", "×", "exact GiB"]
    return (
        f"{table(header, rows)}\n\n"
        f"{'Both methods' if ratios else '`exact`'} proved all 88 known optima. `bsm-polish` took "
        f"{polish.seconds:.2f} s for the {polish.cells} BSM cases, as separate calls; {against}."
    )


def _ours(name: str, data: Path) -> tuple[Times, Tally]:
    """Every timed run gets an instance of its own, so that nothing is remembered."""
    k, known = _known(name)

    def instances(count: int) -> list[Instance]:
        return [paper_instance(name, data / "paper") for _ in range(count)]

    def three_solves(fresh: list[Instance]) -> list[bsmilp.Result]:
        objectives = ("utility", "fairness", "bsm")
        return [bsmilp.solve(fresh.pop(), k, 0.8, objective, threads=1) for objective in objectives]

    warm, fresh = paper_instance(name, data / "paper"), instances(3 + 9 + len(TAUS))
    _sweep(warm, k, "exact")  # compiles
    bsmilp.solve(warm, k, method="bsm-polish")
    sweep, (values, _) = timed(lambda: _sweep(fresh.pop(), k, "exact"), repeats=3)
    three, results = timed(lambda: three_solves(fresh), repeats=3)
    np.testing.assert_allclose(values, known, rtol=1e-6)
    np.testing.assert_allclose(
        [r.value for r in results if r.status == "optimal"], known[[0, 1, 9]], rtol=1e-6
    )
    tally = Tally()
    for tau, optimum in zip(TAUS, values[2:], strict=True):
        tally += Tally.of(
            bsmilp.solve(fresh.pop(), k, tau, method="bsm-polish", threads=1), values[1], optimum
        )
    return Times(sweep, three, 0.0), tally


def _baseline(name: str, data: Path) -> Times:
    """The ILP shares nothing between solves but OPT_g, so one sweep times the separate solves as well."""
    (k, known), instance = _known(name), paper_instance(name, data / "paper")
    bsmilp.solve(instance, k, method="bsm-saturate")  # compiles
    values, seconds = _sweep(instance, k, "ilp")
    np.testing.assert_allclose(values, known, rtol=1e-6)
    opt_f, opt_g, *cells = seconds
    return Times(sum(seconds), opt_f + 2 * opt_g + cells[TAUS.index(0.8)], opt_g + sum(cells))


def _sweep(instance: Instance, k: int, method: str) -> tuple[list[float], list[float]]:
    """OPT_f, OPT_g and the nine BSM optima, as a gap report finds them, and the seconds for each."""
    optima, deadline = Workspace(instance, Rules(k)).optima(method), Deadline(threads=1)
    values, seconds = [], []
    steps: list[str | float] = ["utility", "fairness", *TAUS]
    for step in steps:
        start = time.perf_counter()
        found = getattr(optima, step)(deadline) if isinstance(step, str) else optima.bsm(Tau(step), deadline)
        seconds.append(time.perf_counter() - start)
        if not found.optimal:
            raise RuntimeError(f"{method} did not prove {step}")
        values.append(found.value)
        if method == "ilp":
            note("  ilp", step, seconds[-1])
    return values, seconds


def _known(name: str) -> tuple[int, np.typing.NDArray[np.float64]]:
    answers = pd.read_csv(ANSWERS / "optima.csv")
    return PAPER_INSTANCES[name].k or 0, answers.loc[answers["instance"] == name, "value"].to_numpy(
        np.float64
    )
