import csv
import itertools
import math

import numpy as np
import pytest

import bsmilp
from approx.base.deadline import Deadline
from approx.base.goal import FAIRNESS, UTILITY, Goal
from approx.base.problem import Problem
from bsmilp.exact import ilp_prover
from bsmilp.exact.ilp_prover import prove_by_ilp
from bsmilp.paper.data_sets import paper_instance
from bsmilp.solvers import SolverResult, Termination
from bsmilp.solvers.model import INFEASIBLE
from tests.bsmilp.solvers.programs import every_solver
from tests.oracles import random_case


def awkward_case(seed):
    """Huge weights, near ties, or values many orders of magnitude apart."""
    case, rng = random_case(seed), np.random.default_rng(seed + 1)
    trouble, users, shape = seed // 3 % 5, len(case.weights), case.benefits.shape
    if trouble == 0:
        case.weights = rng.integers(1, 10 ** rng.integers(4, 11), users).astype(float)
    elif trouble == 1:
        case.weights = 10.0 ** rng.integers(5, 10) + rng.integers(0, 3, users)
    elif trouble == 2 or case.kind == "coverage":
        case.weights = 10 ** rng.uniform(-7, 7, users)
    elif trouble == 3:
        case.benefits = (case.benefits > 0) * np.exp(-rng.uniform(0, 60, shape))
    else:
        case.benefits *= 1 + rng.integers(-3, 3, shape) * 10.0 ** -rng.integers(5, 10)
        case.benefits *= 10.0 ** rng.integers(-7, 7, (users, 1))
    return case


def check_from_the_worst_start(case, solver):
    """A good start would hide a solver's miss."""
    problem = Problem.choosing(case.instance, case.k, **case.pins)
    selections = [case.required + rest for rest in itertools.combinations(case.free, problem.open_slots)]
    bsm = Goal.bsm(case.tau, case.optimum("fairness"))
    for objective, goal in [("utility", UTILITY), ("fairness", FAIRNESS), ("bsm", bsm)]:
        values = np.where(case.scores[:, 1] >= goal.floor, case.scores[:, int(goal.fairness)], math.inf)
        proof = prove_by_ilp(problem, goal, selections[values.argmin()], Deadline(), solver)
        optimum = case.optimum(objective)
        assert (proof.optimal, proof.route) == (True, f"ilp on {solver}")
        assert proof.value == pytest.approx(optimum, rel=1e-14 if case.instance.integral else 1e-6, abs=0)
        assert proof.bound >= optimum * (1 - 1e-12)


@every_solver
@pytest.mark.parametrize("seed", range(21))
def test_solve_agrees_with_brute_force(solver, seed):
    case = random_case(seed)
    for objective in ("utility", "fairness", "bsm"):
        result = bsmilp.solve(
            case.instance, case.k, case.tau, objective, "ilp", solver, threads=1, **case.pins
        )
        f, g = case.score(result.items)
        assert result.status == "optimal"
        assert (g if objective == "fairness" else f) == pytest.approx(
            case.optimum(objective), rel=1e-6, abs=0
        )
        assert objective != "bsm" or g >= case.tau * case.optimum("fairness") * (1 - 2e-9)
        assert len(set(result.items)) == case.k
        assert set(case.required) <= set(result.items) <= {*case.required, *case.free}


@every_solver
@pytest.mark.parametrize("seed", range(30, 39))
def test_ordinary_numbers(solver, seed):
    check_from_the_worst_start(random_case(seed), solver)


# Presolve loses the optimum on 52, 158 and 338 (CP-SAT) and on 685 and 1825 (HiGHS).
# CBC's own bound is too low on 232, 314 and 806.
@every_solver
@pytest.mark.parametrize("seed", [*range(15), 52, 158, 232, 314, 338, 685, 806, 1825])
def test_awkward_numbers(solver, seed):
    check_from_the_worst_start(awkward_case(seed), solver)


@every_solver
def test_a_floor_missed_within_the_solvers_tolerance(solver):
    problem = Problem.choosing(bsmilp.FacilityLocation([[0.5, 0.49999995], [0.5, 1]], "each"), 1)
    proof = prove_by_ilp(problem, Goal.bsm(1, 0.5), (0,), Deadline(), solver)
    assert (proof.selection, proof.optimal) == ((0,), True)


@every_solver
@pytest.mark.parametrize("benefit", [1, 0.3])
def test_an_optimum_of_zero_is_proven_among_countless_ties(solver, benefit):
    problem = Problem.choosing(bsmilp.FacilityLocation(np.eye(40) * benefit, "each"), 20)
    proof = prove_by_ilp(problem, FAIRNESS, tuple(range(20)), Deadline(), solver)
    assert (proof.value, proof.optimal) == (0, True)


@every_solver
def test_one_person_in_a_trillion_decides(solver):
    problem = Problem.choosing(bsmilp.Coverage(np.eye(4), weights=1e12 + np.array([0, 2, 3, 1])), 2)
    proof = prove_by_ilp(problem, UTILITY, (0, 3), Deadline(), solver)
    assert (proof.selection, proof.optimal) == ((1, 2), True)


@pytest.mark.parametrize("lie", ["infeasible", "overrated", "underrated"])
def test_a_solver_that_errs_is_asked_again(monkeypatch, lie):
    honest, lies = ilp_prover.run_model, [lie]

    def run_model(model, *arguments, **options):
        if not lies:
            return honest(model, *arguments, **options)
        if lies.pop() == "infeasible":
            return INFEASIBLE
        return SolverResult(
            Termination.OPTIMAL, np.eye(model.n_variables)[1], 1e9 if lie == "overrated" else 0
        )

    monkeypatch.setattr(ilp_prover, "run_model", run_model)
    problem = Problem.choosing(bsmilp.FacilityLocation(np.diag([0.1, 0.2, 0.3])), 1)
    proof = prove_by_ilp(problem, UTILITY, (0,), Deadline())
    assert (proof.selection, proof.optimal) == ((2,), True)


@every_solver
@pytest.mark.parametrize("seconds", [0, 0.3])
def test_a_stopped_proof_keeps_the_start_and_a_valid_bound(solver, seconds):
    rng = np.random.default_rng(0)
    instance = bsmilp.Coverage(rng.random((600, 150)) < 0.06, rng.integers(0, 4, 600))
    start, news = tuple(range(10)), []
    proof = prove_by_ilp(
        Problem.choosing(instance, 10), FAIRNESS, start, Deadline.start(seconds, 1, news.append), solver
    )
    known = max(instance.score(rng.choice(150, 10, replace=False)).g for _ in range(200))
    assert not proof.optimal
    assert proof.value >= instance.score(start).g
    assert all(known <= bound <= 1 for bound in [proof.bound, *(progress.bound for progress in news)])


def test_an_instance_without_a_matrix_is_refused():
    class Opaque(bsmilp.Instance):
        utilities = layout = None
        items = range(1)

    with pytest.raises(bsmilp.InputError, match="matrix"):
        prove_by_ilp(Problem.choosing(Opaque(), 1), UTILITY, (0,), Deadline())


@pytest.mark.parametrize(
    ("name", "objective", "tau"),
    [
        ("mc-dblp", "utility", ""),
        ("mc-dblp", "bsm", "0.9"),
        ("fl-rand-c2", "utility", ""),
        ("fl-rand-c2", "fairness", ""),
        ("fl-adult-small", "utility", ""),
    ],
)
@pytest.mark.filterwarnings("ignore:.*the first line counts")
def test_the_quick_known_optima(data, answers, name, objective, tau):
    with (answers / "optima.csv").open() as file:
        rows = {(row["instance"], row["objective"], row["tau"]): row for row in csv.DictReader(file)}
    known, instance = rows[name, objective, tau], paper_instance(name, data / "paper")
    result = bsmilp.solve(instance, int(known["k"]), float(tau or 0), objective, "ilp", threads=1)
    assert result.status == "optimal"
    assert (result.g if objective == "fairness" else result.f) == pytest.approx(
        float(known["value"]), rel=1e-6
    )
