"""The floor that BSM asks for: the paper's τ, or one in the user's own units, for all groups or for each."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from instances.distance_scale import DistanceScale

if TYPE_CHECKING:
    from instances.instance import Score

FLOOR_SLACK = 1e-9
"""A floor counts as met this far below it, relatively, so that rounding cannot decide."""

Floors = float | tuple[float, ...]
"""One for every group, or one for each, in the order of the instance's groups."""


@dataclass(frozen=True)
class GroupAmounts:
    """All of an instance's groups, each with what is asked for it, or None."""

    groups: tuple[Hashable, ...]
    amounts: tuple[float | None, ...]

    def items(self) -> list[tuple[Hashable, float]]:
        pairs = zip(self.groups, self.amounts, strict=True)
        return [(group, amount) for group, amount in pairs if amount is not None]

    def __str__(self) -> str:
        return ", ".join(f"{group} {amount:.10g}" for group, amount in self.items()) or "none"


Amount = float | GroupAmounts


def converted(amount: Amount, convert: Callable[[float], float], otherwise: float = 0.0) -> Floors:
    """A group of which nothing is asked gets `otherwise`."""
    if not isinstance(amount, GroupAmounts):
        return convert(amount)
    return one_or_each(otherwise if own is None else convert(own) for own in amount.amounts)


def one_or_each(floors: Iterable[float]) -> Floors:
    """Equal floors are one floor, however they were given."""
    each = tuple(floors)
    return each[0] if len(set(each)) == 1 else each


def higher(one: Floors, other: Floors) -> Floors:
    """For each group."""
    size = max(len(own) if isinstance(own, tuple) else 1 for own in (one, other))
    return one_or_each(map(max, _spread(one, size), _spread(other, size)))


def _spread(floors: Floors, groups: int) -> tuple[float, ...]:
    return floors if isinstance(floors, tuple) else (floors,) * groups


def plain(amount: Amount | None) -> float | dict[str, float] | None:
    """As a JSON value, which the keyword takes again."""
    if isinstance(amount, GroupAmounts):
        return {str(group): own for group, own in amount.items()}
    return amount and float(amount)


@dataclass(frozen=True)
class Floor(ABC):
    """A floor that does not fall as OPT_g rises."""

    value: Amount
    keyword: ClassVar[str]
    fixed: ClassVar[bool] = False
    """Whether the floor is the same for every OPT_g. Only such a floor can be out of reach."""
    on_distance: ClassVar[bool] = False

    @abstractmethod
    def at(self, opt_g: float) -> Floors:
        """The least mean utility that a group is allowed."""

    @property
    def by_group(self) -> bool:
        return isinstance(self.value, GroupAmounts)

    def is_met(self, group_values: Iterable[float], opt_g: float = 0.0) -> bool:
        return not missing(group_values, self.at(opt_g))

    def highest_opt_g(self, g: float) -> float:
        """The largest OPT_g whose floor this g meets, give or take a rounding. It meets some OPT_g's."""
        return math.inf

    def most_distance(self, least_possible: float) -> Floors:
        """The longest mean distance that a group may have, given the least possible for the worst group."""
        return math.inf

    def __str__(self) -> str:
        return f"{self.keyword} by group" if self.by_group else f"{self.keyword} = {self.value:.10g}"


@dataclass(frozen=True)
class Tau(Floor):
    """g ≥ τ·OPT_g."""

    value: float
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

    def at(self, opt_g: float) -> Floors:
        return converted(self.value, less_slack)


@dataclass(frozen=True)
class MaxGroupDistance(Floor):
    scale: DistanceScale
    keyword = "max_group_distance"
    fixed = on_distance = True

    def at(self, opt_g: float) -> Floors:
        return converted(self.value, lambda distance: least_value(distance, self.scale))

    def most_distance(self, least_possible: float) -> Floors:
        return converted(self.value, float, math.inf)


@dataclass(frozen=True)
class Stretch(Floor):
    """cutoff − g ≤ stretch · (cutoff − OPT_g)."""

    value: float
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
    """The least f and the groups' floors that `fewest` must reach, with their slack taken off already."""

    f: float = 0.0
    g: Floors = 0.0

    def are_met(self, score: Score) -> bool:
        return score.f >= self.f and bool((score.group_values >= self.g).all())


EVERYONE = Targets(f=1.0)
"""Under coverage, with no slack."""


def missing(group_values: Iterable[float], floors: Floors) -> list[int]:
    """The places of the groups that are below their floors."""
    values = list(group_values)
    pairs = zip(values, _spread(floors, len(values)), strict=True)
    return [place for place, (value, floor) in enumerate(pairs) if value < floor]


def less_slack(value: float) -> float:
    return value * (1 - FLOOR_SLACK)


def least_value(distance: float, scale: DistanceScale) -> float:
    """Under k-median, every selection whose mean distance is at most this has at least the value returned."""
    return scale.least_value(distance * (1 + FLOOR_SLACK))
