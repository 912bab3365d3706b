import math

import numpy as np
import pytest

import bsmilp
from approx.base.deadline import Deadline
from approx.base.goal import FAIRNESS, UTILITY, Goal
from approx.base.problem import Problem
from approx.swaps.search import LocalSearch
from tests.hard_cases import hard_case
from tests.oracles import random_case


def searched(problem, goal, start, rounds=200):
    search = LocalSearch(problem, goal, start)
    search.descend_from([start], math.inf, Deadline())
    search.perturb(rounds, math.inf, Deadline())
    assert problem.constraints.admits(search.best)
    return search


@pytest.mark.parametrize("seed", range(80))
def test_search_finds_small_optima(seed):
    case = random_case(seed, most_items=12, each=seed % 4 == 1 or None, counts=seed % 3 == 0)
    problem = Problem.choosing(case.instance, case.k, **case.pins)
    fairest = searched(problem, FAIRNESS, problem.constraints.completed([]))
    assert fairest.value == pytest.approx(case.optimum("fairness"), rel=1e-9, abs=0)
    for objective, goal in (("utility", UTILITY), ("bsm", Goal.bsm(case.tau, fairest.value))):
        assert searched(problem, goal, fairest.best).value == pytest.approx(case.optimum(objective), rel=1e-9)


@pytest.mark.parametrize("seed", range(60))
def test_search_comes_near_the_fairest_in_hard_cases(seed):
    case = hard_case(seed)
    problem = Problem.choosing(case.instance, case.k, **case.pins)
    found = searched(problem, FAIRNESS, problem.constraints.completed([]))
    assert found.value == pytest.approx(case.scores[:, 1].max(), rel=1e-6, abs=0)


@pytest.mark.parametrize("groups", [None, "each"])
def test_search_finds_the_middle_of_each_of_many_clusters(groups):
    cross = np.array([[1, 0], [-1, 0], [0, 0], [0, 1], [0, -1]])
    middles = 10 * np.indices((9, 9)).reshape(2, -1).T
    points = (middles[:, None] + cross).reshape(-1, 2)
    instance = bsmilp.FacilityLocation.from_points(points, None, groups, kernel="kmedian")
    problem = Problem.choosing(instance, len(middles))
    found = searched(problem, FAIRNESS if groups else UTILITY, problem.constraints.completed([]), 1000)
    assert sorted(found.best) == list(range(2, len(points), len(cross)))


def test_short_calls_continue_one_walk():
    problem = Problem.choosing(bsmilp.stochastic_block_model(seed=3), 30)
    whole, parts = (
        LocalSearch(problem, UTILITY, problem.constraints.completed([]), seed=1) for _ in range(2)
    )
    whole.perturb(40, math.inf, Deadline())
    for _ in range(40):
        parts.perturb(1, math.inf, Deadline())
    assert parts.best == whole.best


@pytest.mark.parametrize("groups", [None, "each"])
def test_search_keeps_to_its_work(groups):
    points = np.random.default_rng(0).random((400, 2))
    problem = Problem.choosing(bsmilp.FacilityLocation.from_points(points, None, groups), 40)
    search = LocalSearch(problem, FAIRNESS, problem.constraints.completed([]))
    search.perturb(10**9, 3e7, Deadline())
    assert 3e7 <= search.work < 4e7
