"""The manual's lazy greedy, written on the oracle, beside the built-in Greedy."""

from __future__ import annotations

import ast
import heapq
import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

import bsmilp
from benchmarks.harness import ROOT, Settings, note, table, timed
from instances.instance import Instance
from instances.oracle.counting import counting

SIZE, K, RUNS = 5000, 50, 9
Algorithm = Callable[[Instance, int, float], Sequence[Hashable]]


def run(settings: Settings) -> str:
    rng = np.random.default_rng(0)
    points, groups = rng.normal(size=(SIZE, 5)), rng.integers(4, size=SIZE)
    distances = cdist(points, points)
    instances = {
        "dense facility location": bsmilp.FacilityLocation(np.exp(-distances), groups),
        "coverage, radius 1": bsmilp.Coverage(distances < 1, groups),
        "coverage, radius 1.5": bsmilp.Coverage(distances < 1.5, groups),
    }
    rows = [(name, *row) for name, instance in instances.items() for row in _race(instance)]
    return (
        f"The [manual's lazy greedy](algorithms.md) on {SIZE:,} standard normal points in five dimensions, "
        f"in four groups, k = {K}, from the built instance to the selection. The built-in method's time is "
        f"its result's `seconds`. Median of {RUNS} runs in turn, after one to warm up.\n\n"
        + table(["instance", "greedy", "seconds", "× the built-in's time", "evaluations", "f"], rows)
    )


def _race(instance: Instance) -> Iterator[tuple[object, ...]]:
    written = {"the manual's": _from_the_manual(), "a heap, one gain a call": _with_a_heap}
    runs = [
        [_built_in(instance), *(_on_the_oracle(instance, own) for own in written.values())]
        for _ in range(RUNS + 1)
    ]
    medians = np.median(runs[1:], axis=0).tolist()
    for name, (seconds, evaluations, f) in zip(["built-in", *written], medians, strict=True):
        note(name, seconds)
        yield name, seconds, seconds / medians[0][0], evaluations, f"{f:.9f}"


def _built_in(instance: Instance) -> tuple[float, float, float]:
    result = bsmilp.solve(instance, K, objective="utility", method="greedy")
    return result.seconds, result.evaluations or 0, result.f


def _on_the_oracle(instance: Instance, algorithm: Algorithm) -> tuple[float, float, float]:
    with counting(instance, instance) as call:
        seconds, items = timed(lambda: algorithm(instance, K, 0))
    return seconds, call.evaluations or 0, bsmilp.evaluate(instance, items).f


def _from_the_manual() -> Algorithm:
    """The imports and the function of the page's first example."""
    example = re.findall(r"(?s)```python\n(.*?)```", (ROOT / "docs" / "algorithms.md").read_text("utf-8"))[0]
    module, names = ast.parse(example), dict[str, Any]()
    module.body = [part for part in module.body if isinstance(part, ast.Import | ast.FunctionDef)]
    exec(compile(module, "algorithms.md", "exec"), names)
    function: Algorithm = names["lazy_greedy"]
    return function


def _with_a_heap(instance: Instance, k: int, tau: float) -> Sequence[Hashable]:
    oracle = instance.oracle(k)
    heap = [(-gain, item, 0) for item, gain in zip(instance.items, oracle.gains().tolist(), strict=True)]
    heapq.heapify(heap)
    for step in range(k):
        while heap[0][2] < step:
            heapq.heapreplace(heap, (-oracle.gain(heap[0][1]), heap[0][1], step))
        oracle.add(heapq.heappop(heap)[1])
    return oracle.items
