"""Running a job in a child process, which can be ended at any moment.

On a large model, every solver spends many seconds at a time in presolve or in one LP, deaf to its time limit
and to interrupts. The child sends each incumbent and bound as it has them, so that ending it loses neither.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import tempfile
import threading
import time
from collections.abc import Callable
from typing import IO

from bsmilp.base.processes import end_child, pipes_to_parent, start_child
from bsmilp.errors import SolverError
from bsmilp.solvers.job import POLL_SECONDS, Job, load_adapter, run_here
from bsmilp.solvers.model import SolverResult

GRACE_SECONDS = 2.0
"""How long a child that was told to stop has for its last word."""

_Message = tuple[bool, SolverResult | SolverError]
"""Whether this is the last message, and what it says."""


def run_apart(
    job: Job, expired: Callable[[], bool], report: Callable[[SolverResult], object]
) -> SolverResult:
    """Run the job in a child process, and stop it once `expired`."""
    messages: queue.SimpleQueue[_Message] = queue.SimpleQueue()
    with tempfile.TemporaryDirectory(prefix="bsmilp-", ignore_cleanup_errors=True) as scratch:
        child = start_child(f"from {__name__} import serve; serve()", {"TMPDIR": scratch})
        stop = threading.Event()
        talks = [
            threading.Thread(target=_send, args=(job, child.stdin, stop), daemon=True),
            threading.Thread(target=_receive, args=(child.stdout, messages), daemon=True),
        ]
        for talk in talks:
            talk.start()
        try:
            return _follow(messages, stop, expired, report)
        finally:
            stop.set()
            end_child(child)


def _follow(
    messages: queue.SimpleQueue[_Message],
    stop: threading.Event,
    expired: Callable[[], bool],
    report: Callable[[SolverResult], object],
) -> SolverResult:
    latest, give_up = SolverResult(), float("inf")
    while time.monotonic() < give_up:
        if not stop.is_set() and expired():
            stop.set()
            give_up = time.monotonic() + GRACE_SECONDS
        with contextlib.suppress(queue.Empty):
            last, message = messages.get(timeout=POLL_SECONDS)
            if isinstance(message, SolverError):
                raise message
            if last:
                return message
            report(latest := message)
    return latest


def _send(job: Job, pipe: IO[bytes], stop: threading.Event) -> None:
    # Closing the pipe tells the child to stop, as does this process's death.
    with contextlib.suppress(OSError), pipe:
        pickle.dump(job, pipe, pickle.HIGHEST_PROTOCOL)
        pipe.flush()
        stop.wait()


def _receive(pipe: IO[bytes], messages: queue.SimpleQueue[_Message]) -> None:
    with contextlib.suppress(EOFError, pickle.UnpicklingError), pipe:
        while True:
            messages.put(pickle.load(pipe))
    messages.put((True, SolverError("the solver's process died; the model may be too large for the memory")))


def serve() -> None:
    """The child's side."""
    orders, replies = pipes_to_parent()
    job = pickle.load(orders)
    load_adapter(job.solver)  # on Windows, loading a library can hang while a thread waits on a pipe
    stop = threading.Event()

    def watch() -> None:
        os.read(orders.fileno(), 1)
        stop.set()
        time.sleep(2 * GRACE_SECONDS)
        os._exit(1)  # only an orphan gets this far

    def reply(last: bool, message: SolverResult | SolverError) -> None:
        pickle.dump((last, message), replies)
        replies.flush()

    threading.Thread(target=watch, daemon=True).start()
    try:
        reply(True, run_here(job, stop.is_set, lambda so_far: reply(False, so_far)))
    except SolverError as error:
        reply(True, error)
