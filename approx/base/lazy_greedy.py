"""The kernel of lazy greedy: stale gains bound true ones, so only the leaders need another look."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from approx.base.deadline import Deadline
from approx.base.origin import Origin, add_items, take
from approx.base.problem import Problem
from approx.base.truncated import Truncated, bound_gains, counted_gain, find_room
from instances.base.arrays import Floats, Ints
from instances.kernels.dense import DenseLayout
from instances.kernels.jit import compiled, in_parallel, portable
from instances.kernels.layout import Layout, State, item_gains, over_layouts

TIE = 1e-12
"""Gains this close, relatively, are equal, so that the order of a sum cannot decide a step."""

_WORK_A_SLICE = 50_000
"""Between looks at the clock and at threads: less stops sooner, and costs more calls. By estimate."""
_WORK_TO_FINISH = 20_000_000
"""A run this short ends properly even past the deadline, rather than on stale gains. By estimate."""
_RIVALS_A_BATCH = 1000
"""Larger batches use threads better, and refresh more gains in vain. By estimate."""
_TAKEN = -1.0


class Path(NamedTuple):
    """The items picked so far, and the levels before the first and after each."""

    state: State
    picks: Ints
    levels: Floats

    @classmethod
    def empty(cls, origin: Origin, steps: int) -> Path:
        return cls(origin.state.copy(), np.empty(steps, np.int64), np.tile(origin.levels, (steps + 1, 1)))


def extend(
    problem: Problem, objective: Truncated, path: Path, count: int, fill: bool, deadline: Deadline
) -> int:
    """Pick after the first `count` items of the path, and return the new count.

    It stops when no item gains, unless told to `fill` the path. Past the deadline, stale gains decide.
    """
    layout, origin, n = problem.instance.layout, problem.origin, problem.instance.n_items
    tree = np.empty(2 << (n - 1).bit_length())  # each node holds the largest bound below it
    bounds, seen_at = tree[len(tree) // 2 :][:n], np.full(n, -1, np.int32)
    _plant(tree, origin, objective, path, count)
    looks = _WORK_A_SLICE // problem.gain_work + 8
    work = 0
    while True:
        before, work = count, work + _WORK_A_SLICE
        count, done = _pick(layout, origin.gains, objective, path, count, fill, tree, seen_at, looks)
        if done:
            return count
        if deadline.expired and work > _WORK_TO_FINISH:
            path.picks[count:] = np.argsort(-bounds, kind="stable")[: len(path.picks) - count]
            for step in range(count, len(path.picks)):
                path.levels[step + 1] = path.levels[step]
                add_items(layout, path.state, path.levels[step + 1], path.picks[step : step + 1])
            return len(path.picks)
        if count == before and deadline.threads > 1 and isinstance(layout, DenseLayout):
            _refresh_rivals(problem, objective, path, count, bounds, seen_at, deadline.threads)
            _rebuild(tree)


def _refresh_rivals(
    problem: Problem,
    objective: Truncated,
    path: Path,
    count: int,
    bounds: Floats,
    seen_at: Ints,
    threads: int,
) -> None:
    """Look again, on all threads, at the items that might beat the best true gain so far."""
    layout, fresh = problem.instance.layout, seen_at == count
    best = bounds[fresh].max(initial=0.0)
    rivals = np.flatnonzero(~fresh & (bounds > best))
    rivals = rivals[np.argsort(-bounds[rivals])]

    def refresh(start: int, stop: int) -> None:
        _refresh(layout, objective, path.state, path.levels[count], batch[start:stop], bounds)

    while len(rivals):
        batch, rivals = np.sort(rivals[:_RIVALS_A_BATCH]), rivals[_RIVALS_A_BATCH:]
        # A dense row comes from main memory, which takes far longer than its operations.
        in_parallel(refresh, len(batch), 16 * len(batch) * problem.gain_work, threads)
        seen_at[batch], best = count, max(best, bounds[batch].max())
        rivals = rivals[bounds[rivals] > best]


@over_layouts
def _refresh(
    layout: Layout, objective: Truncated, state: State, levels: Floats, items: Ints, bounds: Floats
) -> None:
    room, gains = np.empty(len(levels)), np.empty(len(levels))
    find_room(objective, levels, room)
    for item in items:
        item_gains(layout, state, item, gains)
        bounds[item] = counted_gain(objective.weights, room, gains)


@over_layouts
def _pick(
    layout: Layout,
    first_gains: Floats,
    objective: Truncated,
    path: Path,
    count: int,
    fill: bool,
    tree: Floats,
    seen_at: Ints,
    looks: int,
) -> tuple[int, bool]:
    """Pick until done, or until `looks` gains have been computed."""
    leaves, room, gains = len(tree) // 2, np.empty(len(objective.caps)), np.empty(len(objective.caps))
    while count < len(path.picks):
        find_room(objective, path.levels[count], room)
        if not fill and _is_full(room):
            return count, True
        ruled_out = 0
        while True:
            item = _first_reaching(tree, tree[1])
            if seen_at[item] == count:
                item = _first_reaching(tree, tree[1] * (1 - TIE))
            if tree[1] == 0 and not fill:
                return count, True
            if seen_at[item] == count:
                break
            if looks == 0:
                return count, False
            # When a level fills up, the first gains often rule an item out without a look at its users.
            gain = counted_gain(objective.weights, room, first_gains[:, item]) if len(first_gains) else np.inf
            if gain >= tree[leaves + item] * (1 - TIE):
                item_gains(layout, path.state, item, gains)
                gain, seen_at[item], looks = counted_gain(objective.weights, room, gains), count, looks - 1
            else:
                ruled_out += 1
            _update(tree, item, gain)
            if ruled_out == len(seen_at) // 128 + 16:  # one sweep is now cheaper than more updates
                _lower_all(tree, first_gains, objective.weights, room)
                ruled_out += 1
        _update(tree, item, _TAKEN)
        path.picks[count] = item
        count += 1
        for level in range(len(room)):
            path.levels[count, level] = path.levels[count - 1, level]
        take(layout, path.state, path.levels[count], item, gains)
    return count, True


@portable
def _first_reaching(tree: Floats, least: float) -> int:
    node, leaves = 1, len(tree) // 2
    while node < leaves:
        node = 2 * node + (0 if tree[2 * node] >= least else 1)
    return node - leaves


@portable
def _update(tree: Floats, item: int, bound: float) -> None:
    node = len(tree) // 2 + item
    tree[node] = bound
    while node > 1:
        node //= 2
        tree[node] = max(tree[2 * node], tree[2 * node + 1])


@compiled
def _plant(tree: Floats, origin: Origin, objective: Truncated, path: Path, count: int) -> None:
    leaves, room = tree[len(tree) // 2 :], np.empty(len(objective.caps))
    find_room(objective, path.levels[count], room)
    bound_gains(objective.weights, room, origin.gains, leaves[: len(origin.free)])
    for item in range(len(leaves)):
        if item >= len(origin.free) or not origin.free[item]:
            leaves[item] = _TAKEN
    for item in path.picks[:count]:
        leaves[item] = _TAKEN
    _rebuild(tree)


@compiled
def _lower_all(tree: Floats, first_gains: Floats, weights: Floats, room: Floats) -> None:
    # The inner nodes are rebuilt anyway, so they serve as scratch space.
    leaves, bounds = tree[len(tree) // 2 :], tree[: first_gains.shape[1]]
    bound_gains(weights, room, first_gains, bounds)
    for item in range(len(bounds)):
        leaves[item] = min(leaves[item], bounds[item])
    _rebuild(tree)


@compiled
def _rebuild(tree: Floats) -> None:
    width = len(tree) // 4
    while width:
        parents, children = tree[width : 2 * width], tree[2 * width : 4 * width]
        for node in range(width):
            parents[node] = max(children[2 * node], children[2 * node + 1])
        width //= 2


@portable
def _is_full(room: Floats) -> bool:
    """With `room.max()`, loading the kernel would import scipy.linalg, a twentieth of a short run."""
    for level in range(len(room)):  # noqa: SIM110  (numba compiles no generator)
        if room[level] > 0:
            return False
    return True
