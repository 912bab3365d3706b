"""What sampling and simulation may spend."""

from __future__ import annotations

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


@dataclass(frozen=True)
class Unlimited:
    threads: int | None = None
    expired = False

    def share(self, fraction: float) -> Limits:
        return self


UNLIMITED: Limits = Unlimited()
