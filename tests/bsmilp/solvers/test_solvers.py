"""One set of problems, on every solver."""

import math
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import bsmilp
from approx.base.deadline import Deadline
from bsmilp import InputError
from bsmilp.solvers import Model, SolverError, Termination, highs, run_model
from tests.bsmilp.solvers.programs import INSTALLED, best_binary, every_solver, is_feasible, knapsack

pytestmark = pytest.mark.filterwarnings("error", "ignore:builtin type .* has no __module__")


@every_solver
@pytest.mark.parametrize("scale", [1, 1e-5, 1e-12])
def test_neither_default_gaps_nor_small_costs_hide_the_optimum(solver, scale):
    for seed in range(3):
        model = knapsack(seed)
        model = replace(model, objective=model.objective * scale)
        optimum, outcome = best_binary(model), run_model(model, solver, Deadline())
        assert outcome.termination is Termination.OPTIMAL
        assert is_feasible(model, outcome.values)
        assert model.objective @ outcome.values == pytest.approx(optimum, rel=6e-7, abs=0)
        assert optimum <= outcome.bound <= optimum * (1 + 6e-7)


@every_solver
def test_a_continuous_variable_stays_continuous(solver):
    model = Model.of([0, 0]).with_continuous(1, upper=1).with_rows([[1, 1]], upper=1)
    model = model.with_rows([[0.37, 0.9, -1], [0.8, 0.2, -1]], lower=0)
    outcome = run_model(model, solver, Deadline())
    assert outcome.values == pytest.approx([1, 0, 0.37], abs=1e-6)
    assert 0.37 <= outcome.bound <= 0.3701


@every_solver
def test_an_lp_has_its_optimum_as_bound(solver):
    outcome = run_model(Model.of([3, 2]).with_rows([[2, 2]], upper=3).relaxed(), solver, Deadline())
    assert outcome.termination is Termination.OPTIMAL
    assert 4 <= outcome.bound <= 4.0001


@every_solver
@pytest.mark.parametrize(("row", "least", "most"), [([2, 2], 1, 1), ([1, 1], 3, 9), ([0, 0], 1, 9)])
def test_infeasible(solver, row, least, most):
    outcome = run_model(Model.of([1, 1]).with_rows([row], lower=least, upper=most), solver, Deadline())
    assert (outcome.termination, outcome.values, outcome.bound) == (Termination.INFEASIBLE, None, -math.inf)


@every_solver
@pytest.mark.parametrize("ones", [1, 12], ids=["poor", "infeasible"])
def test_a_start_is_not_taken_for_the_optimum(solver, ones):
    model = knapsack(0)
    outcome = run_model(model, solver, Deadline(), start=(np.arange(12) < ones).astype(float))
    assert model.objective @ outcome.values == pytest.approx(best_binary(model), rel=6e-7)


@every_solver
def test_the_thread_count_may_change_and_nothing_is_printed(solver, capfd):
    model = knapsack(1)
    bounds = [run_model(model, solver, Deadline(threads=threads)).bound for threads in (1, 2, 1, 8)]
    assert bounds == pytest.approx([best_binary(model)] * 4, rel=6e-7)
    assert capfd.readouterr() == ("", "")


def test_highs_errors_are_raised():
    with pytest.raises(SolverError, match="no_such_option"):
        highs.set_options(highs.load(knapsack(0)), no_such_option=1)


def test_an_unknown_solver_is_refused():
    with pytest.raises(InputError, match="cplex"):
        run_model(knapsack(0), "cplex", Deadline())


def test_a_missing_gurobi_is_named_before_any_work(monkeypatch):
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    with pytest.raises(InputError, match=r"pip install .*gurobi"):
        bsmilp.solve(bsmilp.example("paper"), 2, solver="gurobi")


def test_a_model_too_large_for_the_licence_says_so():
    pytest.importorskip("gurobipy")
    try:
        outcome = run_model(Model.of(np.ones(2001)), "gurobi", Deadline())
    except SolverError as error:
        outcome = str(error)
    if not isinstance(outcome, str):
        pytest.skip("this Gurobi has a full licence")
    assert "2,001 variables" in outcome
    assert "too large for this Gurobi licence" in outcome


@pytest.mark.parametrize("order", [INSTALLED, INSTALLED[::-1]], ids=["highspy first", "ortools first"])
def test_solvers_load_on_first_use_in_either_order(order):
    script = f"""
import signal, sys
from approx.base.deadline import Deadline
from bsmilp.solvers import Model, run_model
assert not {{"highspy", "ortools", "pulp", "gurobipy"}} & set(sys.modules)
signal.signal(signal.SIGINT, signal.default_int_handler)
for solver in {order}:
    print(round(run_model(Model.of([3, 2]).with_rows([[1, 1]], upper=1), solver, Deadline()).bound))
try:
    signal.raise_signal(signal.SIGINT)
except KeyboardInterrupt:
    print("Ctrl-C still raises")
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout.splitlines() == ["3"] * len(order) + ["Ctrl-C still raises"]
