"""A selection that meets targets, with a bound on how few or how cheap the items can be that do so."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from approx.base.deadline import Deadline
from approx.base.floors import Targets
from approx.base.goal import FAIRNESS, UTILITY, Goal, least_levels
from approx.base.problem import Problem
from approx.base.shares import in_shares
from approx.constraints.constraints import Constraints
from approx.constraints.limits import BUDGET_SLACK, Budget, common_unit
from instances.base.arrays import Floats, Ints, Selection

Bound = Callable[[Problem, Goal, Selection, Deadline], float]

_LEAST_SAVING, _PROVEN_GAP = 5e-7, 9e-7
"""Where costs are not whole: the share that a cheaper cover must save, and that a proof may leave open."""
_FINEST_BISECTION = 1e-3
"""Of a cost. The bounds are far less tight than that. By estimate."""


@dataclass(frozen=True, eq=False)
class Measure:
    """What is minimised: a cost for each item, in multiples of `unit`. When `counting`, each costs 1."""

    costs: Floats
    unit: float = 1.0
    whole: bool = True
    counting: bool = False

    @classmethod
    def by_count(cls, n_items: int) -> Measure:
        return cls(np.ones(n_items), counting=True)

    @classmethod
    def by_cost(cls, costs: Floats) -> Measure:
        unit = common_unit(costs)
        return cls(np.rint(costs / unit), unit) if unit else cls(costs, whole=False)

    def among(self, items: Ints) -> Measure:
        return replace(self, costs=self.costs[items])

    def of(self, selection: Iterable[int]) -> float:
        return math.fsum(self.costs[list(selection)])

    def below(self, total: float) -> float:
        """The most that counts as cheaper."""
        return total - 1 if self.whole else total * (1 - _LEAST_SAVING)

    def above(self, total: float) -> float:
        """A bound on whatever costs more."""
        return total + 1 if self.whole else total

    def between(self, least: float, total: float, share: float) -> float:
        """A limit so far from the one to the other, and cheaper than `total`."""
        limit = min(least + share * (total - least), self.below(total))
        return float(math.floor(limit)) if self.whole else limit

    def limited(self, problem: Problem, most: float) -> Problem | None:
        """With no dearer selection allowed. None if that leaves none."""
        if math.isinf(most):
            return problem
        if self.counting:
            constraints = replace(problem.constraints, k=int(most))
        else:  # the slack must not buy a whole unit
            amount = (most + 0.5) / (1 + BUDGET_SLACK) if self.whole else most
            constraints = replace(problem.constraints, budget=Budget(self.costs, amount))
        return (
            problem.under(constraints)
            if constraints.size_only or constraints.extended(()) is not None
            else None
        )


@dataclass(frozen=True)
class Cover:
    """The best selection so far, its total, and a total below which no allowed one meets the targets.

    `total` is infinite while the selection misses them, and `least` once it is proven that all do.
    """

    measure: Measure
    selection: Selection = ()
    total: float = math.inf
    least: float = 0.0

    @property
    def found(self) -> bool:
        return self.total < math.inf

    @property
    def proven(self) -> bool:
        return self.least >= self.total * (1 if self.measure.whole else 1 - _PROVEN_GAP)

    def offered(self, selection: Selection) -> Cover:
        """The better of the two. The selection is allowed, and meets the targets."""
        total = self.measure.of(selection)
        return replace(self, selection=selection, total=total) if total < self.total else self

    def raised(self, bound: float) -> Cover:
        """`bound` holds for every cover that is cheaper than this one."""
        bound = float(np.ceil(bound) if self.measure.whole else bound)
        return replace(self, least=min(max(self.least, bound), self.total))


def target_levels(problem: Problem, targets: Targets) -> Floats:
    return least_levels(problem, np.append(Goal(floor=targets.g).floor_of_each(problem), targets.f))


def is_allowed(constraints: Constraints, selection: Selection) -> bool:
    """Of a selection that respects the pins, at whatever size."""
    return constraints.size_only or constraints.admits(selection)


def bounded(problem: Problem, targets: Targets, cover: Cover, bound: Bound, deadline: Deadline) -> Cover:
    """Bisect for a high limit under which the bound misses a target."""
    if cover.proven:
        return cover
    measure, floors = cover.measure, Goal(floor=targets.g)
    shares, least_g = in_shares(problem, targets.g)

    def too_little(limit: float) -> bool:
        if (limited := measure.limited(problem, limit)) is None:
            return True
        start = limited.constraints.completed(cover.selection)
        score = limited.instance.score(start)
        if not limited.open_slots:
            return not targets.are_met(score)
        met = floors.allows(score)
        if not met and bound(shares.under(limited.constraints), FAIRNESS, start, deadline) < least_g:
            return True
        goal = (floors if met else UTILITY).without_underflow(limited)
        return score.f < targets.f and bound(limited, goal, start, deadline) < targets.f

    if not cover.found and too_little(math.inf):
        return cover.raised(math.inf)
    most = cover.total if cover.found else measure.of(problem.allowed)
    finest = 0.0 if measure.counting else _FINEST_BISECTION * most
    while most - cover.least > finest and not (cover.proven or deadline.expired):
        if too_little(middle := measure.between(cover.least, most, 0.5)):
            cover = cover.raised(measure.above(middle))
        else:
            most = middle
    return cover
