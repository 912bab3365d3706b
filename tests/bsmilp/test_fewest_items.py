"""`fewest`, against brute force and known answers."""

import json
import math
import os
import pickle
import signal

import networkx as nx
import numpy as np
import pytest

import bsmilp
from bsmilp import InputError
from tests.bsmilp.solvers.programs import every_solver
from tests.floor_oracles import SLACK, as_function, least_size, near_the_edges, random_trips, selections
from tests.oracles import random_case

pytestmark = pytest.mark.filterwarnings("ignore::bsmilp.InputWarning")
SF = "spopt-sf/SF_network_distance_candidateStore_16_censusTract_205_new.csv"


def check(instance, case, targets, meets, **options):
    found, least = bsmilp.fewest(instance, **targets, **case.pins, **options), least_size(case, meets)
    assert set(case.required) <= set(found.items) <= {*case.required, *case.free}
    assert "status" in str(found)
    if least is None:
        assert (found.status, found.feasible, found.k_bound) == ("infeasible", False, None), targets
        assert found.users_out_of_reach
        return
    assert (found.feasible, meets(found.items)) == (True, True), targets
    assert found.k_bound <= least <= found.k, targets
    if options.get("method") != "greedy" and "time_limit" not in options:
        assert (found.status, found.k, found.k_bound) == ("optimal", least, least), targets
    assert found.status != "optimal" or found.k == least


def check_values(seed, instance_of=lambda case: case.instance, **options):
    case, rng = random_case(seed, counts=seed % 2), np.random.default_rng(seed)
    everything = case.required + tuple(case.free)
    (f, g), (top_f, top_g) = case.scores.T, case.score(everything)
    pairs = [(f.max(), 0), (0, g.max()), (top_f, top_g), (top_f * (1 + 1e-8), 0), (0, top_g + 1), (0, 0)]
    pairs += zip(near_the_edges(f, rng), near_the_edges(g, rng), strict=True)
    for min_f, min_g in pairs:

        def meets(items, least=(min_f, min_g)):
            return bool((np.array(case.score(items)) >= np.array(least) * (1 - SLACK)).all())

        check(instance_of(case), case, {"min_f": min_f, "min_g": min_g}, meets, **options)
    benefits = case.benefits[(case.weights > 0) | case.counts.any(axis=1)]

    def gives_all(items):
        return bool(
            (benefits[:, list(items)].max(axis=1, initial=0) == benefits[:, everything].max(axis=1)).all()
        )

    check(instance_of(case), case, {}, gives_all, **options)


def check_distances(seed, **options):
    trips, rng = random_trips(seed, counts=seed % 2), np.random.default_rng(seed)
    case, (mean, worst) = trips.case, trips.table.T
    shortest = trips.means(selections(case, len(case.required) + len(case.free))[0])
    pairs = [(mean.min(), None), (None, worst.min()), shortest, (None, shortest[1] * (1 - 1e-5)), (1e9, None)]
    for limits in [*pairs, *zip(near_the_edges(mean, rng), near_the_edges(worst, rng), strict=True)]:

        def meets(items, limits=limits):
            pairs = zip(trips.means(items), limits, strict=True)
            return all(most is None or own <= most * (1 + SLACK) for own, most in pairs)

        targets = dict(zip(("max_mean_distance", "max_group_distance"), limits, strict=True))
        check(trips.instance, case, targets, meets, **options)


@pytest.mark.parametrize(
    ("options", "cases"),
    [({}, 60), ({"method": "ilp"}, 15), ({"method": "greedy"}, 30), ({"time_limit": 0}, 20)],
    ids=str,
)
@pytest.mark.parametrize("check_kind", [check_values, check_distances])
def test_against_brute_force(check_kind, options, cases):
    for seed in range(cases):
        check_kind(seed, **options)


def test_a_utility_of_the_users_own():
    for seed in range(0, 16, 2):
        check_values(seed, as_function)


@every_solver
@pytest.mark.parametrize("method", ["exact", "ilp"])
def test_domination_numbers(method, solver):
    """Of a 5 × 5 grid, Petersen's graph and a cycle of 10, side by side."""
    graph = nx.disjoint_union_all([nx.grid_2d_graph(5, 5), nx.petersen_graph(), nx.cycle_graph(10)])
    found = bsmilp.fewest(bsmilp.Coverage.from_graph(graph), method=method, solver=solver)
    assert (found.status, found.k, found.f) == ("optimal", 7 + 3 + 4, 1)


def test_greedy_is_wolseys():
    """The classic trap: two rows cover all, and Greedy takes the halving columns."""
    columns = np.repeat(np.eye(3), [8, 4, 2], axis=0)
    instance = bsmilp.Coverage(np.c_[columns, np.tile(np.eye(2), (7, 1))])
    greedy = bsmilp.fewest(instance, method="greedy")
    assert (greedy.items, greedy.status, greedy.k_bound) == ((0, 1, 2), "approximate", 2)
    assert bsmilp.fewest(instance).items == (3, 4)


def test_a_target_out_of_reach_names_who_cannot_be_served():
    instance = bsmilp.Coverage(
        [[1, 0], [0, 1], [0, 0]], ["coast", "isles", "isles"], users=["Ayr", "Mull", "Tiree"]
    )
    found = bsmilp.fewest(instance, min_g=0.6)
    assert (found.groups_out_of_reach, found.users_out_of_reach, found.k) == (("isles",), ("Tiree",), 2)
    assert all(word in str(found) for word in ("infeasible", "isles", "Tiree"))
    found = bsmilp.fewest(instance)
    assert (found.status, found.users_out_of_reach) == ("optimal", ("Tiree",))
    assert pickle.loads(pickle.dumps(found)).to_dict() == found.to_dict()


def test_a_shortened_trip_is_not_called_feasible():
    instance = bsmilp.FacilityLocation.from_distances([[0, 90], [90, 0]], cutoff=10)
    found = bsmilp.fewest(instance, max_mean_distance=5)
    assert (found.status, found.feasible, found.k_bound) == ("stopped", False, 1)
    assert "--cutoff" in str(found)


@pytest.mark.parametrize("targets", [{}, {"min_f": 0.97}], ids=["set cover", "a share"])
@pytest.mark.parametrize("method", ["exact", "ilp"])
def test_ctrl_c_leaves_a_cover_and_a_least_size(targets, method):
    grid, sent = bsmilp.Coverage.from_graph(nx.convert_node_labels_to_integers(nx.grid_2d_graph(25, 25))), []

    def interrupt(news):
        if news.value and not sent:
            sent.append(os.kill(os.getpid(), signal.SIGINT))

    found = bsmilp.fewest(grid, method=method, progress=interrupt, time_limit=60, **targets)
    assert (len(sent), found.status, found.feasible) == (1, "stopped", True)
    assert math.ceil(625 * targets.get("min_f", 1) / 5) <= found.k_bound <= 141  # its domination number


def test_influence_is_judged_on_a_sample():
    found = bsmilp.fewest(bsmilp.Influence(nx.karate_club_graph(), p=0.1), min_f=0.2)
    assert (found.status, found.sample_f >= 0.2) == ("optimal", True)
    assert found.f == pytest.approx(found.sample_f, abs=0.03)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"min_f": -1}, "min_f must be"),
        ({"max_mean_distance": 3}, "kmedian"),
        ({"method": "gredy"}, "greedy"),
    ],
)
def test_bad_input(keywords, message):
    with pytest.raises(InputError, match=message):
        bsmilp.fewest(bsmilp.example("karate"), **keywords)


@pytest.mark.parametrize("method", ["exact", "ilp"])
def test_known_answers(data, method):
    stores = bsmilp.load(
        distances=data / SF, columns="DestinationName,name,distance", weight_column="demand", radius=5000
    )
    found = [bsmilp.fewest(stores, min_f=share, method=method) for share in (None, 1, 0.95, 0.9)]
    found.append(bsmilp.fewest(bsmilp.load(sets=data / "orlib-scp/scpe1.txt.gz"), method=method))
    assert [(one.status, one.k) for one in found] == [("optimal", k) for k in (8, 8, 5, 4, 5)]


def test_no_user_is_too_small_to_get_their_best():
    benefits = np.array([[1e10, 0], [0, 1]])
    assert bsmilp.fewest(bsmilp.CustomUtility(lambda items: benefits[:, list(items)].max(axis=1), 2)).k == 2
    assert bsmilp.fewest(bsmilp.FacilityLocation.from_distances([[1, 2], [2, 1]], cutoff=1e18)).k == 2


@pytest.mark.parametrize("limit", [6, 30])
def test_a_loose_limit_still_reaches_everyone(limit):
    islands = bsmilp.FacilityLocation.from_distances([[5, np.inf], [np.inf, 5]], reach_everyone=True)
    found = bsmilp.fewest(islands, max_mean_distance=limit)
    assert (found.status, found.k) == ("optimal", 2)


def test_the_least_size_is_a_number():
    found = bsmilp.fewest(bsmilp.FacilityLocation.from_distances([[1, 2], [2, 1]]), max_mean_distance=2)
    assert json.dumps(found.to_dict()["k_bound"]) == "1"


def test_many_users_with_few_sites():
    for seed in range(4):
        rng = np.random.default_rng(seed)
        instance = bsmilp.Coverage.from_points(rng.random((3000, 2)), rng.random((40, 2)), radius=0.25)
        found = bsmilp.fewest(instance)
        assert (found.status, found.k) == ("optimal", bsmilp.fewest(instance, method="ilp").k)


def test_a_function_that_falls_only_on_large_sets_gives_a_warning_and_a_true_least_size():
    covers = [{0, 1, 2, 3}, {0, 1, 4}, {2, 3, 5}, *[set()] * 11]

    def within_a_budget(items):
        return [float(len(items) <= 10 and any(user in covers[item] for item in items)) for user in range(6)]

    with pytest.warns(bsmilp.InputWarning, match="not monotone"):
        found = bsmilp.fewest(bsmilp.CustomUtility(within_a_budget, 14), min_f=1, method="greedy")
    assert found.k_bound <= 2
