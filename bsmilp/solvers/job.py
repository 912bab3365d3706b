"""One run of a solver, on a thread of its own so that the main thread stays free for Ctrl-C."""

from __future__ import annotations

import importlib
import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from types import ModuleType

from bsmilp.solvers.model import Model, SolverResult
from instances.base.arrays import Floats

POLL_SECONDS = 0.05


@dataclass(frozen=True)
class Check:
    """Asks HiGHS only whether a point exceeds `cutoff`, in a model that is reduced already.

    Presolve and heuristics are then off: they took most of the time.
    """

    cutoff: float
    most_nodes: int


@dataclass(eq=False)
class Job:
    """What an adapter's `solve(job)` is given, and where it leaves what it has found so far."""

    solver: str
    model: Model
    start: Floats | None
    deadline: float
    threads: int
    check: Check | None = None
    stopping: bool = False
    interrupt: Callable[[], object] | None = None
    """Set by an adapter whose solver must be told to stop. It is called repeatedly, from another thread."""
    so_far: SolverResult = field(default_factory=SolverResult)

    @property
    def remaining(self) -> float:
        return 0.0 if self.stopping else max(0.0, self.deadline - time.monotonic())

    def found(self, values: Floats | None = None, bound: float = math.inf) -> None:
        """Record a better point, a bound, or both."""
        best = self.so_far.values if values is None else values
        self.so_far = SolverResult(values=best, bound=min(self.so_far.bound, bound))


def load_adapter(solver: str) -> ModuleType:
    return importlib.import_module(f"bsmilp.solvers.{solver.replace('-', '_')}")


def run_here(job: Job, expired: Callable[[], bool], report: Callable[[SolverResult], object]) -> SolverResult:
    """Run the job in this process, and stop it once `expired`."""
    adapter = load_adapter(job.solver)
    with ThreadPoolExecutor(1, "bsmilp-solver") as pool:
        running = pool.submit(adapter.solve, job)
        try:
            reported = job.so_far
            while not wait([running], POLL_SECONDS).done and not expired():
                if job.so_far is not reported:
                    report(reported := job.so_far)
        finally:
            # Also on an exception: a solver left running would hold the process until it finished.
            job.stopping = True
            while not running.done():
                if job.interrupt:
                    job.interrupt()
                wait([running], POLL_SECONDS)
    outcome: SolverResult = running.result()
    return outcome
