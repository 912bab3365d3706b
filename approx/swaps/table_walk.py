"""The walk for a benefit matrix, which prices swaps from tables."""

from __future__ import annotations

import math

import numpy as np

from approx.base.deadline import Deadline
from approx.base.goal import Goal
from approx.base.problem import Problem
from approx.constraints.rows import BUDGET
from approx.swaps.descent import NOISE, Scratch, descend, land
from approx.swaps.links import Links, Shares, is_dense
from approx.swaps.penalty import Penalty, aim, is_for_g, reprice
from approx.swaps.random_moves import Chance
from approx.swaps.record import Record
from approx.swaps.rounds import run_rounds
from approx.swaps.tables import Tables, fill
from approx.swaps.tolls import FAIR_PRICE, Tolls, soften
from instances.base.arrays import Ints
from instances.matrix import MatrixInstance

_WORK_A_SLICE = 20_000_000
"""Operations between looks at the clock: fewer stop sooner, and cost more calls. By estimate."""
_CALL = 50_000
"""The work of calling a kernel."""
_REACHES = (0.1, 0.005)
"""A descent for g aims far above the record, which lifts all groups, then near it, which lifts the worst."""
_USERS_IN_CACHE = 150_000
"""With this many users in sparse columns an operation takes twice as long. Set on influence samples."""
_MOST_TABLE_CELLS = 2**23
"""64 MB. Beyond it the walk with no tables takes over, which is slower."""
_LEAST_SHARE = 1e-7
"""The tables add and subtract, so they lose sight of a level that is below this share of the largest."""


class TableWalk:
    def __init__(self, problem: Problem, goal: Goal, record: Record, seed: int) -> None:
        instance, n = problem.instance, problem.instance.n_items
        used = slice(-1) if goal.fairness else slice(0 if goal.has_floor else -1, None)
        self._links, self._shares = Links.of(problem), Shares.of(problem, used)
        self._record = record._replace(floors=record.floors[used], scales=record.scales[used])
        levels = len(self._record.floors)
        self._tables, self._home = (Tables.empty(instance.n_users, n, problem.k, levels) for _ in range(2))
        self._scratch = Scratch.of(problem, levels)
        self._penalty = Penalty.of(problem.level_weights[used], problem.ceiling[used])
        for tables in (self._tables, self._home):
            tables.chosen[problem.open_slots :] = problem.required
        self._chance, self._round, self._passed = Chance.of(problem.free, seed), 0, record.value[0]
        rows = problem.constraints.kernel_rows
        self._tolls, self._size = (
            rows and Tolls.of(rows),
            min(int((record.items < n).sum()) + 1, problem.open_slots),
        )
        scattered = 0 if is_dense(self._links) else instance.n_users
        self._slowness = 1 + min(2, scattered / _USERS_IN_CACHE)

    @staticmethod
    def suits(problem: Problem, goal: Goal, value: float) -> bool:
        """Whether the tables fit in memory, and their rounding errors are small beside what matters."""
        instance = problem.instance
        if not isinstance(instance, MatrixInstance):
            return False
        if not goal.counts_groups:
            return True
        least = value if goal.fairness else goal.floors[goal.floors > 0].min()
        drowned = 0 < least < _LEAST_SHARE * (problem.ceiling / problem.level_weights).max()
        return not drowned and (instance.n_groups + 1) * instance.n_items <= _MOST_TABLE_CELLS

    def descend(self, items: Ints, most_work: float, deadline: Deadline) -> int:
        tables, record, for_g = self._tables, self._record, is_for_g(self._record)
        state, tolls = (self._links, self._shares, tables, self._scratch, self._penalty), self._tolls
        slots = tables.chosen[: len(items)]
        slots[:] = items
        work = self._work_of(fill(self._links, self._shares, tables))
        for reach in _REACHES if for_g else (0.0,):
            aimed_from = -1.0
            while aimed_from < record.value[0]:
                aimed_from = record.value[0] if for_g else np.inf
                aim(self._penalty, record, reach)
                tables.unsettled[slots] = True
                if tolls:
                    self._set_first_price(tolls)
                    soften(tolls, tables.chosen, 1.0)
                while tables.unsettled[slots].any() and work < most_work and not deadline.expired:
                    slot, a_slice = int(tables.unsettled[slots].argmax()), self._slice(most_work - work)
                    work += self._work_of(descend(*state, tolls, record, slot, -1, a_slice))
                if tolls and not deadline.expired:
                    work += self._work_of(land(*state, tolls, record, 0, 10 * _WORK_A_SLICE))
        reprice(self._penalty, record, tables.levels)
        return work

    def perturb(self, rounds: int, most_work: float, deadline: Deadline) -> int:
        record, work, last_round = self._record, 0, self._round + rounds
        if self._tolls and not self._tolls.first_price[0]:
            work += self.descend(record.items.copy(), most_work, deadline)
        state = self._tables, self._scratch, self._penalty, self._tolls, record, self._home, self._chance
        while self._round < last_round and work < most_work and not deadline.expired:
            from_record = bool(record.value[0] > self._passed * (1 + NOISE))
            limits = self._round, last_round, self._slice(most_work - work)
            self._round, spent = run_rounds(
                self._links, self._shares, *state, self._size, from_record, *limits
            )
            work, self._passed = work + self._work_of(spent), record.value[0]
            deadline.report(float(record.value[0]))
        return work

    def _set_first_price(self, tolls: Tolls) -> None:
        """What the items that add most would add for their cost. Later, the walk adapts it."""
        if not tolls.first_price[0]:
            gains = (self._penalty.linear[:, None] * self._tables.gains).sum(axis=0)
            best = np.argsort(np.where(self._scratch.barred < 0, 0.0, -gains), kind="stable")[: self._size]
            cost = tolls.rows.costs[best].sum() or max(tolls.rows.upper[BUDGET], 1.0)
            tolls.first_price[0] = tolls.terms[FAIR_PRICE] = max(gains[best].sum(), 1e-200) / cost

    def _slice(self, work: float) -> int:
        return math.ceil(min(work, _WORK_A_SLICE) / self._slowness)

    def _work_of(self, operations: int) -> int:
        return _CALL + int(operations * self._slowness)
