"""Stochastic Greedy, MWU and Myopic."""

import math

import numpy as np
import pytest

import bsmilp
from approx.base.deadline import Deadline
from tests.approx import pseudocode
from tests.approx.limited import as_a_function, limited_case
from tests.approx.test_algorithms import solve
from tests.approx.test_budgets_and_quotas import run
from tests.oracles import random_case

BASELINES = ("stochastic-greedy", "mwu", "myopic")


@pytest.mark.parametrize("seed", range(60))
def test_same_items_as_the_pseudocode(seed):
    case = random_case(seed, most_items=14, counts=seed >= 45)
    drawn = solve(case, "stochastic-greedy", epsilon=0.5, seed=seed)
    assert list(drawn.items) == pseudocode.stochastic_greedy(case, 0.5, seed)
    assert list(solve(case, "mwu", "fairness", epsilon=0.2).items) == pseudocode.mwu(case, 0.2)
    assert list(solve(case, "myopic", "fairness").items) == pseudocode.myopic(case)


@pytest.mark.parametrize("seed", range(45))
def test_same_values_as_the_pseudocode_under_a_budget_or_quotas(seed):
    case = limited_case(seed, most_items=8)
    problem = case.problem(as_a_function(case) if seed % 5 == 0 else None)
    plain = {
        "stochastic-greedy": pseudocode.stochastic_greedy(case, 0.3, seed, problem.k or 1),
        "mwu": pseudocode.mwu(case, 0.3),
        "myopic": pseudocode.myopic(case),
    }
    for method, items in plain.items():
        found = run(problem, method, epsilon=0.3, seed=seed)
        assert set(found.selection) in case.allowed, method
        assert (found.score.f, found.score.g) == pytest.approx(case.score(items), rel=1e-9, abs=0), method
        assert set(run(problem, method, deadline=Deadline().limited(0)).selection) in case.allowed, method


def test_stochastic_greedy_keeps_its_guarantee_in_the_mean_and_varies_with_the_seed():
    sbm, epsilon = bsmilp.example("sbm"), 0.3
    runs = [bsmilp.solve(sbm, 3, method="stochastic-greedy", epsilon=epsilon, seed=s) for s in range(10)]
    assert len({result.items for result in runs}) > 5
    best = bsmilp.solve(sbm, 3, objective="utility").f
    assert np.mean([result.f for result in runs]) >= (1 - 1 / math.e - epsilon) * best


@pytest.mark.parametrize("method", ["mwu", "myopic"])
def test_a_small_group_is_served_where_greedy_passes_it_over(method):
    covers = np.repeat(np.eye(3), [10, 9, 1], axis=0)
    instance = bsmilp.Coverage(covers, ["many"] * 19 + ["few"])
    assert bsmilp.solve(instance, 2, method="greedy").g == 0
    assert bsmilp.solve(instance, 2, objective="fairness", method=method).items in ((0, 2), (2, 0))


def test_mwu_does_the_same_under_any_longer_cutoff():
    rng = np.random.default_rng(0)
    distances, groups = rng.random((40, 15)), rng.choice(3, 40, p=[0.7, 0.2, 0.1])
    near, far = (
        bsmilp.solve(bsmilp.FacilityLocation(cutoff - distances, groups), 3, method="mwu", epsilon=0.2)
        for cutoff in (1, 1000)
    )
    assert near.trace["item"].tolist() == far.trace["item"].tolist()
    assert len(near.trace) > 3


@pytest.mark.parametrize("method", BASELINES)
def test_no_time_gives_a_whole_selection(method):
    result = bsmilp.solve(bsmilp.example("sbm"), 4, method=method, epsilon=1e-9, time_limit=0)
    assert (result.status, len(set(result.items))) == ("stopped", 4)


def test_a_report_grades_them_only_when_asked():
    paper = bsmilp.example("paper")
    methods = [
        bsmilp.Method("stochastic-greedy", epsilon=0.5, seed=3),
        bsmilp.Method("mwu", epsilon=0.2),
        "myopic",
    ]
    assert not set(BASELINES) & set(bsmilp.gap_report(paper, 2, 0.5).table["method"])
    assert (bsmilp.gap_report(paper, 2, 0.5, methods=methods).table["size"] == 2).sum() == 4
    with pytest.raises(bsmilp.InputError, match="myopic has no parameter 'seed'"):
        bsmilp.Method("myopic", seed=1)
