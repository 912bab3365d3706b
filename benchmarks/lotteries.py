"""`lottery` beside plain column generation, with the textbook ILP on HiGHS as its pricing."""

from __future__ import annotations

import time
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

import bsmilp
from benchmarks.harness import Settings, figure, note, table
from benchmarks.places import place
from instances.base.arrays import Floats
from instances.instance import Instance

SECONDS = 60
KNOWN = {(0, "region", 3): 0.0801963, (0, "region", 10): 0.2226350}
GRAPHS = [*KNOWN, (1, "region", 10), (2, "region", 15), (0, "ethnicity", 10), (1, "each", 10)]
PLACES = [("towns/SE.csv", 30, 10), ("towns/PL.csv", 30, 10), ("towns/SE.csv", 0, 8)]


def run(settings: Settings) -> str:
    cases = [
        (
            f"Antelope Valley {n}, by {'person' if by == 'each' else by}",
            _graph(settings.data, n, by),
            k,
            KNOWN.get((n, by, k)),
        )
        for n, by, k in GRAPHS
    ]
    for file, kilometres, k in PLACES:
        name = f"{Path(file).stem} towns by region, {f'{kilometres} km' if kilometres else 'k-median'}"
        cases.append((name, place(settings.data, file, kilometres), k, None))
    header = ["instance", "groups", "k", "OPT_g", "lottery's g", "selections", "bsmilp s", "baseline s"]
    legend = f"Processor seconds on one thread, with a limit of {SECONDS} s. Ours include the work on OPT_g."
    return f"{table(header, [_row(*case) for case in cases])}\n\n{legend}"


def _row(name: str, instance: Instance, k: int, known: float | None) -> list[object]:
    bsmilp.lottery(instance, k, time_limit=2, threads=1)  # loads the compiled code
    start = time.process_time()
    found = bsmilp.lottery(instance, k, time_limit=SECONDS, threads=1)
    ours = figure(time.process_time() - start) if found.status == "optimal" else f"gap {found.gap:.2%}"
    if known and not (found.status == "optimal" and abs(found.g - known) < 1e-7):
        raise RuntimeError(f"{name} ended {found.status} at {found.g}, and the best lottery has {known}")
    theirs = "–"
    if isinstance(instance, bsmilp.Coverage):
        start = time.process_time()
        g, bound = _baseline(instance, k)
        if max(g, found.g) > min(bound, found.bound) * (1 + 1e-6):
            raise RuntimeError(f"{name}: [{found.g}, {found.bound}] misses the baseline's [{g}, {bound}]")
        theirs = (
            figure(time.process_time() - start) if bound <= g * (1 + 1e-6) else f"g in [{g:.3g}, {bound:.3g}]"
        )

    def shown(g: float) -> str:
        return f"{g:.7f}" if instance.kmedian_cutoff is None else f"{instance.kmedian_cutoff - g:,.0f} m"

    opt_g = shown(found.opt_g) + " or better" * (not found.opt_g_proven)
    row: list[object] = [
        name,
        instance.n_groups,
        k,
        opt_g,
        shown(found.g),
        len(found.selections),
        ours,
        theirs,
    ]
    note(*row)
    return row


def _graph(data: Path, number: int, by: str) -> Instance:
    edges, nodes = (data / "antelope-valley" / f"{name}-{number}.csv" for name in ("edges", "nodes"))
    return bsmilp.load(graph=edges, groups=nodes, group_column="id" if by == "each" else by, directed=True)


def _baseline(instance: bsmilp.Coverage, k: int) -> tuple[float, float]:
    """The g that it reaches, and its bound. Pricing has x for each item, and y ≤ Σ x for each user."""
    end, m, n, c = time.monotonic() + SECONDS, instance.n_users, instance.n_items, instance.n_groups
    people, is_item = instance.population, np.append(np.ones(n), np.zeros(m))
    covers = sparse.hstack([-instance.columns.astype(np.float64), sparse.eye_array(m)], "csr")
    rows = [LinearConstraint(covers, ub=0), LinearConstraint(is_item, k, k)]
    weights, g, bound, means = np.full(c, 1 / c), 0.0, np.inf, list[Floats]()
    while bound > g * (1 + 1e-6) and (left := end - time.monotonic()) > 0:
        profits = 1e4 * (
            people.group_matrix @ (weights / people.group_weights)
        )  # clear of HiGHS's absolute gap
        priced = milp(
            np.append(np.zeros(n), -profits),
            constraints=rows,
            integrality=is_item.astype(np.int64),
            bounds=Bounds(0, 1),
            options={"mip_rel_gap": 0, "time_limit": left},
        )
        if priced.x is None or priced.mip_dual_bound is None:
            break
        bound = min(bound, -priced.mip_dual_bound / 1e4)
        means.append(instance.score(np.flatnonzero(priced.x[:n] > 0.5).tolist()).group_values)
        is_t = np.append(np.zeros(len(means)), 1.0)
        floors = np.column_stack([-np.transpose(means), np.ones(c)])
        master = linprog(-is_t, floors, np.zeros(c), (1 - is_t)[None], [1.0])
        assert master.fun is not None
        g, weights = -master.fun, -master.ineqlin.marginals / -master.ineqlin.marginals.sum()
    return g, bound
