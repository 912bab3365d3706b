"""Whole numbers are proven to the last unit, however uneven the users' weights."""

import itertools
from pathlib import Path

import numpy as np
import pytest

import bsmilp
from tests.stress import forced

CASES = Path(__file__).parents[2] / "cases" / "proofs"
pytestmark = pytest.mark.filterwarnings("ignore::bsmilp.InputWarning")


def total(distances, weights, items, cutoff):
    return int(weights @ np.minimum(distances[:, list(items)].min(axis=1), cutoff))


@pytest.mark.parametrize(
    ("name", "k", "cutoff", "least"),
    [("whole-numbers", 6, 10_000, 640_000_109), ("heavy-users", 13, 1017, 3069)],
)
def test_the_least_total_distance_is_proven(name, k, cutoff, least):
    with np.load(CASES / f"{name}.npz") as arrays:
        distances, weights = arrays["distances"], arrays["weights"]
    places = bsmilp.FacilityLocation.from_distances(distances, weights=weights, cutoff=cutoff)
    result = bsmilp.solve(places, k, objective="utility", time_limit=120)
    assert (result.status, total(distances, weights, result.items, cutoff)) == ("optimal", least)


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("route", [None, "lagrangian"])
def test_one_person_among_billions_decides(route, seed):
    rng = np.random.default_rng(seed)
    distances, weights = rng.integers(1, 300, (14, 10)), rng.integers(1, 4, 14)
    heavy = rng.integers(1, 4)
    weights[:heavy], distances[range(heavy), range(heavy)] = 10 ** rng.integers(7, 11), seed % 2
    cutoff = int(rng.choice([300, 10_000]))
    places = bsmilp.FacilityLocation.from_distances(distances, weights=weights, cutoff=cutoff)
    least = min(total(distances, weights, items, cutoff) for items in itertools.combinations(range(10), 5))
    with forced(route):
        result = bsmilp.solve(places, 5, objective="utility")
    assert (result.status, total(distances, weights, result.items, cutoff)) == ("optimal", least)


def least_total(distances, weights, k):
    sets = itertools.combinations(range(distances.shape[1]), k)
    return min(weights @ distances[:, list(items)].min(axis=1) for items in sets)


@pytest.mark.parametrize("seed", range(3))
def test_benefits_that_are_whole_because_the_cutoff_swallowed_the_distances(seed):
    distances = np.random.default_rng(seed).random((12, 8)) * 5e-8
    instance = bsmilp.FacilityLocation.from_distances(distances, cutoff=1e9)
    result = bsmilp.solve(instance, 3, objective="utility")
    total = distances[:, list(result.items)].min(axis=1).sum()
    assert instance.integral
    assert (result.status, total) == (
        "optimal",
        pytest.approx(least_total(distances, np.ones(12), 3), 1e-9, 0),
    )


def test_distances_and_a_cutoff_that_end_in_a_half():
    distances, weights = np.array([[2, 1, 4], [2, 4, 1], [1, 1, 1]]) + 0.5, np.array([1, 1, 10**9])
    instance = bsmilp.FacilityLocation.from_distances(distances, weights=weights, cutoff=10_000.5)
    result = bsmilp.solve(instance, 2, objective="utility")
    total = weights @ distances[:, list(result.items)].min(axis=1)
    assert (result.status, total) == ("optimal", least_total(distances, weights, 2))


def test_totals_just_below_the_largest_whole_float():
    """Greedy takes item 0, and items 1 and 2 together are one unit better."""
    rng, tried = np.random.default_rng(0), 0
    for top, total in zip(
        rng.integers(10**5, 10**6, 300), rng.integers(2**51, 2**52 - 10**8, 300), strict=True
    ):
        heavy = int(total // top)
        if round((best := heavy * int(top) + 6) / (heavy + 2) * (heavy + 2)) < best:
            instance = bsmilp.FacilityLocation([[2, 3, 0], [2, 0, 3], [top] * 3], weights=[1, 1, heavy])
            assert set(bsmilp.solve(instance, 2, objective="utility").items) == {1, 2}
            tried += 1
    assert tried


@pytest.mark.parametrize("cutoff", [1000, 100_000])
def test_a_frontier_keeps_points_that_one_person_parts(cutoff):
    distances, weights = np.array([[1, 2, 4], [50, 50, 40], [5, 4, 4]]), [2 * 10**10, 2 * 10**9, 1]
    instance = bsmilp.FacilityLocation.from_distances(distances, list("abb"), weights=weights, cutoff=cutoff)
    assert len(bsmilp.frontier(instance, 1).table) == 3
