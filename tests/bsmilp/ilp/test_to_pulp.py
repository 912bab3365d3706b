"""The model in PuLP, on CBC, against brute force."""

import itertools

import numpy as np
import pulp
import pytest

import bsmilp
from tests.oracles import random_case

pytestmark = pytest.mark.filterwarnings("ignore:PULP_CBC_CMD is deprecated")


def chosen(problem, variables):
    problem.solve(pulp.PULP_CBC_CMD(msg=False))
    assert problem.status == pulp.LpStatusOptimal
    return [label for label, variable in variables.items() if variable.value() > 0.5]


@pytest.mark.parametrize("objective", ["utility", "fairness", "bsm"])
def test_with_no_added_row_it_has_our_optimum(objective):
    for seed in range(30):
        case = random_case(seed, counts=seed % 2)
        model = bsmilp.formulate(case.instance, case.k, case.tau, objective=objective, **case.pins)
        problem, variables = model.to_pulp()
        f, g = case.score(chosen(problem, variables))
        optimum = pytest.approx(case.optimum(objective), rel=2e-6, abs=0)
        assert (g if objective == "fairness" else f, problem.objective.value()) == (optimum, optimum), seed


@pytest.mark.parametrize("copied", ["copy", "deepcopy"])
def test_a_copy_solves_tiny_benefits_too(copied):
    instance = bsmilp.FacilityLocation(1e-6 * np.random.default_rng(0).random((60, 8)))
    problem, x = bsmilp.formulate(instance, 3, objective="utility").to_pulp()
    best, twin = bsmilp.solve(instance, 3, 0), getattr(getattr(problem, copied)(), copied)()
    assert chosen(twin, x) == list(best.items)
    assert twin.objective.value() == pytest.approx(best.f, rel=1e-6, abs=0)
    twin += x[best.items[0]] == 0
    assert twin.numConstraints() == problem.numConstraints() + 1


def test_a_deadline_and_a_quota():
    rng, names = np.random.default_rng(0), ["a b", "<c>", ("d", 1), 5, "é", "x1", "g", "h"]
    instance = bsmilp.FacilityLocation(rng.random((20, 8)), items=names)
    costs = dict(zip(names, rng.integers(1, 9, 8).tolist(), strict=True))
    problem, x = bsmilp.formulate(instance, 3, objective="utility").to_pulp()
    problem += pulp.lpSum(costs[name] * x[name] for name in names) <= 9
    problem += x["a b"] + x[5] >= 1
    selections = (items for size in (1, 2, 3) for items in itertools.combinations(names, size))
    allowed = [items for items in selections if sum(map(costs.get, items)) <= 9 and {"a b", 5} & set(items)]
    best = max(bsmilp.evaluate(instance, items).f for items in allowed)
    assert bsmilp.evaluate(instance, chosen(problem, x)).f == best < bsmilp.solve(instance, 3, 0).f
