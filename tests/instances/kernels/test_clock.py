import time

import numba
import pytest
from numba.core.compiler_lock import global_compiler_lock

import bsmilp
from approx.base.deadline import Deadline
from instances.kernels import clock


@pytest.fixture
def wall(monkeypatch):
    """A wall clock that moves only when told to. It starts and ends at the true time."""
    seconds = [time.perf_counter()]
    monkeypatch.setattr(clock._STOPWATCH, "_state", clock._STOPWATCH._state)
    monkeypatch.setattr(time, "perf_counter", lambda: seconds[0])
    return seconds


def test_only_the_time_outside_the_compiler_is_spent(wall):
    deadline = Deadline.start(10)
    wall[0] += 1
    with global_compiler_lock:
        with global_compiler_lock:
            wall[0] += 100
        wall[0] += 100
        assert deadline.remaining == pytest.approx(9)
    wall[0] += 2
    assert deadline.remaining == pytest.approx(7)
    assert deadline.monotonic_end - time.monotonic() == pytest.approx(7, abs=1)


def test_a_kernel_that_compiles_within_a_run_costs_it_nothing(wall):
    def slow_to_compile(news):
        def triple(x):
            return 3 * x

        with numba.core.event.install_listener("numba:compile", Hour()):
            assert numba.njit(triple)(2) == 6

    class Hour(numba.core.event.Listener):
        def on_start(self, event):
            wall[0] += 3600

        def on_end(self, event):
            pass

    start = wall[0]
    result = bsmilp.solve(
        bsmilp.example("paper"), 2, objective="utility", time_limit=60, progress=slow_to_compile
    )
    assert wall[0] >= start + 3600
    assert (result.status, result.seconds) == ("optimal", pytest.approx(0, abs=1e-6))
