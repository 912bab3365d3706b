"""What `solve` and `evaluate` return."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, TypeVar

import pandas as pd

from approx.base.thresholds import BLUR, Threshold
from bsmilp.base.version import FORMAT_VERSION
from bsmilp.report.text.escaping import for_stdout
from bsmilp.report.text.lead import Lead
from bsmilp.report.text.results import Rows, evaluation_rows, result_rows, rows_as_html, rows_as_text
from instances.base.labels import json_label
from instances.instance import Estimate, Instance, Score

Status = Literal["optimal", "stopped", "approximate", "infeasible"]
Interval = tuple[float, float]
TRACE_COLUMNS = ["run", "stage", "target", "accepted", "step", "item", "objective", "f", "g"]

_Value = TypeVar("_Value")


class ByGroup(Mapping[Hashable, _Value]):
    """A read-only value for each group."""

    def __init__(self, groups: Sequence[Hashable], values: Sequence[_Value]) -> None:
        self._values = dict(zip(groups, values, strict=True))

    def __getitem__(self, group: Hashable) -> _Value:
        return self._values[group]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(frozenset(self._values.items()))

    def __repr__(self) -> str:
        return for_stdout(repr(self._values))


@dataclass(frozen=True, repr=False, kw_only=True)
class Evaluation:
    """A selection and its utility.

    Attributes
    ----------
    items
        The labels of the selected items.
    f, g
        The mean utility, and the mean utility of the worst-off group.
    group_values
        Each group's mean utility, by its label.
    f_interval, g_interval, group_intervals
        95% confidence intervals where the values come from simulation, else None.
    feasible
        Whether the selection is proven to meet the floor on g. None if undecided, or with no floor.
    notes
        What else there is to know of the answer, as sentences.
    """

    items: tuple[Hashable, ...]
    f: float
    g: float
    group_values: Mapping[Hashable, float]
    f_interval: Interval | None = None
    g_interval: Interval | None = None
    group_intervals: Mapping[Hashable, Interval] | None = None
    feasible: bool | None = None
    notes: tuple[str, ...] = field(default=(), compare=False)
    _threshold: Threshold | None = None
    _lead: Lead = field(default=Lead(), compare=False)

    @classmethod
    def of(
        cls,
        instance: Instance,
        selection: Sequence[int],
        score: Score | None = None,
        estimate: Estimate | None = None,
    ) -> Evaluation:
        """Evaluate item indices. A model that can simulate does so, whatever `score` its sample gave."""
        items, groups = instance.labels_of(selection), instance.groups.tolist()
        estimate = estimate or instance.estimate(selection)
        score = estimate.score if estimate else score or instance.score(selection)
        values = ByGroup(groups, score.group_values.tolist())
        if estimate is None:
            return Evaluation(items=items, f=score.f, g=score.g, group_values=values)
        return Evaluation(
            items=items,
            f=score.f,
            g=score.g,
            group_values=values,
            f_interval=estimate.f_interval,
            g_interval=estimate.g_interval,
            group_intervals=ByGroup(groups, [(low, high) for low, high in estimate.group_intervals.tolist()]),
        )

    @property
    def unserved_groups(self) -> tuple[Hashable, ...]:
        """The groups that get nothing."""
        return tuple(group for group, value in self.group_values.items() if value == 0)

    def to_dict(self) -> dict[str, Any]:
        """The fields as JSON values. Group labels become text, as JSON keys must."""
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
            "feasible": self.feasible,
            "notes": list(self.notes),
        }

    def _rows(self) -> Rows:
        return evaluation_rows(self)

    def __repr__(self) -> str:
        return rows_as_text(self._rows())

    def _repr_html_(self) -> str:
        return rows_as_html(self._rows())


@dataclass(frozen=True, repr=False, kw_only=True)
class Result(Evaluation):
    """A method's selection, and what is known of the optimum. It has the attributes of `Evaluation` too.

    Attributes
    ----------
    status
        "optimal" (proven), "stopped" (by a limit or Ctrl-C), "approximate", or "infeasible": it is proven
        that no selection meets the floor, and this is the fairest one found.
    settled
        Whether the selection is proven best. For BSM it can be while OPT_g is open, and the status "stopped".
    seconds
        Wall time, with every step that the method needs.
    route
        How an exact method went about its proof.
    opt_g
        For BSM, the value that stood for OPT_g: proven if the status is "optimal", else a lower bound.
        None where the selection meets `min_g` or `max_group_distance`, which need no OPT_g.
    opt_g_bound
        For BSM by an exact method, an upper bound on OPT_g.
    tau, min_g, max_group_distance, stretch
        For BSM, the floor that was asked for. The others are None.
    sample_f, sample_g
        For influence, the values on the sample. `status` and `bound` are about these.
    sample_epsilon, sample_cut_short
        For influence, the ε of IMM that the sample's size answers to, and whether a limit ended its drawing.
    greedy_steps
        For BSM-TSGreedy, the k′ of its guarantee.
    """

    status: Status
    seconds: float
    method: str
    objective: str
    k: int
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
    estimate: Estimate | None = field(default=None, compare=False)
    _bound: float | Callable[[], float] = field(compare=False)
    _cutoff: float | None = field(default=None, compare=False)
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
    def min_g(self) -> float | None:
        return self._given("min_g")

    @property
    def max_group_distance(self) -> float | None:
        return self._given("max_group_distance")

    @property
    def stretch(self) -> float | None:
        return self._given("stretch")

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
        if len(self.items) != self.k or (self.objective == "bsm" and not self.feasible):
            return None
        if self._cutoff is None:
            return max(self.bound - self.value, 0.0) / self.value if self.value > 0 else None
        open_by, distance = max(self.bound - self.value, 0.0) + BLUR * self._cutoff, self._cutoff - self.value
        return min(open_by / distance, 1.0) if distance > 0 else None

    @property
    def trace(self) -> pd.DataFrame:
        """An approximation's steps: a row for each item that each greedy run added."""
        return pd.DataFrame(self._trace(), columns=TRACE_COLUMNS)

    def to_dict(self) -> dict[str, Any]:
        names = "status bound seconds method objective k tau route opt_g sample_f sample_g"
        names += " settled gap opt_g_bound min_g max_group_distance stretch"
        names += " sample_epsilon sample_cut_short simulations_cut_at"
        return super().to_dict() | {name: getattr(self, name) for name in names.split()}

    def _given(self, keyword: str) -> float | None:
        return self._threshold.value if self._threshold and self._threshold.keyword == keyword else None

    def _rows(self) -> Rows:
        return result_rows(self)
