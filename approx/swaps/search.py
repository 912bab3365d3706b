"""Swap search with seeded perturbations. It gives bsm-polish its answers, and exact its incumbents."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import Protocol

from approx.base.deadline import Deadline
from approx.base.goal import Goal
from approx.base.problem import Problem
from approx.swaps.center_walk import CenterWalk
from approx.swaps.record import Record, selection_of, slots_of
from approx.swaps.refill_walk import RefillWalk
from approx.swaps.table_walk import TableWalk
from instances.base.arrays import Ints, Selection


class Walk(Protocol):
    """A way through the selections, which keeps a `Record`. Each call returns the work that it did."""

    def descend(self, items: Ints, most_work: float, deadline: Deadline) -> int:
        """Improve the items in these slots."""

    def perturb(self, rounds: int, most_work: float, deadline: Deadline) -> int:
        """Go on from the last call, or from the record if that has risen since."""


class LocalSearch:
    """Keeps the best selection that a goal allows, and looks for better ones.

    Effort is counted in operations, each of about a nanosecond.
    """

    def __init__(self, problem: Problem, goal: Goal, start: Selection, seed: int = 0) -> None:
        """`start` must be allowed by the goal."""
        self.problem, self.goal = problem, goal
        self.best, self.value = start, goal.value(problem.instance.score(start))
        self.work = 0
        self._seed = seed
        self._record = Record.of(problem, goal, start, self.value)

    @property
    def size(self) -> int:
        """About how many free items a good selection holds, which a budget leaves to the costs."""
        return min(len(self.problem.open_part(self.best)) + 1, self.problem.open_slots)

    def offer(self, selection: Selection) -> bool:
        """Keep the selection if, re-scored, it is allowed and better."""
        score = self.problem.instance.score(selection)
        better = self.goal.allows(score) and self.goal.value(score) > self.value
        if not (better and self.problem.constraints.admits(selection)):
            return False
        self.best, self.value = selection, self.goal.value(score)
        self._reset_record()
        return True

    def descend_from(self, starts: Iterable[Selection], most_work: float, deadline: Deadline) -> None:
        last_work = self.work + most_work
        for start in starts:
            if self._may_walk(last_work - self.work, deadline):
                self.work += self._walk.descend(
                    slots_of(self.problem, start), last_work - self.work, deadline
                )
                self._take_record()

    def perturb(self, rounds: int, most_work: float, deadline: Deadline) -> None:
        """Replace a few items at random and descend again, `rounds` times or until the work is spent.

        Calls continue one walk, so many short ones do as well as a long one.
        """
        if self._may_walk(most_work, deadline):
            self.work += self._walk.perturb(rounds, most_work, deadline)
            self._take_record()

    @cached_property
    def _walk(self) -> Walk:
        for kind in (CenterWalk, TableWalk):
            if kind.suits(self.problem, self.goal, self.value):
                return kind(self.problem, self.goal, self._record, self._seed)
        return RefillWalk(self.problem, self.goal, self._record, self._seed)

    def _may_walk(self, work: float, deadline: Deadline) -> bool:
        problem = self.problem
        forced = problem.constraints.size_only and problem.open_slots == problem.free.sum()
        return problem.open_slots > 0 and not forced and work > 0 and not deadline.expired

    def _take_record(self) -> None:
        record = self._record
        if record.value[0] > self.value and not self.offer(selection_of(self.problem, record.items)):
            self._reset_record()  # the walk's sums were off by a rounding

    def _reset_record(self) -> None:
        self._record.items[:], self._record.value[0] = slots_of(self.problem, self.best), self.value
