"""Each route, forced and started from a poor selection, against brute force."""

import numpy as np
import pandas as pd
import pytest

import bsmilp
from approx.base.deadline import Deadline
from approx.base.goal import FAIRNESS, UTILITY, Goal
from approx.base.problem import Problem
from bsmilp.exact.routes import lagrangian, search
from bsmilp.exact.routes.cuts import tree
from bsmilp.methods.rules import Rules
from tests import stress
from tests.oracles import Case, limited, random_case
from tests.routes import ROUTES, Fuse, one_step_at_the_root, prove_exactly


def case_for(route, seed):
    """A negative seed gives head counts, and one from 1000 on a budget or quotas."""
    kind, each = "coverage" if route == "tightened ilp" else None, route == "p-center" or None
    if seed >= 1000:
        return limited(random_case(seed, kind, 10, 24, each, counts=seed % 5 == 0), seed)
    return random_case(abs(seed), kind, 13, 24, each, counts=seed < 0)


def goals(route, case):
    """Each goal with its optimum, and the worst selection that it allows."""
    if not case.selections:
        return
    problem = Rules(case.k, **case.rules).problem(case.instance)
    named = {"fairness": FAIRNESS, "utility": UTILITY, "bsm": Goal.bsm(case.tau, case.optimum("fairness"))}
    for objective, goal in list(named.items())[: 1 if route == "p-center" else 3]:
        f, g = case.scores.T
        worst = np.where(g >= goal.floor, g if goal.fairness else f, np.inf).argmin()
        yield problem, goal, case.selections[worst], case.optimum(objective)


@pytest.fixture
def no_swaps(monkeypatch):
    """Swap search finds most small optima, and would hide a route that misses them."""
    monkeypatch.setattr("approx.swaps.search.LocalSearch.descend_from", lambda *arguments: None)
    monkeypatch.setattr("approx.bounds.relaxation.LagrangianRelaxation.solve_root", one_step_at_the_root)


@pytest.mark.parametrize("seed", [*range(-40, 60), *range(1000, 1060)])
@pytest.mark.parametrize("route", ROUTES)
def test_route_agrees_with_brute_force(route, seed, no_swaps):
    for problem, goal, start, optimum in goals(route, case_for(route, seed)):
        proof = prove_exactly(problem, goal, start, Deadline(), route=route)
        assert proof.optimal
        assert proof.value == pytest.approx(optimum, rel=2e-7, abs=0)
        assert proof.bound >= optimum * (1 - 1e-14)


@pytest.mark.parametrize("seed", [*range(-6, 12), *range(1000, 1012)])
@pytest.mark.parametrize("route", [*ROUTES, None])
def test_bound_holds_wherever_a_route_is_stopped(route, seed, no_swaps):
    for problem, goal, start, optimum in goals(route, case_for(route, seed)):
        for asks in (0, 1, 2, 3, 5, 8, 13, 21):
            proof = prove_exactly(problem, goal, start, Fuse(asks=[asks]), route=route)
            assert proof.value <= optimum * (1 + 1e-14)
            assert optimum * (1 - 1e-14) <= proof.bound < np.inf
            assert not proof.optimal or proof.value == pytest.approx(optimum, rel=1e-6, abs=0)


@pytest.mark.parametrize("seed", range(90))
def test_exact_agrees_with_brute_force(seed):
    case = random_case(seed, most_items=12)
    for objective in ("utility", "fairness", "bsm"):
        result = bsmilp.solve(case.instance, case.k, case.tau, objective, **case.pins)
        assert result.status == "optimal"
        assert result.value == pytest.approx(case.optimum(objective), rel=1e-9, abs=0)


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.parametrize("method", ["exact", "enumerate", "ilp"])
def test_every_exact_method_agrees_with_brute_force_under_limits(method, seed):
    case = limited(random_case(seed, counts=seed % 5 == 0), seed)
    for objective in ("utility", "fairness", "bsm"):
        ask = case.instance, case.k, case.tau, objective, method
        if not case.selections:
            with pytest.raises(bsmilp.InputError, match="no selection meets"):
                bsmilp.solve(*ask, **case.rules)
            continue
        result = bsmilp.solve(*ask, **case.rules)
        assert result.status == "optimal"
        assert case.admits(result.items)
        assert result.value == pytest.approx(case.optimum(objective), rel=1e-6, abs=0)


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("route", ["search", None])
def test_a_users_function_is_proven_under_limits(route, seed, no_swaps):
    case = limited(random_case(seed, most_items=8), seed)
    groups = pd.DataFrame(case.counts)
    case.instance = case.priced(
        bsmilp.CustomUtility(
            lambda items: case.benefits[:, list(items)].max(axis=1, initial=0),
            range(case.benefits.shape[1]), groups, weights=case.weights,
        )
    )  # fmt: skip
    for problem, goal, start, optimum in goals(route, case):
        proof = prove_exactly(problem, goal, start, Deadline(), route=route)
        assert proof.optimal
        assert proof.value == pytest.approx(optimum, rel=2e-7, abs=0)


@pytest.mark.parametrize("route", ROUTES)
def test_a_cheaper_dominated_item_stays_and_a_budget_is_met_in_decimals(route, no_swaps):
    # Item 0 covers all that item 1 does, and 0.1 + 0.2 is more than 0.3 in floating point.
    covers = np.array([[1, 1, 0, 0], [1, 0, 0, 1], [0, 0, 1, 0], [0, 0, 1, 0], [1, 1, 0, 0]])
    towns = bsmilp.Coverage(covers, [0, 0, 1, 1, 0]).with_costs([0.25, 0.1, 0.2, 0.1])
    if route == "p-center":
        towns = bsmilp.Coverage(covers[[0, 2]], "each").with_costs(towns.costs)
    proof = prove_exactly(Rules(budget=0.3).problem(towns), FAIRNESS, (), Deadline(), route=route)
    assert (proof.selection, proof.optimal) == ((1, 2), True)


@pytest.mark.filterwarnings("ignore::bsmilp.InputWarning")
@pytest.mark.parametrize("seed", range(42))
@pytest.mark.parametrize("limits", [False, True])
def test_every_route_is_right_on_hard_cases_wherever_it_is_stopped(limits, seed):
    for route, finished, _ in stress.results(seed, limits):
        assert finished.status == "optimal", route


@pytest.mark.filterwarnings("ignore::bsmilp.InputWarning")
@pytest.mark.parametrize("limits", [False, True])
def test_every_route_is_right_under_floors_by_group(limits):
    runs = (run for seed in range(28) for run in stress.results(seed, limits, by_group=True))
    seen = {(route, result.status) for route, *results in runs for result in results}
    for route in ("search", "lagrangian", "cuts", "core", "tightened ilp"):
        assert {status for own, status in seen if own == route} == {"optimal", "infeasible", "stopped"}, route


def medium_case(seed):
    """Too large for brute force, and large enough for deep trees."""
    rng = np.random.default_rng(seed)
    points = rng.random((90, 2))
    distances = np.linalg.norm(points[:, None] - points[None, :45], axis=2)
    kind = ("coverage", "dense", "sparse")[seed % 3]
    benefits = {
        "coverage": (rng.random(distances.shape) < 0.12).astype(float),
        "dense": np.exp(-5 * distances),
        "sparse": np.maximum(0, 30 - np.round(100 * distances)),
    }[kind]
    weights = rng.integers(1, 50, 90).astype(float) if seed % 2 else np.ones(90)
    return Case(benefits, rng.choice(4, 90, p=[0.6, 0.2, 0.1, 0.1]), weights, 5, 0.95, kind=kind)


@pytest.mark.parametrize("seed", range(6))
def test_routes_agree_with_enumeration_on_a_million_selections(seed, no_swaps, monkeypatch):
    for module in (lagrangian, tree):
        monkeypatch.setattr(module, "_MOST_BYTES", 20_000 if seed < 3 else 2**29)  # depth first, too
    case = medium_case(seed)
    problem = Problem.choosing(case.instance, case.k)
    fairest, best = (bsmilp.solve(case.instance, 5, case.tau, o, "enumerate") for o in ("fairness", "bsm"))
    for route in list(ROUTES)[: 5 if case.kind == "coverage" else 4]:
        proof = prove_exactly(problem, FAIRNESS, (0, 1, 2, 3, 4), Deadline(), route=route)
        assert proof.optimal
        assert proof.value == pytest.approx(fairest.g, rel=2e-7)
        proof = prove_exactly(problem, Goal.bsm(case.tau, fairest.g), fairest.items, Deadline(), route=route)
        assert proof.optimal
        assert proof.value == pytest.approx(best.f, rel=2e-7)


@pytest.mark.parametrize("seed", range(6))
def test_routes_agree_with_enumeration_in_deep_trees_under_limits(seed, no_swaps):
    case, rng = medium_case(seed), np.random.default_rng(seed)
    sites = case.instance.with_costs(rng.integers(10, 30, 45)).with_categories(rng.integers(0, 3, 45))
    quotas = [bsmilp.Quota(at_least=1, at_most=2), bsmilp.Quota(items=range(20), at_least=2)]
    rules = {
        "k": 5,
        "budget": 75 if seed % 3 else None,
        "quotas": quotas if seed % 2 or not seed % 3 else None,
    }
    problem = Rules(**rules).problem(sites)
    fairest, best = (
        bsmilp.solve(sites, tau=case.tau, objective=o, method="enumerate", **rules)
        for o in ("fairness", "bsm")
    )
    for route in list(ROUTES)[: 5 if case.kind == "coverage" else 4]:
        proof = prove_exactly(problem, FAIRNESS, problem.constraints.completed(()), Deadline(), route=route)
        assert (proof.optimal, proof.value) == (True, pytest.approx(fairest.g, rel=2e-7))
        proof = prove_exactly(problem, Goal.bsm(case.tau, fairest.g), fairest.items, Deadline(), route=route)
        assert (proof.optimal, proof.value) == (True, pytest.approx(best.f, rel=2e-7))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("route", ["search", "lagrangian", None])
def test_selection_does_not_depend_on_threads(route, seed, no_swaps, monkeypatch):
    monkeypatch.setattr(search, "_WORK_A_SLICE", 500)
    monkeypatch.setattr(lagrangian, "_WORK_WORTH_A_THREAD", 0)
    for module in ("schedule", "race"):
        monkeypatch.setattr(f"bsmilp.exact.{module}.FIRST_TURN", 5000)
    problem = Problem.choosing(medium_case(seed).instance, 5)
    proofs = [
        prove_exactly(problem, FAIRNESS, (0, 1, 2, 3, 4), Deadline(threads=n), route=route) for n in (1, 2, 5)
    ]
    assert len({(proof.selection, proof.route, proof.optimal) for proof in proofs}) == 1


def test_threshold_that_computes_just_above_a_whole_number():
    # 0.8 · (220 / 375) · 375 is 176.00000000000003, and 176 users must do.
    covers = np.zeros((1375, 2))
    covers[:220, 0] = covers[375:962, 0] = covers[:176, 1] = covers[375:, 1] = 1
    instance = bsmilp.Coverage(covers, [0] * 375 + [1] * 1000)
    problem = Problem.choosing(instance, 1)
    for route in list(ROUTES)[:5]:
        assert prove_exactly(problem, Goal.bsm(0.8, 220 / 375), (0,), Deadline(), route=route).selection == (
            1,
        )
