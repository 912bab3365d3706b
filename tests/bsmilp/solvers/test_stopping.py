"""Deadlines and Ctrl-C. A solver that ignored them would run on these models for hours."""

import math
import os
import signal
import subprocess
import threading

import pytest

import bsmilp.solvers
from approx.base.deadline import Deadline
from bsmilp.base.processes import start_child
from bsmilp.solvers import SolverError, Termination, run_model, worker
from tests.bsmilp.solvers.programs import best_binary, every_solver, hard_covering, is_feasible, knapsack


@pytest.fixture
def children(monkeypatch):
    """Send every model to a child process, and collect those."""
    started, start = [], subprocess.Popen
    monkeypatch.setattr(bsmilp.solvers, "MOST_NONZEROS_IN_PROCESS", 0)
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: started.append(start(*a, **k)) or started[-1])
    return started


@pytest.fixture
def ctrl_c_raises():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def check_stopped(outcome, model, point):
    assert outcome.termination is Termination.STOPPED
    assert outcome.bound >= model.objective @ point
    assert outcome.values is None or is_feasible(model, outcome.values)


@every_solver
@pytest.mark.parametrize("seconds", [0, 0.002, 0.05, 0.6])
def test_a_deadline_leaves_a_valid_bound_and_no_false_point(solver, seconds):
    model, point = hard_covering()
    check_stopped(run_model(model, solver, Deadline.start(seconds, 1)), model, point)


@every_solver
@pytest.mark.usefixtures("ctrl_c_raises")
def test_ctrl_c_stops(solver):
    (model, point), deadline = hard_covering(), Deadline()
    with deadline.stopping_on_interrupt():
        threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
        check_stopped(run_model(model, solver, deadline, start=point), model, point)
    assert deadline.interrupt.is_set()


def stop_at_first(wanted):
    def listen(news):
        if wanted(news):
            deadline.interrupt.set()

    deadline = Deadline.start(120, 1, listen)
    return deadline


@pytest.mark.parametrize("solver", ["highs", "cp-sat"])
def test_a_bound_that_was_reported_is_kept(solver):
    model, point = hard_covering()
    deadline = stop_at_first(lambda news: news.bound is not None)
    outcome = run_model(model, solver, deadline, unit=1)
    check_stopped(outcome, model, point)
    assert deadline.interrupt.is_set()
    assert outcome.bound < math.inf


def test_an_exception_leaves_no_solver_running():
    with pytest.raises(ZeroDivisionError):
        run_model(hard_covering()[0], "highs", Deadline(listener=lambda _: 1 / 0), unit=1)
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("bsmilp-solver")]


@every_solver
def test_a_child_process_gives_the_same_answer(solver, children):
    model = knapsack(0)
    assert run_model(model, solver, Deadline()).bound == pytest.approx(best_binary(model), rel=6e-7)
    assert children[0].returncode is not None


def test_a_child_that_is_ended_leaves_its_incumbent_and_bound(children, monkeypatch):
    monkeypatch.setattr(worker, "GRACE_SECONDS", 0)
    model, point = hard_covering()
    deadline = stop_at_first(lambda news: None not in (news.value, news.bound))
    outcome = run_model(model, "highs", deadline, unit=1)
    check_stopped(outcome, model, point)
    assert outcome.values is not None
    assert outcome.bound < math.inf
    assert children[0].returncode is not None


def test_a_child_that_dies_is_an_error(children):
    with pytest.raises(SolverError, match="died"):
        run_model(hard_covering()[0], "highs", Deadline(listener=lambda _: children[0].kill()), unit=1)


def test_a_child_loads_its_solver_before_a_thread_waits_on_the_pipe(children, monkeypatch):
    checked = """
import sys, threading
from bsmilp.solvers import worker
start = threading.Thread.start
threading.Thread.start = lambda thread: start(thread) if "highspy" in sys.modules else sys.exit(1)
worker.serve()
"""
    monkeypatch.setattr(
        "bsmilp.base.processes.start_child", lambda _, environment: start_child(checked, environment)
    )
    assert run_model(knapsack(0), "highs", Deadline()).termination is Termination.OPTIMAL
