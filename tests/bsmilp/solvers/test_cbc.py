import math

import pytest

from approx.base.deadline import Deadline
from bsmilp.solvers import Model, SolverError, SolverResult, Termination, cbc, run_model

LOG = """Continuous objective value is -1250.75 - 0.01 seconds
Cbc0010I After 0 nodes, 1 on tree, 1e+50 best solution, best possible -1240.5 (0.30 seconds)
Cbc0005I Partial search - best objective -1100 (best possible -1234.5678), took 9 iterations and 2 nodes
"""
VALUES = "\n      1 c1    1    -1100\n**    2 c2  0.5    0\n"


def test_a_stop_with_an_incumbent_is_not_optimal_and_its_bound_is_rounded_up():
    outcome = cbc.read_outcome("Stopped on time - objective value -1100.0" + VALUES, LOG, 3, cut_short=False)
    assert outcome.termination is Termination.STOPPED
    assert outcome.values.tolist() == [0, 1, 0.5]
    assert 1234.56785 <= outcome.bound < 1235


def test_the_fractions_of_a_stop_without_an_incumbent_are_dropped():
    verdict = "Stopped on time (no integer solution - continuous used) - objective value -1250.75"
    assert cbc.read_outcome(verdict + VALUES, LOG, 3, cut_short=True).values is None


@pytest.mark.parametrize("verdict", ["Infeasible", "Integer infeasible"])
def test_infeasible_after_the_deadline_means_unknown(verdict):
    outcome = cbc.read_outcome(f"{verdict} - objective value 0" + VALUES, LOG, 3, cut_short=True)
    assert vars(outcome) == vars(SolverResult())


@pytest.mark.parametrize("log", ["", "best possible -12", "best possible -1.7976931e+308 (0.1 seconds)"])
def test_a_missing_or_half_written_bound_is_unknown(log):
    assert cbc.read_bound(log) == math.inf


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Replace the CBC program with a shell script."""

    def install(script):
        program = tmp_path / "cbc"
        program.write_text(f"#!/bin/sh\n{script}\n")
        program.chmod(0o755)
        monkeypatch.setattr(cbc.pulp.PULP_CBC_CMD, "pulp_cbc_path", str(program))

    return install


def test_a_cbc_that_overruns_is_ended_and_its_bound_kept(stand_in):
    stand_in("trap '' INT; echo 'Continuous objective value is -7 - 0.01 seconds'; exec sleep 9999")
    deadline = Deadline(listener=lambda news: news.bound and deadline.interrupt.set())
    outcome = run_model(Model.of([7]), "cbc", deadline, unit=1)
    assert (outcome.termination, outcome.values) == (Termination.STOPPED, None)
    assert 7 <= outcome.bound < 7.001


def test_a_crash_is_an_error(stand_in):
    stand_in("echo out of memory; exit 3")
    with pytest.raises(SolverError, match="out of memory"):
        run_model(Model.of([7]), "cbc", Deadline())
