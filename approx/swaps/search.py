"""Swap search with seeded perturbations. It gives bsm-polish its answers, and exact its incumbents."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from approx.budget import Budget
from approx.goal import Goal
from approx.problem import Problem
from approx.swaps.refill import Record, descend
from approx.truncated import Truncated
from instances.arrays import Floats, Ints, Selection

_WORK_A_SLICE = 20_000_000
_BACK_TO_THE_BEST = 0.8
_MOST_ITEMS_SHAKEN = 3
_DRAWS_AN_ITEM = 4
_REACHES = (0.01, 0.03, 0.06)
_LEAST_PRICE, _MOST_PRICE = 0.1, 1e3


class LocalSearch:
    """Keeps the best selection that a goal allows, and looks for better ones.

    The walk may break the floor, at a price on each group that rises while the group falls short.
    For g, it tries to lift every group somewhat above the best g so far. Effort is counted in operations.
    """

    def __init__(self, problem: Problem, goal: Goal, start: Selection, seed: int = 0) -> None:
        """`start` must be allowed by the goal."""
        self.problem, self.goal = problem, goal
        self.best, self.value = start, goal.value(problem.instance.score(start))
        self.work = 0
        self._random = np.random.default_rng(seed)
        scales = goal.counted_weights(problem)
        np.divide(1, scales, out=scales, where=scales > 0)
        self._current = problem.open_part(start)
        self._record = Record(
            self._current.copy(), np.array([self.value]), goal.floor_levels(problem), scales
        )
        self._prices = np.ones(problem.instance.n_groups)

    def offer(self, selection: Selection) -> bool:
        """Keep the selection if, re-scored, it is allowed and better."""
        score = self.problem.instance.score(selection)
        if not (self.goal.allows(score) and self.goal.value(score) > self.value):
            return False
        self.best, self.value = selection, self.goal.value(score)
        self._record.value[0] = self.value
        return True

    def descend_from(self, starts: Iterable[Selection], most_work: float, budget: Budget) -> None:
        last_work = self.work + most_work
        for start in starts:
            self._descend(self.problem.open_part(start), 0, last_work, budget)

    def perturb(self, rounds: int, most_work: float, budget: Budget) -> None:
        """Replace a few items at random and descend again, `rounds` times or until the work is spent."""
        slots, free = self.problem.open_slots, np.flatnonzero(self.problem.free)
        if slots in (0, len(free)):
            return
        last_work = self.work + most_work
        for _ in range(rounds):
            if budget.expired or self.work >= last_work:
                break
            back, count = self._random.random(2)
            items = self.problem.open_part(self.best) if back < _BACK_TO_THE_BEST else self._current
            shaken = 1 + int(count * min(slots, _MOST_ITEMS_SHAKEN))
            self._shake(items, shaken, free)
            self._descend(items, shaken % slots, last_work, budget)  # the new items get their turn last
            budget.report(self.value)

    def _shake(self, items: Ints, count: int, free: Ints) -> None:
        """Shuffle, and put the most useful of a few random items into each of the first slots."""
        self._random.shuffle(items)
        gains = self.problem.origin.gains
        for slot, drawn in enumerate(free[self._random.integers(len(free), size=(count, _DRAWS_AN_ITEM))]):
            item = drawn[gains[-1, drawn].argmax()] if len(gains) else drawn[0]
            if item not in items.tolist():
                items[slot] = item

    def _descend(self, items: Ints, first_slot: int, last_work: float, budget: Budget) -> None:
        if not len(items):
            return
        problem, record, objective = self.problem, self._record, self._objective()
        layout, levels, place = (
            problem.instance.layout,
            np.empty(len(record.floors)),
            np.array([first_slot, 0]),
        )
        most_work = problem.slice_of(_WORK_A_SLICE)
        while place[1] < len(items) and self.work < last_work and not budget.expired:
            self.work += descend(
                layout, problem.origin, objective, items, levels, record, place, most_work, problem.cost
            )
        if record.value[0] > self.value:
            self.offer(problem.completed(record.items))
            record.value[0] = self.value
        self._current = items
        if place[1] == len(items):
            self._reprice(levels)

    def _objective(self) -> Truncated:
        level_weights = self.problem.level_weights
        weights = np.append(self._prices, 0.0 if self.goal.fairness else 1.0) / level_weights
        if not self.goal.fairness:
            return Truncated(weights, np.append(self._record.floors[:-1], np.inf))
        aim = self.value * (1 + _REACHES[self._random.integers(len(_REACHES))])
        aim = aim or 1e-3 * (self.problem.ceiling / level_weights).min()
        return Truncated(weights, self.goal.levels_to_beat(self.problem, aim))

    def _reprice(self, levels: Floats) -> None:
        if self.goal.fairness:
            self._prices[(levels / self.problem.level_weights)[:-1] <= self.value] *= 1.3
            self._prices *= len(self._prices) / self._prices.sum()
        else:
            self._prices *= np.where((levels < self._record.floors)[:-1], 2.0, 0.7)
        self._prices = np.minimum(np.maximum(self._prices, _LEAST_PRICE), _MOST_PRICE)
