"""An edge list of 30 million lines becomes a coverage instance, against pandas.read_csv on the same file."""

from __future__ import annotations

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Settings, in_new_process, note, table, timed
from instances.sources.loading import load

NODES, EDGES = 1_632_803, 30_000_000
REPEATS = 3
_LINES_A_BLOCK = 1_000_000


def write_edges(path: Path, nodes: int, edges: int) -> None:
    """Heavy-tailed edges in no order, which is the hardest order to build from. Some ids go unused."""
    random = np.random.default_rng(0)
    ids = random.permutation(nodes + nodes // 100)[:nodes]
    with path.open("w") as stream:
        for start in range(0, edges, _LINES_A_BLOCK):
            ends = ids[(nodes * random.random((min(_LINES_A_BLOCK, edges - start), 2)) ** 2).astype(int)]
            stream.write("%d\t%d\n" * len(ends) % tuple(ends.ravel().tolist()))


def time_pandas(path: Path) -> float:
    return timed(lambda: len(pd.read_csv(path, sep="\t", header=None)), REPEATS)[0]


def time_load(path: Path, small: Path, directed: bool) -> float:
    load(graph=small, directed=directed)  # compiling is not reading
    return timed(lambda: load(graph=path, directed=directed).n_items, REPEATS)[0]


def run(settings: Settings, nodes: int = NODES, edges: int = EDGES) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path, small = Path(folder, "edges.txt"), Path(folder, "small.txt")
        write_edges(path, nodes, edges)
        write_edges(small, 100_000, 200_000)
        baseline, memory = in_new_process(time_pandas, path)
        rows = [("`pandas.read_csv`, to a DataFrame", baseline, 1.0, memory)]
        for name, directed in (("directed", True), ("undirected", False)):
            seconds, memory = in_new_process(time_load, path, small, directed)
            note(name, seconds)
            rows.append((f"`bsmilp.load`, to an instance, {name}", seconds, seconds / baseline, memory))
        size = path.stat().st_size / 2**20
    return (
        f"A generated edge list of {edges:,} unsorted lines on {nodes:,} nodes ({size:,.0f} MiB). Each time "
        f"is the median of {REPEATS} runs.\n\n"
        + table(("reader", "seconds", "times pandas", "peak GiB"), rows)
    )
