"""What a call asks for, checked before any work."""

import math
import numbers
import sys
from dataclasses import dataclass

from approx.base.floors import Floor, MaxGroupDistance, MinG, Stretch, Targets, Tau, least_value
from bsmilp.base.choices import EXACT_METHODS, METHODS, checked_choice, checked_solver
from instances.distance_scale import DistanceScale
from instances.errors import InputError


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
    min_g: float | None = None
    max_group_distance: float | None = None
    stretch: float | None = None

    def __post_init__(self) -> None:
        if len(given := self.given) > 1:
            raise InputError(f"{' and '.join(given)} each say what every group must get; give only one")
        checked_tau(self.tau)
        check_amount("min_g", self.min_g)
        check_amount("max_group_distance", self.max_group_distance)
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

    def floor(self, scale: DistanceScale | None) -> Floor:
        if self.min_g is not None:
            return MinG(float(self.min_g))
        if (distance := self.max_group_distance) is not None:
            return MaxGroupDistance(float(distance), _needed_scale("max_group_distance", scale, "min_g"))
        if self.stretch is not None:
            return Stretch(float(self.stretch), _needed_scale("stretch", scale, "tau or min_g"))
        return Tau(float(self.tau))


@dataclass(frozen=True)
class Demands:
    """The targets of `fewest`, which documents them."""

    min_f: float | None = None
    min_g: float | None = None
    max_mean_distance: float | None = None
    max_group_distance: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            check_amount(name, value)

    @property
    def on_distance(self) -> bool:
        return self.max_mean_distance is not None or self.max_group_distance is not None

    def targets(self, scale: DistanceScale | None, longest: float = math.inf) -> Targets | None:
        """None if none is given. No real trip exceeds `longest`."""

        def least(value_name: str, distance_name: str) -> float:
            value, distance = getattr(self, value_name), getattr(self, distance_name)
            by_value = MinG(float(value or 0)).at(0)
            if distance is None:
                return by_value
            return max(
                by_value,
                least_value(min(float(distance), longest), _needed_scale(distance_name, scale, value_name)),
            )

        if self == Demands():
            return None
        return Targets(least("min_f", "max_mean_distance"), least("min_g", "max_group_distance"))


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


def check_amount(name: str, value: float | None, kind: str = "a number, 0 or more", least: float = 0) -> None:
    number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if value is not None and not (number and least <= value <= sys.float_info.max):
        raise InputError(f"{name} must be {kind}, not {value!r}")
