"""What the public calls claim of hard cases, against brute force: finished, stopped, and with a `mip_gap`."""

import itertools
import json
import math

import numpy as np
import pytest

import bsmilp
from approx.base.goal import FAIRNESS
from approx.base.problem import Problem
from bsmilp.exact.proof import Proof
from instances.kernels import clock
from tests.hard_cases import TIE, hard_case, huge_cutoff, narrow_kernel, near_tie, regional

pytestmark = pytest.mark.filterwarnings("ignore::bsmilp.InputWarning")
OBJECTIVES = ("utility", "fairness", "bsm")


def solve(case, objective="bsm", **options):
    result = bsmilp.solve(case.instance, case.k, case.tau, objective, threads=1, **case.pins, **options)
    case.check(result)
    return result


def grudging(problem, goal, start, deadline, **_):
    """A prover that gives the worst selection and the loosest bound that answer the goal."""
    choices = itertools.combinations(np.flatnonzero(problem.free).tolist(), problem.open_slots)
    scores = {items: problem.instance.score(items) for items in map(problem.constraints.completed, choices)}
    values = {items: goal.value(score) for items, score in scores.items() if goal.allows(score)}
    best, least = max(values.values()), goal.value(problem.instance.score(start))
    for items in sorted((items for items in values if values[items] >= least), key=values.get):
        bound = goal.bound_if_unbeaten(problem, goal.to_beat(problem, values[items]))
        if values[items] > goal.objective_limit or bound >= best:
            return Proof.of(problem, goal, items, bound if bound >= best else 2 * best, "grudging")
    raise AssertionError("the best selection answers every goal")


@pytest.fixture
def no_favours(monkeypatch):
    """On small cases, swaps and routes find the very best, which hides all that a tolerance lets through."""
    monkeypatch.setattr("bsmilp.exact.engine.ExactProver", lambda *_: grudging)
    monkeypatch.setattr("bsmilp.base.approximations.polish", lambda problem, goal, starts, *_: starts[-1])


@pytest.fixture
def ticking(monkeypatch):
    """Each look at the clock takes a second, so that a time limit stops a run at a chosen point."""
    monkeypatch.setattr(clock, "now", itertools.count().__next__)
    monkeypatch.setattr("bsmilp.exact.method.SECONDS_FOR_A_LATE_BOUND", 0)


def quick_for_the_ilp(count):
    """Without the two cases of hundreds of users that take it over ten seconds each."""
    return [seed for seed in range(count) if seed not in (6, 27)]


@pytest.mark.parametrize(
    ("method", "seeds"), [("exact", range(180)), ("enumerate", range(120)), ("ilp", quick_for_the_ilp(30))]
)
def test_finished_runs_are_optimal(method, seeds):
    for seed, objective in itertools.product(seeds, OBJECTIVES):
        result = solve(hard_case(seed), objective, method=method)
        assert (result.status, result.settled, result.gap) == ("optimal", True, 0), seed


@pytest.mark.parametrize("kind", [near_tie, narrow_kernel, huge_cutoff])
def test_no_tolerance_decides_the_floor(kind, no_favours):
    for seed in range(60):
        assert solve(kind(seed)).status == "optimal", seed


@pytest.mark.parametrize("method", ["exact", "enumerate"])
@pytest.mark.parametrize("seed", range(24))
def test_claims_hold_wherever_a_run_is_stopped(seed, method, ticking):
    for objective, looks in itertools.product(OBJECTIVES, (0, 10, 30, 100, 300, 1000)):
        result = solve(hard_case(seed), objective, method=method, time_limit=looks)
        json.dumps(result.to_dict(), allow_nan=False)
        assert result.status in repr(result)


@pytest.mark.parametrize("mip_gap", [0, 0.02, 0.3])
def test_a_mip_gap_ends_a_run_within_it(mip_gap, no_favours):
    results = [solve(hard_case(s), objective, mip_gap=mip_gap) for s in range(48) for objective in OBJECTIVES]
    assert all(result.gap <= mip_gap for result in results)
    assert any(result.settled and result.status == "stopped" for result in results)
    assert any(result.gap > 0 for result in results) == (mip_gap > 0)


@pytest.mark.parametrize(("method", "seeds"), [("exact", range(60)), ("ilp", quick_for_the_ilp(12))])
def test_every_prover_heeds_a_mip_gap(method, seeds):
    for seed, objective in itertools.product(seeds, OBJECTIVES):
        assert solve(hard_case(seed), objective, method=method, mip_gap=0.05).gap <= 0.05


def test_a_settled_answer_says_so_first(no_favours):
    results = (solve(regional(seed), mip_gap=0) for seed in range(30))
    result = next(result for result in results if result.status == "stopped")
    assert result.opt_g < result.opt_g_bound
    assert "settled: this selection is proven best" in repr(result)
    assert f"at most {result.opt_g_bound:.6g}" in repr(result)


@pytest.mark.parametrize("seed", range(12))
def test_stopped_bsm_is_no_worse_than_bsm_polish(seed, monkeypatch):
    def idle(problem, goal, start, deadline, **_):
        return Proof.of(problem, goal, start, 2 * (problem.ceiling / problem.level_weights).max(), "idle")

    monkeypatch.setattr("bsmilp.exact.engine.ExactProver", lambda *_: idle)
    case = regional(seed)
    stopped, polished = solve(case, time_limit=1e6), solve(case, method="bsm-polish")
    floor = case.tau * (stopped.opt_g_bound if stopped.feasible else stopped.opt_g)
    assert stopped.opt_g >= polished.opt_g
    assert stopped.f >= polished.f or polished.g < floor


@pytest.mark.parametrize("favours", [True, False])
@pytest.mark.parametrize("kind", [near_tie, narrow_kernel, huge_cutoff, regional])
def test_a_complete_frontier_lacks_no_point(kind, favours, request):
    if not favours:
        request.getfixturevalue("no_favours")
    for seed in range(20):
        case = kind(seed)
        front = bsmilp.frontier(case.instance, case.k, threads=1, **case.pins)
        assert front.complete, seed
        assert front.table["g"].max() >= case.scores[:, 1].max() * (1 - TIE)
        if case.distances is not None:
            listed, every = case.trips(np.array(front.table["items"].tolist())), case.trips(case.selections)
            assert (listed[:, None] <= every * (1 + 1e-6)).all(axis=2).any(axis=0).all(), seed
        for tau in (0, 0.5, 0.9, 1):
            case.check(result := front.at(tau))
            assert result.status == "optimal" or kind is near_tie, seed


@pytest.mark.parametrize("kind", [near_tie, narrow_kernel, huge_cutoff])
def test_a_gap_report_marks_by_the_true_floor_and_distance(kind, no_favours):
    for seed in range(20):
        case = kind(seed)
        rivals = np.random.default_rng(seed).permutation(np.argsort(-case.scores[:, 1])[:40])[:6]
        methods = [
            bsmilp.Method(lambda *_, at=at, case=case: list(case.selections[at]), name=str(at))
            for at in rivals
        ]
        table = bsmilp.gap_report(case.instance, case.k, [0.5, case.tau], methods, **case.pins).table
        assert set(table["reference_status"]) == {"optimal"}
        for row in table.itertuples():
            at = case.row_of(row.items)
            surely, maybe = (case.allowed("bsm", row.tau, doubt) for doubt in (TIE, -TIE))
            assert {"": maybe[at], "infeasible": not surely[at], "undecided": True}[row.mark]
            assert row.optimal or not row.is_reference
            if row.optimal:
                assert row.f >= case.scores[surely, 0].max() * (1 - 1e-6)
            if row.optimal and case.distances is not None:
                trips = case.trips(case.selections)[:, 0]
                assert trips[at] * (1 - 2e-6) <= trips[surely].min()


def test_a_gap_report_has_exact_losses_where_the_optimum_is_settled(monkeypatch):
    def never_closing_g(problem, goal, start, deadline, **_):
        proof = grudging(problem, goal, start, deadline)
        return Proof.of(problem, goal, proof.selection, proof.bound * (1 + 0.2 * goal.fairness), "open")

    monkeypatch.setattr("bsmilp.exact.engine.ExactProver", lambda *_: never_closing_g)
    instance = bsmilp.example("paper")
    report = bsmilp.gap_report(instance, 2, 0.2, [bsmilp.Method(lambda *_: ["v1", "v4"], name="fairest")])
    exact, fairest = (row for _, row in report.table.iterrows())
    assert (exact["reference_status"], exact["optimal"], fairest["optimal"]) == ("stopped", True, False)
    assert exact["reference_lo"] == exact["reference_hi"] == 8 / 12
    assert (fairest["loss"], exact["price_of_fairness"]) == pytest.approx((1 / 8, 1 / 9))
    assert "settled" in report.finding
    assert "≤" not in repr(report)


def test_the_exported_floor_rests_on_an_exact_opt_g(no_favours):
    for case in map(near_tie, range(20)):
        opt_g = bsmilp.formulate(case.instance, case.k, 1, **case.pins).opt_g
        assert opt_g == pytest.approx(case.optimum("fairness"), rel=TIE, abs=0)


def test_under_kmedian_the_gap_is_a_share_of_the_distance():
    instance = bsmilp.FacilityLocation.from_distances([[0, 4, 10], [10, 4, 0]], cutoff=100)
    result = bsmilp.solve(instance, 2, objective="utility", method="greedy")
    assert (100 - result.f, result.gap) == (2, pytest.approx(1))
    assert bsmilp.solve(instance, 2, objective="utility").f == 100


def test_a_distance_beyond_the_reach_of_floats_is_not_called_optimal():
    """The lone user must travel 1e15 whatever is chosen, which drowns the others' metres."""
    distances = [[1e15, 1e15], [3, 2]]
    instance = bsmilp.FacilityLocation.from_distances(distances, weights=[1, 1e15])
    result = bsmilp.solve(instance, 1, objective="utility")
    assert result.status == "stopped" or result.items == (1,)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_rounding_over_many_users_does_not_swap_two_distances(objective):
    """Added to a sum of vast utilities, 120 rounds to nothing and 150 to far more."""
    distances = np.tile([[120, 150]] * 9 + [[570, 150]], (400, 1))
    instance = bsmilp.FacilityLocation.from_distances(distances, cutoff=1e15)
    result = bsmilp.solve(instance, 1, objective=objective)
    assert (result.status, result.items, 1e15 - result.f) == ("optimal", (1,), 150)


@pytest.mark.parametrize("cutoff", [0.1, 0.3, 1.1])
def test_no_distance_at_all_is_optimal_for_many_users(cutoff):
    distances = np.tile([[0, 0.1, 0.1], [0.1, 0, 0.1]], (10_000, 1))
    result = bsmilp.solve(bsmilp.FacilityLocation.from_distances(distances, cutoff=cutoff), 2)
    assert (result.status, result.f) == ("optimal", cutoff)


def test_no_tolerance_decides_the_floor_where_few_are_within_the_cutoff():
    """One person in a billion can be served, a little better from the site that is worse for f."""
    distances = [[0.5 + 2e-8, 0.5], [1, 1], [0.1, 0.6]]
    instance = bsmilp.FacilityLocation.from_distances(distances, [0, 0, 1], weights=[1, 1e9, 1e9])
    problem = Problem.choosing(instance, 1)
    opt_g = grudging(problem, FAIRNESS, (0,), None)
    assert (opt_g.optimal, opt_g.selection) == (True, (0,))
    assert opt_g.top(problem) >= instance.score([1]).g


@pytest.mark.parametrize("mip_gap", [-0.1, math.nan, math.inf, "1%", True])
def test_a_bad_mip_gap_is_refused(mip_gap):
    with pytest.raises(bsmilp.InputError, match="mip_gap must be"):
        bsmilp.solve(bsmilp.example("paper"), 2, mip_gap=mip_gap)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("method", ["exact", "ilp", "enumerate"])
def test_giving_all_that_can_be_given_is_proven_under_a_vast_cutoff(method, objective):
    """Someone is out of reach, so no shorter cutoff settles it."""
    far, people = 1e6, [500_000, 500_000, 1]
    distances = [[1.5, 9, 7], [9, 2.25, 7], [far, far, far]]
    instance = bsmilp.FacilityLocation.from_distances(distances, [0, 1, 1], weights=people, cutoff=far)
    result = bsmilp.solve(instance, 2, objective=objective, method=method)
    assert (result.status, sorted(result.items)) == ("optimal", [0, 1])
