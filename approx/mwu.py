"""Multiplicative weights on the groups, over Greedy (after Becker, D'Angelo, Ghobadi and Gilbert)."""

import math

import numpy as np

from approx.base.deadline import Deadline
from approx.base.lazy_greedy import TIE
from approx.base.outcome import Outcome, Pass, Run
from approx.base.problem import Problem
from approx.base.truncated import Truncated
from approx.greedy import maximise


def mwu(problem: Problem, epsilon: float, deadline: Deadline) -> Outcome:
    """Run Greedy on Σ w_i·f_i, lighten the groups that did well, and repeat. Keep the fairest set of all."""
    c = problem.instance.n_groups
    weights, totals, dual, spread = np.full(c, 1 / c), np.zeros(c), math.inf, math.ulp(0)
    rounds: list[Run] = []
    best: Pass | None = None
    while True:
        found = maximise(problem, Truncated.weighted(problem, weights), "mwu", deadline)
        best = _fairer(best or found, found)
        rounds.append(found.run)
        values = found.group_values
        totals, dual, spread = totals + values, min(dual, found.value), max(spread, np.ptp(values))
        # A lottery among the rounds gives every group `primal`. If Greedy were exact, none would beat `dual`.
        primal = totals.min() / len(rounds)
        converged = dual - primal <= epsilon * min(dual, spread) + TIE * dual
        if converged or len(rounds) * epsilon**2 >= math.log(c) or deadline.expired:
            return Outcome.of(problem, best.selection, *rounds)
        weights *= 1 - epsilon * ((values - values.min()) / spread)
        weights /= weights.sum()


def _fairer(earlier: Pass, later: Pass) -> Pass:
    """By g, and then by f."""
    if abs(later.g - earlier.g) > TIE * earlier.g:
        return later if later.g > earlier.g else earlier
    return later if later.f > earlier.f * (1 + TIE) else earlier
