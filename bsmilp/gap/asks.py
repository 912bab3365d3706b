"""What is asked of a case: an objective and, for BSM, a floor."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

from approx.base.floors import Floor, GroupAmounts, Tau
from bsmilp.base.by_group import PerGroup, is_by_group
from bsmilp.base.choices import OBJECTIVES, checked_choice
from bsmilp.base.options import DEFAULT_TAU, Fairness
from instances.base.labels import json_label, natural_key, python_value
from instances.distance_scale import DistanceScale
from instances.errors import InputError
from instances.instance import Instance

Label = str | int | float
Amounts: TypeAlias = "PerGroup | Iterable[float] | None"

FLOORS = ("tau", "min_g", "max_group_distance", "stretch")
"""The keywords, each of which names a column too."""
STAND_IN_TAUS = {"utility": 0.0, "fairness": 1.0}
"""For an algorithm that needs a τ, under the objectives that have none."""


@dataclass(frozen=True)
class Ask:
    """Plain values, which need no instance.

    A floor by group has no `value`, but `values` for the `groups` that it names, and `rest` for the others.
    """

    objective: str = "bsm"
    keyword: str | None = None
    value: float | None = None
    groups: tuple[Label, ...] = ()
    values: tuple[float | None, ...] = ()
    rest: float | None = None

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
        pairs = [
            *zip(self.groups, self.values, strict=True),
            *[("others", self.rest)] * (self.rest is not None),
        ]
        words = (f"{name} {'none' if value is None else format(value, '.10g')}" for name, value in pairs)
        return ", ".join(words) or self.value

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
        """The floor's number; or those by group, under the instance's own labels."""
        amount = self.floor(instance).value
        return dict(amount.items()) if isinstance(amount, GroupAmounts) else self.value

    def floor(self, instance: Instance) -> Floor:
        """Raises InputError if it does not fit the instance."""
        return self._fairness.floor(instance) if self.keyword else Tau(STAND_IN_TAUS[self.objective])

    def least_g(self, scale: DistanceScale | None, opt_g: float) -> float:
        """What every group must get, under a floor that is one number."""
        return _least_g(self, scale, opt_g)

    def least_values(
        self, groups: Sequence[Label], scale: DistanceScale | None, opt_g: float = 0.0
    ) -> list[float]:
        """What each of the instance's groups must get."""
        least = self._fairness.floor_among(groups, scale=scale).at(opt_g) if self.keyword else 0.0
        return list(least) if isinstance(least, tuple) else [least] * len(groups)

    def check(self, groups: Sequence[Label], scale: DistanceScale | None) -> None:
        """For one that was read from a file."""
        floors = FLOORS if checked_choice("objective", self.objective, OBJECTIVES) == "bsm" else [None]
        amounts = bool(self.groups) + (self.value is not None)
        if (
            self.keyword not in floors
            or len(self.groups) != len(self.values)
            or amounts != bool(self.keyword)
        ):
            raise InputError(f"its floor does not fit the objective {self.objective!r}")
        self.least_values(groups, scale)

    @property
    def _fairness(self) -> Fairness:
        pairs = [*zip(self.groups, self.values, strict=True), (..., self.rest)]
        amount: Any = dict(pairs) if self.groups else self.value
        return Fairness(**{str(self.keyword): amount})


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
    if keyword in ("min_g", "max_group_distance") and is_by_group(amounts):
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


@lru_cache(maxsize=64)
def _least_g(ask: Ask, scale: DistanceScale | None, opt_g: float) -> float:
    """A table asks this of every selection at every floor."""
    return ask.least_values([""], scale, opt_g)[0]


def _checked(keyword: str, value: Any) -> float:
    """The 0.30000000000000004 of `numpy.arange` becomes 0.3."""
    if value is None or is_by_group(value):
        raise InputError(
            f"a list of {keyword} holds numbers, not {value!r}; a report takes one floor by group"
        )
    Fairness(**{keyword: value})
    return round(float(value), 12) if keyword == "tau" else float(f"{float(value):.15g}")


def _by_group(keyword: str, amounts: Any) -> Ask:
    """The groups are sorted, so that their order makes no other case."""
    Fairness(**{keyword: amounts})
    named: dict[Any, float | None] = {}
    for label, given in amounts.items():
        value = None if given is None else float(given)
        if named.setdefault(label if label is ... else plain_label(label), value) != value:
            raise InputError(f"{keyword} names the group {label!r} twice")
    if all(value is None for value in named.values()):
        raise InputError(f"{keyword} gives no group a floor; for none, ask for the objective 'utility'")
    rest = named.pop(..., None)
    if not (groups := tuple(sorted(named, key=natural_key))):
        return Ask("bsm", keyword, rest)
    return Ask("bsm", keyword, None, groups, tuple(named[group] for group in groups), rest)
