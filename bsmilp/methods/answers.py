"""A method's answer as data. The public classes in `bsmilp/results.py` document it, and add its words."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from enum import Enum, auto
from functools import cached_property
from typing import Any, Literal

from approx.base.floors import Amount, Floor, GroupAmounts, Stretch, plain
from approx.constraints.constraints import Constraints
from approx.constraints.limits import BUDGET_SLACK
from bsmilp.base.options import Demands
from bsmilp.base.version import FORMAT_VERSION
from instances.base.labels import json_label
from instances.distance_scale import DistanceScale
from instances.instance import Estimate, Instance, Score

Status = Literal["optimal", "stopped", "approximate", "infeasible"]
Interval = tuple[float, float]


class Caveat(Enum):
    """Why a selection is not called feasible, or not optimal. `report/text/notes.py` words each."""

    SHORTENED_TRIPS = auto()
    SHORTENED_FAIREST = auto()
    TOO_CLOSE = auto()
    UNDECIDED = auto()
    SAMPLE_CUT_SHORT = auto()
    VAST_CUTOFF = auto()


@dataclass(frozen=True)
class QuotaUse:
    """How many items of a quota a selection holds. `name` is the category as text, or lists the items."""

    name: str
    at_least: int
    at_most: int | None
    count: int

    @property
    def binds(self) -> bool:
        """Whether one such item more, or one fewer, would break the quota."""
        return self.count == self.at_most or self.count == self.at_least > 0


@dataclass(frozen=True, repr=False, kw_only=True)
class Scored:
    """A selection and its utility."""

    items: tuple[Hashable, ...]
    f: float
    g: float
    group_values: Mapping[Hashable, float]
    f_interval: Interval | None = None
    g_interval: Interval | None = None
    group_intervals: Mapping[Hashable, Interval] | None = None
    feasible: bool | None = None
    k: int | None = None
    cost: float | None = None
    budget: float | None = None
    quotas: tuple[QuotaUse, ...] = ()
    breaches: tuple[str, ...] = ()
    groups_below_floor: tuple[Hashable, ...] | None = None
    _floor: Floor | None = None
    _caveats: tuple[Caveat, ...] = field(default=(), compare=False)

    @property
    def min_g(self) -> float | dict[Hashable, float] | None:
        return by_label(self._given("min_g"))

    @property
    def max_group_distance(self) -> float | dict[Hashable, float] | None:
        return by_label(self._given("max_group_distance"))

    @property
    def unserved_groups(self) -> tuple[Hashable, ...]:
        """The groups that get nothing."""
        return tuple(group for group, value in self.group_values.items() if value == 0)

    @property
    def budget_left(self) -> float | None:
        """The budget less the cost: negative only if the budget is broken, and None without one."""
        if self.budget is None or self.cost is None:
            return None
        left = float(Decimal(repr(self.budget)) - Decimal(repr(self.cost)))
        return 0.0 if -BUDGET_SLACK * self.budget <= left <= 0 else left

    def to_dict(self) -> dict[str, Any]:
        """The fields as JSON values. Group labels become text, as JSON keys must."""
        below = self.groups_below_floor
        intervals = {str(group): list(ends) for group, ends in (self.group_intervals or {}).items()}
        return {
            "format_version": FORMAT_VERSION,
            "items": [json_label(item) for item in self.items],
            "f": self.f,
            "g": self.g,
            "group_values": {str(group): value for group, value in self.group_values.items()},
            "unserved_groups": [str(group) for group in self.unserved_groups],
            "f_interval": self.f_interval and list(self.f_interval),
            "g_interval": self.g_interval and list(self.g_interval),
            "group_intervals": intervals or None,
            **{name: getattr(self, name) for name in ("feasible", "k", "cost", "budget", "budget_left")},
            "quotas": [vars(quota) | {"binds": quota.binds} for quota in self.quotas],
            "breaches": list(self.breaches),
            **{name: plain(self._given(name)) for name in ("min_g", "max_group_distance")},
            "groups_below_floor": None if below is None else [str(group) for group in below],
        }

    def _given(self, keyword: str) -> Amount | None:
        return self._floor.value if self._floor and self._floor.keyword == keyword else None


@dataclass(frozen=True, repr=False, kw_only=True)
class Answer(Scored):
    """A method's selection, and what is known of the optimum."""

    status: Status
    seconds: float
    method: str
    objective: str
    tau: float | None
    route: str | None = None
    opt_g: float | None = None
    opt_g_bound: float | None = None
    settled: bool = False
    sample_f: float | None = None
    sample_g: float | None = None
    sample_epsilon: float | None = None
    sample_cut_short: bool = False
    greedy_steps: int | None = None
    evaluations: int | None = None
    estimate: Estimate | None = field(default=None, compare=False)
    _bound: float | Callable[[], float] = field(compare=False)
    _scale: DistanceScale | None = field(default=None, compare=False)
    _trace: Callable[[], list[tuple[Any, ...]]] = field(default=list, compare=False)

    @cached_property
    def bound(self) -> float:
        """An upper bound on the optimum of the objective. An approximation computes it on first use."""
        return self._bound() if callable(self._bound) else self._bound

    @property
    def value(self) -> float:
        """What `bound` is to be held against: g for fairness, else f; for influence, on the sample."""
        value, sampled = (self.g, self.sample_g) if self.objective == "fairness" else (self.f, self.sample_f)
        return value if sampled is None else sampled

    @property
    def stretch(self) -> float | None:
        return self._floor.value if isinstance(self._floor, Stretch) else None

    @property
    def simulations_cut_at(self) -> int | None:
        """For influence, the number of simulations behind f and g, if a limit ended them early."""
        return self.estimate.cut_short_at if self.estimate else None

    @property
    def gap(self) -> float | None:
        """How far off the optimum can be, as a share of the selection's value; under k-median, in distance.

        It is 0 when settled, and else None if the value is 0 or the selection is not surely feasible.
        A sample that was cut short certifies none.
        """
        if self.settled or self.status == "optimal":
            return 0.0
        if self.sample_cut_short:
            return None
        wrong_size = self.budget is None and not self.quotas and len(self.items) != self.k
        if wrong_size or self.breaches or (self.objective == "bsm" and not self.feasible):
            return None
        if self._scale is None:
            return max(self.bound - self.value, 0.0) / self.value if self.value > 0 else None
        open_by, distance = (
            self._scale.open_distance(self.value, self.bound),
            self._scale.distance(self.value),
        )
        return min(open_by / distance, 1.0) if distance > 0 else None

    def to_dict(self) -> dict[str, Any]:
        names = "status bound seconds method objective tau route opt_g sample_f sample_g"
        names += " settled gap opt_g_bound stretch"
        names += " sample_epsilon sample_cut_short simulations_cut_at evaluations"
        return super().to_dict() | {name: getattr(self, name) for name in names.split()}


@dataclass(frozen=True, repr=False, kw_only=True)
class FewestAnswer(Scored):
    """The smallest or cheapest selection found that meets the targets, and a proven least size or cost."""

    k: int = 0
    """The size of the selection, with the required items."""
    status: Status
    by: str = "count"
    k_bound: int | None
    cost_bound: float | None = None
    method: str
    seconds: float
    groups_out_of_reach: tuple[Hashable, ...] = ()
    users_out_of_reach: tuple[Hashable, ...] = ()
    sample_f: float | None = None
    sample_g: float | None = None
    estimate: Estimate | None = field(default=None, compare=False)
    _demands: Demands

    def __post_init__(self) -> None:
        object.__setattr__(self, "k", len(self.items))

    def to_dict(self) -> dict[str, Any]:
        names = "status", "by", "k_bound", "cost_bound", "method", "seconds", "sample_f", "sample_g"
        lists = "groups_out_of_reach", "users_out_of_reach"
        return {
            **super().to_dict(),
            **{name: getattr(self, name) for name in names},
            **{name: plain(value) for name, value in vars(self._demands).items()},
            **{name: [json_label(label) for label in getattr(self, name)] for name in lists},
        }

    def _given(self, keyword: str) -> Amount | None:
        amount: Amount | None = getattr(self._demands, keyword)
        return amount


def by_label(amount: Amount | None) -> float | dict[Hashable, float] | None:
    return dict(amount.items()) if isinstance(amount, GroupAmounts) else amount


def cost_of(instance: Instance, selection: Sequence[int]) -> float | None:
    """To 15 digits, so that 0.1 and 0.2 cost 0.3."""
    costs = instance.marks.costs
    return None if costs is None else float(f"{math.fsum(costs[item] for item in selection):.15g}")


def quota_records(constraints: Constraints) -> list[dict[str, Any]]:
    """The quotas as JSON values, apart from any selection."""
    return [{"name": q.name, "at_least": q.at_least, "at_most": q.at_most} for q in constraints.quotas]


def scored(
    instance: Instance,
    selection: Sequence[int],
    score: Score | None = None,
    estimate: Estimate | None = None,
    constraints: Constraints | None = None,
) -> Scored:
    """Evaluate item indices. A model that can simulate does so, whatever `score` its sample gave."""
    groups, estimate = instance.groups.tolist(), estimate or instance.estimate(selection)
    score = estimate.score if estimate else score or instance.score(selection)
    found = Scored(
        items=instance.labels_of(selection),
        f=score.f,
        g=score.g,
        group_values=dict(zip(groups, score.group_values.tolist(), strict=True)),
        f_interval=estimate.f_interval if estimate else None,
        g_interval=estimate.g_interval if estimate else None,
        group_intervals=dict(zip(groups, map(tuple, estimate.group_intervals.tolist()), strict=True))
        if estimate
        else None,
        cost=cost_of(instance, selection),
    )
    if constraints is None:
        return found
    k, size = constraints.k, len(selection)
    too_many = [f"it has {size} items, more than k = {k}"] if k is not None and size > k else []
    return replace(
        found,
        k=k,
        budget=constraints.budget.amount if constraints.budget else None,
        quotas=tuple(QuotaUse(q.name, q.at_least, q.at_most, q.count(selection)) for q in constraints.quotas),
        breaches=(*too_many, *constraints.breaches(tuple(selection), instance.items)),
    )
