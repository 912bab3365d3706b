"""Coverage and influence on a stand-in of Pokec's size, at k = 100 and τ = 0.8."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import sparse

import bsmilp
from benchmarks.harness import Settings, in_new_process, note, table, timed
from benchmarks.stand_in import stand_in
from instances.base.arrays import Ints
from instances.base.labels import as_index
from instances.graphs import Graph

K, TAU, P, EPSILON = 100, 0.8, 0.01, 0.25
GROUPINGS = {"gender": 2, "age": 6}
PAPER_SECONDS = 1000


class Timing(NamedTuple):
    building: float
    solving: float
    f: float
    g: float
    sets: int = 0


def run(settings: Settings) -> str:
    coverage, influence = [], []
    with tempfile.TemporaryDirectory() as folder:
        small, path = Path(folder, "small.npz"), Path(folder, "graph.npz")
        _generate(small, 0.04)  # each process first runs on this, to load the compiled code
        for share in (0.1, 0.3, 1.0):
            (nodes, edges, product), _ = in_new_process(_generate, path, share)
            for grouping, groups in GROUPINGS.items():
                took, peak = in_new_process(_coverage, small, path, grouping)
                ratios = took.solving / product, (took.building + took.solving) / product
                row = (
                    f"{nodes:,}",
                    f"{edges:,}",
                    groups,
                    product,
                    took.building,
                    took.solving,
                    *ratios,
                    peak,
                )
                note("coverage", *row)
                coverage.append(row)
        for grouping, groups in GROUPINGS.items():
            took, peak = in_new_process(_influence, small, path, grouping)
            total = took.building + took.solving
            influence.append(
                (groups, f"{took.sets:,}", took.building, total, PAPER_SECONDS, took.f, took.g, peak)
            )
            note("influence", *influence[-1])
    times = ["one product (s)", "building (s)", "solving (s)", "solving, in products", "both, in products"]
    return "\n\n".join(
        [
            f"BSM-Saturate at k = {K} and τ = {TAU} on a stand-in for Pokec: a generated, heavy-tailed, "
            "directed graph with its size and group shares. Solving includes Greedy and Saturate.",
            "Coverage, beside one scipy product of the graph's matrix with a vector:",
            table(["nodes", "edges", "groups", *times, "peak (GiB)"], coverage),
            f"Influence on the full stand-in, at p = {P} and IMM's ε = {EPSILON}. The total includes 10,000 "
            "simulations. The paper's time is for the real graph on its authors' machine.",
            table(
                ["groups", "sets", "sampling (s)", "total (s)", "paper (s)", "f", "g", "peak (GiB)"],
                influence,
            ),
        ]
    )


def _generate(path: Path, share: float) -> tuple[int, int, float]:
    """Write the graph, and return its size and the seconds for one product."""
    arrays = stand_in(share)
    np.savez(path, allow_pickle=False, **arrays)
    nodes, edges = len(arrays["age"]), len(arrays["sources"])
    matrix = sparse.csr_array((np.ones(edges), (arrays["sources"], arrays["targets"])), shape=(nodes, nodes))
    vector = np.random.default_rng(0).random(nodes)
    return nodes, edges, timed(lambda: matrix @ vector, 9)[0]


def _read(path: Path, grouping: str) -> tuple[Graph, Ints]:
    with np.load(path) as arrays:
        groups = arrays[grouping]
        return Graph(as_index(range(len(groups))), arrays["sources"], arrays["targets"], True), groups


def _solve(instance: bsmilp.Instance) -> bsmilp.Result:
    return bsmilp.solve(instance, K, TAU, method="bsm-saturate")


def _coverage(warm_up: Path, path: Path, grouping: str) -> Timing:
    def measure(graph: Graph, groups: Ints) -> Timing:
        building, instance = timed(lambda: bsmilp.Coverage.from_graph(graph, groups))
        solving, result = timed(lambda: _solve(instance))
        return Timing(building, solving, result.f, result.g)

    measure(*_read(warm_up, grouping))
    return measure(*_read(path, grouping))


def _influence(warm_up: Path, path: Path, grouping: str) -> Timing:
    def measure(graph: Graph, groups: Ints) -> Timing:
        sampling, sample = timed(lambda: bsmilp.Influence(graph, groups, p=P, epsilon=EPSILON).for_size(K))
        solving, result = timed(lambda: _solve(sample))
        return Timing(sampling, solving, result.f, result.g, sample.sets_a_group * sample.n_groups)

    measure(*_read(warm_up, grouping))
    return measure(*_read(path, grouping))
