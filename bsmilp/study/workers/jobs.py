"""What passes between a study and whatever runs its work."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, Protocol


@dataclass(frozen=True)
class Parcel:
    """Something that many jobs need. A worker keeps the last one that it got for each `shelf`."""

    shelf: str
    key: str
    pack: Callable[[], bytes] = field(compare=False)


@dataclass(frozen=True, eq=False)
class StudyJob:
    """`prepare` takes the unpacked parcels and returns the work, which `time_limit` is about.

    Jobs with the same `affinity` share steps, and so run best on one worker.
    """

    prepare: Callable[..., Callable[[], Any]]
    parcels: tuple[Parcel, ...]
    affinity: Hashable
    time_limit: float | None = None


@dataclass(frozen=True)
class Reply:
    """The work's value, or why there is none."""

    value: Any = None
    error: str | None = None
    timed_out: bool = False


class Pool(Protocol):
    """Runs jobs, in about the order that they were submitted."""

    def submit(self, job: StudyJob) -> None: ...

    def collect(self) -> tuple[StudyJob, Reply]:
        """Wait for any job to end."""

    def close(self) -> None:
        """End all work at once."""
