"""The floor on g that BSM asks for: the paper's τ, or one in the user's own units."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from instances.distance_scale import DistanceScale

if TYPE_CHECKING:
    from instances.instance import Score

FLOOR_SLACK = 1e-9
"""A floor counts as met this far below it, relatively, so that rounding cannot decide."""


@dataclass(frozen=True)
class Floor(ABC):
    """A floor that does not fall as OPT_g rises."""

    value: float
    keyword: ClassVar[str]
    fixed: ClassVar[bool] = False
    """Whether the floor is the same for every OPT_g. Only such a floor can be out of reach."""
    on_distance: ClassVar[bool] = False

    @abstractmethod
    def at(self, opt_g: float) -> float:
        """The least g that is allowed."""

    def highest_opt_g(self, g: float) -> float:
        """The largest OPT_g whose floor this g meets, give or take a rounding. It meets some OPT_g's."""
        return math.inf

    def most_distance(self, least_possible: float) -> float:
        """The longest mean distance that a group may have, given the least possible for the worst group."""
        return math.inf

    def __str__(self) -> str:
        return f"{self.keyword} = {self.value:.10g}"


@dataclass(frozen=True)
class Tau(Floor):
    """g ≥ τ·OPT_g."""

    keyword = "tau"

    def at(self, opt_g: float) -> float:
        return self.value * opt_g * (1 - FLOOR_SLACK)

    def highest_opt_g(self, g: float) -> float:
        return g / (self.value * (1 - FLOOR_SLACK)) if self.value else math.inf

    def __str__(self) -> str:
        return f"τ = {self.value:.10g}"


NO_FLOOR = Tau(0.0)


@dataclass(frozen=True)
class MinG(Floor):
    keyword = "min_g"
    fixed = True

    def at(self, opt_g: float) -> float:
        return self.value * (1 - FLOOR_SLACK)


@dataclass(frozen=True)
class MaxGroupDistance(Floor):
    scale: DistanceScale
    keyword = "max_group_distance"
    fixed = on_distance = True

    def at(self, opt_g: float) -> float:
        return least_value(self.value, self.scale)

    def most_distance(self, least_possible: float) -> float:
        return self.value


@dataclass(frozen=True)
class Stretch(Floor):
    """cutoff − g ≤ stretch · (cutoff − OPT_g)."""

    scale: DistanceScale
    keyword = "stretch"
    on_distance = True

    def at(self, opt_g: float) -> float:
        return least_value(
            self.most_distance(max(self.scale.distance(opt_g), 0.0)) + self._rounding, self.scale
        )

    def highest_opt_g(self, g: float) -> float:
        stretched = (least_value(0, self.scale) - g) / (1 + FLOOR_SLACK) - self._rounding
        return self.scale.value(stretched / self.value)

    @property
    def _rounding(self) -> float:
        """The stretch multiplies OPT_g's rounding too."""
        return (self.value - 1) * self.scale.rounding

    def most_distance(self, least_possible: float) -> float:
        return self.value * least_possible


@dataclass(frozen=True)
class Targets:
    """The least f and the least g that `fewest` must reach, with their slack taken off already."""

    f: float = 0.0
    g: float = 0.0

    def are_met(self, score: Score) -> bool:
        return score.f >= self.f and score.g >= self.g


EVERYONE = Targets(f=1.0)
"""Under coverage, with no slack."""


def least_value(distance: float, scale: DistanceScale) -> float:
    """Under k-median, every selection whose mean distance is at most this has at least the value returned."""
    return scale.least_value(distance * (1 + FLOOR_SLACK))
