"""Drawing a report's figures on several cores."""

from __future__ import annotations

import contextlib
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

from bsmilp.report.figures.style import is_restyled, new_figure
from bsmilp.report.gap.figures import Drawing, Formats
from bsmilp.study.workers.jobs import StudyJob
from bsmilp.study.workers.process import Worker

_LEAST_FIGURES_A_PROCESS = 4
"""A process takes about as long to start as three figures take to draw."""


def draw_on(processes: int, drawings: Sequence[Drawing]) -> list[Formats]:
    """This process is one of them. It also redoes what fails or warns elsewhere, so that the user is told."""
    others = min(processes, len(drawings) // _LEAST_FIGURES_A_PROCESS) - 1
    if others < 1 or is_restyled():
        return [draw() for draw in drawings]
    done: list[Future[Formats | None]] = [Future() for _ in drawings]
    waiting = deque(zip(drawings, done, strict=True))

    def taken() -> Iterator[tuple[Drawing, Future[Formats | None]]]:
        with contextlib.suppress(IndexError):
            while True:
                yield waiting.popleft()

    def assist(worker: Worker) -> None:
        if worker.run(StudyJob(_get_ready, (), None)).error:
            return
        for draw, future in taken():
            formats = None
            try:
                formats = worker.run(StudyJob(partial(_strictly, draw), (), None)).value
            finally:
                future.set_result(formats)

    with ThreadPoolExecutor(others) as threads, contextlib.ExitStack() as started:
        for _ in range(others):
            threads.submit(assist, started.enter_context(contextlib.closing(Worker(1))))
        for draw, future in taken():
            future.set_result(draw())
        return [future.result() or draw() for draw, future in zip(drawings, done, strict=True)]


def _get_ready() -> Callable[[], None]:
    new_figure(1, 1)  # loads the library
    return lambda: None


def _strictly(draw: Drawing) -> Callable[[], Formats]:
    def work() -> Formats:
        with warnings.catch_warnings():
            warnings.simplefilter("error", UserWarning)
            warnings.simplefilter("ignore", DeprecationWarning)  # pyparsing's, to an old matplotlib, are both
            return draw()

    return work
