"""Depth-first search under submodular bounds: the route for small k."""

from __future__ import annotations

import math
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, ClassVar

import numpy as np

from approx.base.deadline import Deadline
from approx.base.floors import FLOOR_SLACK
from approx.base.origin import gain_table
from approx.swaps.search import LocalSearch
from bsmilp.exact.routes import search_kernel as kernel
from bsmilp.exact.routes.route import SearchState
from bsmilp.exact.routes.search_kernel import SearchLimits, Stack
from instances.base.arrays import Floats, Ints, Selection

_MOST_SLOTS = 12
"""With more, the search finished first on none of the paper's graphs."""
_MOST_BYTES = 2**27
"""For the gains at every depth, on each thread."""
_ROUNDING = 1e-12
_WORK_A_SLICE = 5_000_000
"""Operations between looks at the clock: fewer stop sooner, and cost more calls. By estimate."""
_WORK_ON_A_FIND = 1e8
"""Swaps from each find: more raises the next targets further, and delays that pass. By estimate."""


class Search:
    """Looks for a selection that beats the incumbent. Each find raises the targets of the next pass."""

    name: ClassVar[str] = "search"

    def __init__(self, state: SearchState) -> None:
        self._state, self._incumbent = state, state.incumbent
        self._candidates = state.candidates.copy()
        self._leniency = 0.0 if state.problem.instance.integral else _ROUNDING
        self.bound = math.inf
        self.work = 0

    @staticmethod
    def suits(state: SearchState) -> bool:
        """For a user's function there is no other route."""
        problem = state.problem
        stack_bytes = 8 * problem.open_slots * problem.instance.n_items * len(problem.level_weights)
        return not state.has_matrix or (state.size <= _MOST_SLOTS and stack_bytes <= _MOST_BYTES)

    def run(self, deadline: Deadline, most_work: float) -> bool:
        """Whether the proof was finished. If not, the root's finished branches stay ruled out."""
        incumbent, problem, goal = self._incumbent, self._incumbent.problem, self._incumbent.goal
        last_work = self.work + most_work
        self._candidates &= self._state.candidates
        while True:
            targets = goal.levels_to_beat(problem, self._state.to_beat) * (1 - self._leniency)
            needs = np.maximum(targets - problem.origin.levels, 0.0)
            sweep = _Pass(
                self._incumbent, needs, np.flatnonzero(self._candidates), last_work - self.work, deadline
            )
            found = sweep.run()
            self._candidates[sweep.ruled_out] = False
            self.work += sweep.work
            if sweep.exhausted:
                self.bound = -math.inf
                return True
            if found is None:
                return False
            if not incumbent.offer(found):  # it misses the floor by a rounding
                self._leniency = 2 * self._leniency - 3 * _ROUNDING
                if self._leniency < -FLOOR_SLACK / 2 or problem.instance.integral:  # no rounding after all
                    return False
            incumbent.descend_from([found], _WORK_ON_A_FIND, deadline)
            deadline.report(incumbent.value)


class _Pass:
    """One search at fixed targets, with the root's branches shared among threads.

    Each thread walks the same root and enters the branches it claims. The pass ends at the first branch,
    in the root's order, that has a find or overdraws the work, so the outcome is that of a single thread.
    """

    def __init__(
        self, incumbent: LocalSearch, needs: Floats, items: Ints, most_work: float, deadline: Deadline
    ) -> None:
        self._problem, self._items = incumbent.problem, items
        self._most_work, self._deadline = most_work, deadline
        self._needs, self._gains = needs, self._first_gains(len(needs))
        if limits := SearchLimits.of(self._problem.constraints):
            self._needs = np.append(needs, limits.needs)
            self._gains = np.vstack([self._gains, limits.gains[:, items]])
        self._lock = threading.Lock()
        self._heads: list[int] = []
        self._finished: dict[int, tuple[int, Selection | None]] = {}
        self._finished_work = 0
        self._last_branch = math.inf
        self._root_ended = False
        self.ruled_out: list[int] = []
        self.exhausted = False
        self.work = 0

    def run(self) -> Selection | None:
        if not self._needs.any():
            return self._problem.constraints.completed(())
        with ThreadPoolExecutor(max(1, self._deadline.threads - 1)) as pool:
            try:
                for helper in self._walk(pool):
                    helper.result()
            finally:
                self._last_branch = -1
        for branch, head in enumerate(self._heads):
            if branch not in self._finished or self.work + self._finished[branch][0] > self._most_work:
                return None
            work, found = self._finished[branch]
            self.work += work
            if found is not None:
                return found
            self.ruled_out.append(head)
        self.exhausted = self._root_ended
        return None

    def _walk(self, pool: ThreadPoolExecutor | None = None) -> list[Future[Any]]:
        problem, layout, origin = self._problem, self._problem.instance.layout, self._problem.origin
        stack = Stack.rooted(origin.state, self._needs, self._items, self._gains, problem.open_slots)
        place, cost, limits = (
            stack.place,
            problem.gain_work + 2 * len(self._needs),
            SearchLimits.of(problem.constraints),
        )
        helpers: list[Future[Any]] = []
        branch, mine, began, a_slice = -1, False, 0, problem.slice_of(_WORK_A_SLICE)
        while not self._deadline.expired and branch <= self._last_branch:
            event = kernel.explore(layout, limits, stack, cost, place[kernel.WORK] + a_slice, mine)
            work = int(place[kernel.WORK])
            if pool and not helpers and work > _WORK_A_SLICE and isinstance(layout, tuple):
                helpers = [pool.submit(self._walk) for _ in range(self._deadline.threads - 1)]
            if event == kernel.PAUSED:
                if mine and self._spent_before(branch) + work - began > self._most_work:
                    self._end_at(branch)
                    break
                continue
            if event == kernel.FOUND:
                self._finished[branch] = (
                    work - began,
                    problem.constraints.completed(stack.picks[: place[kernel.DEPTH] + 1]),
                )
                self._end_at(branch)
                break
            if mine:
                with self._lock:
                    self._finished[branch] = work - began, None
                    self._finished_work += work - began
            if event == kernel.EXHAUSTED:
                self._root_ended = True
                break
            branch, began = branch + 1, work
            with self._lock:
                if mine := branch == len(self._heads):
                    if self._finished_work > self._most_work:
                        break
                    self._heads.append(int(stack.picks[0]))
        return helpers

    def _first_gains(self, levels: int) -> Floats:
        problem, origin = self._problem, self._problem.origin
        if len(origin.gains):
            return origin.gains[:, self._items]
        return gain_table(problem.instance.layout, origin.state, levels, origin.free, 1)[:, self._items]

    def _spent_before(self, branch: int) -> int:
        return sum(self._finished.get(earlier, (0, None))[0] for earlier in range(branch))

    def _end_at(self, branch: int) -> None:
        with self._lock:
            self._last_branch = min(self._last_branch, branch)
