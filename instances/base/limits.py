"""What sampling and simulation may spend, and what they must serve."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol


class Limits(Protocol):
    """The part of a run's deadline that an instance sees."""

    @property
    def threads(self) -> int | None: ...

    @property
    def expired(self) -> bool: ...

    def share(self, fraction: float) -> Limits:
        """A part of the time that is left."""


class Allowed(Protocol):
    """The part of a budget and quotas that a sample sees."""

    def completed(self, items: Iterable[int]) -> tuple[int, ...]:
        """An allowed selection, with those of these items that have room."""


@dataclass(frozen=True)
class Unlimited:
    threads: int | None = None
    expired = False

    def share(self, fraction: float) -> Limits:
        return self


UNLIMITED: Limits = Unlimited()
