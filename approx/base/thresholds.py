"""The floor on g that BSM asks for: the paper's τ, or one in the user's own units."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

if TYPE_CHECKING:
    from instances.instance import Score

THRESHOLD_SLACK = 1e-9
"""A threshold counts as met this far below it, relatively, so that rounding cannot decide."""

BLUR = 1e-14
"""Under k-median, a value tells its distance only to within this share of the cutoff."""


@dataclass(frozen=True)
class Threshold(ABC):
    """A floor that does not fall as OPT_g rises."""

    value: float
    keyword: ClassVar[str]
    fixed: ClassVar[bool] = False
    """Whether the floor is the same for every OPT_g. Only such a floor can be out of reach."""
    on_distance: ClassVar[bool] = False

    @abstractmethod
    def floor(self, opt_g: float) -> float:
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
class Tau(Threshold):
    """g ≥ τ·OPT_g."""

    keyword = "tau"

    def floor(self, opt_g: float) -> float:
        return self.value * opt_g * (1 - THRESHOLD_SLACK)

    def highest_opt_g(self, g: float) -> float:
        return g / (self.value * (1 - THRESHOLD_SLACK)) if self.value else math.inf

    def __str__(self) -> str:
        return f"τ = {self.value:.10g}"


NO_FLOOR = Tau(0.0)


@dataclass(frozen=True)
class MinG(Threshold):
    keyword = "min_g"
    fixed = True

    def floor(self, opt_g: float) -> float:
        return self.value * (1 - THRESHOLD_SLACK)


@dataclass(frozen=True)
class MaxGroupDistance(Threshold):
    cutoff: float
    keyword = "max_group_distance"
    fixed = on_distance = True

    def floor(self, opt_g: float) -> float:
        return least_value(self.value, self.cutoff)

    def most_distance(self, least_possible: float) -> float:
        return self.value


@dataclass(frozen=True)
class Stretch(Threshold):
    """cutoff − g ≤ stretch · (cutoff − OPT_g)."""

    cutoff: float
    keyword = "stretch"
    on_distance = True

    def floor(self, opt_g: float) -> float:
        return least_value(self.most_distance(max(self.cutoff - opt_g, 0.0)) + self._blur, self.cutoff)

    def highest_opt_g(self, g: float) -> float:
        return (
            self.cutoff
            - ((least_value(0, self.cutoff) - g) / (1 + THRESHOLD_SLACK) - self._blur) / self.value
        )

    @property
    def _blur(self) -> float:
        """The stretch multiplies OPT_g's rounding too."""
        return (self.value - 1) * BLUR * self.cutoff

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


def least_value(distance: float, cutoff: float) -> float:
    """Under k-median, every selection whose mean distance is at most this has at least the value returned."""
    return max(cutoff * (1 - 1.5 * BLUR) - distance * (1 + THRESHOLD_SLACK), 0.0)
