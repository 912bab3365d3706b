import itertools

import numpy as np
import pytest
from scipy import sparse

import bsmilp
from approx.base.deadline import Deadline
from approx.base.goal import FAIRNESS
from approx.base.problem import Problem
from approx.constraints.constraints import Constraints
from bsmilp.exact.engine import ExactProver
from bsmilp.exact.routes.center import Center
from bsmilp.exact.set_cover import find_cover, lacks_fractional_cover
from bsmilp.methods.rules import Rules
from bsmilp.solvers import Termination
from tests.approx.limited import limited_case
from tests.oracles import Case
from tests.routes import Fuse


def fewest_columns(covers):
    columns = range(covers.shape[1])
    for size in range(1, covers.shape[1] + 1):
        if any(covers[:, choice].any(axis=1).all() for choice in itertools.combinations(columns, size)):
            return size
    return np.inf


@pytest.mark.parametrize("seed", range(40))
def test_cover_is_found_just_when_there_is_one(seed):
    rng = np.random.default_rng(seed)
    blocks = []
    for _ in range(rng.integers(1, 4)):
        m, n = rng.integers(1, 16), rng.integers(1, 9)
        blocks.append(np.argsort(rng.random((m, n))) < rng.integers(2 if seed % 8 else 0, 4, (m, 1)))
    covers, least = sparse.csc_array(sparse.block_diag(blocks).toarray()), sum(map(fewest_columns, blocks))
    covers = covers[rng.permutation(covers.shape[0])][:, rng.permutation(covers.shape[1])]
    for most in range(1, min(covers.shape[1], 9) + 1):
        found = find_cover(covers, Constraints(covers.shape[1], most), "highs", Deadline())
        if most < least:
            assert found is Termination.INFEASIBLE
        else:
            assert len(found) == most
            assert covers[:, list(found)].sum(axis=1).all()
            assert not lacks_fractional_cover(covers, Constraints(covers.shape[1], most), Deadline())


def test_fractions_cover_a_triangle_with_fewer_items():
    triangles = sparse.csc_array(np.kron(np.eye(2), 1 - np.eye(3)).astype(bool))
    assert find_cover(triangles, Constraints(6, 3), "highs", Deadline()) is Termination.INFEASIBLE
    assert not lacks_fractional_cover(triangles, Constraints(6, 3), Deadline())
    assert lacks_fractional_cover(triangles, Constraints(6, 2), Deadline())


@pytest.mark.parametrize("swaps", [True, False])
@pytest.mark.parametrize("seed", range(24))
def test_center_agrees_with_brute_force(seed, swaps, monkeypatch):
    if not swaps:
        for name in ("descend_from", "perturb"):
            monkeypatch.setattr(f"approx.swaps.search.LocalSearch.{name}", lambda *arguments: None)
    rng = np.random.default_rng(seed)
    distances = np.linalg.norm(100 * rng.random((40, 1, 2)) - 100 * rng.random((15, 2)), axis=2)
    benefits = np.maximum(70 - (distances.round() if seed % 2 else distances), 0)
    pins = {"required": (0,), "forbidden": (1, 2)} if seed % 3 == 0 else {}
    weights, kind = rng.integers(1, 99, 40).astype(float), ("dense", "sparse")[seed // 2 % 2]
    case = Case(benefits, rng.permutation(40), weights, 4, kind=kind, **pins)
    problem = Problem.choosing(case.instance, case.k, **pins)
    proof = ExactProver(forced=Center)(problem, FAIRNESS, problem.constraints.completed([]), Deadline())
    assert proof.optimal
    assert proof.value == pytest.approx(case.optimum("fairness"), rel=1e-12, abs=0)


@pytest.mark.parametrize("seed", range(120))
def test_an_allowed_cover_is_found_just_when_there_is_one(seed):
    case = limited_case(seed, kind="coverage")
    constraints, rng = case.problem().constraints, np.random.default_rng(seed)
    covers = (rng.random(case.benefits.shape) < 0.4) & constraints.free
    covers[:, 1] &= covers[:, 2]
    covers = covers[covers.sum(axis=1) > seed % 2][: rng.integers(1, 12)]
    found = find_cover(sparse.csc_array(covers), constraints, "highs", Deadline())
    covering = [items for items in case.allowed if covers[:, list(items)].any(axis=1).all()]
    if covering:
        assert set(found) in covering
        assert not lacks_fractional_cover(sparse.csc_array(covers), constraints, Deadline())
    else:
        assert found is Termination.INFEASIBLE


@pytest.mark.parametrize("over", [0, 3e-8])
def test_a_cover_that_only_a_solvers_tolerance_can_afford_is_none(over):
    triangle, costs = ~np.eye(3, dtype=bool), np.pi + np.arange(3)
    rules = Rules(budget=costs[:2].sum() * (1 - over))
    constraints = rules.constraints(bsmilp.Coverage(triangle).with_costs(costs))
    found = find_cover(sparse.csc_array(triangle), constraints, "highs", Deadline())
    assert found == (Termination.INFEASIBLE if over else (0, 1))


@pytest.mark.parametrize("seed", range(90))
def test_center_agrees_with_brute_force_under_a_budget_and_quotas(seed, monkeypatch):
    if seed % 2:
        for name in ("descend_from", "perturb"):
            monkeypatch.setattr(f"approx.swaps.search.LocalSearch.{name}", lambda *arguments: None)
    case = limited_case(seed, kind=("dense", "dense", "sparse")[seed % 3], each=True)
    problem, best = case.problem(), case.best(1)
    for deadline in (Fuse(asks=[seed % 23]), Deadline()):
        proof = ExactProver(forced=Center)(problem, FAIRNESS, problem.constraints.completed([]), deadline)
        assert set(proof.selection) in case.allowed
        assert proof.bound >= best * (1 - 1e-12)
    assert proof.optimal
    assert proof.value == pytest.approx(best, rel=1e-12, abs=0)
