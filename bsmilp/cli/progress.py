"""What the user sees during long work."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, TextIO

from bsmilp.cli.terminal import tell
from bsmilp.report.text.escaping import printable
from bsmilp.report.text.terms import Terms

if TYPE_CHECKING:
    from approx.base.deadline import Progress
    from instances.instance import Instance

COMPILING = "Compiling the code that this problem needs. It is kept, so later runs start quickly."
COMPILING_UNKEPT = (
    "Compiling the code that this problem needs. No cache can be written, so later runs will compile it too; "
    "set NUMBA_CACHE_DIR to a folder that can."
)

_QUIET_SECONDS = 1.0
_SECONDS_A_FRAME = 0.2


class Status:
    """The latest report of progress. Pass it as `progress`."""

    def __init__(self, task: str) -> None:
        self._text, self._start, self._terms = task, time.monotonic(), Terms()

    def about(self, instance: Instance) -> Instance:
        """From now on, tell values in this instance's people and distances."""
        self._terms = Terms.of(instance)
        return instance

    def __call__(self, progress: Progress) -> None:
        figures = self._terms.progress(progress)
        self._text = f"{progress.task}: {figures}" if figures else progress.task

    def line(self) -> str:
        return f"{time.monotonic() - self._start:.0f} s  {printable(self._text)}"


@contextmanager
def working(task: str) -> Iterator[Status]:
    """Say so if code is compiled and, on a terminal, keep a line up to date once work proves long."""
    status, done = Status(task), threading.Event()
    painter = threading.Thread(target=_paint, args=(status, done, sys.stderr), daemon=True)
    if sys.stderr is not None and sys.stderr.isatty():
        painter.start()
    try:
        with _announcing_compilation():
            yield status
    finally:
        done.set()
        if painter.ident is not None:
            painter.join()


def _paint(status: Status, done: threading.Event, terminal: TextIO) -> None:
    if done.wait(_QUIET_SECONDS):
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    console = Console(file=terminal, soft_wrap=True, markup=False, emoji=False, highlight=False)
    with Live(console=console, auto_refresh=False, transient=True) as live:
        console.show_cursor()  # or a process that is killed would leave it hidden
        while not done.is_set():
            live.update(Text(status.line(), no_wrap=True, overflow="crop"), refresh=True)
            done.wait(_SECONDS_A_FRAME)


@contextmanager
def _announcing_compilation() -> Iterator[None]:
    from numba.core import event

    from instances.kernels.cache import can_be_kept

    class Announcer(event.Listener):  # type: ignore[misc]
        said = False

        def on_start(self, started: event.Event) -> None:
            # A user's own numba code, and numba's helpers, may compile in every process.
            kernel = started.data["dispatcher"]
            home = kernel.py_func.__module__.partition(".")[0]
            if not self.said and home in ("bsmilp", "approx", "instances"):
                self.said = True
                tell(COMPILING if can_be_kept(kernel) else COMPILING_UNKEPT)

        def on_end(self, ended: event.Event) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        yield
