"""What `exact` certifies on the paper's influence instances in half a minute."""

from __future__ import annotations

import bsmilp
from benchmarks.harness import Settings, note, table
from bsmilp.paper.data_sets import PAPER_INSTANCES, paper_instance

TAU, TIME_LIMIT = 0.8, 30


def run(settings: Settings) -> str:
    rows = []
    for name, own in PAPER_INSTANCES.items():
        if own.source.influence is None or own.k is None:
            continue
        instance = paper_instance(name, settings.data / "paper")
        result = bsmilp.solve(instance, own.k, TAU, time_limit=TIME_LIMIT, threads=1)
        gap = "not surely feasible" if result.gap is None else f"{result.gap:.2%}"
        sizes = f"{instance.n_items:,}", own.k, f"{instance.for_size(own.k).n_users:,}"
        rows.append([name, *sizes, result.status, gap, f"{result.value:.6g}", result.route, result.seconds])
        note(*rows[-1])
    header = ["instance", "nodes", "k", "distinct sets", "status", "gap", "f on the sample", "route", "s"]
    return (
        f"`exact` for BSM at τ = {TAU}, on one thread, with a limit of {TIME_LIMIT} s that includes sampling "
        "and simulation. The status and the gap are about the sample.\n\n" + table(header, rows)
    )
