"""Trying every selection: slow, but it assumes nothing of the utility."""

from __future__ import annotations

import math

import numpy as np

from approx.base.deadline import Deadline
from approx.base.goal import Goal
from approx.base.origin import take
from approx.base.problem import Problem
from bsmilp.exact.proof import Proof
from instances.base.arrays import Floats, Ints, Selection
from instances.errors import InputError
from instances.kernels.layout import Layout, State, item_gains, over_layouts

MOST_SELECTIONS = 10**9
MOST_OPERATIONS = 10**12
"""Both are minutes of work, beyond which a refusal serves better than a wait."""
_WORK_A_SLICE = 20_000_000
"""Operations between looks at the clock: fewer stop sooner, and cost more calls. By estimate."""
_ROUNDING = 1e-12


def selection_count(problem: Problem) -> int:
    return problem.constraints.selections()


def prove_by_enumeration(problem: Problem, goal: Goal, start: Selection, deadline: Deadline) -> Proof:
    """Visit the selections in lexicographic order, and re-score each that seems to beat the best."""
    instance, layout, origin = problem.instance, problem.instance.layout, problem.origin
    count, slots, free = selection_count(problem), problem.open_slots, np.flatnonzero(problem.free)
    if count > min(MOST_SELECTIONS, MOST_OPERATIONS // layout.cost()):
        raise InputError(
            f"enumerate would try about 10^{math.log10(count):.0f} selections, which is hopeless; "
            'use method "exact", or a smaller k'
        )
    best, value = start, goal.value(instance.score(start))
    states, levels = np.tile(origin.state, (slots, 1)), np.tile(origin.levels, (slots, 1))
    places, depth = np.full(slots, -1, np.int64), 0
    steps = problem.slice_of(_WORK_A_SLICE) // (problem.gain_work + len(origin.levels)) + 1
    while count > 1 and depth >= 0:
        if deadline.expired:
            return Proof.of(problem, goal, best, math.inf, "enumerate")
        targets = goal.levels_to_beat(problem, value) * (1 - _ROUNDING)
        depth, hit = _visit(layout, free, targets, states, levels, places, depth, steps)
        if hit:
            selection = problem.constraints.completed(free[places])
            score = instance.score(selection)
            if goal.allows(score) and goal.value(score) > value:
                best, value = selection, goal.value(score)
                deadline.report(value)
    return Proof.of(problem, goal, best, goal.bound_if_unbeaten(problem, value), "enumerate")


@over_layouts
def _visit(
    layout: Layout,
    free: Ints,
    targets: Floats,
    states: State,
    levels: Floats,
    places: Ints,
    depth: int,
    steps: int,
) -> tuple[int, bool]:
    """Go on from `places` until a selection reaches the targets or the steps run out. Depth -1 is the end."""
    gains, last = np.empty(len(targets)), len(places) - 1
    for _ in range(steps):
        places[depth] += 1
        if places[depth] >= len(free) - (last - depth):
            depth -= 1
            if depth < 0:
                break
        elif depth < last:
            for index in range(states.shape[1]):
                states[depth + 1, index] = states[depth, index]
            for level in range(len(targets)):
                levels[depth + 1, level] = levels[depth, level]
            take(layout, states[depth + 1], levels[depth + 1], free[places[depth]], gains)
            places[depth + 1] = places[depth]
            depth += 1
        else:
            item_gains(layout, states[depth], free[places[depth]], gains)
            for level in range(len(targets)):
                if levels[depth, level] + gains[level] < targets[level]:
                    break
            else:
                return depth, True
    return depth, False
