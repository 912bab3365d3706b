from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import bsmilp
from approx.base.deadline import Deadline
from approx.base.floors import EVERYONE, Tau
from approx.greedy_cover import greedy_cover
from bsmilp.base.approximations import Approximations
from bsmilp.base.options import Options
from bsmilp.methods.rules import Rules
from tests.approx import pseudocode
from tests.approx.limited import as_a_function, limited_case
from tests.approx.test_algorithms import PLAIN


def run(problem, method, tau=0.8, deadline=None, **options):
    return (
        Approximations(problem)
        .run(Options(method, **options), "bsm", Tau(tau), deadline or Deadline())
        .outcome
    )


@pytest.mark.parametrize("seed", range(60))
def test_same_values_as_the_pseudocode(seed):
    case = limited_case(seed, most_items=8)
    if seed % 2:
        case = replace(case, plain=replace(case.plain, groups=np.arange(len(case.groups)) % 2))
    problem = case.problem(as_a_function(case) if seed % 5 == 0 else None)
    for method, plain in (PLAIN | {"smsc": pseudocode.smsc} if seed % 2 else PLAIN).items():
        found = run(problem, method, case.tau)
        assert set(found.selection) in case.allowed, method
        assert (found.score.f, found.score.g) == pytest.approx(case.score(plain(case)), rel=1e-9, abs=0), (
            method
        )
        assert found.greedy_steps is None
        for step in found.trace:
            if step.items and step.stage != "top-up":
                assert step.f[-1] == pytest.approx(case.score(case.required + step.items)[0], rel=1e-9, abs=0)


@pytest.mark.parametrize("seed", range(40))
def test_a_run_past_its_deadline_is_allowed(seed, monkeypatch):
    monkeypatch.setattr("approx.base.lazy_greedy._WORK_A_SLICE", 1)
    monkeypatch.setattr("approx.base.lazy_greedy._WORK_TO_FINISH", 0)
    monkeypatch.setattr("approx.base.lazy_greedy._FIRST_STEPS", 1)
    case = limited_case(seed)
    for method in (*PLAIN, "bsm-polish"):
        assert set(run(case.problem(), method, 0.5, Deadline().limited(0)).selection) in case.allowed


@pytest.mark.parametrize("seed", range(30))
def test_greedy_keeps_its_guarantee_under_a_budget_alone(seed):
    case = limited_case(seed)
    case = replace(
        case, k=None, quotas=[], budget=case.costs.sum() / 3 + case.costs[list(case.required)].sum()
    )
    assert run(case.problem(), "greedy").score.f >= 0.405 * case.best(0)


@pytest.mark.parametrize("seed", range(30))
def test_greedy_reaches_half_under_quotas_that_do_not_overlap(seed):
    case = limited_case(seed)
    quotas = [(list(range(first, len(case.costs), 2)), 1, 2) for first in (0, 1)]
    case = replace(
        case, plain=replace(case.plain, required=(), forbidden=()), k=3, budget=None, quotas=quotas
    )
    assert run(case.problem(), "greedy").score.f >= case.best(0) / 2


def test_overlapping_quotas_take_few_calls_of_the_solver():
    rng, calls = np.random.default_rng(0), []
    instance = bsmilp.Coverage(rng.random((300, 400)) < rng.uniform(0, 0.1, 400))
    lists = [np.flatnonzero(rng.permutation(400) % count == 0) for count in [10] * 12 + [3] * 3]
    quotas = [bsmilp.Quota(items=items.tolist(), at_least=len(items) // 40, at_most=5) for items in lists]
    problem = Rules(budget=110, quotas=quotas).problem(
        instance.with_costs(10 + instance.columns.sum(axis=0) // 3)
    )

    def solver(*question):
        calls.append(question)
        return problem.constraints.solver(*question)

    found = run(problem.under(replace(problem.constraints, solver=solver)), "greedy")
    assert problem.constraints.admits(found.selection)
    assert 16 <= len(calls) <= 40


@pytest.mark.parametrize("method", [*PLAIN, "smsc", "bsm-polish"])
def test_influence_keeps_to_a_budget_and_quotas(method):
    instance = bsmilp.Influence(nx.gnm_random_graph(30, 60, seed=0), np.arange(30) % 2, epsilon=0.3)
    priced = instance.with_costs(1 + np.arange(30) % 4)
    result = bsmilp.solve(priced, method=method, budget=9, quotas=bsmilp.Quota(items=[3, 7], at_least=1))
    assert 6 <= sum(1 + item % 4 for item in result.items) <= 9
    assert {3, 7} & set(result.items)


def test_the_best_single_item_beats_a_cheap_one_that_leaves_it_no_room():
    instance = bsmilp.FacilityLocation(np.diag([2.0, 10.0])).with_costs([1, 10])
    assert run(Rules(budget=10).problem(instance), "greedy").selection == (1,)
    assert run(Rules(budget=0.5).problem(instance), "greedy").selection == ()


def test_greedy_cover_goes_by_cost_under_a_budget_and_meets_the_quotas():
    instance = bsmilp.Coverage(np.array([[1, 1, 0, 0], [1, 0, 1, 0]])).with_costs([5, 1, 2, 1])
    rules = Rules(budget=9, quotas=bsmilp.Quota(items=[3], at_least=1))
    assert greedy_cover(rules.problem(instance), EVERYONE, Deadline()) == (1, 2, 3)


def test_theorem_size_is_refused():
    problem = Rules(2, budget=3).problem(bsmilp.example("paper").with_costs(1))
    with pytest.raises(bsmilp.InputError, match=r"theorem_size .* budget or quotas"):
        run(problem, "bsm-saturate", theorem_size=True)
