"""The walk for any utility, which asks the layout for every gain."""

from __future__ import annotations

import numpy as np

from approx.base.deadline import Deadline
from approx.base.goal import Goal
from approx.base.problem import Problem
from approx.base.truncated import Truncated
from approx.swaps.record import Record, selection_of, slots_of
from approx.swaps.refill import descend
from instances.base.arrays import Floats, Ints

_WORK_A_SLICE = 20_000_000
"""Operations between looks at the clock: fewer stop sooner, and cost more calls. By estimate."""

# The rest trade variety against staying near the best selection. Set on the paper's instances.
_BACK_TO_THE_BEST = 0.8
_MOST_ITEMS_SHAKEN = 3
_DRAWS_AN_ITEM = 4
_REACHES = (0.01, 0.03, 0.06)
"""A round for g aims one of these shares above the record."""
_LEAST_PRICE, _MOST_PRICE = 0.1, 1e3


class RefillWalk:
    """It may break the floor, at a price on each group that rises while the group falls short.

    For g, it tries to lift every group somewhat above the record.
    """

    def __init__(self, problem: Problem, goal: Goal, record: Record, seed: int) -> None:
        self._problem, self._goal, self._record = problem, goal, record
        self._random = np.random.default_rng(seed)
        self._current = record.items.copy()
        self._prices = np.ones(problem.instance.n_groups)

    def descend(self, items: Ints, most_work: float, deadline: Deadline) -> int:
        return self._descend(items, 0, most_work, deadline)

    def perturb(self, rounds: int, most_work: float, deadline: Deadline) -> int:
        free, work = np.flatnonzero(self._problem.free), 0
        shake = self._swap_some if self._problem.constraints.size_only else self._trade_some
        for _ in range(rounds):
            if deadline.expired or work >= most_work:
                break
            back, count = self._random.random(2)
            items = self._record.items.copy() if back < _BACK_TO_THE_BEST else self._current
            first_slot = shake(items, 1 + int(count * min(len(items), _MOST_ITEMS_SHAKEN)), free)
            work += self._descend(items, first_slot % len(items), most_work - work, deadline)
            deadline.report(float(self._record.value[0]))
        return work

    def _swap_some(self, items: Ints, count: int, free: Ints) -> int:
        """Shuffle, and put a random item into each of the first slots. Those get their turn last."""
        self._random.shuffle(items)
        for slot, item in enumerate(self._draw(count, free)):
            if item not in items.tolist():
                items[slot] = item
        return count

    def _trade_some(self, items: Ints, count: int, free: Ints) -> int:
        """Drop items, bring in up to as many, and keep what then has room. The first empty slot is next."""
        problem = self._problem
        kept = self._random.permutation(items[items < problem.instance.n_items])[count:].tolist()
        draws = int(self._random.choice((1, _DRAWS_AN_ITEM)))  # the most useful items tend to be the dearest
        new = self._draw(int(self._random.integers(count)) + 1, free, draws)
        traded = problem.constraints.completed([*new, *kept])
        items[:] = slots_of(problem, traded)
        return len(traded) - len(problem.required)

    def _draw(self, count: int, free: Ints, draws: int = _DRAWS_AN_ITEM) -> list[int]:
        """Each is the most useful of a few random items."""
        gains, drawn = self._problem.origin.gains, free[self._random.integers(len(free), size=(count, draws))]
        return [own[gains[-1, own].argmax()] if len(gains) else own[0] for own in drawn]

    def _descend(self, items: Ints, first_slot: int, most_work: float, deadline: Deadline) -> int:
        problem, record, objective = self._problem, self._record, self._objective()
        layout, origin, a_slice = problem.instance.layout, problem.origin, problem.slice_of(_WORK_A_SLICE)
        levels, place, work = np.empty(len(record.floors)), np.array([first_slot, 0]), 0
        rows, used = None, np.empty(0)
        if not problem.constraints.size_only:
            rows, used = problem.constraints.rows, problem.constraints.used(selection_of(problem, items))
        while place[1] < len(items) and work < most_work and not deadline.expired:
            work += descend(
                layout,
                origin,
                objective,
                rows,
                used,
                items,
                levels,
                record,
                place,
                a_slice,
                problem.gain_work,
            )
        self._current = items
        if place[1] == len(items):
            self._reprice(levels)
        return work

    def _objective(self) -> Truncated:
        problem, goal = self._problem, self._goal
        weights = np.append(self._prices, 0.0 if goal.fairness else 1.0) / problem.level_weights
        if not goal.fairness:
            return Truncated(weights, np.append(self._record.floors[:-1], np.inf))
        aim = self._record.value[0] * (1 + _REACHES[self._random.integers(len(_REACHES))])
        aim = aim or 1e-3 * (problem.ceiling / problem.level_weights).min()
        return Truncated(weights, goal.levels_to_beat(problem, aim))

    def _reprice(self, levels: Floats) -> None:
        if self._goal.fairness:
            self._prices[(levels / self._problem.level_weights)[:-1] <= self._record.value[0]] *= 1.3
            self._prices *= len(self._prices) / self._prices.sum()
        else:
            self._prices *= np.where((levels < self._record.floors)[:-1], 2.0, 0.7)
        self._prices = np.minimum(np.maximum(self._prices, _LEAST_PRICE), _MOST_PRICE)
