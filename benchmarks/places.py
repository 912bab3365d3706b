"""Fair optima on real places: towns grouped by region, and precincts with census groups."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import pandas as pd

import bsmilp
from benchmarks.harness import ANSWERS, Settings, note, side_by_side, table
from instances.instance import Instance

TIME_LIMIT = 30
_CENSUS_GROUPS = ["white_vap", "hispanic_vap", "black_vap", "native_vap", "asian_vap"]


def run(settings: Settings) -> str:
    for kilometres in (15, 0):  # compiles
        bsmilp.solve(place(settings.data, "towns/NL.csv", kilometres), 8, 0.9, threads=1)
    bsmilp.solve(place(settings.data, "precincts/NM.csv", 30), 3, 0.9, threads=1)
    rows, fairest, by_ilp, settled = [], [], [], []
    cases = pd.read_csv(ANSWERS / "places.csv").iloc[:, :4].to_numpy()
    runs = side_by_side(partial(_solves, settings), cases[:, :3])
    for (file, kilometres, k, known), (result, bsm, ilp) in zip(cases, runs, strict=True):
        fairest.append(result)
        cutoff = place(settings.data, file, kilometres).kmedian_cutoff
        worst = result.g if cutoff is None else cutoff - result.g
        gain = worst / known - 1 if cutoff is None else 1 - worst / known
        if gain < -1e-6:
            raise RuntimeError(f"{file} ended at {worst}, worse than the known {known}")
        shown = f"{worst:.2%}" if cutoff is None else f"{worst:,.0f} m"
        row = [Path(file).stem, f"{kilometres} km" if kilometres else "k-median", k, shown, outcome(result)]
        if bsm:
            by_ilp += [ilp] if ilp else []
            settled.append(bsm)
            row += [outcome(ilp) if ilp else "–", outcome(bsm)]
        rows.append(row + [""] * (7 - len(row)))
        note(*row)
    covering = [result for result, row in zip(fairest, rows, strict=True) if row[-1]]
    header = ["place", "within", "k", "worst group", "OPT_g: exact", "OPT_g: ilp", "BSM: exact"]
    against = f", and `ilp` {tally(by_ilp)}" if by_ilp else ""
    return (
        f"{table(header, rows)}\n\n"
        f"`exact` proved OPT_g in {tally(fairest)}, and no value is worse than the best known before. "
        f"Of the coverage cases it proved {tally(covering)}{against}. It settled BSM in {tally(settled)}."
    )


def place(data: Path, file: str, kilometres: float) -> Instance:
    """Coverage within a radius, or k-median where that is 0."""
    radius, kernel = (1000.0 * kilometres, None) if kilometres else (None, "kmedian")
    if file.startswith("towns"):
        return bsmilp.load(
            users=data / file, id_column="id", weight_column="population", group_column="region",
            radius=radius, kernel=kernel,
        )  # fmt: skip
    return bsmilp.load(
        users=data / file, id_column="geoid", weight_column="total_vap", group_counts=_CENSUS_GROUPS,
        radius=radius, kernel=kernel,
    )  # fmt: skip


def _solves(
    settings: Settings, file: str, kilometres: float, k: int
) -> tuple[bsmilp.Result, bsmilp.Result | None, bsmilp.Result | None]:
    """OPT_g, and for coverage also BSM, and OPT_g by `ilp`. Each has an instance of its own."""

    def solve(objective: str, method: str = "exact", mip_gap: float | None = None) -> bsmilp.Result:
        instance = place(settings.data, file, kilometres)
        return bsmilp.solve(
            instance, k, 0.9, objective, method, time_limit=TIME_LIMIT, threads=1, mip_gap=mip_gap
        )

    if not kilometres:
        return solve("fairness"), None, None
    return (
        solve("fairness"),
        solve("bsm", mip_gap=0),
        solve("fairness", "ilp") if settings.slow_baseline else None,
    )


def outcome(result: bsmilp.Result) -> str:
    if result.settled:
        return f"{result.seconds:.2g} s"
    return "open" if result.gap is None else f"gap {result.gap:.2%}"


def tally(results: list[bsmilp.Result]) -> str:
    seconds = sum(result.seconds for result in results)
    return f"{sum(result.settled for result in results)} of {len(results)} ({seconds:.0f} s in all)"
