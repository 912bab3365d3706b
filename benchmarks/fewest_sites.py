"""`fewest` beside spopt's set-cover model, and beside our own ILP and Greedy on towns."""

from __future__ import annotations

from functools import partial
from typing import Any

import pandas as pd

import bsmilp
from benchmarks.harness import Settings, figure, table, timed
from benchmarks.spopt_peer import RADIUS, ROADS

SECONDS = 20
TOWNS = [("NL", 15, 0.8), ("SE", 30, 0.9), ("GB", 30, 0.7), ("NL", 15, None), ("PL", 30, None)]


def run(settings: Settings) -> str:
    return f"{_beside_spopt(settings)}\n\n{_on_towns(settings)}"


def _beside_spopt(settings: Settings) -> str:
    import pulp
    from spopt.locate import LSCP

    rows = pd.read_csv(settings.data / ROADS)
    metres = rows.pivot(index="DestinationName", columns="name", values="distance").to_numpy()

    def ours() -> int:
        found = bsmilp.fewest(bsmilp.Coverage.from_distances(metres, radius=RADIUS))
        assert found.status == "optimal"
        return found.k

    def theirs(solver: Any) -> int:
        model = LSCP.from_cost_matrix(metres, RADIUS).solve(solver, results=False)
        return sum(variable.value() > 0.5 for variable in model.fac_vars)

    ours()  # compiles
    solvers = pulp.PULP_CBC_CMD(msg=False), pulp.HiGHS(msg=False)
    runs = [timed(ours, 21), *(timed(partial(theirs, solver), 21) for solver in solvers)]
    (size,), (own, cbc, highs) = {size for _, size in runs}, (seconds for seconds, _ in runs)
    header = ["problem", "optimum, from all three", "bsmilp s", "spopt on CBC s", "on HiGHS s", "×"]
    return table(header, [["LSCP: everyone within 5,000 m", size, own, cbc, highs, min(cbc, highs) / own]])


def _on_towns(settings: Settings) -> str:
    lines = []
    for country, kilometres, share in TOWNS:
        towns = bsmilp.load(
            users=settings.data / f"towns/{country}.csv",
            weight_column="population",
            group_column="region",
            radius=1000 * kilometres,
        )
        solve = partial(bsmilp.fewest, towns, min_g=share, time_limit=SECONDS, threads=1)
        solve(time_limit=1)  # loads the compiled code
        found = [solve(method=method) for method in ("exact", "ilp", "greedy")]
        assert max(one.k_bound or 0 for one in found) <= min(one.k for one in found)
        sizes = [f"{one.k}" if one.status == "optimal" else f"{one.k_bound} to {one.k}" for one in found]
        target = f"{share:.0%} of every region" if share else "everyone"
        proofs = [
            text for size, one in zip(sizes[:2], found, strict=False) for text in (size, figure(one.seconds))
        ]
        lines.append([f"{country}: {target} within {kilometres} km", *proofs, found[2].k])
    return table(["towns", "`exact`: sites", "s", "`ilp`: sites", "s", "`greedy`: sites"], lines)
