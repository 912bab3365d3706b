"""What was measured, as plain values that JSON holds. The table and the report are made from these alone."""

from __future__ import annotations

import types
import typing
from dataclasses import dataclass, fields, is_dataclass
from functools import cache
from typing import Any, TypeVar

from instances.distance_scale import DistanceScale

Label = str | int | float
_Record = TypeVar("_Record")


@dataclass(frozen=True, kw_only=True)
class Attempt:
    """One method's selection at one k and τ. With an `error` there is no selection.

    `status` is a result's, or "crashed", "invalid" or "missing". `algorithm` names a built-in method.
    `k` is as asked, here and in the other records.
    """

    method: str
    k: int | None
    tau: float
    status: str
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

    @property
    def compared(self) -> tuple[float, float] | None:
        """The f and g to hold against the optima: the sample's, for influence."""
        f, g = (self.f, self.g) if self.sample_f is None else (self.sample_f, self.sample_g)
        return None if f is None or g is None else (f, g)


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
    """The BSM optimum at one τ, and the best selection found for it."""

    optimum: Known
    attempt: Attempt


@dataclass(frozen=True, kw_only=True)
class References:
    """The optima of one instance at one k. Greedy's f and Saturate's g are None if Ctrl-C cut them short."""

    k: int | None
    opt_f: Known
    opt_g: Known
    greedy_f: float | None
    saturate_g: float | None
    by_tau: tuple[Reference, ...]
    time_limit: float | None

    @property
    def optimal(self) -> bool:
        return self.opt_f.optimal and self.opt_g.optimal and all(at.optimum.optimal for at in self.by_tau)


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


def case_name(k: int | None, tau: float) -> str:
    return f"k = {k}, " * (k is not None) + f"τ = {tau:g}"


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
