"""What `solve` and `evaluate` return."""

from __future__ import annotations

import html
import math
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, TypeVar

import pandas as pd

from bsmilp.output.text import for_stdout, printable
from bsmilp.proof import BLUR
from instances.instance import Estimate, Instance, Score
from instances.labels import some

Status = Literal["optimal", "stopped", "approximate"]
Interval = tuple[float, float]
FORMAT_VERSION = 1
TRACE_COLUMNS = ["run", "stage", "target", "accepted", "step", "item", "objective", "f", "g"]

_Value = TypeVar("_Value")
_MOST_GROUPS_SHOWN = 12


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
    """

    items: tuple[Hashable, ...]
    f: float
    g: float
    group_values: Mapping[Hashable, float]
    f_interval: Interval | None = None
    g_interval: Interval | None = None
    group_intervals: Mapping[Hashable, Interval] | None = None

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
        }

    def _rows(self) -> list[tuple[str, str]]:
        lowest = sorted(self.group_values.items(), key=lambda pair: pair[1])[:_MOST_GROUPS_SHOWN]
        groups = ", ".join(f"{printable(group)}: {value:.6g}" for group, value in lowest)
        if hidden := len(self.group_values) - len(lowest):
            groups += f" and {hidden:,} better off"
        rows = [
            ("items", ", ".join(map(printable, self.items))),
            ("f", f"{_with_interval(self.f, self.f_interval)}  (mean utility)"),
            ("g", f"{_with_interval(self.g, self.g_interval)}  (mean utility of the worst-off group)"),
            ("groups", groups),
        ]
        if self.unserved_groups:
            rows.append(("unserved", f"nothing reaches the groups {some(self.unserved_groups)}"))
        return rows

    def __repr__(self) -> str:
        rows = self._rows()
        width = max(len(name) for name, _ in rows)
        return for_stdout("\n".join(f"{name:<{width}}  {text}" for name, text in rows))

    def _repr_html_(self) -> str:
        left = 'style="text-align:left"'
        rows = (
            f"<tr><th {left}>{name}</th><td {left}>{html.escape(text)}</td></tr>"
            for name, text in self._rows()
        )
        return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(rows)}</table>'


@dataclass(frozen=True, repr=False, kw_only=True)
class Result(Evaluation):
    """A method's selection, and what is known of the optimum. It has the attributes of `Evaluation` too.

    Attributes
    ----------
    status
        "optimal" (proven), "stopped" (by a limit or Ctrl-C) or "approximate".
    settled
        Whether the selection is proven best. For BSM it can be while OPT_g is open, and the status "stopped".
    seconds
        Wall time, with every step that the method needs.
    route
        How an exact method went about its proof.
    opt_g
        For BSM, the value that stood for OPT_g: proven if the status is "optimal", else a lower bound.
    opt_g_bound
        For BSM by an exact method, an upper bound on OPT_g.
    feasible
        For BSM, whether g ≥ τ·OPT_g is proven; None while undecided.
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
    feasible: bool | None = None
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
        names = "status bound seconds method objective k tau route opt_g feasible sample_f sample_g"
        names += " settled gap opt_g_bound"
        names += " sample_epsilon sample_cut_short simulations_cut_at"
        return super().to_dict() | {name: getattr(self, name) for name in names.split()}

    def _rows(self) -> list[tuple[str, str]]:
        goal = {"bsm": f"BSM, τ = {self.tau}", "utility": "utility (f)", "fairness": "fairness (g)"}
        how = f"{self.method} ({self.route})" if self.route and self.route != self.method else self.method
        rows = [("problem", f"{goal[self.objective]}, k = {self.k}"), *super()._rows()]
        if self.sample_f is not None:
            rows.append(
                ("sample", f"f {self.sample_f:.6g}, g {self.sample_g:.6g}; status and bound are for these")
            )
        if self.sample_cut_short:
            rows.append(("accuracy", self._accuracy_text()))
        if self.simulations_cut_at:
            rows.append(
                ("simulations", f"cut short at {self.simulations_cut_at:,}, so the intervals are wider")
            )
        if self.opt_g is not None:
            rows.append(("OPT_g", self._opt_g_text()))
        rows.append(("status", self._verdict()))
        if self._fairness_open:
            rows.append(("fair?", "not proven: g must reach τ·OPT_g, and OPT_g is not known exactly"))
        return [*rows, ("method", f"{how}, {self.seconds:.3g} s")]

    @property
    def _beats_bound(self) -> bool:
        return self.value > self.bound * (1 + 1e-9)

    @property
    def _fairness_open(self) -> bool:
        return self.objective == "bsm" and not self.feasible and not self._beats_bound

    def _accuracy_text(self) -> str:
        epsilon = self.sample_epsilon or math.inf
        # IMM's guarantee is a share 1 − 1/e − ε of the optimum.
        remark = "" if epsilon < 1 - 1 / math.e else ", which guarantees nothing"
        return (
            f"the sample was cut short, at IMM's ε = {epsilon:.3g}{remark}; allow more time, or raise epsilon"
        )

    def _opt_g_text(self) -> str:
        if self.status == "optimal" or f"{self.opt_g:.6g}" == f"{self.opt_g_bound or math.nan:.6g}":
            return f"{self.opt_g:.6g}"
        return f"at least {self.opt_g:.6g}" + (
            f", at most {self.opt_g_bound:.6g}" if self.opt_g_bound else ""
        )

    def _verdict(self) -> str:
        if self.status == "optimal":
            return "optimal (proven)"
        if self.settled and self.simulations_cut_at:
            return "settled: this selection is proven best; stopped before the simulations ended"
        if self.settled:
            return (
                "settled: this selection is proven best, wherever OPT_g lies; stopped before OPT_g was proven"
            )
        verdict = f"{self.status}; the optimum is at most {self.bound:.6g}"
        if self.sample_cut_short:
            return f"{verdict} on the part of the sample that was drawn"
        if len(self.items) > self.k:
            return f"{verdict}; this selection has {len(self.items)} items, more than k"
        if self._beats_bound:
            return f"{verdict}, so this selection breaks the fairness constraint"
        name = "g" if self.objective == "fairness" else "f"
        if self._cutoff is not None and (gap := self.gap) is not None:
            whose = "the worst group's" if self.objective == "fairness" else "the"
            return f"{verdict}, so {whose} mean distance can be at most {_percent_up(gap)} shorter"
        if self.value >= self.bound * (1 - 1e-9):
            return f"{verdict}, and this selection's {name} reaches that"
        loss = _percent_up(1 - self.value / self.bound)
        within = f"{verdict}, and this selection's {name} is within {loss} of that"
        return within if self.gap is None else f"{within} (gap {_percent_up(self.gap)})"


def json_label(label: Hashable) -> Any:
    return label if isinstance(label, str | int | float) else str(label)


def _percent_up(share: float) -> str:
    """Rounded up, since it is a bound."""
    return f"{math.ceil((share - 1e-9) * 1e4) / 100:.2f}%"


def _with_interval(value: float, interval: Interval | None) -> str:
    return (
        f"{value:.6g}" if interval is None else f"{value:.4g}, 95% in [{interval[0]:.4g}, {interval[1]:.4g}]"
    )
