"""The core by itself, and the short and merged lists of many users."""

import itertools

import numpy as np
import pytest

import bsmilp
from approx.base.deadline import Deadline
from approx.base.goal import UTILITY
from approx.base.problem import Problem
from approx.base.user_lists import FREE, shorten
from approx.bounds.equal_users import merged
from approx.constraints.constraints import Constraints
from bsmilp.exact.engine import ExactProver
from bsmilp.exact.routes.core import Core
from bsmilp.exact.routes.core_model import core_model
from bsmilp.solvers import Check, Model, Termination, run_model
from tests.stress import forced


def p_median(seed, whole):
    rng = np.random.default_rng(seed)
    points = rng.integers(0, 12, (70, 2)) * 10.0  # a grid, whose ties leave the linear program a gap
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    weights = rng.integers(1, 4, 70) if whole else rng.uniform(1, 2, 70)
    return bsmilp.FacilityLocation.from_distances(distances.round() if whole else distances, weights=weights)


@pytest.mark.parametrize("seed", range(8))
def test_core_alone_agrees_with_the_ilp(seed):
    instance, k = p_median(seed, whole=seed % 2), 10 + 2 * seed
    with forced(None):
        proof = ExactProver(forced=Core)(Problem.choosing(instance, k), UTILITY, tuple(range(k)), Deadline())
    assert (proof.optimal, proof.route) == (True, "core")
    assert proof.value == pytest.approx(bsmilp.solve(instance, k, 0, "utility", "ilp").f, rel=1e-8)


@pytest.mark.parametrize("scale", [2.0**66, 2.0**400])
@pytest.mark.parametrize("seed", range(3))
def test_benefits_that_highs_would_take_for_infinite(seed, scale):
    benefits = np.random.default_rng(seed).integers(0, 7, (30, 12)) / 6
    best = max(benefits[:, items].max(axis=1).mean() for items in itertools.combinations(range(12), 3))
    problem = Problem.choosing(bsmilp.FacilityLocation(benefits * scale), 3)
    with forced(None):
        proof = ExactProver(forced=Core)(problem, UTILITY, (0, 1, 2), Deadline())
    assert (proof.optimal, proof.value / scale) == (True, pytest.approx(best))
    assert bsmilp.solve(problem.instance, 3, 0, "utility", "ilp").f / scale == pytest.approx(best)


@pytest.mark.parametrize("width", [0, 1, 3, 100])
@pytest.mark.parametrize("seed", range(5))
def test_model_never_understates_and_is_exact_when_wide(seed, width):
    rng = np.random.default_rng(seed)
    benefits, people = rng.integers(0, 9, (12, 6)).astype(float), rng.integers(1, 4, 12).astype(float)
    lists, theta = (
        Problem.choosing(bsmilp.FacilityLocation(benefits, weights=people), 2).user_lists,
        8 * rng.random(12),
    )
    short = shorten(lists, np.full(6, FREE, np.int8), theta - width, np.zeros(12), 2)
    window = theta[short.users] - width, theta[short.users] + width
    core = core_model(short, 1, people[short.users], window, Constraints(6, 2), np.empty(0, int))
    for pair in itertools.combinations(range(6), 2):
        pinned = core.model.with_rows(np.eye(6)[list(pair)], lower=1).relaxed()
        excess = (
            core.constant
            + run_model(pinned, "highs", Deadline()).bound
            - people @ benefits[:, pair].max(axis=1)
        )
        assert 0 <= excess < (1e-3 if width == 100 else np.inf)


def test_a_check_bounds_what_it_did_not_seek():
    model = Model.of([3, 2, 2]).with_rows([[2, 1.5, 1.5]], upper=3)
    below, above = (run_model(model, "highs", Deadline(), check=Check(cutoff, 100)) for cutoff in (3.5, 4.5))
    assert (below.termination, below.bound) == (Termination.OPTIMAL, pytest.approx(4, abs=1e-3))
    assert above.bound == pytest.approx(4.5, abs=1e-3)


def test_equal_users_are_merged_across_groups():
    rng = np.random.default_rng(0)
    places, place = rng.integers(1, 1000, (50, 8)), rng.integers(0, 50, 6000)
    instance = bsmilp.FacilityLocation(places[place], rng.integers(0, 3, 6000))
    lists, leaders = merged(Problem.choosing(instance, 2).user_lists, instance)
    assert np.count_nonzero(lists.weights) == 50
    assert (place[leaders] == place).all()
    utilities = instance.utilities([1, 4])
    levels = [lists.people(level, 4) @ utilities for level in range(4)]
    assert levels == instance.population.levels(utilities).tolist()


def test_lists_of_a_large_matrix_end_at_the_third_best(monkeypatch):
    monkeypatch.setattr("approx.base.problem._MOST_ENTRIES_TO_KEEP", 0)
    rng = np.random.default_rng(0)
    benefits = rng.random((40, 30))
    problem = Problem.choosing(bsmilp.FacilityLocation(benefits, rng.integers(0, 3, 40)), 8)
    lists = problem.lists_of(problem.free, tuple(range(8)))
    assert (lists.rest == np.sort(benefits[:, :8])[:, -3]).all()
    for row, rest, items in zip(benefits, lists.rest, np.split(lists.items, lists.starts[1:-1]), strict=True):
        assert items.tolist() == np.argsort(-row)[: (row > rest).sum()].tolist()
