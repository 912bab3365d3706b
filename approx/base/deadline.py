"""When a run must stop, and how it tells of its progress."""

from __future__ import annotations

import math
import numbers
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from instances.errors import InputError
from instances.kernels import clock
from instances.kernels.jit import available_threads


@dataclass(frozen=True)
class Progress:
    """What is being worked on, the best value found for it, and the bound on it, where known."""

    task: str
    value: float | None = None
    bound: float | None = None
    measure: str = "f"
    """What the value is: "f", "g", or the "size" of a selection, whose bound is a lower one."""


@dataclass(frozen=True)
class Deadline:
    """An end in time, with the threads and the listener. Long work polls `expired` and calls `report`."""

    end: float = math.inf
    """On the clock that leaves out compiling."""
    threads: int = 1
    listener: Callable[[Progress], object] | None = None
    task: str = ""
    interrupt: threading.Event = field(default_factory=threading.Event)
    until: Callable[[], bool] | None = None
    """Brings the end forward, once it is true."""
    measure: str = "f"

    @classmethod
    def start(
        cls,
        time_limit: float | None = None,
        threads: int | None = None,
        listener: Callable[[Progress], object] | None = None,
    ) -> Deadline:
        if threads is not None and not (isinstance(threads, numbers.Integral) and threads >= 1):
            raise InputError(f"threads must be a whole number of at least 1, not {threads!r}")
        return cls(threads=int(threads or available_threads()), listener=listener).limited(time_limit)

    @property
    def remaining(self) -> float:
        """Seconds left: infinite without a limit, 0 after the deadline or Ctrl-C."""
        ended = self.interrupt.is_set() or (self.until is not None and self.until())
        return 0.0 if ended else max(0.0, self.end - clock.now())

    @property
    def monotonic_end(self) -> float:
        """The end by `time.monotonic`, for a solver, which compiles nothing."""
        return time.monotonic() + self.end - clock.now()

    @property
    def expired(self) -> bool:
        return self.remaining == 0

    def limited(self, seconds: float | None) -> Deadline:
        """At most `seconds` from now."""
        if seconds is None:
            return self
        if not (isinstance(seconds, numbers.Real) and seconds >= 0):
            raise InputError(f"time_limit must be a number of seconds, 0 or more, not {seconds!r}")
        return replace(self, end=min(self.end, clock.now() + seconds))

    def share(self, fraction: float) -> Deadline:
        """A part of the time that is left."""
        return self.limited(fraction * self.remaining)

    def at_least(self, seconds: float) -> Deadline:
        """This deadline or, if less time is left, a fresh one of these seconds."""
        return self if self.remaining > seconds else Deadline(threads=self.threads).limited(seconds)

    def named(self, task: str, measure: str = "f") -> Deadline:
        """Announce a task, and report under its name."""
        deadline = replace(self, task=task, measure=measure)
        deadline.report()
        return deadline

    def report(self, value: float | None = None, bound: float | None = None) -> None:
        if self.listener:
            self.listener(Progress(self.task, value, bound, self.measure))

    @contextmanager
    def stopping_on_interrupt(self) -> Iterator[None]:
        """Let Ctrl-C count as the end, so that work returns what it has. A second Ctrl-C raises as usual."""
        in_main_thread = threading.current_thread() is threading.main_thread()
        if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return

        def stop(*_: object) -> None:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            self.interrupt.set()

        signal.signal(signal.SIGINT, stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
