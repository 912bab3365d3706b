"""The bound on a linear profit, against scipy's linear programs."""

import numpy as np
import pytest
from scipy.optimize import linprog

from approx.constraints import prices
from approx.constraints.constraints import Constraints
from approx.constraints.knapsack import Choice, best_choice, most_profit
from approx.constraints.limits import Budget, ItemQuota


def random_rows(seed):
    """Some of them admit no x, not even a fractional one."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(3, 60))
    costs = [rng.integers(0, 5, n), rng.uniform(1, 9, n), rng.integers(1, 10**5, n)][seed % 3].astype(float)
    budget = Budget(costs, costs.sum() * rng.uniform(0.2, 0.7)) if seed % 4 else None
    categories = rng.integers(0, rng.integers(1, 9), n)
    sets = [np.flatnonzero(categories == own) for own in np.unique(categories)]
    sets += [np.flatnonzero(rng.random(n) < 0.3) for _ in range(rng.integers(5))]
    lows = [int(rng.integers(min(len(items), 2) + 1)) for items in sets]
    quotas = [
        ItemQuota("", own, low, low + int(rng.integers(3))) for own, low in zip(sets, lows, strict=True)
    ]
    constraints = Constraints(n, int(rng.integers(n // 3, n)), budget=budget, quotas=tuple(quotas))
    return rng, constraints, constraints.rows, np.zeros(len(constraints.rows.lower))


def linear_optimum(constraints, profits, fixed=()):
    rows, bounds = constraints.rows, np.tile([0.0, 1.0], (len(profits), 1))
    scales = np.maximum(rows.upper, 1)
    matrix = constraints.matrix.toarray() / scales[:, None]
    for item, share in fixed:
        bounds[item] = share
    sides = np.append(rows.upper / scales, -rows.lower / scales)
    found = linprog(-profits, np.vstack([matrix, -matrix]), sides, bounds=bounds)
    return -found.fun if found.status == 0 else -np.inf


@pytest.mark.parametrize("seed", range(60))
def test_the_bound_is_the_linear_optimum_from_any_basis(seed):
    rng, constraints, rows, used = random_rows(seed)
    items = np.arange(constraints.n_items)
    basis, choice = prices.empty_basis(rows, used, items), Choice(items.copy(), *np.empty((2, len(items))))
    for ties in (False, True, False):
        profits = rng.integers(0, 3, len(items)).astype(float) if ties else rng.random(len(items))
        bound, _, _ = most_profit(basis, profits, 0, choice)
        assert bound == pytest.approx(linear_optimum(constraints, profits), abs=1e-6)
        assert bound == -np.inf or profits @ choice.shares == pytest.approx(bound, abs=1e-6)


@pytest.mark.parametrize("seed", range(30))
def test_the_bound_falls_by_an_items_margin_if_its_verdict_is_reversed(seed):
    rng, constraints, rows, used = random_rows(seed)
    profits = rng.random(constraints.n_items)
    bound, choice = best_choice(rows, used, np.arange(len(profits)), profits)
    for item in range(3 if bound > -np.inf else 0):
        reversed_ = linear_optimum(constraints, profits, [(item, choice.margins[item] <= 0)])
        assert reversed_ <= bound - abs(choice.margins[item]) + 1e-7
