"""Under k-median a value stands for a mean distance. This turns either into the other."""

from __future__ import annotations

from dataclasses import dataclass

CUTOFF_ROUNDING = 1e-14
"""A value tells its distance only to within this share of the cutoff."""


@dataclass(frozen=True)
class DistanceScale:
    """f and g are the cutoff less a mean distance, in which no trip counts as longer than the cutoff."""

    cutoff: float

    def distance(self, value: float) -> float:
        return self.cutoff - value

    def value(self, distance: float) -> float:
        return self.cutoff - distance

    @property
    def rounding(self) -> float:
        """How far the distance of a value can be from the true one."""
        return CUTOFF_ROUNDING * self.cutoff

    def least_distance(self, bound: float) -> float:
        """No selection whose value is at most this bound has a shorter distance."""
        return max(self.cutoff * (1 - CUTOFF_ROUNDING) - bound, 0.0)

    def least_value(self, distance: float) -> float:
        """Every selection whose distance is at most this has at least the value returned."""
        return max(self.cutoff * (1 - 1.5 * CUTOFF_ROUNDING) - distance, 0.0)

    def open_distance(self, value: float, bound: float) -> float:
        """The most by which the distance of a value can exceed that of the optimum."""
        return max(bound - value, 0.0) + self.rounding
