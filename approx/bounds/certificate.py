"""Upper bounds at any size, with no solver."""

from __future__ import annotations

import numpy as np

from approx.base.deadline import Deadline
from approx.base.goal import Goal
from approx.base.origin import add_items, gain_table
from approx.base.problem import Problem
from approx.bounds.relaxation import LagrangianRelaxation
from approx.constraints.knapsack import ROUNDING
from approx.swaps.search import LocalSearch
from instances.base.arrays import Floats, Selection
from instances.matrix import MatrixInstance

_ANCHORS = 5
"""Beginnings of the selection to bound from. Each may tighten it, and costs all gains. Set on the paper's
instances."""
_MOST_WORK = 300_000_000
"""For each step of a certificate: more tightens it, and delays `bound`. By estimate."""
_MOST_ENTRIES_TO_RELAX = 2**26
"""Beyond this, the tighter bound is not worth its memory and seconds. By estimate."""


def upper_bound(problem: Problem, goal: Goal, selection: Selection, deadline: Deadline) -> float:
    """A value that no selection allowed by the goal exceeds. It starts from one that is allowed."""
    goal = goal.without_underflow(problem)
    incumbent = LocalSearch(problem, goal, selection)
    incumbent.descend_from([selection], _MOST_WORK, deadline)
    bound = submodular_bound(problem, goal, incumbent.best, deadline)
    instance = problem.instance
    if (
        isinstance(instance, MatrixInstance)
        and not deadline.expired
        and problem.entries(problem.free) <= _MOST_ENTRIES_TO_RELAX
    ):
        relaxation = LagrangianRelaxation(incumbent)
        relaxation.solve_root(deadline, 3 * _MOST_WORK)
        bound = min(bound, relaxation.bound_with(relaxation.root.bound))
    return max(bound, incumbent.value)


def submodular_bound(problem: Problem, goal: Goal, selection: Selection, deadline: Deadline) -> float:
    """No selection exceeds the levels of a set plus its items' gains. Try some beginnings of `selection`."""
    bound = goal.ceiling(problem)
    layout, origin, items = problem.instance.layout, problem.origin, problem.open_part(selection)
    if len(origin.gains):
        state, levels, table, added = origin.state.copy(), origin.levels.copy(), origin.gains, 0
        steps = min(60, _MOST_WORK // table.size + 1)
        for size in sorted({len(items) * part // _ANCHORS for part in range(_ANCHORS + 1)}):
            if size:
                if deadline.expired:
                    break
                add_items(layout, state, levels, items[added:size])
                table, added = gain_table(layout, state, len(levels), origin.free, deadline.threads), size
            bound = min(bound, _priced_bound(problem, goal, levels, table, 1 if deadline.expired else steps))
    return bound


def _priced_bound(problem: Problem, goal: Goal, levels: Floats, table: Floats, steps: int) -> float:
    """For any prices p ≥ 0 on the levels, the goal is at most (p·levels − p·floors) / p·counted weights."""
    weights, counted, floors = (
        problem.level_weights,
        goal.counted_weights(problem),
        goal.floor_levels(problem),
    )
    shares, bound = np.where(counted > 0, 1.0, 0.0), np.inf
    for step in range(steps):
        prices = shares / weights
        profit, leaders, parts = problem.constraints.most_profit(prices @ table)
        reached = levels + (table[:, leaders] * parts).sum(axis=1)
        most = (prices @ levels + profit) * (1 + ROUNDING)
        bound = min(bound, float((most - prices @ floors * (1 - ROUNDING)) / (prices @ counted)))
        means, step_size = (reached / weights)[:-1], 1 / np.sqrt(1 + step)
        if bound <= 0:
            break
        if goal.fairness:  # multiplicative weights, toward the groups that lag
            shares[:-1] *= np.exp(-2 * step_size * np.minimum((means - means.min()) / bound, 1))
            shares /= shares.sum()
        elif step == 0 and (means >= goal.floor).all():
            break
        else:
            lag = np.maximum(goal.floors - means, -goal.floors) / np.maximum(goal.floors, 1e-300)
            shares[:-1] = np.maximum(shares[:-1] + step_size * lag / 2, 0)
    return max(float(bound), 0.0)
