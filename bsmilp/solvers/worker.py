"""Running a job in a child process, which can be ended at any moment.

On a large model, every solver spends many seconds at a time in presolve or in one LP, deaf to its time limit
and to interrupts. The child sends each incumbent and bound as it has them, so that ending it loses neither.
"""

from __future__ import annotations

import os
import tempfile
import threading
import time
from collections.abc import Callable

from bsmilp.base.processes import Child, Parent, end_child
from bsmilp.errors import SolverError
from bsmilp.solvers.job import Job, load_adapter, run_here
from bsmilp.solvers.model import SolverResult

GRACE_SECONDS = 2.0
"""How long a child that was told to stop has for its last word."""


def run_apart(
    job: Job, expired: Callable[[], bool], report: Callable[[SolverResult], object]
) -> SolverResult:
    """Run the job in a child process, and stop it once `expired`."""
    stop = threading.Event()

    def order() -> None:
        child.send(job)
        stop.wait()
        child.hang_up()

    with tempfile.TemporaryDirectory(prefix="bsmilp-", ignore_cleanup_errors=True) as scratch:
        child = Child(f"from {__name__} import serve; serve()", {"TMPDIR": scratch})
        try:
            threading.Thread(target=order, daemon=True).start()
            return _follow(child, stop, expired, report)
        finally:
            stop.set()
            end_child(child.process)


def _follow(
    child: Child, stop: threading.Event, expired: Callable[[], bool], report: Callable[[SolverResult], object]
) -> SolverResult:
    latest, give_up = SolverResult(), float("inf")
    while time.monotonic() < give_up:
        if not stop.is_set() and expired():
            stop.set()
            give_up = time.monotonic() + GRACE_SECONDS
        try:
            message = child.receive()
        except EOFError:
            raise SolverError(
                "the solver's process died; the model may be too large for the memory"
            ) from None
        if isinstance(message, SolverError):
            raise message
        if message:
            last, latest = message
            if last:
                break
            report(latest)
    return latest


def serve() -> None:
    """The child's side. It sends each result with whether that is the last, or else an error."""
    parent, stop = Parent(), threading.Event()
    job = parent.receive()
    load_adapter(job.solver)  # on Windows, loading a library can hang while a thread waits on a pipe

    def watch() -> None:
        parent.wait_for_hang_up()
        stop.set()
        time.sleep(2 * GRACE_SECONDS)
        os._exit(1)  # only an orphan gets this far

    threading.Thread(target=watch, daemon=True).start()
    try:
        parent.send((True, run_here(job, stop.is_set, lambda so_far: parent.send((False, so_far)))))
    except SolverError as error:
        parent.send(error)
