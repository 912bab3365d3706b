"""Lazy greedy: stale gains bound true ones, so only the leaders need another look."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from approx.base.deadline import Deadline
from approx.base.origin import Origin, add_items, take
from approx.base.problem import Problem
from approx.base.reach import Reach, ask, enter, is_surely_within, reach_of, rest_of, ruled_out_with
from approx.base.truncated import Truncated, bound_gains, counted_gain, find_room
from approx.constraints.rows import fits
from instances.base.arrays import Floats, Ints, Selection
from instances.kernels.dense import FETCHING, DenseLayout
from instances.kernels.jit import compiled, in_parallel, portable
from instances.kernels.layout import Layout, State, item_gains, over_layouts

TIE = 1e-12
"""Gains this close, relatively, are equal, so that the order of a sum cannot decide a step."""

_WORK_A_SLICE = 50_000
"""Between looks at the clock and at threads: less stops sooner, and costs more calls. By estimate."""
_WORK_TO_FINISH = 20_000_000
"""A run this short ends properly even past the deadline, rather than on stale gains. By estimate."""
_WORK_A_QUESTION = 1_000_000
"""Of whether the lower quotas stay within reach, which may take a solver. By estimate."""
_MOST_REFUSALS = 8
"""Where quotas overlap each takes a solver. Later ones go unproven, and may lose an item. Set on towns."""
_RIVALS_A_BATCH = 256
"""At first. Larger batches use threads better, and compute more gains in vain. Set on 5,000 points."""
_FIRST_STEPS = 64
"""To make room for. Room for every item would take a row of levels each."""
LEAST_COST = 1e-100
"""What costs nothing is ranked by its gain, ahead of all else."""
_TAKEN, _ALWAYS = -1.0, 2**31 - 1
_DONE, _TIRED = -1, -2


class Path(NamedTuple):
    """The items picked so far, and the levels before the first and after each."""

    state: State
    picks: Ints
    levels: Floats


class LazyGreedy:
    """Grows a selection from the required items to `size` at most, and keeps an allowed one within reach.

    With `per_cost`, an item's gain is divided by its cost. `evaluations` counts how often an item's gains
    are computed, to rank it or to add it.
    """

    def __init__(
        self, problem: Problem, deadline: Deadline, size: int | None = None, per_cost: bool = False
    ) -> None:
        self._problem, self._deadline, origin = problem, deadline, problem.origin
        self._count, self._steps = 0, (size or problem.k) - len(problem.required)
        self._path = Path(origin.state.copy(), np.empty(0, np.int64), origin.levels[None])
        self._reach, self._refusals, self.evaluations = reach_of(problem.constraints), 0, 0
        self._scales = 1 / np.maximum(problem.constraints.rows.costs, LEAST_COST) if per_cost else np.empty(0)

    @property
    def picks(self) -> Selection:
        return tuple(self._path.picks[: self._count].tolist())

    @property
    def levels(self) -> Floats:
        """A row before the first pick, and one after each."""
        return self._path.levels[: self._count + 1]

    @property
    def is_full(self) -> bool:
        return self._count >= self._steps

    def offer(self, item: int) -> None:
        """Pick this free item, if it is new and has room."""
        reach = self._reach
        if self.is_full or item in self._path.picks[: self._count]:
            return
        if reach is not None:
            if not (
                fits(reach.rows, reach.used, item) and (is_surely_within(reach, item) or self._ask(item))
            ):
                return
            enter(reach, item)
        self._append(item)

    def extend(self, objective: Truncated, to_the_end: bool = False) -> None:
        """Pick while an item gains, or else `to_the_end`. Past the deadline, stale gains decide."""
        self._grow(objective, self._problem.origin, self._steps, to_the_end)

    def pick(self, objective: Truncated, among: Ints | None = None) -> int | None:
        """Take one step, if an item gains. Those that it must be `among` are evaluated afresh."""
        origin, before = self._problem.origin, self._count
        if among is not None:
            offered = np.zeros(len(origin.free), bool)
            offered[among] = True
            origin = origin._replace(gains=origin.gains[:0], free=origin.free & offered)
        self._grow(objective, origin, min(before + 1, self._steps), False)
        return int(self._path.picks[before]) if self._count > before else None

    def fill(self) -> None:
        """Go on by gain in f: to k items or, under a budget or quotas, while one gains."""
        self.extend(Truncated.mean(self._problem), to_the_end=self._reach is None)
        self.meet_quotas()

    def pad(self) -> None:
        """End where no item gains: with the lowest ones up to k, or with what the lower quotas lack."""
        if self._reach is None:
            for item in np.flatnonzero(self._problem.free)[: self._steps].tolist():
                self.offer(item)
        self.meet_quotas()

    def meet_quotas(self) -> None:
        """Add what the lower quotas still lack. Nothing can be picked afterwards."""
        if self._reach is not None and self._reach.reserved.any():
            rest = rest_of(self._problem.constraints, self.picks, None)
            for item in np.flatnonzero(self._reach.reserved).tolist() if rest is None else rest:
                self._append(item)
        self._steps = self._count

    def _grow(self, objective: Truncated, origin: Origin, steps: int, to_the_end: bool) -> None:
        if self._count >= steps:
            return
        problem, deadline, scales, reach = self._problem, self._deadline, self._scales, self._reach
        layout, n = problem.instance.layout, problem.instance.n_items
        tree = np.empty(2 << (n - 1).bit_length())  # each node holds the largest bound below it
        bounds, seen_at = tree[len(tree) // 2 :][:n], np.full(n, 0 if len(origin.gains) else -1, np.int32)
        _plant(tree, origin, objective, scales, self._make_room(), self._count)
        looks, work = _WORK_A_SLICE // problem.gain_work + 8, 0
        while self._count < steps:
            before, path, work = self._count, self._make_room(), work + _WORK_A_SLICE
            path = Path(path.state, path.picks[:steps], path.levels)
            self._count, leader, looks_left = _pick(
                layout, origin.gains, objective, scales, reach, path, before, to_the_end, tree, seen_at, looks
            )
            self.evaluations += looks - looks_left + self._count - before
            if leader == _DONE:
                return
            late = work > _WORK_TO_FINISH and deadline.expired
            if late:
                seen_at[:] = _ALWAYS
            if leader != _TIRED and reach is not None:
                work += _WORK_A_QUESTION
                if late or not self._ask(leader):
                    bounds[ruled_out_with(reach, leader)] = _TAKEN
                    _rebuild(tree)
            elif self._count == before and deadline.threads > 1 and isinstance(layout, DenseLayout):
                self._refresh_rivals(objective, origin.gains, bounds, seen_at)
                _rebuild(tree)

    def _ask(self, item: int) -> bool:
        assert self._reach is not None
        constraints, limits = (
            self._problem.constraints,
            self._deadline if self._refusals < _MOST_REFUSALS else None,
        )
        within = ask(constraints, self._reach, self.picks, item, limits)
        self._refusals += not within
        return within

    def _append(self, item: int) -> None:
        path, step = self._make_room(), self._count
        path.picks[step], path.levels[step + 1] = item, path.levels[step]
        add_items(
            self._problem.instance.layout, path.state, path.levels[step + 1], path.picks[step : step + 1]
        )
        self._count, self.evaluations = self._count + 1, self.evaluations + 1

    def _make_room(self) -> Path:
        if self._count == len(self._path.picks):
            steps = max(min(4 * self._count + _FIRST_STEPS, self._steps), self._count + 1)
            picks, levels = np.empty(steps, np.int64), np.empty((steps + 1, self.levels.shape[1]))
            picks[: self._count], levels[: self._count + 1] = self._path.picks, self.levels
            self._path = Path(self._path.state, picks, levels)
        return self._path

    def _refresh_rivals(
        self, objective: Truncated, first_gains: Floats, bounds: Floats, seen_at: Ints
    ) -> None:
        """Look again, on all threads, at the items that might beat the best true gain so far.

        Only those gains are kept that one thread would have had to compute, so threads change no count.
        """
        problem, path, count, stale = self._problem, self._path, self._count, seen_at < self._count
        layout, gains = problem.instance.layout, np.where(stale, -1.0, bounds)
        ranking = first_gains, objective, self._scales, self._reach, path.state, path.levels[count]
        to_beat, size = gains.max(initial=0.0) * (1 + 2 * TIE), _RIVALS_A_BATCH
        rivals = np.flatnonzero(stale & (bounds > to_beat))
        rivals = rivals[np.argsort(-bounds[rivals], kind="stable")]

        def refresh(start: int, stop: int) -> None:
            _refresh(layout, *ranking, batch[start:stop], to_beat, bounds, gains)

        while len(rivals):
            batch, rivals, size = np.sort(rivals[:size]), rivals[size:], 2 * size
            in_parallel(
                refresh, len(batch), FETCHING * len(batch) * problem.gain_work, self._deadline.threads
            )
            to_beat = max(to_beat, gains[batch].max() * (1 + 2 * TIE))
            rivals = rivals[bounds[rivals] > to_beat]
        needed = np.flatnonzero(stale & (bounds > to_beat))
        bounds[needed] = gains[needed]
        # Bounds that tie with the best gain are looked at in order, up to the first that proves true.
        least = bounds.max() * (1 - TIE)
        tied = np.flatnonzero(bounds >= least)
        tied = tied[np.logical_and.accumulate((gains[tied] >= 0) & (gains[tied] < least))]
        bounds[tied], seen_at[needed], seen_at[tied] = gains[tied], count, count
        self.evaluations += len(needed) + len(tied)


@over_layouts
def _refresh(
    layout: Layout,
    first_gains: Floats,
    objective: Truncated,
    scales: Floats,
    reach: Reach | None,
    state: State,
    levels: Floats,
    items: Ints,
    to_beat: float,
    bounds: Floats,
    out: Floats,
) -> None:
    """Lower the bounds as `_pick` does with no look. Where one stays above `to_beat`, give the true gain."""
    room, gains = np.empty(len(levels)), np.empty(len(levels))
    find_room(objective, levels, room)
    for item in items:
        if reach is not None and not fits(reach.rows, reach.used, item):
            bounds[item] = _TAKEN
        elif len(first_gains):
            first = counted_gain(objective.weights, room, first_gains[:, item])
            bounds[item] = min(bounds[item], _scaled(first, scales, item))
        if bounds[item] > to_beat:
            item_gains(layout, state, item, gains)
            out[item] = _scaled(counted_gain(objective.weights, room, gains), scales, item)


@over_layouts
def _pick(
    layout: Layout,
    first_gains: Floats,
    objective: Truncated,
    scales: Floats,
    reach: Reach | None,
    path: Path,
    count: int,
    to_the_end: bool,
    tree: Floats,
    seen_at: Ints,
    looks: int,
) -> tuple[int, int, int]:
    """Give the new count, why it stopped, and the looks that are left.

    It is done, or tired after `looks` gains or at the path's end; or it names a leader to ask about.
    """
    leaves, room, gains = len(tree) // 2, np.empty(len(objective.caps)), np.empty(len(objective.caps))
    while count < len(path.picks):
        find_room(objective, path.levels[count], room)
        if not to_the_end and _is_full(room):
            return count, _DONE, looks
        ruled_out = 0
        while True:
            if tree[1] <= 0 and not to_the_end:
                return count, _DONE, looks
            item = _first_reaching(tree, tree[1] * (1 - TIE))
            if reach is not None and not fits(reach.rows, reach.used, item):
                _update(tree, item, _TAKEN)
                continue
            if seen_at[item] >= count:
                break
            if looks == 0:
                return count, _TIRED, looks
            # When a level fills up, the first gains often rule an item out without a look at its users.
            gain = counted_gain(objective.weights, room, first_gains[:, item]) if len(first_gains) else np.inf
            if _scaled(gain, scales, item) >= tree[leaves + item] * (1 - TIE):
                item_gains(layout, path.state, item, gains)
                gain, seen_at[item], looks = counted_gain(objective.weights, room, gains), count, looks - 1
            else:
                ruled_out += 1
            _update(tree, item, _scaled(gain, scales, item))
            if ruled_out == len(seen_at) // 128 + 16:  # one sweep is now cheaper than more updates
                _lower_all(tree, first_gains, objective.weights, scales, room)
                ruled_out += 1
        if reach is not None:
            if not is_surely_within(reach, item):
                return count, item, looks
            enter(reach, item)
        _update(tree, item, _TAKEN)
        path.picks[count] = item
        count += 1
        for level in range(len(room)):
            path.levels[count, level] = path.levels[count - 1, level]
        take(layout, path.state, path.levels[count], item, gains)
    return count, _TIRED, looks


@portable
def _scaled(gain: float, scales: Floats, item: int) -> float:
    return gain * scales[item] if len(scales) else gain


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
def _plant(
    tree: Floats, origin: Origin, objective: Truncated, scales: Floats, path: Path, count: int
) -> None:
    leaves, room = tree[len(tree) // 2 :], np.empty(len(objective.caps))
    find_room(objective, path.levels[count], room)
    bound_gains(objective.weights, room, origin.gains, leaves[: len(origin.free)])
    for item in range(len(leaves)):
        if item >= len(origin.free) or not origin.free[item]:
            leaves[item] = _TAKEN
        else:
            leaves[item] = _scaled(leaves[item], scales, item)
    for item in path.picks[:count]:
        leaves[item] = _TAKEN
    _rebuild(tree)


@compiled
def _lower_all(tree: Floats, first_gains: Floats, weights: Floats, scales: Floats, room: Floats) -> None:
    # The inner nodes are rebuilt anyway, so they serve as scratch space.
    leaves, bounds = tree[len(tree) // 2 :], tree[: first_gains.shape[1]]
    bound_gains(weights, room, first_gains, bounds)
    for item in range(len(bounds)):
        leaves[item] = min(leaves[item], _scaled(bounds[item], scales, item))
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
