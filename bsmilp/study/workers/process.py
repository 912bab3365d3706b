"""A child process that runs jobs, so that a crash, a hang or Ctrl-C costs no more than the job in hand."""

from __future__ import annotations

import contextlib
import math
import pickle
import signal
import subprocess
import sys
import threading
import time
from typing import Any

from bsmilp.base.processes import Child, Parent, end_child, own_group
from bsmilp.study.workers.jobs import Reply, StudyJob

_STARTED = "started"
_THREAD_LIMITS = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR")

# Searching the libraries' objects for garbage, as they load, is a third of a worker's start.
_SERVE = f"import gc; gc.set_threshold(20_000); import {__name__} as process; process.serve()"

# A process of its own, since a thread in the child would never run while compiled code holds the GIL.
_GUARD = """
import os, sys
sys.stdin.read()
try:
    getattr(os, "killpg", os.kill)(int(sys.argv[1]), 9)
except OSError:
    pass
"""


class Worker:
    """Starts its child on first use, and again after a death. Only `close` may come from another thread."""

    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._child: _GuardedChild | None = None
        self._closed = threading.Event()
        self._busy = threading.Lock()

    def run(self, job: StudyJob) -> Reply:
        with self._busy:
            # The first death may be no fault of the job: an earlier one's damage, or a kill from outside.
            for _ in range(2):
                if self._closed.is_set():
                    return Reply(error="the study was stopped")
                child = self._child = self._child or _GuardedChild(self._threads)
                reply = child.run(job, self._closed)
                if reply is None or reply.timed_out:
                    self._end_child()
                if reply is not None:
                    return reply
            return Reply(error=f"its process {_cause(child.process.returncode)}")

    def close(self) -> None:
        self._closed.set()
        with self._busy:
            self._end_child()

    def _end_child(self) -> None:
        if self._child:
            self._child.end()
        self._child = None


class _GuardedChild(Child):
    def __init__(self, threads: int) -> None:
        limits = {f"{library}_NUM_THREADS": str(threads) for library in _THREAD_LIMITS}
        # Else a set of labels has another order in each process, and a function breaks its ties otherwise.
        super().__init__(_SERVE, limits | {"PYTHONHASHSEED": "0"})
        # The guard ends the child, and all that it started, when this pipe closes: by `end`, or by our death.
        self._guard = subprocess.Popen(
            [sys.executable, "-I", "-S", "-c", _GUARD, str(self.process.pid)],
            stdin=subprocess.PIPE,
            **own_group(),
        )
        self._shelves: dict[str, str] = {}

    def run(self, job: StudyJob, closed: threading.Event) -> Reply | None:
        """None if the child died, or `closed` was set."""
        fresh = {p.shelf: p.pack() for p in job.parcels if self._shelves.get(p.shelf) != p.key}
        self._shelves |= {parcel.shelf: parcel.key for parcel in job.parcels}
        self.send((job.prepare, [parcel.shelf for parcel in job.parcels], fresh))
        end = math.inf
        with contextlib.suppress(EOFError):
            while not closed.is_set():
                message = self.receive()
                if isinstance(message, Reply):
                    if message.error:
                        self._shelves.clear()  # a parcel may have failed to unpack
                    return message
                if message == _STARTED:
                    end = time.monotonic() + (job.time_limit or math.inf)
                elif time.monotonic() > end:
                    return Reply(error=f"no answer within its limit of {job.time_limit:g} s", timed_out=True)
        return None

    def end(self) -> None:
        for process in (self.process, self._guard):
            end_child(process)
            assert process.stdin
            with contextlib.suppress(OSError):
                process.stdin.close()


def _cause(code: int) -> str:
    if code >= 0:
        return f"exited with status {code}"
    hint = ", perhaps for want of memory" if code == -9 else ""
    return f"died of signal {-code} ({signal.strsignal(-code)}){hint}"


def serve() -> None:
    """The child's side. It says when a job's work starts, then sends the reply."""
    parent, shelves = Parent(), dict[str, Any]()
    with contextlib.suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        while True:
            prepare, needed, fresh = parent.receive()
            try:
                while fresh:
                    shelf = next(iter(fresh))
                    shelves.pop(shelf, None)  # so that two large instances are never held together
                    shelves[shelf] = pickle.loads(fresh.pop(shelf))
                work = prepare(*(shelves[shelf] for shelf in needed))
                parent.send(_STARTED)
                reply = Reply(work())
            except Exception as error:
                reply = Reply(error=f"{type(error).__name__}: {error}")
            work = None
            parent.send(reply)
