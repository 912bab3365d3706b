"""Trying every selection: slow, but it assumes nothing of the utility."""

from __future__ import annotations

import math

import numpy as np

from approx.base.deadline import Deadline
from approx.base.goal import Goal
from approx.base.problem import Problem
from approx.constraints.rows import ItemRows, are_met, join
from bsmilp.exact.proof import Proof
from instances.base.arrays import Floats, Ints, Selection
from instances.errors import InputError
from instances.kernels.jit import portable
from instances.kernels.layout import Layout, State, add_item, item_gains, over_layouts

MOST_SELECTIONS = 10**9
MOST_OPERATIONS = 10**12
"""Both are minutes of work, beyond which a refusal serves better than a wait."""
_WORK_A_SLICE = 20_000_000
"""Operations between looks at the clock: fewer stop sooner, and cost more calls. By estimate."""
_ROUNDING = 1e-12


def prove_by_enumeration(problem: Problem, goal: Goal, start: Selection, deadline: Deadline) -> Proof:
    """Visit the selections in lexicographic order, and re-score each that seems to beat the best."""
    instance, layout, origin = problem.instance, problem.instance.layout, problem.origin
    count, slots, free = problem.constraints.selections(), problem.open_slots, np.flatnonzero(problem.free)
    if count > min(MOST_SELECTIONS, MOST_OPERATIONS // layout.cost()):
        many = f"about 10^{math.log10(count):.0f}" if problem.constraints.size_only else "perhaps billions of"
        raise InputError(
            f"enumerate would try {many} selections, which is hopeless; "
            'use method "exact", or allow fewer items'
        )
    best, value = start, goal.value(instance.score(start))
    constraints, rows = problem.constraints, problem.constraints.kernel_rows
    if constraints.admits(problem.required):
        score = instance.score(problem.required)
        if goal.allows(score) and goal.value(score) > value:
            best, value = problem.required, goal.value(score)
    states, levels = np.tile(origin.state, (slots, 1)), np.tile(origin.levels, (slots, 1))
    used = np.tile(np.empty(0) if rows is None else constraints.used(problem.required), (slots + 1, 1))
    places, depth = np.full(slots, -1, np.int64), 0
    steps = problem.slice_of(_WORK_A_SLICE) // (problem.gain_work + len(origin.levels)) + 1
    while count > 1 and depth >= 0:
        if deadline.expired:
            return Proof.of(problem, goal, best, math.inf, "enumerate")
        targets = goal.levels_to_beat(problem, value) * (1 - _ROUNDING)
        depth, size = _visit(layout, rows, free, targets, states, levels, used, places, depth, steps)
        if size:
            selection = constraints.completed(free[places[:size]])
            score = instance.score(selection)
            if goal.allows(score) and goal.value(score) > value:
                best, value = selection, goal.value(score)
                deadline.report(value)
    return Proof.of(problem, goal, best, goal.bound_if_unbeaten(problem, value), "enumerate")


@over_layouts
def _visit(
    layout: Layout,
    rows: ItemRows | None,
    free: Ints,
    targets: Floats,
    states: State,
    levels: Floats,
    used: Floats,
    places: Ints,
    depth: int,
    steps: int,
) -> tuple[int, int]:
    """Go on from `places` until so many of them reach the targets, or the steps end. Depth -1 is the end."""
    gains, last = np.empty(len(targets)), len(places) - 1
    for _ in range(steps):
        places[depth] += 1
        if places[depth] >= len(free) - (last - depth if rows is None else 0):
            depth -= 1
            if depth < 0:
                break
            continue
        item, size = free[places[depth]], depth + 1
        has_room, allowed = _joined(rows, used, depth, item, depth == last)
        if not has_room:
            continue
        item_gains(layout, states[depth], item, gains)
        for level in range(len(targets)):
            allowed = allowed and levels[depth, level] + gains[level] >= targets[level]
        if depth < last:
            for index in range(states.shape[1]):
                states[depth + 1, index] = states[depth, index]
            for level in range(len(targets)):
                levels[depth + 1, level] = levels[depth, level] + gains[level]
            add_item(layout, states[depth + 1], item)
            places[depth + 1] = places[depth]
            depth += 1
        if allowed:
            return depth, size
    return depth, 0


@portable
def _joined(rows: ItemRows | None, used: Floats, depth: int, item: int, full: bool) -> tuple[bool, bool]:
    """Whether the item has room at this depth, and whether the selection is then allowed."""
    if rows is None:
        return True, full
    return join(rows, used, depth, item), are_met(rows, used[depth + 1])
