"""The tree of branch and cut. It branches on how many items a cell of nearby items holds.

Ruling out one site changes little where its neighbour serves as well; a count for a whole cell does.
"""

from __future__ import annotations

import heapq
import itertools
import math
from typing import ClassVar

import numpy as np

from approx.base.deadline import Deadline
from bsmilp.exact.routes.cuts import nearness
from bsmilp.exact.routes.cuts.limits import LimitRows
from bsmilp.exact.routes.cuts.program import NodeProgram, Verdict, one_row
from bsmilp.exact.routes.cuts.shortfalls import Shortfalls, is_small
from bsmilp.exact.routes.route import SearchState
from instances.base.arrays import Floats, Ints

# All trade the work of a node against the number of nodes. Set on towns and precincts, where no value
# nearby was clearly faster.
_ROOT_ROUNDS, _ROOT_PROGRESS = 10, 0.01
_NODE_ROUNDS, _NODE_PROGRESS = 2, 0.05
"""Cutting ends once so many rounds close less than this share of the gap."""
_PATIENCE = 6
"""Rounds for which a slack row is kept."""
_CELLS_TRIED = 8
_PIVOTS_A_TRIAL = 30

_PIVOTS_A_SLICE = 1000
_MOST_SLICES = 20
_MOST_BYTES = 2**29
"""For open nodes. Beyond it the tree dives, which holds few and raises the bound more slowly."""


class BranchAndCut:
    """Best bound first, and depth first once memory is spent."""

    name: ClassVar[str] = "cuts"

    def __init__(self, state: SearchState) -> None:
        self._state, self._incumbent, self._problem = state, state.incumbent, state.problem
        self._to_beat, self._goal = state.to_beat, state.goal
        candidates, constraints = state.candidates.copy(), self._problem.constraints
        self._model = Shortfalls(self._problem, self._goal, self._to_beat, candidates, state.size)
        self._limits = None if constraints.size_only else LimitRows(constraints, candidates)
        self._heap: list[tuple[float, int, NodeProgram]] = []
        self._dive = [self._model.first_program()]
        self._order = itertools.count()
        self._history: list[float] = []
        self._given_up_z = math.inf
        self._rounded = self._goal.counts_groups
        self.work = self.nodes = self._bytes = self._swap_work = self._rounded_rows = 0

    @staticmethod
    def suits(state: SearchState) -> bool:
        return state.has_matrix and is_small(state.problem, state.goal, state.candidates, state.size)

    @property
    def finished(self) -> bool:
        return not (self._heap or self._dive)

    @property
    def bound(self) -> float:
        programs = self._dive + [program for _, _, program in self._heap[:1]]
        least_z = min([self._given_up_z, *(program.least_z for program in programs)])
        return max(self._model.value_at(least_z), self._goal.bound_if_unbeaten(self._problem, self._to_beat))

    def run(self, deadline: Deadline, most_work: float) -> bool:
        last_work = self.work + most_work
        while not self.finished and self.work < last_work and not deadline.expired:
            if not self._dive:
                self._dive.append(heapq.heappop(self._heap)[2])
                self._bytes -= self._dive[0].bytes
            self._step(self._dive.pop(), deadline)
            deadline.report(self._incumbent.value, self.bound)
        return self.finished

    def _step(self, program: NodeProgram, deadline: Deadline) -> None:
        """One round at a node. It goes back on top of the dive unless it is closed or split."""
        history, self._history = self._history, []
        if not self._solve(program, deadline):
            return
        point = program.point
        x = point[: program.items]
        if self._limits and len((broken := self._limits.broken_by(x)).needs):
            self._dive.append(program.with_rows(broken, 2 * _PATIENCE))
            self._history, self.work = history, self.work + 3 * len(program.rows.columns) + 200_000
            return
        program.count_a_round()
        whole = bool((np.abs(x - x.round()) <= 1e-6).all())
        history.append(program.least_z)
        if whole:
            selection = self._problem.constraints.completed(np.flatnonzero(x > 0.5)[: program.slots])
            if self._incumbent.offer(selection):
                self._swap_from(x, deadline)
        elif self._stalled(history):
            self._split(program, x, deadline)
            return
        rows, rounded, work = self._model.violated_rows(point, program.allowed, self._rounded)
        self.work += work + 3 * len(program.rows.columns) + 200_000
        self._rounded_rows += rounded
        if whole and (not len(rows.needs) or self._stalled(history)):
            too_dear = self._limits and self._limits.row_against(x)
            rows, history = too_dear or self._model.row_against(selection), []
            self.work += 4 * len(self._model.lists.items)
        if len(rows.needs):
            self._dive.append(program.with_rows(rows, _PATIENCE if self.nodes else 2 * _PATIENCE))
            self._history = history
        else:
            self._split(program, x, deadline)

    def _solve(self, program: NodeProgram, deadline: Deadline) -> bool:
        """Whether the program was solved and stays open."""
        for _ in range(2):
            for _ in range(_MOST_SLICES):
                verdict = self._pivot(program, _PIVOTS_A_SLICE)
                if verdict is not Verdict.PAUSED:
                    break
                if deadline.expired:
                    self._dive.append(program)
                    return False
            if verdict in (Verdict.CLOSED, Verdict.SOLVED):
                return verdict is Verdict.SOLVED
            program.restart()
        self._given_up_z = min(self._given_up_z, program.least_z)  # another route must finish the proof
        return False

    def _pivot(self, program: NodeProgram, most_pivots: int) -> Verdict:
        if self._state.to_beat > self._to_beat:
            self._to_beat = self._state.to_beat
            self._model.aim(self._to_beat)
        verdict, work = program.solve(self._model.most_z, most_pivots)
        self.work += work
        return verdict

    def _stalled(self, history: list[float]) -> bool:
        rounds, progress = (_NODE_ROUNDS, _NODE_PROGRESS) if self.nodes else (_ROOT_ROUNDS, _ROOT_PROGRESS)
        if len(history) <= rounds:
            return False
        return not history[-1] - history[-1 - rounds] > progress * (self._model.most_z - history[-1])

    def _split(self, program: NodeProgram, x: Floats, deadline: Deadline) -> None:
        """Try a few cells, and branch on the one that raises both sides most."""
        candidates = program.allowed[: program.items]
        if not self.nodes:
            self._model.keep_only(candidates)
            self._rounded = self._rounded_rows > 0
        self.nodes += 1
        if 10 * self._swap_work <= self.work:
            self._swap_from(x, deadline)
        best: list[NodeProgram] = []
        most_rise = -1.0
        cells = nearness.fractional_cells(
            self._model.item_points, x, np.flatnonzero(candidates), _CELLS_TRIED
        )
        self.work += 10 * candidates.sum() * np.count_nonzero(x) + 1_000_000
        for cell, count in cells:
            sides = self._sides(program, cell, count)
            if len(sides) < 2:
                self._dive += sides
                return
            rises = [side.basis.objective[0] - program.basis.objective[0] + 1e-9 for side in sides]
            if rises[0] * rises[1] > most_rise or not best:
                best, most_rise = sides, rises[0] * rises[1]
        if not best:
            self._given_up_z = min(self._given_up_z, program.least_z)
        for side in sorted(best, key=lambda side: -side.least_z):
            if self._bytes < _MOST_BYTES and not self._dive:
                self._bytes += side.bytes
                heapq.heappush(self._heap, (side.least_z, next(self._order), side))
            else:
                self._dive.append(side)

    def _sides(self, program: NodeProgram, cell: Ints, count: float) -> list[NodeProgram]:
        """Those of "fewer in the cell" and "more in the cell" that a few pivots do not close."""
        fewer = program.with_rows(one_row(cell, -1.0, -math.floor(count)), _PATIENCE)
        more = program.with_rows(one_row(cell, 1.0, math.ceil(count)), _PATIENCE)
        if count < 1:
            fewer.allowed[cell] = False
        self.work += 4 * len(program.rows.columns)
        return [side for side in (fewer, more) if self._pivot(side, _PIVOTS_A_TRIAL) is not Verdict.CLOSED]

    def _swap_from(self, x: Floats, deadline: Deadline) -> None:
        incumbent, before = self._incumbent, self._incumbent.work
        size = self._problem.open_slots if self._limits is None else max(round(x.sum()), 1)
        selection = self._problem.constraints.completed(nearness.gathered(self._model.item_points, x, size))
        incumbent.offer(selection)
        incumbent.descend_from([selection], max(self.work / 10, 1e7), deadline)
        self._swap_work += incumbent.work - before + 500_000
