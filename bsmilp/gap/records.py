"""What was measured, as plain values that JSON holds. The table and the report are made from these alone."""

from __future__ import annotations

import types
import typing
from dataclasses import dataclass, fields, is_dataclass
from functools import cache
from typing import Any, TypeVar

from bsmilp.gap.asks import Ask, Label
from instances.distance_scale import DistanceScale

_Record = TypeVar("_Record")


@dataclass(frozen=True, kw_only=True)
class Attempt:
    """One method's selection in one case, with one seed. With an `error` there is no selection.

    `status` is a result's, or "crashed", "invalid" or "missing". `algorithm` names a built-in method.
    `k` is as asked, here and in the other records.
    """

    method: str
    k: int | None
    tau: float | None
    other_ask: Ask | None = None
    """Where there is no τ. `of` sets the two, and `ask` reads them."""
    status: str
    seed: int | None = None
    seconds: float | None = None
    error: str | None = None
    items: tuple[Label, ...] = ()
    f: float | None = None
    g: float | None = None
    group_values: tuple[float, ...] = ()
    sample_f: float | None = None
    sample_g: float | None = None
    f_interval: tuple[float, ...] | None = None
    g_interval: tuple[float, ...] | None = None
    algorithm: str | None = None
    epsilon: float | None = None
    theorem_size: bool = False
    greedy_steps: int | None = None
    cost: float | None = None
    breaches: tuple[str, ...] = ()
    """How the selection breaks the budget or the quotas."""
    evaluations: int | None = None
    meets: bool | None = None
    """Under a floor that does not depend on OPT_g, whether the selection meets it. None if undecided."""
    worst_distance: float | None = None
    """Under `stretch`, the worst group's real mean distance."""
    caveats: tuple[str, ...] = ()
    """Names of `Caveat`s: why it is not surely feasible or, for an exact method, not proven."""

    @classmethod
    def of(cls, ask: Ask, **rest: Any) -> Attempt:
        return cls(tau=ask.tau, other_ask=ask if ask.tau is None else None, **rest)

    @property
    def ask(self) -> Ask:
        return self.other_ask or Ask.at_tau(self.tau or 0.0)

    @property
    def compared(self) -> tuple[float, float] | None:
        """The f and g to hold against the optima: the sample's, for influence."""
        f, g = (self.f, self.g) if self.sample_f is None else (self.sample_f, self.sample_g)
        return None if f is None or g is None else (f, g)

    @property
    def value(self) -> float | None:
        """That one of the two which the objective maximises."""
        return self.compared and self.compared[self.ask.objective == "fairness"]


@dataclass(frozen=True)
class Known:
    """An interval that holds an optimum. Its ends are equal if the optimum is proven, or settled."""

    lo: float
    hi: float
    optimal: bool
    top: float | None = None
    """For a proven OPT_g, the most that its proof's tolerance leaves it. Floors go by this."""

    @property
    def most(self) -> float:
        return self.hi if self.top is None else self.top


@dataclass(frozen=True)
class Reference:
    """The optimum of one case, and the best selection found for it."""

    optimum: Known
    attempt: Attempt
    fairest_distance: tuple[float, ...] = ()
    """Under `stretch`, the ends of the least possible real distance of the worst group."""

    @property
    def out_of_reach(self) -> bool:
        """Whether no selection meets the floor, so that there is no optimum."""
        return self.attempt.status == "infeasible"


@dataclass(frozen=True, kw_only=True)
class References:
    """The optima of one instance at one k, with a reference for each ask in `by_tau`.

    An optimum that no ask needs is None, and so is its estimate, Greedy's f or Saturate's g. Those are also
    None if Ctrl-C cut them short.
    """

    k: int | None
    opt_f: Known | None
    opt_g: Known | None
    greedy_f: float | None
    saturate_g: float | None
    by_tau: tuple[Reference, ...]
    time_limit: float | None
    mip_gap: float | None = None

    @property
    def optimal(self) -> bool:
        optima = self.opt_f, self.opt_g, *(at.optimum for at in self.by_tau)
        return all(known.optimal for known in optima if known)


@dataclass(frozen=True)
class FrontierPoints:
    """The (f, g) of the frontier at one k; for influence, on the sample."""

    k: int | None
    f: tuple[float, ...]
    g: tuple[float, ...]
    complete: bool


@dataclass(frozen=True, kw_only=True)
class Subject:
    """What a report says of its instance, and of the rules other than k."""

    model: str
    n_items: int
    n_users: int
    groups: tuple[Label, ...]
    group_weights: tuple[float, ...]
    total_weight: float | None = None
    """Given under head counts only, where it need not be the groups' sum, and f can be below g."""
    cutoff: float | None = None
    """Given under k-median only, where f and g are this less a mean distance."""
    required: tuple[Label, ...] = ()
    forbidden: tuple[Label, ...] = ()
    budget: float | None = None
    quotas: tuple[str, ...] = ()
    """In words, one for each that was given."""
    understood: str | None = None
    name: str | None = None
    """Of its files, without their folders, or of its example."""
    metres: bool = False
    """Whether its distances are known to be in metres."""

    @property
    def scale(self) -> DistanceScale | None:
        return None if self.cutoff is None else DistanceScale(self.cutoff)

    @property
    def size_only(self) -> bool:
        return self.budget is None and not self.quotas

    def misfit(self, attempt: Attempt) -> str:
        """The mark of a selection that the rules do not allow, and else nothing."""
        if attempt.breaches:
            return "disallowed"
        excess = 0 if attempt.k is None else len(attempt.items) - attempt.k
        return "oversize" if excess > 0 else "undersize" if excess < 0 and self.size_only else ""


@dataclass(frozen=True, kw_only=True)
class Records:
    """All of one instance's report. Methods appear in the order of their first attempts."""

    subject: Subject
    references: tuple[References, ...]
    attempts: tuple[Attempt, ...]
    frontier: FrontierPoints | None = None
    interrupted: bool = False

    @property
    def objective(self) -> str:
        return self.references[0].by_tau[0].attempt.ask.objective

    @property
    def repeated(self) -> bool:
        """Whether a method has several attempts in one case."""
        return len({(a.method, a.k, a.ask) for a in self.attempts}) < len(self.attempts)


def case_name(k: int | None, ask: Ask) -> str:
    return f"k = {k}, " * (k is not None) + str(ask)


def shown_count(number: int | None) -> int | None:
    """A seed or a count, if the table's 64 bits hold it."""
    return number if number is not None and abs(number) < 2**63 else None


def to_json(record: Any) -> Any:
    """A record as dictionaries, lists and plain values."""
    if is_dataclass(record):
        return {field.name: to_json(getattr(record, field.name)) for field in fields(record)}
    return [to_json(part) for part in record] if isinstance(record, tuple) else record


def from_json(kind: type[_Record], value: object) -> _Record:
    """Undo `to_json`. Raises ValueError for anything that is not such a record."""
    record: _Record = _decoded(kind, value)
    return record


_hints = cache(typing.get_type_hints)


def _decoded(kind: Any, value: Any) -> Any:
    if type(value) is int and abs(value) >= 2**63 and str not in typing.get_args(kind):  # only a label may be
        raise ValueError("a number is too large")
    if kind is type(value) or (kind is float and type(value) is int):
        return value
    origin, parts = typing.get_origin(kind), typing.get_args(kind)
    if origin in (types.UnionType, typing.Union):
        return (
            value
            if type(value) in parts or (type(value) is bool and str in parts)
            else _decoded(parts[0], value)
        )
    if origin is tuple and isinstance(value, list):
        return tuple(_decoded(parts[0], part) for part in value)
    if isinstance(kind, type) and is_dataclass(kind) and isinstance(value, dict):
        known = {name: _decoded(hint, value[name]) for name, hint in _hints(kind).items() if name in value}
        try:
            return kind(**known)
        except TypeError as error:
            raise ValueError(f"an incomplete {kind.__name__}") from error
    raise ValueError(f"expected {getattr(kind, '__name__', kind)}, found {value!r:.40}")
