"""min_g, max_group_distance and stretch, against brute force."""

import pickle
from itertools import combinations

import numpy as np
import pytest

import bsmilp
from bsmilp import InputError
from tests.floor_oracles import SLACK, near_the_edges, random_trips
from tests.oracles import random_case

pytestmark = pytest.mark.filterwarnings("ignore::bsmilp.InputWarning")
RUNS = [("exact", 60), ("enumerate", 20), ("ilp", 12), ("bsm-polish", 30)]
every_method = pytest.mark.parametrize(("method", "cases"), RUNS)
LINE = np.abs(np.subtract.outer([0, 1, 2, 10], [0, 1, 2, 5, 10]))
"""Three users of one group in a town, and one of another far off. Site 1 is best for f, and site 3 for g."""


def line(**options):
    return bsmilp.FacilityLocation.from_distances(
        LINE, ["town"] * 3 + ["far"], weights=[5, 9, 5, 1], **options
    )


def check_missed(result, method):
    assert (result.feasible, result.settled, result.gap) == (False, False, None)
    assert result.status == ("approximate" if method == "bsm-polish" else "infeasible")
    assert "floor" in str(result)


def check_min_g(seed, method):
    case, rng = random_case(seed, counts=seed % 2), np.random.default_rng(seed)
    f, g = case.scores.T
    for min_g in [*near_the_edges(g, rng), g.max(), g.max() * (1 + 1e-8) + 1e-200, 2 * g.max() + 1]:
        result = bsmilp.solve(case.instance, case.k, min_g=min_g, method=method, **case.pins)
        allowed, (own_f, own_g) = g >= min_g * (1 - SLACK), case.score(result.items)
        assert (result.min_g, result.tau) == (min_g, None)
        if not allowed.any():
            check_missed(result, method)
            assert method == "bsm-polish" or g.max() * (1 - 1e-12) <= result.opt_g_bound < min_g
            continue
        assert result.feasible == (own_g >= min_g * (1 - SLACK))
        assert result.bound >= f[allowed].max() * (1 - 1e-12)
        if method != "bsm-polish":
            assert (result.status, own_f) == ("optimal", pytest.approx(f[allowed].max(), rel=1e-6, abs=0))
            assert result.feasible


def check_distances(seed, method):
    trips, rng = random_trips(seed, counts=seed % 2), np.random.default_rng(seed)
    case, (mean, worst) = trips.case, trips.table.T
    least = worst.min()
    limits = [*near_the_edges(worst, rng), least, least * (1 - 1e-5), least / 2]
    floors = [({"max_group_distance": limit}, limit) for limit in limits]
    stretches = [1, 1.2, *([rng.choice(worst) / least] if least else [])]
    for floor, limit in floors + [({"stretch": stretch}, stretch * least) for stretch in stretches]:
        result = bsmilp.solve(trips.instance, case.k, method=method, **floor, **case.pins)
        allowed, (own_mean, own_worst) = worst <= limit * (1 + SLACK), trips.means(result.items)
        if not allowed.any():
            check_missed(result, method)
        elif method == "bsm-polish":
            assert not result.feasible or own_worst <= limit * (1 + SLACK)
        else:
            assert (result.status, result.feasible) == ("optimal", True), floor
            assert own_worst <= limit * (1 + SLACK)
            assert own_mean == pytest.approx(mean[allowed].min(), rel=1e-6, abs=0)


@every_method
@pytest.mark.parametrize("check", [check_min_g, check_distances])
def test_against_brute_force(check, method, cases):
    for seed in range(cases):
        check(seed, method)


def test_a_stopped_run_claims_nothing_false():
    for seed in range(40):
        case = random_case(seed, counts=seed % 2)
        f, g = case.scores.T
        result = bsmilp.solve(case.instance, case.k, min_g=g.max(), time_limit=0, **case.pins)
        assert result.status != "infeasible"
        assert result.feasible == (result.g >= g.max() * (1 - SLACK))
        assert result.bound >= f[g >= g.max() * (1 - SLACK)].max() * (1 - 1e-12)
        assert "status" in str(result)


def test_evaluate_holds_a_selection_against_each_floor():
    floors = {"max_group_distance": 8, "stretch": 1.6, "min_g": 2, "tau": 0.4}  # all allow 8, of 5 at best
    for name, value in floors.items():
        verdicts = [bsmilp.evaluate(line(), [site], **{name: value}).feasible for site in range(5)]
        assert verdicts == [False, False, True, True, False], name
    assert bsmilp.evaluate(line(), [1], stretch=1.2, forbidden=[3]).feasible
    assert bsmilp.evaluate(line(), [1]).feasible is None
    assert "missed: every group's mean distance is at most 8" in str(
        bsmilp.evaluate(line(), [1], max_group_distance=8)
    )


@pytest.mark.parametrize("floor", [{"max_group_distance": 8}, {"stretch": 1.6}, {"min_g": 2}])
def test_formulate_takes_each_floor(floor):
    model = bsmilp.formulate(line(), 1, **floor)
    assert (model.floor, model.tau) == (pytest.approx(2), None)
    assert "≥ 2  ∀i" in model.algebra(general=True)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"tau": 0.8, "min_g": 1}, "tau and min_g"),
        ({"stretch": 1.2, "max_group_distance": 3}, "give only one"),
        ({"stretch": 0.9}, "1 or more"),
        ({"min_g": float("nan")}, "min_g must be"),
        ({"max_group_distance": -1}, "0 or more"),
        ({"min_g": 1, "objective": "utility"}, "objective 'bsm'"),
    ],
)
@pytest.mark.parametrize("call", [bsmilp.solve, bsmilp.formulate])
def test_bad_floors(call, keywords, message):
    with pytest.raises(InputError, match=message):
        call(line(), 1, **keywords)


def test_a_floor_is_never_ignored():
    with pytest.raises(InputError, match="greedy takes no min_g"):
        bsmilp.solve(line(), 1, min_g=1, method="greedy")
    for instance in (line(kernel="rbf"), bsmilp.example("karate")):
        with pytest.raises(InputError, match="kmedian"):
            bsmilp.solve(instance, 1, stretch=1.2)


@pytest.mark.parametrize("method", ["exact", "bsm-polish"])
def test_a_shortened_trip_is_not_called_feasible(method):
    result = bsmilp.solve(line(cutoff=6), 1, max_group_distance=7, method=method)
    assert (result.items, result.feasible, result.settled) == ((1,), False, False)
    assert "raise --cutoff (cutoff=) to at least 9" in str(result)
    assert bsmilp.solve(line(cutoff=9), 1, max_group_distance=7).items == (3,)


def test_someone_out_of_reach_is_not_called_feasible():
    distances, options = [[1, 4], [np.inf, 4]], {"groups": [0, 0], "weights": [9, 1]}
    result = bsmilp.solve(
        bsmilp.FacilityLocation.from_distances(distances, **options), 1, max_group_distance=5
    )
    assert (result.status, result.feasible) == ("stopped", False)
    assert "--reach-everyone" in str(result)
    reaching = bsmilp.FacilityLocation.from_distances(distances, reach_everyone=True, **options)
    result = bsmilp.solve(reaching, 1, max_group_distance=5)
    assert (result.status, result.items) == ("optimal", (1,))


def test_a_floor_that_changes_nothing_says_so_and_its_advice_works():
    (note,) = bsmilp.solve(line(cutoff=100), 1).notes
    assert "τ = 0.8 changes nothing" in note
    assert "--stretch below 1.8 " in note
    assert bsmilp.solve(line(cutoff=100), 1, stretch=1.79).items == (2,)
    assert not bsmilp.solve(line(cutoff=100), 1, stretch=1.79).notes


def test_the_note_comes_just_when_the_floor_is_idle():
    noted = 0
    for seed in range(60):
        case = random_case(seed, counts=seed % 2)
        result = bsmilp.solve(case.instance, case.k, 0.3, **case.pins)
        idle = result.f >= case.optimum("utility") * (1 - 1e-9)
        assert bool(result.notes) == (idle and case.optimum("fairness") > result.g * (1 + 1e-6)), seed
        noted += bool(result.notes)
    assert noted > 3


def test_a_result_under_a_floor_pickles_and_prints():
    for method in ("exact", "bsm-polish"):
        result = bsmilp.solve(line(), 1, stretch=1.6, method=method)
        assert str(pickle.loads(pickle.dumps(result))) == str(result)
        assert result.to_dict()["stretch"] == 1.6


def test_sweden(data):
    towns = bsmilp.load(
        users=data / "towns/SE.csv", weight_column="population", group_column="region", kernel="kmedian"
    )
    result = bsmilp.solve(towns, 5, stretch=1.2)
    assert result.status == "optimal"
    assert bsmilp.describe_service(towns, result.items).groups["mean_distance"].max() <= 177_936
    assert str(result).startswith("mean distance")


@pytest.mark.parametrize("method", ["exact", "ilp", "bsm-polish"])
def test_a_stretch_of_a_shortened_distance_proves_nothing(method):
    """The cutoff makes site 0 look fairest, at 4. Really site 1 is, at 5, and then site 2 is best, at 3."""
    distances, people = [[4, 3, 1], [0, 5, 7], [100, 5, 7]], {"groups": list("abb"), "weights": [10, 3, 2]}
    short = bsmilp.FacilityLocation.from_distances(distances, cutoff=10, **people)
    result = bsmilp.solve(short, 1, stretch=1.45, method=method)
    assert not result.settled
    assert result.bound >= 10 - 3
    doubted = bsmilp.evaluate(short, [2], stretch=1.45)
    assert (doubted.feasible, "--cutoff" in doubted.notes[0]) == (None, True)
    assert bsmilp.solve(
        bsmilp.FacilityLocation.from_distances(distances, **people), 1, stretch=1.45
    ).items == (2,)


@pytest.mark.parametrize("limit", [{}, {"mip_gap": 0}, {"time_limit": 0}])
def test_a_cutoff_that_drowns_the_distances_lets_no_unfair_selection_pass(limit):
    distances, groups = np.random.default_rng(2).random((8, 6)) * 10, np.arange(8) % 3

    def worst(items):
        trips = distances[:, list(items)].min(axis=1)
        return max(trips[groups == group].mean() for group in range(3))

    instance = bsmilp.FacilityLocation.from_distances(distances, groups, cutoff=1e15)
    result = bsmilp.solve(instance, 2, stretch=1, **limit)
    assert not result.feasible or worst(result.items) == min(map(worst, combinations(range(6), 2)))


@pytest.mark.parametrize("cutoff", [1e12, 1e15, 1e18])
def test_a_large_stretch_does_not_multiply_a_rounding_into_a_proof(cutoff):
    distances = [[1.00005, 1000.04], [1.00005, 0]]
    instance = bsmilp.FacilityLocation.from_distances(distances, "each", cutoff=cutoff, weights=[1, 1e4])
    assert bsmilp.solve(instance, 1, stretch=1000).items == (1,)
    assert bsmilp.evaluate(instance, [1], stretch=1000).feasible
