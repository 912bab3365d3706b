"""The exact method: it picks routes by the instance's shape, and gives them turns measured in operations.

Turns are never measured in time, so a finished run's answer is the same on any machine and thread count.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

from approx.budget import Budget, Progress
from approx.certificate import ceiling_bound, submodular_bound
from approx.goal import Goal
from approx.greedy import greedy
from approx.problem import Problem
from approx.relaxation import Relaxation
from approx.swaps.search import LocalSearch
from approx.user_lists import OUT
from bsmilp.enumeration import prove_by_enumeration, selection_count
from bsmilp.exact import search, tree
from bsmilp.exact.reduction import without_dominated
from bsmilp.proof import Proof
from instances.arrays import Selection
from instances.matrix import MatrixInstance

ROUTES = (search.ROUTE, tree.ROUTE, "tightened ilp", "p-center")

_FIRST_TURN = 3e7
_MOST_SLOTS_TO_SEARCH = 12
_MOST_CELLS_TO_SEARCH = 2**24
_MOST_ENTRIES_FOR_A_SOLVER = 3_000_000
_MOST_CALLS_TO_ENUMERATE = 20_000
_CLUSTERED = 0.8
"""Under this share of items is undominated in coverage of places or communities, which solvers do well on."""


def prove_exactly(
    problem: Problem,
    goal: Goal,
    start: Selection,
    budget: Budget,
    solver: str = "highs",
    route: str | None = None,
) -> Proof:
    """`route` forces one of `ROUTES`, with no help from swap search beforehand; tests use that."""
    if (looser := goal.without_faint_floor(problem)) != goal:
        proof = prove_exactly(problem, looser, start, budget, solver, route)
        best = proof.selection if goal.allows(proof.score) else start
        return Proof.of(problem, goal, best, proof.bound, proof.route)
    if not isinstance(problem.instance, MatrixInstance) and route is None and not _worth_searching(problem):
        proof = prove_by_enumeration(problem, goal, start, budget)
        if math.isfinite(proof.bound):
            return proof
        bound = max(proof.value, submodular_bound(problem, goal, proof.selection, budget))
        return Proof.of(problem, goal, proof.selection, bound, "submodular bound")
    reduced = _reduced(problem, start)
    clustered = reduced.free.sum() < _CLUSTERED * problem.free.sum()
    attempt = _Attempt(LocalSearch(reduced, goal, start), solver, budget, clustered)
    if selection_count(reduced) == 1:
        attempt.note(attempt.incumbent.value, "single selection")
    elif route is None:
        attempt.choose()
    else:
        attempt.force(route)
    if not attempt.answered and attempt.bound == ceiling_bound(reduced, goal):
        attempt.note(submodular_bound(reduced, goal, attempt.incumbent.best, budget), attempt.route)
    return attempt.proof()


def _reduced(problem: Problem, start: Selection) -> Problem:
    instance = problem.instance
    if not (isinstance(instance, MatrixInstance) and instance.binary):
        return problem
    small = instance.columns.nnz <= _MOST_ENTRIES_FOR_A_SOLVER
    return without_dominated(problem, instance.columns, start) if small else problem


def _worth_searching(problem: Problem) -> bool:
    """For a user's function, enumeration is preferred while it is quick: it needs no submodularity."""
    return selection_count(problem) > _MOST_CALLS_TO_ENUMERATE


@dataclass(eq=False)
class _Attempt:
    """The incumbent, the least bound so far, and the route that gave it."""

    incumbent: LocalSearch
    solver: str
    outer: Budget
    clustered: bool
    route: str = "submodular bound"
    bound: float = field(init=False)
    budget: Budget = field(init=False)

    def __post_init__(self) -> None:
        self.problem, self.goal = self.incumbent.problem, self.incumbent.goal
        self.bound = ceiling_bound(self.problem, self.goal)
        self.budget = replace(self.outer, listener=self._show if self.outer.listener else None)

    def proof(self) -> Proof:
        return Proof.of(self.problem, self.goal, self.incumbent.best, self.bound, self.route)

    def note(self, bound: float, route: str) -> None:
        if bound < self.bound:
            self.bound, self.route = max(bound, self.incumbent.value), route

    @property
    def answered(self) -> bool:
        return self.goal.is_answered(self.problem, self.incumbent.value, self.bound)

    @property
    def over(self) -> bool:
        return self.budget.expired or self.answered

    def choose(self) -> None:
        problem, incumbent, budget = self.problem, self.incumbent, self.budget
        matrix = isinstance(problem.instance, MatrixInstance)
        starts = [incumbent.best, greedy(problem, budget).selection]
        incumbent.descend_from(dict.fromkeys(starts), 10 * _FIRST_TURN, budget.share(0.3))
        cells = problem.open_slots * problem.instance.n_items * len(problem.level_weights)
        small = problem.open_slots <= _MOST_SLOTS_TO_SEARCH and cells <= _MOST_CELLS_TO_SEARCH
        searcher = search.Search(incumbent) if small or not matrix else None
        if searcher and not self.over:
            self._search(searcher, _FIRST_TURN if matrix else math.inf)
        if self.over or not matrix:
            return
        # On a large instance, a short time limit may leave no time for a better bound.
        self.note(submodular_bound(problem, self.goal, incumbent.best, budget.share(0.5)), self.route)
        incumbent.perturb(30, 10 * _FIRST_TURN, budget.share(0.2))
        if self.over:
            return
        if self.goal.fairness and self._is_p_center():
            self._bisect()
            return
        relaxation = self._relax()
        if not self.over:
            self._take_turns(relaxation, searcher)
        if not self.over and self._is_coverage():
            self._cover(relaxation)

    def force(self, route: str) -> None:
        if route == search.ROUTE:
            self._search(search.Search(self.incumbent), math.inf)
        elif route == tree.ROUTE:
            relaxation = Relaxation(self.incumbent)
            relaxation.tighten(relaxation.root, 1)
            relaxation.take_find(relaxation.root, self.budget)
            self._branch(tree.Tree(relaxation), math.inf)
        elif route == "p-center":
            self._bisect()
        else:
            self._cover(Relaxation(self.incumbent))

    def _take_turns(self, relaxation: Relaxation, searcher: search.Search | None) -> None:
        """Neither the search nor the tree is always the faster, so both get ever longer turns."""
        coverage, branches, turn = self._is_coverage(), tree.Tree(relaxation), _FIRST_TURN
        while not self.over and not (coverage and turn > self._longest_turn_before_a_solver()):
            if self._branch(branches, 3 * turn):
                return
            if searcher:
                searcher.keep_only(relaxation.root.fixings != OUT, relaxation.bound_with(-math.inf))
                if self._search(searcher, turn if coverage else turn / 4):
                    return
            self.incumbent.perturb(1000, turn / 2, self.budget)
            turn *= 3

    def _longest_turn_before_a_solver(self) -> float:
        """The smaller k is, the likelier our own routes are to finish first."""
        if len(self.problem.user_lists.items) > _MOST_ENTRIES_FOR_A_SOLVER:
            return math.inf
        if self.clustered or self.problem.open_slots > _MOST_SLOTS_TO_SEARCH:
            return 1e8
        return 3e10 if self.problem.open_slots <= 7 else 3e9

    def _search(self, searcher: search.Search, most_work: float) -> bool:
        finished = searcher.run(self.budget, most_work)
        self.note(searcher.bound, search.ROUTE)
        return finished

    def _relax(self) -> Relaxation:
        relaxation = Relaxation(self.incumbent)
        relaxation.solve_root(self.budget)
        self.note(relaxation.bound_with(relaxation.root.bound), tree.ROUTE)
        return relaxation

    def _branch(self, branches: tree.Tree, most_work: float) -> bool:
        finished = branches.run(self.budget, most_work)
        self.note(branches.bound, tree.ROUTE)
        return finished

    def _cover(self, relaxation: Relaxation) -> None:
        from bsmilp.exact import covering

        bound = covering.bound_by_covering(
            self.incumbent, relaxation.root.fixings != OUT, self.solver, self.budget
        )
        self.note(relaxation.bound_with(bound), covering.ROUTE)

    def _is_coverage(self) -> bool:
        return isinstance(self.problem.instance, MatrixInstance) and self.problem.instance.binary

    def _is_p_center(self) -> bool:
        return self.problem.instance.population.one_user_a_group

    def _bisect(self) -> None:
        from bsmilp.exact import center

        self.note(center.bound_by_bisection(self.incumbent, self.solver, self.budget), center.ROUTE)

    def _show(self, news: Progress) -> None:
        value = max(self.incumbent.value, news.value or 0.0)
        self.outer.report(value, max(value, min(self.bound, math.inf if news.bound is None else news.bound)))
