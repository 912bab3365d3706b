"""What to maximise, and the levels that a selection must reach to do better."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from approx.base.floors import Floor, Floors, Tau, one_or_each
from approx.base.problem import Problem
from instances.base.arrays import Floats
from instances.instance import Score
from instances.matrix import MatrixInstance

LEAST_IMPROVEMENT = 1e-10
"""With fractional data, values that are relatively closer than this count as tied."""

TOLERANCE = 1e-7
"""With fractional data, a proof by default seeks no selection that is better by less than this share."""

_LEAST_SHORTENING = 4e-7
"""Under k-median, values do not tie if their distances differ by this share, ..."""
_FINEST_STEP = 4e-12
"""... unless that is under this share of the value, which the routes' margins for rounding would swallow."""
_ROUNDING_OF_GAINS = 1e-11
"""More than a sum of marginal gains can lose."""


@dataclass(frozen=True)
class Goal:
    """Maximise g if `fairness`; otherwise maximise f among the selections that meet `floor`.

    A proof may end once it has ruled out every value above `to_beat`, which `tolerance` and `bound_limit`
    set. Under k-median, `tolerance` is a share of the distance.
    """

    fairness: bool = False
    floor: Floors = 0.0
    """The least mean utility of every group, or one for each."""
    tolerance: float = TOLERANCE
    bound_limit: float = 0.0
    """A bound this low is all that is asked, whatever the best selection."""
    objective_limit: float = math.inf
    """A selection above this answers the goal too, whatever the bound."""

    @classmethod
    def under(cls, floor: Floor, opt_g: float = 0.0) -> Goal:
        """A fixed floor needs no OPT_g."""
        return cls(floor=floor.at(opt_g))

    @classmethod
    def bsm(cls, tau: float, opt_g: float) -> Goal:
        return cls.under(Tau(tau), opt_g)

    def deciding(self, least: float) -> Goal:
        """Ask only for a selection whose value is at least this, or for a bound below it."""
        # A proof's bound lies one step above what it was asked for.
        bound_limit, objective_limit = least * (1 - 2 * LEAST_IMPROVEMENT), math.nextafter(least, -math.inf)
        return replace(self, tolerance=0.0, bound_limit=bound_limit, objective_limit=objective_limit)

    def value(self, score: Score) -> float:
        return score.g if self.fairness else score.f

    def allows(self, score: Score) -> bool:
        return bool((score.group_values >= self.floor).all())

    @property
    def floors(self) -> Floats:
        """An array that broadcasts over the groups."""
        return np.atleast_1d(np.asarray(self.floor, np.float64))

    @property
    def has_floor(self) -> bool:
        return bool(self.floors.any())

    @property
    def counts_groups(self) -> bool:
        """Whether the groups' levels matter at all."""
        return self.fairness or self.has_floor

    def with_floors(self, floors: Floats) -> Goal:
        return replace(self, floor=one_or_each(floors.tolist()))

    def loosened(self, share: float) -> Goal:
        return self.with_floors(self.floors * (1 - share))

    def is_looser_than(self, other: Goal) -> bool:
        """Whether it allows every selection that the other does."""
        return bool((self.floors <= other.floors).all())

    def lagging_group(self, score: Score) -> int | None:
        """A group that a better allowed selection must serve better than this one does, if one is known."""
        if self.allows(score):
            return int(score.group_values.argmin()) if self.fairness else None
        return int(np.where(score.group_values < self.floor, score.group_values, np.inf).argmin())

    def to_beat(self, problem: Problem, value: float) -> float:
        """With a selection of this value in hand, only those above the result need be sought."""
        scale = problem.instance.distance_scale
        size = max(scale.distance(value), 0.0) if scale else value
        if self.tolerance <= TOLERANCE:
            size = 0.0 if problem.instance.integral else min(size, value)
        return max(self.bound_limit, value + self.tolerance * size)

    def is_answered(self, problem: Problem, value: float, bound: float) -> bool:
        """Whether the bound is as near to a selection of this value as was asked."""
        asked = self.bound_if_unbeaten(problem, self.to_beat(problem, value))
        return value > self.objective_limit or self.attainable_below(problem, bound) <= asked

    def attainable_below(self, problem: Problem, bound: float) -> float:
        """With whole-number data, round a bound down to a whole level over its weight."""
        if math.isinf(bound) or not problem.instance.integral:
            return bound
        weights = problem.level_weights[:-1] if self.fairness else problem.level_weights[-1:]
        levels = (bound * weights).round()
        levels += (levels + 1) / weights <= bound  # above 2⁵¹ the product can be off by over a half
        return float(((levels - (levels / weights > bound)) / weights).max())

    def counted_weights(self, problem: Problem) -> Floats:
        """The weight of each level whose mean the goal maximises, and 0 for the others."""
        weights = problem.level_weights.copy()
        weights[-1 if self.fairness else slice(-1)] = 0.0
        return weights

    def ceiling(self, problem: Problem) -> float:
        """The value of all the allowed items together, which no selection exceeds.

        It is summed as any score, and so needs no margin for rounding. A user's function is asked item by
        item instead, which warns of a fall and leaves it out.
        """
        if isinstance(problem.instance, MatrixInstance):
            return self.value(problem.best_score)
        means = problem.ceiling / problem.level_weights
        return float(means[:-1].min() if self.fairness else means[-1]) * (1 + _ROUNDING_OF_GAINS)

    def floor_levels(self, problem: Problem) -> Floats:
        """The least levels that the floor allows, with 0 for everyone's."""
        return least_levels(problem, np.append(self.floor_of_each(problem), 0.0))

    def floor_of_each(self, problem: Problem) -> Floats:
        return np.broadcast_to(self.floors, problem.instance.n_groups)

    def levels_to_beat(self, problem: Problem, value: float) -> Floats:
        """The levels that a selection reaches just when it is allowed and better than `value`."""
        better = least_levels(problem, just_above(problem, value))
        if self.fairness:
            better[-1] = 0.0
            return better
        return np.append(self.floor_levels(problem)[:-1], better[-1])

    def bound_if_unbeaten(self, problem: Problem, value: float) -> float:
        """The bound that follows when no selection reaches `levels_to_beat`."""
        if problem.instance.integral or (value == 0 and not problem.may_underflow):
            return value
        return just_above(problem, value)

    def without_underflow(self, problem: Problem) -> Goal:
        """A goal whose bounds hold for this one too, and that can be priced without overflow."""
        tiny = (self.floors > 0) & (self.floors < problem.underflow)
        return Goal().with_floors(np.where(tiny, 0.0, self.floors)) if tiny.any() else self


UTILITY = Goal()
FAIRNESS = Goal(fairness=True)


def just_above(problem: Problem, value: float) -> float:
    """The least f or g that counts as better than `value`."""
    step = 0.0 if problem.instance.integral else LEAST_IMPROVEMENT * value
    scale = problem.instance.distance_scale
    if scale and (fine := _LEAST_SHORTENING * scale.distance(value)) >= _FINEST_STEP * value:
        step = min(step, fine)
    return max(math.nextafter(value, math.inf), value + step, problem.underflow)


def least_levels(problem: Problem, mean: float | Floats) -> Floats:
    """The least level of each group, and of everyone, whose mean is at least `mean`."""
    weights = problem.level_weights
    levels: Floats = mean * weights
    if problem.instance.integral:
        # The product may be off by a rounding, so settle it with the division that scoring uses.
        levels = np.ceil(levels)
        levels -= (levels - 1) / weights >= mean
        levels += levels / weights < mean
    return levels
