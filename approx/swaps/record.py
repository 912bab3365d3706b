"""The best selection that a walk has passed, in a form that kernels can update."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from approx.base.goal import Goal
from approx.base.problem import Problem
from instances.base.arrays import Floats, Ints, Selection


class Record(NamedTuple):
    """The free items of the best selection whose levels reach the `floors`, as `slots_of` gives them.

    Its `value`, an array of one, is the least of level · scale over the levels with a scale.
    """

    items: Ints
    value: Floats
    floors: Floats
    scales: Floats

    @classmethod
    def of(cls, problem: Problem, goal: Goal, selection: Selection, value: float) -> Record:
        scales = goal.counted_weights(problem)
        np.divide(1, scales, out=scales, where=scales > 0)
        return cls(slots_of(problem, selection), np.array([value]), goal.floor_levels(problem), scales)


def slots_of(problem: Problem, selection: Selection) -> Ints:
    """The free items of an allowed selection. An empty slot holds "no item", one past the last."""
    slots, items = np.full(problem.open_slots, problem.instance.n_items), problem.open_part(selection)
    slots[: len(items)] = items
    return slots


def selection_of(problem: Problem, slots: Ints) -> Selection:
    return (*problem.required, *slots[slots < problem.instance.n_items].tolist())
