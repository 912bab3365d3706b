"""Counts what a user's function evaluates, through whichever oracles it makes or has kept."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Protocol

from instances.base.labels import Labels
from instances.kernels.layout import Layout
from instances.population import Population


class Model(Protocol):
    """The part of an instance that an oracle sees."""

    items: Labels
    population: Population

    @property
    def layout(self) -> Layout: ...


@dataclass(eq=False)
class Call:
    """One call of a user's function on `instance`. Its optima are proven on `sample`."""

    instance: Model
    sample: Model
    threads: int | None
    evaluations: int | None = None
    """None until an oracle is used."""


_own: ContextVar[Call | None] = ContextVar("call", default=None)
_running: list[Call] = []


@contextmanager
def counting(instance: Model, sample: Model, threads: int | None = None) -> Iterator[Call]:
    """Within it, oracles add to the call's count, keep to its threads, and answer from its sample."""
    call = Call(instance, sample, threads)
    token = _own.set(call)
    _running.append(call)
    try:
        yield call
    finally:
        _running.remove(call)
        _own.reset(token)


def current_call() -> Call | None:
    """A thread that the function starts has no call of its own, and works for the latest."""
    return _own.get() or next(iter(_running[-1:]), None)
