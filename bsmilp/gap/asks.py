"""What is asked of a case: an objective and, for BSM, a floor."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias, cast

import pandas as pd

from approx.base.floors import Floor, Tau
from bsmilp.base.choices import OBJECTIVES, checked_choice
from bsmilp.base.options import DEFAULT_TAU, Fairness
from instances.base.labels import json_label, natural_key, python_value
from instances.distance_scale import DistanceScale
from instances.errors import InputError
from instances.instance import Instance

Label = str | int | float
Amounts: TypeAlias = "float | Iterable[float] | Mapping[Any, float] | None"

FLOORS = ("tau", "min_g", "max_group_distance", "stretch")
"""The keywords, each of which names a column too."""
STAND_IN_TAUS = {"utility": 0.0, "fairness": 1.0}
"""For an algorithm that needs a τ, under the objectives that have none."""


@dataclass(frozen=True)
class Ask:
    """Plain values, which need no instance. A floor by group has `groups` and `values`, and no `value`."""

    objective: str = "bsm"
    keyword: str | None = None
    value: float | None = None
    groups: tuple[Label, ...] = ()
    values: tuple[float, ...] = ()

    @classmethod
    def at_tau(cls, tau: float) -> Ask:
        return cls("bsm", "tau", tau)

    @property
    def tau(self) -> float | None:
        return self.value if self.keyword == "tau" else None

    @property
    def needs_opt_f(self) -> bool:
        return self.objective != "fairness"

    @property
    def needs_opt_g(self) -> bool:
        return self.objective == "fairness" or self.keyword in ("tau", "stretch")

    @property
    def on_distance(self) -> bool:
        return self.keyword in ("max_group_distance", "stretch")

    @property
    def tightness(self) -> float:
        """Among the asks of one report, a higher one allows fewer selections."""
        return (self.value or 0.0) * (-1 if self.on_distance else 1)

    @property
    def cell(self) -> float | str | None:
        """What the floor's column holds."""
        words = ", ".join(
            f"{name} {value:.10g}" for name, value in zip(self.groups, self.values, strict=True)
        )
        return words or self.value

    @property
    def key(self) -> Any:
        """For a store's keys, which held the bare τ before there were other asks."""
        return list(vars(self).values()) if self.tau is None else self.tau

    def __str__(self) -> str:
        if self.keyword is None:
            return self.objective
        if self.tau is not None:
            return f"τ = {self.tau:g}"
        return f"{self.keyword} = {self.cell if self.groups else format(self.value, '.10g')}"

    def amount(self, instance: Instance) -> float | dict[Hashable, float] | None:
        """The floor as `solve` takes it."""
        if not self.groups:
            return self.value
        own = {plain_label(group): group for group in instance.groups.tolist()}
        return {own.get(name, name): value for name, value in zip(self.groups, self.values, strict=True)}

    def floor(self, instance: Instance) -> Floor:
        """Raises InputError if it does not fit the instance."""
        amount: dict[Any, Any] = {self.keyword: self.amount(instance)}
        return Fairness(**amount).floor(instance) if self.keyword else self._floor(None, None)

    def least_g(self, scale: DistanceScale | None, opt_g: float) -> float:
        """What every group must get, under a floor that is one number."""
        return cast(float, self._floor(self.value, scale).at(opt_g)) if self.keyword else 0.0

    def least_values(
        self, groups: Iterable[Label], scale: DistanceScale | None, opt_g: float = 0.0
    ) -> list[float]:
        """What each of these groups must get."""
        if not self.groups:
            return [self.least_g(scale, opt_g) for _ in groups]
        own = dict(zip(map(str, self.groups), self.values, strict=True))
        return [
            cast(float, self._floor(own[name], scale).at(0)) if name in own else 0.0
            for name in map(str, groups)
        ]

    def check(self, groups: Iterable[Label], scale: DistanceScale | None) -> None:
        """For one that was read from a file."""
        floors = FLOORS if checked_choice("objective", self.objective, OBJECTIVES) == "bsm" else [None]
        amounts = len(self.values) + (self.value is not None) if self.keyword else 1
        if self.keyword not in floors or len(self.groups) != len(self.values) or not amounts:
            raise InputError(f"its floor does not fit the objective {self.objective!r}")
        self.least_values(groups, scale)

    def _floor(self, amount: Any, scale: DistanceScale | None) -> Floor:
        if self.keyword is None:
            return Tau(STAND_IN_TAUS[self.objective])
        return Fairness(**{self.keyword: amount}).floor_among((), scale=scale)


def checked_asks(
    objective: str = "bsm",
    tau: Amounts = None,
    min_g: Amounts = None,
    max_group_distance: Amounts = None,
    stretch: Amounts = None,
) -> list[Ask]:
    """Distinct, and the loosest first, since its bound holds for the others too."""
    stated = zip(FLOORS, (tau, min_g, max_group_distance, stretch), strict=True)
    given = {
        keyword: amounts for keyword, amounts in stated if amounts is not None and amounts is not DEFAULT_TAU
    }
    if len(given) > 1:
        raise InputError(f"{' and '.join(given)} each say what every group must get; give only one")
    if checked_choice("objective", objective, OBJECTIVES) != "bsm":
        if given:
            raise InputError(f"{next(iter(given))} is for the objective 'bsm'; {objective!r} has no floor")
        return [Ask(objective)]
    keyword, amounts = next(iter(given.items()), ("tau", DEFAULT_TAU))
    if keyword != "tau" and isinstance(amounts, Mapping | pd.Series):
        return [_by_group(keyword, amounts)]
    asks = {Ask("bsm", keyword, _checked(keyword, value)) for value in listed(keyword, amounts)}
    return sorted(asks, key=lambda ask: ask.tightness)


def listed(name: str, values: object) -> list[Any]:
    if isinstance(values, Mapping):
        raise InputError(f"{name} is a number or a list of numbers, not a mapping")
    found = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    if not found:
        raise InputError(f"{name} is an empty list; give at least one value")
    return found


def plain_label(label: Hashable) -> Label:
    plain: Label = json_label(python_value(label))
    return plain


def _checked(keyword: str, value: Any) -> float:
    """The 0.30000000000000004 of `numpy.arange` becomes 0.3."""
    if value is None or isinstance(value, Mapping):
        raise InputError(
            f"a list of {keyword} holds numbers, not {value!r}; a report takes one floor by group"
        )
    Fairness(**{keyword: value})
    return round(float(value), 12) if keyword == "tau" else float(f"{float(value):.15g}")


def _by_group(keyword: str, amounts: Any) -> Ask:
    Fairness(**{keyword: amounts})
    groups, values = zip(*sorted(amounts.items(), key=lambda pair: natural_key(pair[0])), strict=True)
    return Ask("bsm", keyword, None, tuple(map(plain_label, groups)), tuple(map(float, values)))
