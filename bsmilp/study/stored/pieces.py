"""What the store holds. Each kind has a folder of its own, and is written as JSON."""

from __future__ import annotations

import math
import platform
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata
from typing import ClassVar

from bsmilp.base.version import __version__
from bsmilp.gap.asks import Ask
from bsmilp.gap.records import Attempt, FrontierPoints, Known, Reference, References, Subject

_LIBRARIES = ("numpy", "scipy", "numba", "highspy", "ortools", "pulp")


@cache
def _versions() -> tuple[str, ...]:
    libraries = (f"{name} {metadata.version(name)}" for name in _LIBRARIES)
    return f"bsmilp {__version__}", f"python {platform.python_version()}", *libraries


@dataclass(frozen=True)
class FiledRun:
    """A row of the table that comes from a file of selections."""

    method: str
    k: int | None
    ask: Ask
    seed: int | None


@dataclass(frozen=True, kw_only=True)
class InstanceNote:
    """All that a report needs of an instance, so that a rerun need not build it."""

    folder: ClassVar[str] = "instances"
    key: str
    subject: Subject
    filed: tuple[str, ...]
    filed_runs: tuple[FiledRun, ...] = ()
    warnings: tuple[str, ...]
    tells_cutoff: bool = False
    """Release 0.1.0 left a k-median cutoff out of the subject."""


@dataclass(frozen=True, kw_only=True)
class WrittenFile:
    path: str
    size: int
    modified: int


@dataclass(frozen=True, kw_only=True)
class ReportNote:
    """A hash of what a report was made from, and the files that were written for it."""

    folder: ClassVar[str] = "reports"
    content: str
    files: tuple[WrittenFile, ...]


@dataclass(frozen=True, kw_only=True)
class Piece:
    """A unit of work. `stopped` says that it used up `time_limit`, which is None for no limit."""

    folder: ClassVar[str]
    about: str = ""
    stopped: bool = False
    time_limit: float | None = None
    seed: int | None = None
    threads: int | None = None
    versions: tuple[str, ...] = field(default_factory=_versions)
    strict: bool = False
    """False for a piece of release 0.1.0, whose proofs `old_proofs` checks again."""

    def is_enough(self, time_limit: float) -> bool:
        return not self.stopped or time_limit <= (math.inf if self.time_limit is None else self.time_limit)


@dataclass(frozen=True, kw_only=True)
class Incumbent:
    """Item indices, and a bound on all selections whose groups reach `floor`: where a later solve starts."""

    selection: tuple[int, ...]
    bound: float
    floor: tuple[float, ...] | float
    route: str
    seconds: float


@dataclass(frozen=True, kw_only=True)
class OptimaPiece(Piece):
    """OPT_f and OPT_g at one k, or the one that is needed. With no floor, this is the reference too."""

    folder = "optima"
    references: References
    utility: Incumbent | None
    fairness: Incumbent | None


@dataclass(frozen=True, kw_only=True)
class ReferencePiece(Piece):
    """The BSM optimum at one k and floor."""

    folder = "references"
    reference: Reference
    incumbent: Incumbent
    opt_g: Known | None = None
    fairness: Incumbent | None = None
    """OPT_g once more, since this solve may have narrowed it."""


@dataclass(frozen=True, kw_only=True)
class MethodPiece(Piece):
    """One method's selection in one case, with one seed."""

    folder = "methods"
    attempt: Attempt


@dataclass(frozen=True, kw_only=True)
class FrontierPiece(Piece):
    folder = "frontiers"
    frontier: FrontierPoints
