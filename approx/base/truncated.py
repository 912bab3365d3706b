"""The one form that all the paper's objectives take: a weighted sum of truncated levels."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from approx.base.floors import FLOOR_SLACK
from approx.base.problem import Problem
from instances.base.arrays import Floats
from instances.kernels.jit import portable


class Truncated(NamedTuple):
    """constant + Σ_j weights_j · min(level_j, caps_j), which is monotone and submodular."""

    weights: Floats
    caps: Floats
    constant: float = 0.0

    @classmethod
    def mean(cls, problem: Problem, level: int = -1) -> Truncated:
        """f, or the mean utility of one group."""
        weights = np.zeros(len(problem.level_weights))
        weights[level] = 1 / problem.level_weights[level]
        return cls(weights, np.full(len(weights), np.inf))

    @classmethod
    def weighted(cls, problem: Problem, group_weights: Floats) -> Truncated:
        """Σ_i group_weights_i · f_i."""
        weights = np.append(group_weights, 0.0) / problem.level_weights
        return cls(weights, np.full(len(weights), np.inf))

    @classmethod
    def progress(
        cls,
        problem: Problem,
        group_targets: Floats | float,
        group_share: float,
        f_target: float | None = None,
    ) -> Truncated:
        """group_share · Σ_i min(1, f_i / target_i), plus min(1, f / f_target) if given. x / 0 counts as 1."""
        shares, caps = np.full(len(problem.level_weights), group_share), problem.level_weights.copy()
        shares[-1] = f_target is not None
        caps[:-1] *= group_targets
        caps[-1] *= f_target or 0.0
        caps[caps < 1e-300] = 0.0  # the reciprocal could overflow
        weights = np.divide(shares, caps, out=np.zeros(len(caps)), where=caps > 0)
        return cls(weights, caps, float(shares[caps == 0].sum()))

    def at(self, levels: Floats) -> Floats:
        """The value at each row of levels."""
        return self.constant + np.minimum(levels, self.caps) @ self.weights

    def saturated(self, levels: Floats) -> bool:
        return bool((levels >= self.caps * (1 - FLOOR_SLACK)).all())


@portable
def find_room(objective: Truncated, levels: Floats, room: Floats) -> None:
    """How far each level can still rise and count."""
    for level in range(len(room)):
        cap = objective.caps[level]
        counts = objective.weights[level] > 0 and levels[level] < cap * (1 - FLOOR_SLACK)
        room[level] = cap - levels[level] if counts else 0.0


@portable
def counted_gain(weights: Floats, room: Floats, gains: Floats) -> float:
    total = 0.0
    for level in range(len(room)):
        total += weights[level] * min(gains[level], room[level])
    return total


@portable
def bound_gains(weights: Floats, room: Floats, table: Floats, bounds: Floats) -> None:
    """Bound every item's counted gain from a table of earlier gains, which may have no rows."""
    unknown = 0.0 if len(table) else np.inf
    for item in range(len(bounds)):
        bounds[item] = unknown
    for level in range(len(table)):
        weight, most = weights[level], room[level]
        if most > 0:
            for item in range(len(bounds)):
                bounds[item] += weight * min(table[level, item], most)
