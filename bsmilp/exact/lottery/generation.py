"""The lottery of the best g, by column generation.

For any lottery p over the allowed selections, and any weights λ ≥ 0 on the groups that add up to 1,

    g(p) = min_i Σ_S p_S·f_i(S)  ≤  Σ_i λ_i Σ_S p_S·f_i(S)  ≤  max_S Σ_i λ_i·f_i(S).

The right side is an OPT_f (see `pricing.py`), so any valid bound on it bounds every lottery. The bound rests
on that alone, and g on the selections' own scores. The master only suggests λ and p, and may be wrong.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from approx.base.deadline import Deadline, Progress
from approx.base.goal import LEAST_IMPROVEMENT, UTILITY, Goal
from approx.bounds.certificate import upper_bound
from approx.greedy import greedy
from approx.swaps.search import LocalSearch
from bsmilp.exact.engine import ExactProver
from bsmilp.exact.lottery.master import Master, Solution
from bsmilp.exact.lottery.mixture import Mixture, Pool, weighted_means
from bsmilp.exact.lottery.pricing import Pricing, Utilities
from bsmilp.exact.method import SECONDS_FOR_A_LATE_BOUND
from bsmilp.exact.proof import OPTIMALITY_GAP
from bsmilp.exact.routes.every_selection import Enumeration
from bsmilp.exact.routes.route import SearchState
from bsmilp.exact.routes.swaps import MOST_WORK_TO_DESCEND
from instances.base.arrays import Floats, Selection
from instances.custom import CustomUtility
from instances.errors import InputError
from instances.matrix import MatrixInstance

_TOLERANCE = 2e-7
"""Exact pricing seeks no selection that is better by less. The rest of a proof's 1e-6 is for rounding."""
# By estimate, and tried on the first Antelope Valley graph, Dutch towns and random points.
_SMOOTHING = 0.7
"""The share of the best weights so far in the next (Wentges). The master's own jump from corner to corner."""
_MOST_STARTS = 20
"""For swaps, among the lottery's selections. More give more columns a round, and a larger master."""
_KICKS, _WORK_ON_KICKS = 30, 2e7
"""From each start, once plain swaps fail. More spare exact pricing some runs that only find a column."""
_SHARE_OF_HEURISTICS = 0.7
"""Of the time left, before exact pricing gets a turn to lower the bound."""
_FIRST_CERTIFICATE = 4
"""The round that gets a bound from no proof, in case the run is stopped. So does each doubling of it."""
_ROUNDS_FOR_F = 30
_DUST = (1e-6, 1e-8, 1e-10, 1e-12)
_LOSS_TO_DUST = 3e-7
"""The share of g that may go with the least chances."""


class Generation:
    """`best` is the best lottery so far, and none exceeds `bound`. Both are in the terms of the `measure`."""

    def __init__(self, measure: Utilities, starts: Iterable[Selection], solver: str, gap: float) -> None:
        """The search ends once the bound is within the share `gap`."""
        self.measure, self.pool = measure, Pool(measure, starts)
        self.best, self.bound = self.pool.fairest(), measure.ceiling
        self._solver, self._gap, self._master = solver, max(gap, OPTIMALITY_GAP), Master()
        self._tolerance, self._rounds = max(_TOLERANCE, gap - OPTIMALITY_GAP), 0
        self._gave_up, groups = False, measure.problem.instance.n_groups
        self._tried = np.append(np.full(groups, 1 / groups), 0.0)[None]
        """The weights that have been priced, a row each."""
        self._reached = np.array([self.pool.weighted(self._tried[0]).max()])
        """Under each, the best of the pool. If pricing can find no better, that is a bound."""

    def is_within(self, gap: float, lottery: Mixture | None = None) -> bool:
        g = (lottery or self.best).g
        return self.bound <= self._above(g, gap)

    @property
    def is_stuck(self) -> bool:
        """Whether rounding, and no limit, left the gap open."""
        return self._gave_up and not self.is_within(self._gap)

    def raise_g(self, deadline: Deadline) -> None:
        """Heuristics add columns while they can. Exact pricing then gives the bound, or one more column."""
        self._add(self._guesses(self._center, deadline))
        while not (self._is_done or deadline.expired):
            stalled = self._generate(deadline.share(_SHARE_OF_HEURISTICS))
            if not (stalled or self._is_done) and self._has_matrix:
                self._certify(deadline)  # time is short, and a proof would spend much of it on swaps
            if self._is_done or deadline.expired:
                break
            if not len(self._add([self._prove(self._center, stalled, deadline)])) and stalled:
                self._gave_up = not deadline.expired
                break
        late = deadline.at_least(SECONDS_FOR_A_LATE_BOUND)
        self._solve(late)
        if not self._is_done:
            self._certify(late)
        self._check_bound()

    def raise_f(self, deadline: Deadline) -> None:
        """Among the lotteries of this g, seek a higher f, and then fewer selections."""
        late, pool = deadline.at_least(SECONDS_FOR_A_LATE_BOUND), self.pool
        if self._solve(late):
            g = self.best.g
            self._master.hold(pool.means)
            for _ in range(_ROUNDS_FOR_F):
                if not (solution := self._master.solve(pool.means, self.measure.origin(g), late)):
                    break
                if self._may_replace(found := pool.mixture(solution.chances), g) and found.f > self.best.f:
                    self.best = found
                if deadline.expired or not self._adds_for_f(self.measure.usable(solution.weights), deadline):
                    break
        self._simplify()

    def offer(self, selection: Selection) -> None:
        """A lottery must not be worse than any one selection that is known."""
        self._add([selection])
        if (fairest := self.pool.fairest()).g > self._above(self.best.g, LEAST_IMPROVEMENT):
            self.best = fairest
        self._check_bound()

    @property
    def _is_done(self) -> bool:
        return self.is_within(self._gap) or not self.measure.resolves(self.best.g)

    @property
    def _center(self) -> Floats:
        """The weights that promise the least bound."""
        return np.asarray(self._tried[self._reached.argmin()])

    def _above(self, mean: float, share: float) -> float:
        return mean + share * abs(mean - self.measure.origin(mean))

    def _generate(self, deadline: Deadline) -> bool:
        """Returns whether the heuristics have no more to give."""
        while not (self._is_done or deadline.expired):
            solution = self._solve(deadline)
            self._report(deadline, self.bound)
            enough = self._above(self.best.g, self._tolerance / 2)
            if solution is None or self._reached.min() <= enough:
                return not deadline.expired
            duals, self._rounds = self._duals(solution), self._rounds + 1
            enough = max(enough, self.pool.weighted(duals).max())
            for smoothing, kicks in ((_SMOOTHING, 0), (0.0, 0), (0.0, _KICKS)):
                weights = smoothing * self._center + (1 - smoothing) * duals
                self._tried = np.vstack([self._tried, weights])
                self._reached = np.append(self._reached, self.pool.weighted(weights).max())
                if (weighted_means(self._add(self._guesses(weights, deadline, kicks)), duals) > enough).any():
                    break
            else:
                self._solve(deadline)
                return not deadline.expired
            if self._rounds >= _FIRST_CERTIFICATE and self._rounds.bit_count() == 1 and self._has_matrix:
                self._certify(deadline)
        return False

    def _solve(self, deadline: Deadline) -> Solution | None:
        solution = self._master.solve(self.pool.means, self.measure.origin(self.best.g), deadline)
        found = [self.best, self.pool.fairest(), *([self.pool.mixture(solution.chances)] if solution else [])]
        self.best = max(found, key=lambda lottery: lottery.g)
        return solution

    def _duals(self, solution: Solution) -> Floats:
        """Weights on the groups alone, that add up to 1."""
        weights, unserved = np.maximum(solution.weights[:-1], 0), self.pool.means[:, :-1].max(axis=0) == 0
        if unserved.any() and self.best.g == 0:  # the master would weight only one of them
            weights = unserved.astype(np.float64)
        return self.measure.usable(np.append(weights / weights.sum(), 0.0))

    def _add(self, selections: Iterable[Selection]) -> Floats:
        for means in (new := self.pool.add(selections)):
            np.maximum(self._reached, weighted_means(self._tried, means), out=self._reached)
        return new

    def _pricing(self, weights: Floats) -> tuple[Pricing, Selection, float]:
        """With the best of the pool under these weights, and its weighted mean."""
        means = self.pool.weighted(weights)
        reached = float(means.max())
        return self.measure.pricing(weights, reached), self.pool.selections[int(means.argmax())], reached

    def _guesses(self, weights: Floats, deadline: Deadline, kicks: int = 0) -> list[Selection]:
        """Swaps from Greedy's selection and from the lottery's, which all tie under the master's weights."""
        if deadline.expired:
            return []
        (pricing, leader, _), places = self._pricing(weights), self.best.places
        if len(places) > _MOST_STARTS:
            places = np.random.default_rng(self._rounds).choice(places, _MOST_STARTS, replace=False)
        problem, quiet, found = pricing.problem, replace(deadline, listener=None), []
        starts = greedy(problem, quiet).selection, leader, *(self.pool.selections[place] for place in places)
        for start in dict.fromkeys(tuple(sorted(start)) for start in starts):
            search = LocalSearch(problem, UTILITY, start)
            search.descend_from([start], MOST_WORK_TO_DESCEND, quiet)
            if kicks:
                search.perturb(kicks, _WORK_ON_KICKS, quiet)
            found.append(search.best)
        return found

    def _prove(self, weights: Floats, stalled: bool, deadline: Deadline) -> Selection:
        """Once the heuristics have stalled, any better selection is enough, since it changes the weights."""
        pricing, start, reached = self._pricing(weights)

        def show(news: Progress) -> None:
            self._report(deadline, math.inf if news.bound is None else pricing.bound(news.bound))

        limit = max(self._above(self.best.g, self._tolerance), self._above(reached, _TOLERANCE / 2))
        limit += pricing.offset
        goal = Goal(tolerance=0.0, bound_limit=limit, objective_limit=limit if stalled else math.inf)
        listening = replace(deadline, listener=show if deadline.listener else None)
        proof = ExactProver(self._solver)(pricing.problem, goal, start, listening)
        self.bound = min(self.bound, pricing.bound(proof.bound))
        return proof.selection

    def _certify(self, deadline: Deadline) -> None:
        pricing, start, _ = self._pricing(self._center)
        on_f = upper_bound(pricing.problem, UTILITY, start, replace(deadline, listener=None))
        self.bound = min(self.bound, pricing.bound(on_f))

    def _adds_for_f(self, weights: Floats, deadline: Deadline) -> bool:
        """Whether a selection was found that may raise f. Exact pricing helps only where it is quick."""
        pricing, start, reached = self._pricing(weights)

        def improves(selections: Iterable[Selection]) -> bool:
            means = weighted_means(self.pool.add(selections), weights)
            return bool((means > self._above(reached, 10 * LEAST_IMPROVEMENT)).any())

        self._report(deadline, self.bound)
        if improves(self._guesses(weights, deadline)):
            return True
        state = SearchState(LocalSearch(pricing.problem, UTILITY, start), self._solver)
        if (enumeration := Enumeration(state)).is_quick:
            enumeration.run(replace(deadline, listener=None), math.inf)
        return improves([state.incumbent.best])

    def _simplify(self) -> None:
        """Drop chances that are mere dust, and take one selection if it does as well."""
        pool, g = self.pool, self.best.g
        chances = np.zeros(len(pool.means))
        chances[self.best.places] = self.best.chances
        lighter = (pool.mixture(chances, dust) for dust in _DUST)
        self.best = next((own for own in lighter if self._may_replace(own, g, _LOSS_TO_DUST)), self.best)
        as_fair = np.flatnonzero(
            pool.means[:, :-1].min(axis=1) >= self._above(self.best.g, -LEAST_IMPROVEMENT)
        )
        if len(as_fair):
            single = pool.single(int(as_fair[pool.means[as_fair, -1].argmax()]))
            if single.f >= self._above(self.best.f, -LEAST_IMPROVEMENT) and self._may_replace(
                single, self.best.g
            ):
                self.best = single

    def _may_replace(self, lottery: Mixture, g: float, loss: float = 100 * LEAST_IMPROVEMENT) -> bool:
        """Whether it loses at most this share of g, nothing to a single selection, and no proof."""
        least = max(self._above(g, -loss), self._above(self.pool.fairest().g, -LEAST_IMPROVEMENT))
        gaps = (gap for gap in (OPTIMALITY_GAP, self._gap) if self.is_within(gap))
        return lottery.g >= least and all(self.is_within(gap, lottery) for gap in gaps)

    def _check_bound(self) -> None:
        g = self.best.g
        if self.bound < g - OPTIMALITY_GAP * abs(g):
            if not isinstance(self.measure.problem.instance, CustomUtility):
                raise RuntimeError(f"pricing returned the bound {self.bound}, below a lottery's {g}")
            raise InputError(
                "the utility function is not monotone and submodular: if it were, no lottery's g would "
                f"exceed {self.bound:.6g}, but one reaches {g:.6g}"
            )

    @property
    def _has_matrix(self) -> bool:
        return isinstance(self.measure.problem.instance, MatrixInstance)

    def _report(self, deadline: Deadline, bound: float) -> None:
        g, bound = self.measure.value(self.best.g), self.measure.bound(min(bound, self.bound))
        deadline.report(g, max(g, bound) if math.isfinite(bound) else None)
