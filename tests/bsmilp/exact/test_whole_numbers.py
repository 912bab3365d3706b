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
