"""Four of 16 stores for San Francisco's 205 tracts, beside spopt's own models."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import bsmilp
from benchmarks.harness import Settings, table, timed
from instances.base.arrays import Floats

ROADS = "spopt-sf/SF_network_distance_candidateStore_16_censusTract_205_new.csv"
K, RADIUS = 4, 5000


def run(settings: Settings) -> str:
    import pulp
    from spopt.locate import MCLP, PCenter, PMedian

    rows = pd.read_csv(settings.data / ROADS)
    metres = rows.pivot(index="DestinationName", columns="name", values="distance").to_numpy()
    people = rows.groupby("DestinationName")["demand"].first().to_numpy()

    def ours(build: Callable[[], bsmilp.Instance], objective: str) -> list[int]:
        instance = build()
        return list(instance.indices_of(bsmilp.solve(instance, K, objective=objective).items))

    def theirs(build: Callable[[], Any], solver: Any) -> list[int]:
        model = build().solve(solver, results=False)
        return [site for site, variable in enumerate(model.fac_vars) if variable.value() > 0.5]

    problems: list[tuple[str, float, Callable[[Floats], Any], Callable[[], list[int]], Callable[[], Any]]] = [
        (
            "MCLP: people within 5,000 m",
            875_247,
            lambda nearest: people @ (nearest <= RADIUS),
            partial(
                ours, lambda: bsmilp.Coverage.from_distances(metres, radius=RADIUS, weights=people), "utility"
            ),
            lambda: MCLP.from_cost_matrix(metres, people, RADIUS, K),
        ),
        (
            "p-median: total metres",
            2_848_268_129.7145,
            lambda nearest: people @ nearest,
            partial(ours, lambda: bsmilp.FacilityLocation.from_distances(metres, weights=people), "utility"),
            lambda: PMedian.from_cost_matrix(metres, people, K),
        ),
        (
            "p-center: largest metres",
            7403.0638,
            np.max,
            partial(ours, lambda: bsmilp.FacilityLocation.from_distances(metres, "each"), "fairness"),
            lambda: PCenter.from_cost_matrix(metres, K),
        ),
    ]
    lines = []
    for name, known, measure, solve, model in problems:
        solve()  # compiles
        solvers = pulp.PULP_CBC_CMD(msg=False), pulp.HiGHS(msg=False)
        runs = [timed(solve, 5), *(timed(partial(theirs, model, solver)) for solver in solvers)]
        for _, sites in runs:
            np.testing.assert_allclose(measure(metres[:, sites].min(axis=1)), known, rtol=1e-8)
        own, cbc, highs = (seconds for seconds, _ in runs)
        lines.append([name, f"{known:,.0f}", own, cbc, highs, min(cbc, highs) / own])
    return table(
        ["problem", "optimum, from all three", "bsmilp s", "spopt on CBC s", "on HiGHS s", "×"], lines
    )
