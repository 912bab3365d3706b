"""Proofs at the edges: underflow, long sums, near ties, and functions that are slow or not monotone."""

import math

import numpy as np
import pytest
from scipy import sparse

import bsmilp
from approx.base.deadline import Deadline
from approx.base.goal import FAIRNESS, UTILITY, Goal
from approx.base.problem import Problem
from approx.bounds.certificate import submodular_bound
from approx.bounds.relaxation import LagrangianRelaxation
from approx.swaps.search import LocalSearch
from bsmilp.exact.enumeration import prove_by_enumeration
from bsmilp.exact.proof import Proof
from tests.routes import prove_exactly

TWO_GROUPS = [0, 0, 1, 1]


def prove(route, problem, goal, start, deadline=None):
    if route == "enumerate":
        return prove_by_enumeration(problem, goal, start, deadline or Deadline())
    return prove_exactly(problem, goal, start, deadline or Deadline(), route=route)


@pytest.mark.parametrize("route", ["enumerate", "search", "lagrangian", "cuts"])
@pytest.mark.parametrize("worse", [0, 1e-300])
def test_optimum_near_underflow_is_not_overlooked(route, worse):
    instance = bsmilp.FacilityLocation([[1, 1], [1, 1], [worse, 1e-295], [worse, 1e-295]], TWO_GROUPS)
    proof = prove(route, Problem.choosing(instance, 1), FAIRNESS, (0,))
    assert proof.bound >= 1e-295
    assert not proof.optimal or proof.selection == (1,)


def test_zero_is_proven_where_no_benefit_is_near_underflow():
    instance = bsmilp.FacilityLocation([[0.5, 0], [0.5, 0], [0, 1e-200], [0, 1e-200]], TWO_GROUPS)
    result = bsmilp.solve(instance, 1, objective="fairness")
    assert (result.status, result.g, result.bound) == ("optimal", 0, 0)


@pytest.mark.parametrize("route", ["search", "lagrangian", "cuts"])
def test_floor_near_underflow_keeps_the_bound(route):
    instance = bsmilp.FacilityLocation([[1, 2, 3], [1e-312, 1e-312, 0]], "each")
    proof = prove(route, Problem.choosing(instance, 1), Goal(floor=5e-313), (0,))
    assert proof.bound >= 1
    assert not proof.optimal or proof.selection == (1,)


@pytest.mark.parametrize("weight", [1e-25, 1e-40])
def test_tiny_weights(weight):
    covers = [[1, 1, 0, 1], [0, 0, 1, 0], [0, 1, 1, 0]]
    problem = Problem.choosing(bsmilp.Coverage(covers, "each", weights=[weight] * 3), 2)
    proof = prove("search", problem, FAIRNESS, (0, 3))
    assert (proof.optimal, proof.value) == (True, 1)


def test_frontier_has_an_answer_where_opt_g_is_near_underflow():
    front = bsmilp.frontier(bsmilp.FacilityLocation([[2, 1], [0, 1e-295]], "each"), 1)
    assert front.at(1).items == (1,)
    assert not front.complete


def test_complete_frontier_is_optimal_at_every_tau_despite_a_chain_of_ties():
    benefits = [[1, 1 - 0.8e-10, 1 - 1.6e-10], [1e-20, 2e-20, 3e-20]]
    front = bsmilp.frontier(bsmilp.FacilityLocation(benefits, "each"), 1)
    assert front.complete
    assert {front.at(tau).status for tau in (0, 0.5, 1)} == {"optimal"}


@pytest.mark.parametrize("route", ["lagrangian", "cuts"])
def test_rounding_over_millions_of_users_does_not_close_the_root(route):
    users = 2_000_000
    while np.cumsum(np.full(users, 1 / users))[-1] > 1 - 3e-11:
        users += 10_001
    covers = np.ones((users, 2), bool)
    covers[0, 0] = False
    proof = prove(route, Problem.choosing(bsmilp.Coverage(sparse.csc_array(covers)), 1), UTILITY, (0,))
    assert (proof.optimal, proof.selection) == (True, (1,))


def test_root_is_left_once_the_incumbent_reaches_its_bound(monkeypatch):
    relaxation = LagrangianRelaxation(
        LocalSearch(Problem.choosing(bsmilp.example("karate"), 2), FAIRNESS, (0, 33))
    )
    relaxation.root.bound = relaxation.incumbent.value
    monkeypatch.setattr(relaxation, "tighten", lambda *_: pytest.fail("with stalled steps this never ends"))
    relaxation.solve_root(Deadline())


@pytest.mark.filterwarnings("ignore:the utility is not monotone")
def test_search_ends_on_a_function_that_is_not_monotone():
    def utility(items):
        return 5 * (items == (0,)) + len(items)

    passes = []

    def count(news):
        passes.append(news)
        assert len(passes) < 100

    problem = Problem.choosing(bsmilp.CustomUtility(utility, 6, check=False), 3)
    assert prove("search", problem, UTILITY, (1, 2, 3), Deadline(listener=count)).value == 3


def test_a_function_that_beats_its_own_bound_is_named_as_the_cause():
    problem = Problem.choosing(
        bsmilp.CustomUtility(lambda items: 1 + 9 * (items == (2, 3)), 4, check=False), 2
    )
    bound = submodular_bound(problem, UTILITY, (0, 1), Deadline())
    with pytest.raises(bsmilp.InputError, match=r"not monotone and submodular.*\(2, 3\) reaches 10"):
        Proof.of(problem, UTILITY, (2, 3), bound, "submodular bound")


@pytest.mark.parametrize(("items", "k"), [(20, 3), (40, 6)])
@pytest.mark.parametrize("stop_at", [300, 500, 700])
def test_stop_is_heeded_within_a_few_calls_of_a_function(items, k, stop_at):
    benefits, deadline, calls = np.random.default_rng(0).random((50, items)), Deadline(), []

    def utility(chosen):
        calls.append(chosen)
        if len(calls) == stop_at:
            deadline.interrupt.set()
        return benefits[:, chosen].max(axis=1)

    problem = Problem.choosing(bsmilp.CustomUtility(utility, items, check=False), k)
    proof = prove_exactly(problem, UTILITY, tuple(range(k)), deadline)
    assert not proof.optimal
    assert math.isfinite(proof.bound)
    assert len(calls) <= stop_at + items + 2 * k


@pytest.mark.parametrize("seed", range(3))
def test_ties_among_twin_sites_close(seed):
    rng = np.random.default_rng(seed)
    points = np.tile(rng.uniform(0, 1e5, (30, 2)), (2, 1))
    instance = bsmilp.FacilityLocation.from_points(
        points, weights=rng.integers(1, 10**6, 60), kernel="kmedian"
    )
    ours, peer = (bsmilp.solve(instance, 25, 0, "utility", way, time_limit=120) for way in ("exact", "ilp"))
    assert ours.status == "optimal"
    assert ours.f == pytest.approx(peer.f, rel=1e-9)
