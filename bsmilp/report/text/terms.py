"""An instance's f and g in the user's terms: people covered, or a mean distance in a readable unit."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from bsmilp.report.text.amounts import amount, money, share
from instances.distance_scale import DistanceScale

if TYPE_CHECKING:
    from approx.base.deadline import Progress
    from instances.instance import Instance

_KILOMETRE = 1000


@dataclass(frozen=True)
class Terms:
    """With neither a `radius` nor a k-median `cutoff`, f and g have no other reading."""

    people: float = 0.0
    radius: float | None = None
    cutoff: float | None = None
    metres: bool = False
    service_areas: bool = False

    @classmethod
    def of(cls, instance: Instance) -> Terms:
        if (geometry := instance.geometry) is None:
            return cls()
        people, scale = instance.population.total_weight, instance.distance_scale
        cutoff = scale.cutoff if scale else None
        return cls(people, geometry.radius, cutoff, geometry.in_metres, geometry.has_service_areas)

    @property
    def scale(self) -> DistanceScale | None:
        return None if self.cutoff is None else DistanceScale(self.cutoff)

    @property
    def known(self) -> bool:
        return self.radius is not None or self.cutoff is not None

    def distance(self, distance: float, rounded: Callable[[float], float] = round) -> str:
        """To four digits, with the unit where that is known."""
        if not math.isfinite(distance):
            return "-" if math.isnan(distance) else "out of reach"
        if self.metres and distance >= _KILOMETRE:
            places = 2 if distance < 100 * _KILOMETRE else 1
            kilometres = _to_places(distance / _KILOMETRE, places, rounded)
            return f"{kilometres:,.{places}f}".rstrip("0").rstrip(".") + " km"
        return amount(_to_digits(distance, rounded)) + " m" * self.metres

    def reach(self, limit: float) -> str:
        """What those who are covered are within."""
        return "the service area" if self.service_areas else self.distance(limit)

    def value(self, value: float, fairness: bool) -> str:
        """What this g, or this f, stands for."""
        figure = self.figure(value, fairness)
        if self.cutoff is not None:
            return f"worst group's mean distance {figure}" if fairness else f"mean distance {figure}"
        if self.radius is None:
            return figure
        return f"{figure} of the worst group covered" if fairness else f"{figure} people covered"

    def bound(self, bound: float, fairness: bool) -> str:
        """What an upper bound on g, or on f, rules out."""
        figure = self.figure(bound, fairness, math.ceil)
        if self.cutoff is not None:
            return ("the worst group's" if fairness else "the") + f" mean distance is at least {figure}"
        if self.radius is None:
            return f"the optimum is at most {figure}"
        return f"at most {figure} {'of the worst group is' if fairness else 'people are'} covered"

    def figure(self, value: float, fairness: bool, rounded: Callable[[float], float] = round) -> str:
        """The bare figure for this g or f. A bound is to be rounded up, so that it still holds."""
        if scale := self.scale:
            return self.distance(max(scale.distance(value), 0.0), lambda trip: -rounded(-trip))
        if self.radius is None:
            return f"{value:.6g}"
        if not fairness:
            return amount(_to_digits(min(value, 1) * self.people, rounded))
        return share(value) if rounded is round else f"{_to_places(100 * min(value, 1), 1, rounded):g}%"

    def progress(self, news: Progress) -> str:
        """The best value so far and the bound, as far as they are known."""
        value, bound, fairness = news.value, news.bound, news.measure == "g"
        if news.measure == "size":
            texts = [
                value and f"{value:.0f} suffice",
                bound and f"at least {math.ceil(bound - 1e-6)} are needed",
            ]
        elif news.measure == "cost":
            texts = [
                value and f"{money(value)} suffices",
                bound and f"about {amount(bound)} or more is needed",
            ]
        elif self.known:
            texts = [
                value and self.value(value, fairness),
                bound and f"bound {self.figure(bound, fairness, math.ceil)}",
            ]
        else:
            texts = [
                value is not None and f"best so far {value:.6g}",
                bound is not None and f"bound {bound:.6g}",
            ]
        return ", ".join(str(text) for text in texts if text)

    def axis(self, fairness: bool) -> tuple[str, float, float]:
        """An axis's title, with the a and b that put g, or f, at a + b·value on it."""
        if self.cutoff is not None:
            unit, size = (" (km)", _KILOMETRE) if self.metres else ("", 1)
            title = "worst group's mean distance" if fairness else "mean distance"
            return title + unit, self.cutoff / size, -1 / size
        if self.radius is None:
            return "g: worst-off group" if fairness else "f: mean utility", 0.0, 1.0
        return ("worst group covered (%)", 0.0, 100.0) if fairness else ("people covered", 0.0, self.people)


def _to_digits(value: float, rounded: Callable[[float], float]) -> float:
    """As `amount` shows it."""
    return _to_places(value, max(0, 3 - math.floor(math.log10(value))) if value > 1e-290 else 0, rounded)


def _to_places(value: float, places: int, rounded: Callable[[float], float]) -> float:
    scale: float = 10.0**places
    return rounded(round(value * scale, 6)) / scale  # the inner rounding keeps a whole figure whole
