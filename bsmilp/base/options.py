"""What a call asks for, checked before any work."""

from __future__ import annotations

import math
import numbers
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

from approx.base.floors import (
    Amount,
    Floor,
    Floors,
    MaxGroupDistance,
    MinG,
    Stretch,
    Targets,
    Tau,
    converted,
    higher,
    least_value,
    less_slack,
)
from bsmilp.base.by_group import PerGroup, check_amount, check_per_group, matched
from bsmilp.base.choices import EXACT_METHODS, METHODS, checked_choice, checked_solver
from instances.distance_scale import DistanceScale
from instances.errors import InputError

if TYPE_CHECKING:
    from instances.instance import Instance

_PER_GROUP = "min_g", "max_group_distance"


@dataclass(frozen=True)
class Options:
    """`solve` documents the fields."""

    method: str = "exact"
    solver: str = "highs"
    epsilon: float = 0.05
    theorem_size: bool = False
    seed: int = 0

    def __post_init__(self) -> None:
        checked_choice("method", self.method, METHODS)
        checked_solver(self.solver)
        if not (isinstance(self.epsilon, numbers.Real) and 0 < self.epsilon < 1):
            raise InputError(f"epsilon must be a number between 0 and 1, not {self.epsilon!r}")
        if not (isinstance(self.seed, numbers.Integral) and self.seed >= 0):
            raise InputError(f"seed must be a whole number, 0 or more, not {self.seed!r}")
        if self.theorem_size and self.method != "bsm-saturate":
            raise InputError(f"theorem_size applies to bsm-saturate only, not to {self.method}")


class _Unstated(float):
    """A default that can be told from the same number given by the user."""


DEFAULT_TAU: float = _Unstated(0.8)


@dataclass(frozen=True)
class Fairness:
    """The keywords that say what every group must get. At most one is given."""

    tau: float = DEFAULT_TAU
    min_g: PerGroup | None = None
    max_group_distance: PerGroup | None = None
    stretch: float | None = None

    def __post_init__(self) -> None:
        if len(given := self.given) > 1:
            raise InputError(f"{' and '.join(given)} each say what every group must get; give only one")
        checked_tau(self.tau)
        check_per_group("min_g", self.min_g)
        check_per_group("max_group_distance", self.max_group_distance)
        check_amount("stretch", self.stretch, "a factor, 1 or more, such as 1.2 for 20% farther", least=1)

    @property
    def given(self) -> list[str]:
        return [name for name, value in vars(self).items() if not isinstance(value, _Unstated | None)]

    def check_use(self, objective: str, method: str = "exact") -> None:
        """τ is let through where it plays no part, but a floor is never ignored."""
        if floor := next((name for name in self.given if name != "tau"), None):
            if objective != "bsm":
                raise InputError(f"{floor} is for the objective 'bsm'; {objective!r} has no floor")
            if method not in (takers := (*EXACT_METHODS, "bsm-polish")):
                raise InputError(f"{method} takes no {floor}; use one of {', '.join(takers)}")

    def floor(self, instance: Instance) -> Floor:
        return self.floor_among(*_groups_of(instance), scale=instance.distance_scale)

    def floor_among(
        self, groups: Sequence[Hashable], empty: Sequence[Hashable] = (), *, scale: DistanceScale | None
    ) -> Floor:
        """For where no instance is at hand."""
        if self.min_g is not None:
            return MinG(matched("min_g", self.min_g, groups, empty))
        if (distance := self.max_group_distance) is not None:
            scale = _needed_scale("max_group_distance", scale, "min_g")
            return MaxGroupDistance(matched("max_group_distance", distance, groups, empty), scale)
        if self.stretch is not None:
            return Stretch(float(self.stretch), _needed_scale("stretch", scale, "tau or min_g"))
        return Tau(float(self.tau))


@dataclass(frozen=True)
class Demands:
    """The targets of `fewest`, which documents them."""

    min_f: float | None = None
    min_g: Amount | None = None
    max_mean_distance: float | None = None
    max_group_distance: Amount | None = None

    @staticmethod
    def check(**given: Any) -> None:
        for name, value in given.items():
            (check_per_group if name in _PER_GROUP else check_amount)(name, value)

    @classmethod
    def of(cls, instance: Instance, **given: Any) -> Demands:
        cls.check(**given)
        return cls.among(*_groups_of(instance), **given)

    @classmethod
    def among(cls, groups: Sequence[Hashable], empty: Sequence[Hashable] = (), **given: Any) -> Demands:
        names = [name for name in _PER_GROUP if given.get(name) is not None]
        given |= {name: matched(name, given[name], groups, empty) for name in names}
        return cls(**given)

    @property
    def on_distance(self) -> bool:
        return self.max_mean_distance is not None or self.max_group_distance is not None

    @property
    def most_distance(self) -> Floors:
        """Of a group: infinite where there is no limit."""
        limit = self.max_group_distance
        return math.inf if limit is None else converted(limit, float, math.inf)

    def targets(self, scale: DistanceScale | None, longest: float = math.inf) -> Targets | None:
        """None if none is given. No real trip exceeds `longest`."""

        def least(value_name: str, distance_name: str) -> Floors:
            by_value = converted(getattr(self, value_name) or 0, lambda value: less_slack(float(value)))
            if (distance := getattr(self, distance_name)) is None:
                return by_value
            known = _needed_scale(distance_name, scale, value_name)
            return higher(
                by_value, converted(distance, lambda own: least_value(min(float(own), longest), known))
            )

        if self == Demands():
            return None
        return Targets(cast(float, least("min_f", "max_mean_distance")), least("min_g", "max_group_distance"))


def _groups_of(instance: Instance) -> tuple[list[Hashable], list[Hashable]]:
    """The groups, and those that were left out for having no people."""
    empty = instance.population.empty_groups
    return instance.groups.tolist(), [] if empty is None else empty.tolist()


def _needed_scale(keyword: str, scale: DistanceScale | None, instead: str) -> DistanceScale:
    if scale is None:
        raise InputError(
            f"{keyword} is about mean distances, so it needs the kernel 'kmedian' (--kernel kmedian); "
            f"for this instance use {instead}"
        )
    return scale


def checked_tau(tau: float) -> float:
    if isinstance(tau, bool) or not (isinstance(tau, numbers.Real) and 0 <= tau <= 1):
        raise InputError(f"tau must be a number from 0 to 1, not {tau!r}")
    return float(tau)


def check_mip_gap(mip_gap: float | None) -> None:
    check_amount("mip_gap", mip_gap, "a share, 0 or more, such as 0.01 for 1%")
