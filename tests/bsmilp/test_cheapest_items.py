"""`fewest` by cost, within a budget and under quotas, against brute force and a plain ILP."""

import itertools
import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

import bsmilp
from approx.base.deadline import Deadline
from bsmilp import InputError, Quota
from tests.bsmilp.solvers.programs import every_solver
from tests.floor_oracles import SLACK, as_function, random_trips
from tests.oracles import random_case

pytestmark = pytest.mark.filterwarnings("ignore::bsmilp.InputWarning")


class Rules:
    """Random costs, quotas and a budget for a case, and every selection that they allow."""

    def __init__(self, case, rng):
        n, kind = case.benefits.shape[1], rng.integers(6)
        whole = rng.integers(1, [4, 30, 300, 4, 9, 9][kind], n) * (rng.random(n) > rng.choice([0, 0.25]))
        if kind < 4:  # small, spread out, in cents, or vast and nearly tied
            self.costs = [
                Fraction(int(own) + 10**10 * int(kind == 3), 100 if kind == 2 else 1) for own in whole
            ]
        else:
            scales = 10.0 ** (rng.integers(-9, 12) + rng.integers(0, 8, n) * (kind == 5))
            self.costs = [Fraction(own) for own in whole * rng.random(n) * scales]
        self.tolerance, self.by = 1e-6 * (kind >= 4), rng.choice(["cost", "cost", "count"])
        self.quotas = []
        for _ in range(rng.choice([0, 0, 1, 2, 3])):
            least = int(rng.choice([0, 0, 1, 1, 2]))
            most = least + int(rng.integers(3)) if not least or rng.random() < 0.5 else None
            self.quotas.append((set(rng.permutation(n)[: rng.integers(2, n + 1)].tolist()), least, most))
        limited = self.by == "count" and (not self.quotas or rng.random() < 0.5)
        self.budget = self.cost(np.flatnonzero(rng.random(n) < 0.5)) if limited else None
        more = (own for size in range(n + 1) for own in itertools.combinations(case.free, size))
        self.allowed = [items for own in more if self._allows(items := tuple(sorted(case.required + own)))]
        self.keywords = case.pins | {
            "by": self.by,
            "budget": None if self.budget is None else float(self.budget),
            "quotas": [Quota(items=sorted(own), at_least=lo, at_most=hi) for own, lo, hi in self.quotas],
        }

    def cost(self, items):
        return sum(self.costs[item] for item in items)

    def total(self, items):
        return float(self.cost(items)) if self.by == "cost" else len(items)

    def _allows(self, items):
        counts = [
            (len(own.intersection(items)), lo, math.inf if hi is None else hi) for own, lo, hi in self.quotas
        ]
        affordable = self.budget is None or self.cost(items) <= self.budget * (1 + Fraction(1, 10**9))
        return affordable and all(lo <= count <= hi for count, lo, hi in counts)


def check(instance, rules, targets, meets, **options):
    instance = instance.with_costs([float(cost) for cost in rules.costs])
    if not rules.allowed:
        with pytest.raises(InputError, match="no selection meets"):
            bsmilp.fewest(instance, **targets, **rules.keywords, **options)
        return
    found = bsmilp.fewest(instance, **targets, **rules.keywords, **options)
    bound, other = (found.cost_bound, found.k_bound)[:: 1 if rules.by == "cost" else -1]
    least = min((rules.total(items) for items in rules.allowed if meets(items)), default=math.inf)
    assert (found.items in rules.allowed, found.by, other) == (True, rules.by, None)
    assert found.cost == pytest.approx(float(rules.cost(found.items)), rel=1e-14)
    assert found.feasible == meets(found.items)
    assert "status" in str(found)
    if found.status == "infeasible":
        assert (least, bound) == (math.inf, None)
        return
    assert bound <= least * (1 + 1e-14)
    if options.get("method") == "greedy":
        assert found.feasible or rules.budget is not None or any(hi is not None for *_, hi in rules.quotas)
    elif options.keys() <= {"method", "solver"}:
        assert found.status == "optimal"
    else:
        assert found.feasible
    if found.status == "optimal":
        assert found.feasible
        assert rules.total(found.items) * (1 - rules.tolerance - 1e-14) <= bound


def check_values(seed, instance_of=lambda case: case.instance, **options):
    case, rng = random_case(seed, most_items=8, counts=seed % 2), np.random.default_rng([seed, 2])
    rules, everything = Rules(case, rng), case.required + tuple(case.free)
    f, g = case.score([item for item in everything if rng.random() < 0.5])
    for min_f, min_g in [(f, 0), (0, g), (f * rng.random(), g), case.score(everything)]:

        def meets(items, least=(min_f, min_g)):
            return bool((np.array(case.score(items)) >= np.array(least) * (1 - SLACK)).all())

        check(instance_of(case), rules, {"min_f": min_f, "min_g": min_g}, meets, **options)
    benefits = case.benefits[(case.weights > 0) | case.counts.any(axis=1)]

    def gives_all(items):
        best = benefits[:, everything].max(axis=1)
        return bool((benefits[:, list(items)].max(axis=1, initial=0) == best).all())

    check(instance_of(case), rules, {}, gives_all, **options)


def check_distances(seed, **options):
    trips, rng = random_trips(seed, counts=seed % 2, most_items=8), np.random.default_rng([seed, 3])
    rules, (mean, worst) = Rules(trips.case, rng), rng.choice(trips.table)
    for limits in [(mean, None), (None, worst), (1.1 * mean, worst), (1e15, None)]:

        def meets(items, limits=limits):
            pairs = zip(trips.means(items), limits, strict=True)
            return all(most is None or own <= most * (1 + SLACK) for own, most in pairs)

        targets = dict(zip(("max_mean_distance", "max_group_distance"), limits, strict=True))
        check(trips.instance, rules, targets, meets, **options)


@pytest.mark.parametrize(
    ("options", "cases"),
    [({}, 30), ({"method": "ilp"}, 8), ({"method": "greedy"}, 12), ({"time_limit": 0}, 12)],
    ids=str,
)
@pytest.mark.parametrize("check_kind", [check_values, check_distances])
def test_against_brute_force(check_kind, options, cases):
    for seed in range(cases):
        check_kind(seed, **options)


def test_a_utility_of_the_users_own():
    for seed in range(0, 16, 2):
        check_values(seed, as_function)


def set_cover(seed, n_users=30, n_items=60):
    """One that dominance does not settle: the instance, the keywords, and its optimum by SciPy's ILP."""
    rng = np.random.default_rng(seed)
    covers = rng.random((n_users, n_items)) < 0.1
    covers[np.arange(n_users), rng.integers(n_items, size=n_users)] = True
    costs = (covers.sum(axis=0) + rng.integers(0, 4, n_items)) * (rng.random(n_items) > 0.02)
    costs = costs * [1, 0.01, 1 + rng.random(n_items)][seed % 3]
    rows, keywords = [LinearConstraint(covers, lb=1)], {"by": "count" if seed % 5 == 4 else "cost"}
    if seed % 2:
        members, lower = rng.random((3, n_items)) < 0.3, rng.integers(0, 5, 3)
        upper = lower + rng.integers(0, 3, 3)
        rows.append(LinearConstraint(members, lower, upper))
        limits = zip(members, lower, upper, strict=True)
        keywords["quotas"] = [
            Quota(items=np.flatnonzero(own), at_least=lo, at_most=hi) for own, lo, hi in limits
        ]

    def least(objective):
        found = milp(
            1e4 * objective, constraints=rows, integrality=1, bounds=(0, 1), options={"mip_rel_gap": 0}
        )
        return math.inf if found.x is None else objective @ found.x.round()

    if keywords["by"] == "count" and (cheapest := least(costs)) < math.inf:
        keywords["budget"] = 1.031 * cheapest
        rows.append(LinearConstraint(costs, ub=keywords["budget"]))
    optimum = least(costs if keywords["by"] == "cost" else np.ones(n_items))
    return bsmilp.Coverage(covers).with_costs(costs), keywords, optimum


def check_set_cover(instance, keywords, optimum, **options):
    found = bsmilp.fewest(instance, **keywords, **options)
    total, bound = (found.cost, found.cost_bound) if found.by == "cost" else (found.k, found.k_bound)
    assert not found.breaches
    assert found.feasible == (found.f == 1)
    assert optimum == math.inf if found.status == "infeasible" else bound <= optimum * (1 + 1e-9)
    assert found.status != "optimal" or total == pytest.approx(optimum, rel=1e-6)
    return found.status


@pytest.mark.parametrize("search", [True, False], ids=["searching", "bound and solver alone"])
def test_set_covers(search, monkeypatch):
    """The search finds these optima, and so would hide an item that was fixed wrongly."""
    if not search:
        monkeypatch.setattr("bsmilp.exact.fewest.covering._FIRST_WORK_AN_ENTRY", 0)
        monkeypatch.setattr("bsmilp.exact.fewest.covering._MOST_WORK", 0)
    for seed in range(10 * search, 10 * search + 10):
        assert check_set_cover(*set_cover(seed)) in ("optimal", "infeasible")


def test_swaps_take_over_a_wide_gap_in_size(monkeypatch):
    covering = "bsmilp.exact.fewest.covering"
    monkeypatch.setattr(
        f"{covering}.searched", lambda rows, cover, *_: cover.offered((*range(rows.n_items),))
    )
    monkeypatch.setattr(f"{covering}.cover_by_solver", lambda rows, cover, *_, **__: cover)
    grid = bsmilp.Coverage.from_graph(nx.convert_node_labels_to_integers(nx.grid_2d_graph(7, 7)))
    assert bsmilp.fewest(grid).k == 12 < bsmilp.fewest(grid, method="greedy").k  # its domination number


def test_a_run_stopped_at_any_point_has_a_cover_and_a_true_bound(monkeypatch):
    statuses = set()
    for seed in (0, 2, 3):
        case = set_cover(seed)
        for polls in (1, 3, 6, 10, 30, 100, 300):
            left = itertools.count(polls, -1)
            monkeypatch.setattr(
                Deadline, "start", lambda *_, left=left: Deadline(until=lambda: next(left) < 0)
            )
            statuses.add(check_set_cover(*case))
    assert "stopped" in statuses


@every_solver
@pytest.mark.parametrize("method", ["exact", "ilp"])
def test_one_unit_in_ten_billion_decides(method, solver):
    """A cycle of 7 takes three nodes, and the three that are a unit cheaper do not dominate it."""
    instance = bsmilp.Coverage.from_graph(nx.cycle_graph(7)).with_costs(
        1e10 + np.array([0, 0, 0, 1, 1, 1, 1])
    )
    found = bsmilp.fewest(instance, by="cost", method=method, solver=solver)
    assert (found.status, found.cost, found.cost_bound) == ("optimal", 3e10 + 1, 3e10 + 1)


@pytest.mark.parametrize("method", ["exact", "ilp", "greedy"])
def test_dominated_items_that_are_cheaper(method):
    instance = bsmilp.Coverage([[1, 1, 0, 0], [1, 0, 1, 0]]).with_costs([0.31, 0.1, 0.2, 0])
    found = bsmilp.fewest(instance, by="cost", method=method)
    assert (found.items, found.cost) == ((1, 2), 0.3)
    assert bsmilp.fewest(instance, method=method).items == (0,)
    assert bsmilp.fewest(instance, budget=0.3, method=method).items == (1, 2)


def test_a_quota_does_not_lower_what_users_are_owed():
    instance = bsmilp.Coverage(np.eye(3)).with_categories(["a", "a", "b"])
    for quota in (Quota("a", at_most=1), Quota("b", at_most=0)):
        found = bsmilp.fewest(instance, quotas=quota)
        assert (found.status, found.feasible, found.k_bound, found.k) == ("infeasible", False, None, 2)


def test_progress_is_in_money():
    instance, keywords, optimum = set_cover(10, 40, 80)
    heard = []
    bsmilp.fewest(instance, **keywords, progress=heard.append)
    assert {news.measure for news in heard} == {"cost"}
    assert optimum / 2 <= heard[-1].bound <= optimum + 1e-9 <= heard[-1].value + 2e-9 <= 2 * optimum


def test_influence_by_cost():
    graph = nx.karate_club_graph()
    instance = bsmilp.Influence(graph, p=0.1).with_costs([degree**2 for _, degree in graph.degree])
    found = bsmilp.fewest(instance, min_f=0.1, by="cost")
    assert (found.status, found.sample_f >= 0.1) == ("optimal", True)
    assert found.cost < bsmilp.fewest(instance, min_f=0.1).cost


@pytest.mark.parametrize(
    ("costs", "keywords", "message"),
    [
        (None, {"by": "cost"}, "needs the items' costs"),
        (None, {"budget": 3}, "needs the items' costs"),
        (1, {"by": "costs"}, "unknown measure.*cost"),
        (1, {"by": "cost", "budget": 3}, "cannot change which selection is cheapest"),
    ],
)
def test_bad_input(costs, keywords, message):
    karate = bsmilp.example("karate")
    with pytest.raises(InputError, match=message):
        bsmilp.fewest(karate if costs is None else karate.with_costs(costs), **keywords)


def test_known_answers(data):
    for name, cost in {"scp41": 429, "scp51": 253}.items():
        found = bsmilp.fewest(bsmilp.load(sets=data / f"orlib-scp/{name}.txt.gz"), by="cost")
        assert (found.status, found.cost, found.cost_bound) == ("optimal", cost, cost)
