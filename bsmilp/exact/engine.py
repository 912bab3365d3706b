"""The exact method: it runs the turns of `schedule.py`, and keeps the least bound that a route gives."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

from approx.base.deadline import Deadline, Progress
from approx.base.floors import NO_FLOOR
from approx.base.goal import Goal
from approx.base.problem import Problem
from approx.swaps.search import LocalSearch
from bsmilp.base.approximations import Approximations
from bsmilp.base.options import Options
from bsmilp.exact import schedule
from bsmilp.exact.proof import Proof
from bsmilp.exact.reduction import Reduction
from bsmilp.exact.routes.route import ProofRoute, Route, SearchState, Turn
from bsmilp.exact.routes.submodular import SubmodularBound
from instances.base.arrays import Selection
from instances.matrix import MatrixInstance


@dataclass(eq=False)
class ExactProver:
    """A `Prover` that remembers: a call for the same objective as the last goes on where that one ended."""

    solver: str = "highs"
    approximations: Approximations | None = None
    """Runs of bsm-polish that the caller shares."""
    forced: type[ProofRoute] | None = None
    """The only route to take, with no help from swap search beforehand; tests use that."""
    _reductions: dict[Problem, Reduction] = field(default_factory=dict)
    _attempts: dict[tuple[Problem, bool], _Proving] = field(default_factory=dict)

    def __call__(self, problem: Problem, goal: Goal, start: Selection, deadline: Deadline) -> Proof:
        if (looser := goal.without_underflow(problem)) != goal:
            proof = self(problem, looser, start, deadline)
            best = proof.selection if goal.allows(proof.score) else start
            return Proof.of(problem, goal, best, proof.bound, proof.route)
        if problem not in self._reductions:
            self._reductions[problem] = Reduction(problem)
        reduction, key = self._reductions[problem], (problem, goal.fairness)
        start = reduction.within(start)
        attempt = self._attempts.get(key)
        if attempt is None or attempt.incumbent.goal.floor != goal.floor:
            plan = partial(self._turns, problem, reduction)
            attempt = self._attempts[key] = _Proving(LocalSearch(reduction.problem, goal, start), plan)
        attempt.go_on(goal, start, deadline)
        return Proof.of(problem, goal, attempt.incumbent.best, attempt.bound, attempt.route)

    def _turns(self, problem: Problem, reduction: Reduction, incumbent: LocalSearch) -> Iterator[Turn]:
        def polished(deadline: Deadline) -> Selection:
            if self.approximations is None or self.approximations.problem is not problem:
                self.approximations = Approximations(problem)
            objective = "fairness" if incumbent.goal.fairness else "utility"
            quiet = replace(deadline, listener=None)
            return reduction.within(
                self.approximations.run(Options("bsm-polish"), objective, NO_FLOOR, quiet).outcome.selection
            )

        state = SearchState(incumbent, self.solver)
        if self.forced is None:
            return schedule.turns(state, polished)
        return iter([Turn(self.forced(state))])


@dataclass(eq=False)
class _Proving:
    """The incumbent for one objective, the least bound so far, and the route that gave it."""

    incumbent: LocalSearch
    plan: Callable[[LocalSearch], Iterator[Turn]]
    route: str = SubmodularBound.name
    bound: float = field(init=False)
    _turns: Iterator[Turn] | None = None
    _turn: Turn | None = None

    def __post_init__(self) -> None:
        problem = self.incumbent.problem
        monotone = isinstance(problem.instance, MatrixInstance)  # enumeration assumes nothing of the others
        self._ceiling = self.incumbent.goal.ceiling(problem)
        self.bound = self._ceiling if monotone else math.inf

    def go_on(self, goal: Goal, start: Selection, deadline: Deadline) -> None:
        incumbent, problem = self.incumbent, self.incumbent.problem
        ruled_out_up_to = incumbent.goal.to_beat(problem, incumbent.value)
        incumbent.goal = goal
        incumbent.offer(start)
        if problem.constraints.selections() == 1:
            self.bound, self.route = incumbent.value, "single selection"
            return
        # What the routes have closed holds only above the value that they had to beat.
        if self._turns is None or goal.to_beat(problem, incumbent.value) < ruled_out_up_to:
            self._turns, self._turn = self.plan(incumbent), None
        inner = replace(
            deadline,
            listener=partial(self._show, deadline) if deadline.listener else None,
            until=lambda: incumbent.value > goal.objective_limit or bool(deadline.until and deadline.until()),
        )
        while not self._answered and not deadline.expired and (turn := self._turn or next(self._turns, None)):
            route, work, share = self._turn = turn
            if route.run(inner.share(share), work) or not inner.expired:
                self._turn = None
            self._note(route)
            inner.report()
        if not self._answered and self.bound >= self._ceiling:
            quick = SubmodularBound(SearchState(incumbent, ""))
            quick.run(deadline, math.inf)
            self._note(quick)

    @property
    def _answered(self) -> bool:
        return self.incumbent.goal.is_answered(self.incumbent.problem, self.incumbent.value, self.bound)

    def _note(self, route: Route) -> None:
        problem, goal = self.incumbent.problem, self.incumbent.goal
        bound = max(route.bound, goal.bound_if_unbeaten(problem, goal.to_beat(problem, self.incumbent.value)))
        if bound < self.bound:
            self.bound, self.route = bound, route.name

    def _show(self, deadline: Deadline, news: Progress) -> None:
        value = max(self.incumbent.value, news.value or 0.0)
        deadline.report(value, max(value, min(self.bound, math.inf if news.bound is None else news.bound)))
