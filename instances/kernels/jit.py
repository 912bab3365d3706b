"""How hot loops are compiled and spread over the cores."""

import functools
import os
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from itertools import pairwise
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

from instances.kernels.cache import KernelCache

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Sums may be reordered so that they vectorise; infinities and NaN keep their meaning.
OPTIONS: dict[str, Any] = {"fastmath": {"reassoc", "nsz"}, "error_model": "numpy"}

_LEAST_WORK_A_THREAD = 500_000
"""With less, starting a thread costs more than it saves. By estimate."""


def compiled(function: _Function) -> _Function:
    """Compile on first use, keep the machine code on disk, and release the GIL."""
    if numba.config.DISABLE_JIT:
        return np.errstate(all="ignore")(function)  # compiled code wraps and divides by 0 in silence
    kernel = numba.njit(nogil=True, **OPTIONS)(function)
    with suppress(RuntimeError, AttributeError):  # no folder can be written to, or numba's cache has changed
        kernel._cache = KernelCache(function)
    return cast(_Function, kernel)


def portable(function: _Function) -> _Function:
    """Let a function that allocates nothing run as plain Python, or compiled when a kernel calls it."""
    # Without reference counts, passing arrays is free, and threads do not contend for them.
    return cast(_Function, register_jitable(_nrt=False, **OPTIONS)(function))


def available_threads() -> int:
    """The cores that this process may use, capped by OMP_NUM_THREADS."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    cap = os.environ.get("OMP_NUM_THREADS", "")
    return min(cores, int(cap)) if cap.isdecimal() and int(cap) > 0 else cores


def in_parallel(run: Callable[[int, int], object], count: int, work: int, threads: int | None = None) -> None:
    """Call `run(start, stop)` over 0 .. count, on as many threads as `work` operations pay for."""
    threads = min(threads or available_threads(), work // _LEAST_WORK_A_THREAD, count)
    if threads <= 1:
        run(0, count)
        return
    parts = min(count, 4 * threads)
    ranges = deque(pairwise(count * part // parts for part in range(parts + 1)))
    failures: dict[int, Exception] = {}

    def take_parts() -> None:
        while ranges:
            try:
                start, stop = ranges.popleft()
            except IndexError:  # another thread was quicker
                return
            try:
                run(start, stop)
            except Exception as error:
                failures[start] = error
                ranges.clear()

    helpers = [_pool(os.getpid()).submit(take_parts) for _ in range(threads - 1)]
    try:
        take_parts()
    finally:
        ranges.clear()
        wait([helper for helper in helpers if not helper.cancel()])
    if failures:
        raise failures[min(failures)]  # the one that a single thread would have met


@functools.cache
def _pool(process: int) -> ThreadPoolExecutor:
    """Threads are kept, as starting one costs as much as a small job. A forked process needs its own."""
    return ThreadPoolExecutor(os.cpu_count(), "bsmilp")
