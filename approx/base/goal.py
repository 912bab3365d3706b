"""What to maximise, and the levels that a selection must reach to do better."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from approx.base.problem import Problem
from approx.base.thresholds import Tau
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
    """Maximise g if `fairness`; otherwise maximise f among the selections whose g is at least `floor`.

    A proof may end once it has ruled out every value above `to_beat`, which `tolerance` and `enough` set.
    Under k-median, `tolerance` is a share of the distance.
    """

    fairness: bool = False
    floor: float = 0.0
    tolerance: float = TOLERANCE
    enough: float = 0.0
    """A bound this low is all that is asked, whatever the best selection."""
    too_good: float = math.inf
    """A selection above this answers the goal too, whatever the bound."""

    @classmethod
    def bsm(cls, tau: float, opt_g: float) -> Goal:
        return cls(floor=Tau(tau).floor(opt_g))

    def deciding(self, least: float) -> Goal:
        """Ask only for a selection whose value is at least this, or for a bound below it."""
        # A proof's bound lies one step above what it was asked for.
        enough, too_good = least * (1 - 2 * LEAST_IMPROVEMENT), math.nextafter(least, -math.inf)
        return replace(self, tolerance=0.0, enough=enough, too_good=too_good)

    def value(self, score: Score) -> float:
        return score.g if self.fairness else score.f

    def allows(self, score: Score) -> bool:
        return score.g >= self.floor

    def to_beat(self, problem: Problem, value: float) -> float:
        """With a selection of this value in hand, only those above the result need be sought."""
        cutoff = problem.instance.kmedian_cutoff
        size = value if cutoff is None else max(cutoff - value, 0.0)
        if self.tolerance <= TOLERANCE:
            size = 0.0 if problem.instance.integral else min(size, value)
        return max(self.enough, value + self.tolerance * size)

    def is_answered(self, problem: Problem, value: float, bound: float) -> bool:
        """Whether the bound is as near to a selection of this value as was asked."""
        asked = self.bound_if_unbeaten(problem, self.to_beat(problem, value))
        return value > self.too_good or self.attainable_below(problem, bound) <= asked

    def attainable_below(self, problem: Problem, bound: float) -> float:
        """With whole-number data, round a bound down to a whole level over its weight."""
        if math.isinf(bound) or not problem.instance.integral:
            return bound
        weights = problem.level_weights[:-1] if self.fairness else problem.level_weights[-1:]
        levels = (bound * weights).round()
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
        levels = least_levels(problem, self.floor)
        levels[-1] = 0.0
        return levels

    def levels_to_beat(self, problem: Problem, value: float) -> Floats:
        """The levels that a selection reaches just when it is allowed and better than `value`."""
        better = least_levels(problem, just_above(problem, value))
        if self.fairness:
            better[-1] = 0.0
            return better
        return np.append(self.floor_levels(problem)[:-1], better[-1])

    def bound_if_unbeaten(self, problem: Problem, value: float) -> float:
        """The bound that follows when no selection reaches `levels_to_beat`."""
        if problem.instance.integral or (value == 0 and not problem.has_faint_values):
            return value
        return just_above(problem, value)

    def without_faint_floor(self, problem: Problem) -> Goal:
        """A goal whose bounds hold for this one too, and that can be priced without overflow."""
        return Goal() if 0 < self.floor < problem.faint else self


UTILITY = Goal()
FAIRNESS = Goal(fairness=True)


def just_above(problem: Problem, value: float) -> float:
    """The least f or g that counts as better than `value`."""
    step, cutoff = (
        0.0 if problem.instance.integral else LEAST_IMPROVEMENT * value,
        problem.instance.kmedian_cutoff,
    )
    if cutoff is not None and (fine := _LEAST_SHORTENING * (cutoff - value)) >= _FINEST_STEP * value:
        step = min(step, fine)
    return max(math.nextafter(value, math.inf), value + step, problem.faint)


def least_levels(problem: Problem, mean: float) -> Floats:
    """The least level of each group, and of everyone, whose mean is at least `mean`."""
    weights = problem.level_weights
    levels = mean * weights
    if problem.instance.integral:
        # The product may be off by a rounding, so settle it with the division that scoring uses.
        levels = np.ceil(levels)
        levels -= (levels - 1) / weights >= mean
        levels += levels / weights < mean
    return levels
