"""The parts of branch and cut that brute force does not reach: its simplex method, and its size."""

import numpy as np
import pytest
from scipy.optimize import linprog

import bsmilp
from approx.base.goal import FAIRNESS
from approx.base.problem import Problem
from bsmilp.exact.routes.cuts import shortfalls, simplex
from bsmilp.exact.routes.cuts.program import stacked


def as_rows(matrix, needs):
    return stacked(
        *(
            simplex.Rows(
                np.array([0, np.count_nonzero(row)]), np.flatnonzero(row).astype(np.uint32), row[row != 0],
                np.array([need]), np.zeros(1, np.int64),
            )
            for row, need in zip(matrix, needs, strict=True)
        )
    )  # fmt: skip


@pytest.mark.parametrize("seed", range(30))
def test_simplex_agrees_with_scipy_as_rows_are_added(seed):
    rng = np.random.default_rng(seed)
    matrix = rng.uniform(-0.7, 1, (18, 12)) * (rng.random((18, 12)) < 0.5)
    needs, costs, allowed = rng.uniform(-1, 0.8, 18), rng.random(12), np.ones(12, bool)
    rows = as_rows(matrix[:6], needs[:6])
    basis = simplex.slack_basis(rows, costs)
    for size in (6, 12, 18):
        if size > 6:
            added = as_rows(matrix[size - 6 : size], needs[size - 6 : size])
            rows, basis = simplex.revised(rows, basis, allowed, added, 10)
        multipliers = np.empty(size)
        status, _ = simplex.pivot_on(rows, basis, allowed, np.inf, 1000, multipliers)
        peer = linprog(costs, -matrix[:size], -needs[:size])
        if not peer.success:
            assert status == simplex.INFEASIBLE
            assert (multipliers @ matrix[:size]).max() < 1e-9 < multipliers @ needs[:size]
            break
        assert status == simplex.SOLVED
        assert basis.objective[0] == pytest.approx(peer.fun, abs=1e-7)
        assert multipliers @ needs[:size] == pytest.approx(peer.fun, abs=1e-7)


def test_groups_that_live_side_by_side_do_not_swell_the_model():
    rng = np.random.default_rng(0)
    instance = bsmilp.Coverage.from_points(
        rng.random((2000, 2)), rng.random((300, 2)), rng.integers(0, 30, 2000), radius=0.08
    )
    problem = Problem.choosing(instance, 40)
    program = shortfalls.Shortfalls(problem, FAIRNESS, 0.5, problem.free, 40).first_program()
    assert 30 <= len(program.costs) - program.items - 1 <= shortfalls._MOST_PIECES
