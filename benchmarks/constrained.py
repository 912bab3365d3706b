"""Budgets and quotas on real places, beside the textbook ILP with the same rows."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import bsmilp
from benchmarks.harness import ANSWERS, Settings, note, side_by_side, table
from benchmarks.places import TIME_LIMIT, outcome, place, tally
from instances.instance import Instance
from instances.matrix import MatrixInstance


def run(settings: Settings) -> str:
    for kilometres in (15, 0):  # compiles
        towns = priced_place(settings.data, "towns/NL.csv", kilometres)
        bsmilp.solve(towns, None, 0.9, budget=150, threads=1, time_limit=120)
    bsmilp.solve(priced_place(settings.data, "precincts/NM.csv", 30), None, 0.9, budget=50, threads=1)
    cases = pd.read_csv(ANSWERS / "constrained.csv").to_dict("records")
    rows, exact, by_ilp, beaten = [], [], [], 0
    runs = side_by_side(partial(_solves, settings), [(case,) for case in cases])
    for case, (value, result, ilp) in zip(cases, runs, strict=True):
        kilometres = case["radius_km"]
        gain = (value / case["value"] - 1) * (1 if kilometres else -1)
        if gain < -1e-6:
            raise RuntimeError(f"{case['file']} ended at {value}, worse than the known {case['value']}")
        beaten += gain > 1e-6
        exact.append(result)
        by_ilp += [ilp] if ilp else []
        best = f"{value:.2%}" if kilometres else f"{value:,.0f} m"
        rows.append([
            Path(case["file"]).stem, f"{kilometres} km" if kilometres else "k-median", _rules_in_short(case),
            f"{'f' if case['objective'] == 'utility' else 'g'}: {best}", outcome(result),
            outcome(ilp) if ilp else "–",
        ])  # fmt: skip
        note(*rows[-1])
    against = f", and `ilp` {tally(by_ilp)}" if by_ilp else ""
    return (
        f"{table(['place', 'within', 'rules', 'best', 'exact', 'ilp'], rows)}\n\n"
        f"`exact` proved {tally(exact)}{against}. "
        f"No value is worse than the best known, and {beaten} are better."
    )


def priced_place(data: Path, file: str, kilometres: float) -> Instance:
    """A site costs more where more people live within 10 km. Its category is its region or county."""
    near = place(data, file, 10)
    assert isinstance(near, MatrixInstance)
    costs = 10 + np.floor(np.sqrt(near.population.weights @ near.columns) / 30)
    sites = pd.read_csv(data / file, dtype=str, keep_default_na=False)
    categories = sites["region"] if "region" in sites else sites["geoid"].str[:5]
    return place(data, file, kilometres).with_costs(costs).with_categories(categories.tolist())


def rules_of(case: dict[Any, Any]) -> dict[str, Any]:
    k, budget, at_least, at_most = (
        None if pd.isna(case[name]) else int(case[name]) for name in ("k", "budget", "at_least", "at_most")
    )
    quotas = bsmilp.Quota(at_least=at_least, at_most=at_most) if at_least or at_most else None
    return {"k": k, "budget": budget, "quotas": quotas}


def _solves(settings: Settings, case: dict[Any, Any]) -> tuple[float, bsmilp.Result, bsmilp.Result | None]:
    """The share covered or the mean distance, and the results. Each has an instance of its own."""

    def solve(method: str) -> bsmilp.Result:
        instance = priced_place(settings.data, case["file"], case["radius_km"])
        asked: dict[str, Any] = rules_of(case) | {"objective": case["objective"], "method": method}
        return bsmilp.solve(instance, **asked, time_limit=TIME_LIMIT, threads=1)

    result, cutoff = solve("exact"), place(settings.data, case["file"], case["radius_km"]).kmedian_cutoff
    value = result.f if case["objective"] == "utility" else result.g
    return (
        value if cutoff is None else cutoff - value,
        result,
        solve("ilp") if settings.slow_baseline else None,
    )


def _rules_in_short(case: dict[Any, Any]) -> str:
    k, budget, quota = rules_of(case).values()
    parts = [
        k and f"k {k}",
        budget and f"budget {budget}",
        quota and f"{quota.at_least or ''}..{quota.at_most} each",
    ]
    return ", ".join(filter(None, parts))
