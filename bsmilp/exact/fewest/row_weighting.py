"""Local search for a cheaper set cover, under weights that grow on the needs that stay unmet.

Each step adds the best item for a random unmet need, and drops the least useful until all limits hold.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from approx.base.deadline import Deadline
from approx.bounds.cover import Cover
from bsmilp.exact.fewest.cover_rows import CoverRows
from bsmilp.exact.reduction import both_ways
from instances.base.arrays import Bools, Floats, Ints
from instances.influence.streams import uniform
from instances.kernels.jit import compiled, portable

_WORK_A_SLICE = 10_000_000
_MOST_TABU_STEPS = 3
"""A random number of them, which breaks cycles. Set on towns and random weighted covers."""
_CHOSEN, _UNMET, _STEP = range(3)


class _Rows(NamedTuple):
    """Each item's needs, each need's items, and each item's limits. The first limit is on the total."""

    item_starts: Ints
    needs: Ints
    need_starts: Ints
    items: Ints
    demands: Ints
    limit_starts: Ints
    limits: Ints
    amounts: Floats
    costs: Floats
    cheapness: Floats
    """One over each item's price."""


class _State(NamedTuple):
    chosen: Ints
    is_chosen: Bools
    unmet: Ints
    places: Ints
    """Of each need in `unmet`."""
    sizes: Ints
    """The lengths of `chosen` and `unmet`, and the step."""
    lacks: Ints
    """How many more items each need takes; negative if it has some to spare."""
    sums: Ints
    """Of each need's chosen items, which names the item if there is one."""
    weights: Ints
    losses: Ints
    """The weight of the needs that cannot spare each chosen item."""
    moved: Ints
    """The step at which each item last came or went."""
    room: Floats
    stream: NDArray[np.uint64]


def searched(rows: CoverRows, cover: Cover, prices: Floats, patience: float, deadline: Deadline) -> Cover:
    """Until so much work finds nothing cheaper. An item's worth is its weight over its price."""
    measure, (n_needs, n_items), by_item = cover.measure, rows.needs.shape, rows.needs.tocsc()
    limits = sparse.vstack([sparse.csr_array(measure.costs[None]), rows.limits], "csc")
    lists = _Rows(
        *both_ways(by_item, rows.needs),
        rows.demands,
        limits.indptr.astype(np.int64),
        limits.indices.astype(np.int64),
        limits.data,
        measure.costs,
        1 / (prices / (prices.max() or 1) + 1e-15),
    )
    state = _State(
        np.zeros(n_items, np.int64),
        np.zeros(n_items, bool),
        np.arange(n_needs),
        np.arange(n_needs),
        np.array([0, n_needs, 10]),
        rows.demands.copy(),
        np.zeros(n_needs, np.int64),
        np.ones(n_needs, np.int64),
        np.zeros(n_items, np.int64),
        np.zeros(n_items, np.int64),
        np.append(np.inf, rows.room),
        np.zeros(1, np.uint64),
    )
    _start(lists, state, np.array(cover.selection if cover.found else (), np.int64))
    left = patience
    while left > 0 and not (cover.proven or deadline.expired):
        state.room[0] = measure.below(cover.total) - measure.costs[state.is_chosen].sum()
        left -= _seek(lists, state, int(min(left, _WORK_A_SLICE)) + 1)
        if not state.sizes[_UNMET]:
            selection = tuple(np.flatnonzero(state.is_chosen).tolist())
            if measure.of(selection) >= cover.total or not rows.admits(selection):  # by a rounding
                break
            cover, left = cover.offered(selection), patience
    return cover


@compiled
def _start(rows: _Rows, state: _State, selection: Ints) -> None:
    for item in selection:
        _add(rows, state, item)
    state.sizes[_STEP] += 1


@compiled
def _seek(rows: _Rows, state: _State, most_work: int) -> int:
    """Until every need is met within the limits, or the work is done. Gives the work."""
    work = _make_room(rows, state, 0)
    while state.sizes[_UNMET] and work < most_work:
        state.sizes[_STEP] += 1
        state.stream[0], draw = uniform(state.stream[0])
        item, spent = _best_for(rows, state, state.unmet[int(draw * state.sizes[_UNMET])])
        work += 50 + spent + _add(rows, state, item)
        for entry in range(rows.limit_starts[item + 1] - 1, rows.limit_starts[item] - 1, -1):
            work += _make_room(rows, state, rows.limits[entry])
        for need in state.unmet[: state.sizes[_UNMET]]:
            state.weights[need] += 1
            work += 2 + _charge(rows, state, need, 1)
        if state.sizes[_UNMET] and state.room[0] < rows.costs[item]:  # so that the next item fills a gap
            work += _drop_least_useful(rows, state, 0)
    return work


@portable
def _best_for(rows: _Rows, state: _State, need: int) -> tuple[int, int]:
    """What has just gone comes back only for want of a choice, and ties go to what rested longest."""
    state.stream[0], draw = uniform(state.stream[0])
    best, most, work, rested = -1, -1.0, 0, state.sizes[_STEP] - 1 - int(draw * _MOST_TABU_STEPS)
    for item in rows.items[rows.need_starts[need] : rows.need_starts[need + 1]]:
        if state.is_chosen[item]:
            continue
        gain = 0
        if state.moved[item] < rested:
            for entry in range(np.uint64(rows.item_starts[item]), np.uint64(rows.item_starts[item + 1])):
                other = np.uint64(rows.needs[entry])
                gain += state.weights[other] * (state.lacks[other] > 0)
        worth = gain * rows.cheapness[item]
        if worth > most or (worth == most and state.moved[item] < state.moved[best]):
            best, most = item, worth
        work += 5 + rows.item_starts[item + 1] - rows.item_starts[item]
    return best, work


@portable
def _make_room(rows: _Rows, state: _State, limit: int) -> int:
    work, spent = 0, 1
    while state.room[limit] < 0 and spent:  # by a rounding, there may be nothing to drop
        spent = _drop_least_useful(rows, state, limit)
        work += spent
    return work


@portable
def _drop_least_useful(rows: _Rows, state: _State, limit: int) -> int:
    """Of the limit's items, the one that loses least for its price. The newest goes last."""
    best, least = -1, np.inf
    for place in range(state.sizes[_CHOSEN]):
        item = state.chosen[place]
        is_newest = state.moved[item] == state.sizes[_STEP]
        worth = 1e300 if is_newest else state.losses[item] * rows.cheapness[item]
        if worth < least or (worth == least and state.moved[item] < state.moved[state.chosen[best]]):
            for entry in range(rows.limit_starts[item], rows.limit_starts[item + 1]):
                if rows.limits[entry] == limit:
                    best, least = place, worth
    return 0 if best < 0 else int(2 * state.sizes[_CHOSEN] + _drop(rows, state, best))


@portable
def _add(rows: _Rows, state: _State, item: int) -> int:
    state.losses[item] = 0
    for need in rows.needs[rows.item_starts[item] : rows.item_starts[item + 1]]:
        if state.lacks[need] == 0:
            _charge(rows, state, need, -state.weights[need])
        elif state.lacks[need] > 0:
            state.losses[item] += state.weights[need]
            if state.lacks[need] == 1:
                state.sizes[_UNMET] -= 1
                last = state.unmet[state.sizes[_UNMET]]
                state.unmet[state.places[need]], state.places[last] = last, state.places[need]
        state.lacks[need] -= 1
        state.sums[need] += item
    state.chosen[state.sizes[_CHOSEN]] = item
    return _note_move(rows, state, item, 1)


@portable
def _drop(rows: _Rows, state: _State, place: int) -> int:
    item, state.chosen[place] = state.chosen[place], state.chosen[state.sizes[_CHOSEN] - 1]
    work = _note_move(rows, state, item, -1)
    for need in rows.needs[rows.item_starts[item] : rows.item_starts[item + 1]]:
        state.lacks[need] += 1
        state.sums[need] -= item
        if state.lacks[need] == 0:
            work += _charge(rows, state, need, state.weights[need])
        elif state.lacks[need] == 1:
            state.unmet[state.sizes[_UNMET]], state.places[need] = need, state.sizes[_UNMET]
            state.sizes[_UNMET] += 1
    return work


@portable
def _note_move(rows: _Rows, state: _State, item: int, sign: int) -> int:
    state.is_chosen[item], state.moved[item] = sign > 0, state.sizes[_STEP]
    state.sizes[_CHOSEN] += sign
    for entry in range(rows.limit_starts[item], rows.limit_starts[item + 1]):
        state.room[rows.limits[entry]] -= sign * rows.amounts[entry]
    return int(20 + 5 * (rows.item_starts[item + 1] - rows.item_starts[item]))


@portable
def _charge(rows: _Rows, state: _State, need: int, weight: int) -> int:
    """Add to the loss of each of the need's chosen items."""
    count = rows.demands[need] - state.lacks[need]
    if count == 1:
        state.losses[state.sums[need]] += weight
    if count <= 1:
        return 0
    for item in rows.items[rows.need_starts[need] : rows.need_starts[need + 1]]:
        state.losses[item] += weight * state.is_chosen[item]
    return int(rows.need_starts[need + 1] - rows.need_starts[need])
