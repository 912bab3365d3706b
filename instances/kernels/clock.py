"""The clock of every time limit and reported time. It stands still while numba compiles or loads a kernel."""

import threading
import time

from numba.core import event


class _Stopwatch(event.Listener):  # type: ignore[misc]
    """Numba takes its lock again within itself, and on any thread, so only the outermost hold counts."""

    def __init__(self) -> None:
        self._lock, self._holds = threading.Lock(), 0
        # The seconds lost, and the reading that the clock stands at: one tuple, so readers need no lock.
        self._state: tuple[float, float | None] = 0.0, None

    def now(self) -> float:
        lost, standing = self._state
        return time.perf_counter() - lost if standing is None else standing

    def on_start(self, _: object) -> None:
        with self._lock:
            self._holds += 1
            self._state = self._state[0], self.now()

    def on_end(self, _: object) -> None:
        with self._lock:
            self._holds = max(0, self._holds - 1)  # a hold may have begun before this module was imported
            if not self._holds:
                self._state = time.perf_counter() - self.now(), None


_STOPWATCH = _Stopwatch()
event.register("numba:compiler_lock", _STOPWATCH)


def now() -> float:
    """Seconds since some fixed moment, less those spent compiling."""
    return _STOPWATCH.now()
