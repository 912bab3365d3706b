"""The public calls under a budget and quotas, against a brute force that counts and adds up by itself."""

import itertools
import json
import pickle
from dataclasses import dataclass
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pulp
import pytest

import bsmilp
from bsmilp import Quota
from bsmilp.methods.rules import Rules
from tests.bsmilp.solvers.programs import every_solver
from tests.bsmilp.test_formulations import read_by_cbc, read_by_highs

pytestmark = pytest.mark.filterwarnings("ignore::bsmilp.InputWarning")
OBJECTIVES = ("utility", "fairness", "bsm")
KINDS = ("coverage", "benefits", "kmedian", "vast")


@dataclass
class Case:
    """`allowed` has each group's mean utility, and then everyone's. Under k-median, less the cutoff."""

    instance: bsmilp.Instance
    rules: dict
    gets: object
    allowed: dict
    cutoff: float

    def means(self, items):
        return self.allowed[tuple(sorted(items))]

    def value(self, items, objective):
        return self.means(items)[:-1].min() if objective == "fairness" else self.means(items)[-1]

    def best(self, objective, floor=-np.inf):
        fair = [items for items in self.allowed if self.value(items, "fairness") >= floor - 1e-9 * abs(floor)]
        return max(self.value(items, objective) for items in fair)

    def floor(self, tau):
        return tau * (self.cutoff + self.best("fairness")) * (1 - 1e-9) - self.cutoff

    def assert_nothing_is_idle(self, items):
        for rest in itertools.combinations(sorted(items), len(items) - 1) if items else ():
            idle = rest in self.allowed and np.array_equal(self.gets(rest), self.gets(items))
            assert not (idle and "budget" in self.rules), items


def draw_rules(rng, n):
    """The costs are exact fractions. A budget is often just what some items cost, or a hair less."""
    unit = Fraction(["1", "0.1", "0.01", "1/3", "100000.01"][rng.integers(5)])
    costs = [
        int(count) * unit + (unit > 1) * Fraction(int(rng.integers(99)), 100)
        for count in rng.integers(0, 9, n)
    ]
    categories, rules, limits = rng.integers(0, 3, n), {}, []
    if rng.random() < 0.75:
        some = sum(cost for cost in costs if rng.random() < 0.4)
        rules["budget"] = some * (1 - Fraction(int(rng.random() < 0.3), 10**8))
    if "budget" not in rules or rng.random() < 0.5:
        least, listed = int(rng.integers(0, 2)), rng.permutation(n)[:4].tolist()
        rules["quotas"] = [Quota(at_least=least, at_most=least + 1)]
        limits = [(np.flatnonzero(categories == own), least, least + 1) for own in set(categories)]
        if rng.random() < 0.6:
            low, high = [(2, 4), (0, 1), (1, 1), (0, 0)][rng.integers(4)]
            rules["quotas"].append(Quota(items=listed, at_least=low, at_most=high))
            limits.append((listed, low, high))
    if rng.random() < 0.4:
        rules["k"] = int(rng.integers(1, 5))
    if rng.random() < 0.3:
        rules |= {"required": [2], "forbidden": [3]}

    def allows(items):
        return (
            len(items) <= rules.get("k", n)
            and sum(costs[item] for item in items) <= rules.get("budget", sum(costs))
            and all(low <= len({*members} & {*items}) <= high for members, low, high in limits)
            and ("required" not in rules or (2 in items and 3 not in items))
        )

    every = (items for size in range(n + 1) for items in itertools.combinations(range(n), size))
    allowed = list(filter(allows, every))
    if "budget" in rules:
        rules["budget"] = float(rules["budget"])
    return list(map(float, costs)), categories, rules, allowed


def draw(seed, kind=None):
    rng, kind = np.random.default_rng(seed), kind or KINDS[seed % 4]
    n, m = rng.integers(5, 9), rng.integers(4, 10)
    groups, weights, cutoff = np.arange(m) % rng.integers(2, 4), rng.integers(1, 5, m), 0.0
    if kind in ("kmedian", "vast"):
        table, cutoff = -rng.integers(1, 400, (m, n)) / 10, 50.0 if kind == "kmedian" else 1e9
        instance = bsmilp.FacilityLocation.from_distances(-table, groups, weights=weights, cutoff=cutoff)
    else:
        table = (rng.random((m, n)) < 0.35) * (1.0 if kind == "coverage" else rng.random((m, n)))
        instance = bsmilp.FacilityLocation(table, groups, weights=weights)

    def gets(items):
        return table[:, list(items)].max(axis=1, initial=-cutoff)

    if kind == "function":
        instance = bsmilp.CustomUtility(gets, int(n), groups, weights=weights)
    costs, categories, rules, allowed = draw_rules(rng, n)
    parts = [*(groups == own for own in set(groups)), groups >= 0]
    means = {s: np.array([np.average(gets(s)[own], weights=weights[own]) for own in parts]) for s in allowed}
    return Case(instance.with_costs(costs).with_categories(categories), rules, gets, means, cutoff)


def cases(seeds, kind=None):
    return [case for case in (draw(seed, kind) for seed in seeds) if case.allowed]


def check_optimal(case, result, floor=-np.inf):
    assert result.status == "optimal", (case.rules, result.notes)
    best = pytest.approx(case.best(result.objective, floor), rel=2e-6, abs=1e-12)
    assert case.value(result.items, result.objective) == best, case.rules
    assert case.value(result.items, "fairness") >= floor - 2e-9 * abs(floor)
    assert not result.breaches
    case.assert_nothing_is_idle(result.items)


def check_every_objective(case, **options):
    for objective in OBJECTIVES:
        result = bsmilp.solve(case.instance, tau=0.9, objective=objective, threads=1, **case.rules, **options)
        check_optimal(case, result, case.floor(0.9) if objective == "bsm" else -np.inf)


@pytest.mark.parametrize(("method", "count"), [("exact", 48), ("enumerate", 16), ("ilp", 24)])
def test_every_objective(method, count):
    for case in cases(range(count)):
        check_every_objective(case, method=method)


@every_solver
def test_every_solver(solver):
    for case in cases(range(100, 107)):
        check_every_objective(case, method="ilp", solver=solver)


@pytest.mark.parametrize("method", ["exact", "enumerate"])
def test_a_function_of_the_user(method):
    for case in cases(range(8), "function"):
        check_every_objective(case, method=method)


@pytest.mark.parametrize("method", ["exact", "ilp"])
def test_floors_in_the_users_units(method):
    for case in cases(range(200, 216), "kmedian"):
        least, rules = -case.best("fairness"), case.rules | {"method": method, "threads": 1}
        beyond = bsmilp.solve(case.instance, min_g=case.cutoff - least + 0.01, **rules)
        assert (beyond.status, beyond.feasible, beyond.breaches) == ("infeasible", False, ())
        if least < case.cutoff:  # with no site, no trip has a length
            most = min(1.2 * least, 45)
            for floor in ({"stretch": most / least}, {"max_group_distance": most}, {"min_g": 50 - most}):
                check_optimal(case, bsmilp.solve(case.instance, **floor, **rules), -most)


def test_the_frontier_has_every_point_and_no_other():
    for case in cases(range(300, 340)):
        front = bsmilp.frontier(case.instance, threads=1, **case.rules)
        every = {(round(means[-1], 9), round(means[:-1].min(), 9)) for means in case.allowed.values()}
        truth = [p for p in every if not any(q != p and q[0] >= p[0] and q[1] >= p[1] for q in every)]
        found = [[case.value(items, name) for name in OBJECTIVES[:2]] for items in front.table["items"]]
        assert front.complete
        np.testing.assert_allclose(found, sorted(truth, reverse=True), atol=1e-8)
        check_optimal(case, front.at(0.9), case.floor(0.9))
        assert (front.k, front.budget) == (case.rules.get("k"), case.rules.get("budget"))
        assert front.table["cost"][0] == pytest.approx(
            case.instance.costs[list(front.table["items"][0])].sum()
        )
        json.dumps(front.to_dict(), allow_nan=False)


@pytest.mark.parametrize(
    "method", ["greedy", "saturate", "bsm-tsgreedy", "bsm-saturate", "bsm-polish", "exact", "ilp"]
)
def test_approximate_and_stopped_answers_are_allowed_and_bounded(method):
    limit = 0 if method in ("exact", "ilp") else None
    for case, objective in itertools.product(cases(range(400, 416)), OBJECTIVES):
        result = bsmilp.solve(
            case.instance, tau=0.9, objective=objective, method=method, time_limit=limit, **case.rules
        )
        best = case.cutoff + case.best(objective, case.floor(0.9) if objective == "bsm" else -np.inf)
        assert tuple(sorted(result.items)) in case.allowed
        assert result.bound >= best * (1 - 1e-12), case.rules
        assert result.gap is not None or objective == "bsm" or result.value == 0
        case.assert_nothing_is_idle(result.items)
        assert result.status in repr(result)


def test_constraints_that_nothing_meets_are_refused_by_every_call():
    hopeless = [case for case in map(draw, range(40)) if not case.allowed]
    assert len(hopeless) > 3
    for case, call in itertools.product(hopeless, (bsmilp.solve, bsmilp.frontier, bsmilp.formulate)):
        with pytest.raises(bsmilp.InputError, match="no selection meets"):
            call(case.instance, **case.rules)


def test_an_evaluation_has_breaches_just_if_it_is_not_allowed():
    rng = np.random.default_rng(0)
    for case in map(draw, range(40)):
        others = [np.flatnonzero(rng.random(case.instance.n_items) < 0.4).tolist() for _ in range(4)]
        for items in [*others, *list(case.allowed)[-2:]]:
            found = bsmilp.evaluate(case.instance, items, **case.rules)
            assert (not found.breaches) == (tuple(items) in case.allowed)
            if found.budget is not None:
                assert (found.budget_left < 0) == any("budget" in reason for reason in found.breaches)


@pytest.mark.filterwarnings("ignore:PULP_CBC_CMD is deprecated")
def test_exported_models_have_the_optimum(tmp_path):
    for case in cases(range(500, 516), "benefits"):
        model = bsmilp.formulate(case.instance, tau=0.9, opt_g=case.best("fairness"), **case.rules)
        problem, x = model.to_pulp()
        problem.solve(pulp.HiGHS(msg=False, gapRel=0, mip_feasibility_tolerance=1e-9))
        chosen = [[item for item in x if (x[item].value() or 0) > 0.5]]
        for name, read in (("model.lp", read_by_highs), ("model.mps", read_by_cbc)):
            about = json.loads(model.save(tmp_path / name).read_text())
            values = read(tmp_path / name)[1]
            chosen.append([about["variables"][v]["item"] for v in values if v[0] == "x" and values[v] > 0.5])
        for items in chosen:
            assert case.value(items, "bsm") == pytest.approx(case.best("bsm", case.floor(0.9)), rel=1e-6)


TOWNS = bsmilp.FacilityLocation.from_distances(
    pd.DataFrame([[1, 4, 9], [8, 2, 3], [5, 6, 1]], columns=["Mill", "Quay", "Hill"]), list("abb"), cutoff=10
).with_costs([0.1, 0.2, 0.25])
TOWNS = TOWNS.with_categories(["school", "school", "shop"])


def test_an_answer_says_what_it_costs_and_which_quotas_bind():
    quotas = [Quota("school", at_least=2), Quota("shop", at_most=1)]
    result = bsmilp.solve(TOWNS, budget=0.3, quotas=quotas, method="ilp")
    assert (result.k, result.cost, result.budget, result.budget_left) == (None, 0.3, 0.3, 0)
    assert result.to_dict()["quotas"] == [
        {"name": "school", "at_least": 2, "at_most": None, "count": 2, "binds": True},
        {"name": "shop", "at_least": 0, "at_most": 1, "count": 0, "binds": False},
    ]
    plain = bsmilp.solve(TOWNS, 1, quotas=[], objective="utility")
    assert (plain.k, plain.cost, plain.budget_left, plain.quotas) == (1, 0.2, None, ())


def test_an_evaluation_says_what_it_breaks():
    found = bsmilp.evaluate(TOWNS, ["Mill", "Quay"], k=1, budget=0.25, quotas=Quota("shop", at_least=1))
    assert found.budget_left == -0.05
    assert found.breaches == (
        "it has 2 items, more than k = 1",
        "it costs 0.3, over the budget of 0.25",
        "it has 0 where the quota is at least 1 of 'shop'",
    )


def test_an_evaluation_takes_opt_g_over_the_allowed_selections():
    """Mill is the fairest that 0.1 buys, and Quay the fairest of one site."""
    verdicts = [bsmilp.evaluate(TOWNS, ["Mill"], tau=1, **rules).feasible for rules in ({}, {"budget": 0.1})]
    assert verdicts == [False, True]


def test_the_algebra_has_the_budget_in_the_users_unit():
    model = bsmilp.formulate(TOWNS, budget=0.3, quotas=Quota("school", at_least=1, at_most=1), min_g=1)
    lines = [line.removeprefix("subject to").strip() for line in model.algebra().splitlines()]
    assert lines[1:5] == [
        "0.1 x0 + 0.2 x1 + 0.25 x2 ≤ 0.3",
        "x0 + x1 ≥ 1",
        "x0 + x1 ≤ 1",
        "y0_0 + y0_1 + y0_2 ≤ 1",
    ]
    assert all(f"{row}:" in str(model.to_pulp()[0]) for row in ("budget", "at_least0", "at_most0"))
    general = model.algebra(general=True)
    assert ("≤ k" in general, "c_l x_l ≤ B" in general, "Q_q" in general) == (False, True, True)


@pytest.mark.parametrize("method", ["exact", "ilp", "enumerate", "greedy", "bsm-polish"])
def test_a_budget_that_buys_nothing_gives_an_empty_answer(method):
    spread = bsmilp.Influence(nx.path_graph(3), simulations=10).with_costs(1)
    for instance in (TOWNS, spread):
        result = bsmilp.solve(instance, budget=0.05, method=method)
        assert (result.items, result.f, result.cost, result.bound) == ((), 0, 0, pytest.approx(0, abs=1e-9))
        assert result.status == ("approximate" if method in ("greedy", "bsm-polish") else "optimal")
        assert "buys nothing" in repr(pickle.loads(pickle.dumps(result)))
        assert bsmilp.describe_service(instance, result.items).overall["covered"] == 0
    assert bsmilp.frontier(TOWNS, budget=0.05).table["items"].tolist() == [()]


@pytest.mark.parametrize("method", ["exact", "ilp"])
def test_influence_is_proven_on_its_sample(method):
    costs = [3, 1, 2, 1, 2, 4, 1]
    spread = bsmilp.stochastic_block_model((3, 4), influence=0.3).with_costs(costs)
    result = bsmilp.solve(spread, budget=4, objective="utility", method=method)
    sample = Rules(budget=4).problem(spread).instance
    every = (items for size in range(4) for items in itertools.combinations(range(7), size))
    best = max(sample.score(items).f for items in every if sum(costs[item] for item in items) <= 4)
    assert (result.status, result.sample_f, result.cost <= 4) == ("optimal", pytest.approx(best), True)
