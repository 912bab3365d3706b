"""Models that the solvers' tests share."""

import itertools
from importlib.util import find_spec

import numpy as np
import pytest
from scipy import sparse

from bsmilp.solvers import SOLVERS, Model

INSTALLED = tuple(solver for solver in SOLVERS if solver != "gurobi" or find_spec("gurobipy"))
every_solver = pytest.mark.parametrize("solver", INSTALLED)


def knapsack(seed, count=12):
    """Its solutions differ by less than any solver's default gap."""
    rng = np.random.default_rng(seed)
    sizes = rng.integers(20, 60, (3, count))
    model = Model.of(1e5 + rng.integers(0, 9, count) + rng.random(count))
    return model.with_rows(sizes, upper=sizes.sum(axis=1) // 2)


def best_binary(model):
    points = np.array(list(itertools.product([0, 1], repeat=model.n_variables)))
    sums = points @ model.matrix.T
    return (points @ model.objective)[
        ((sums >= model.row_lower) & (sums <= model.row_upper)).all(axis=1)
    ].max()


def hard_covering(items=150, users=600, k=10, density=0.06):
    """A maximum coverage that no solver proves within minutes, and a feasible point of it."""
    covers = sparse.csr_array(np.random.default_rng(0).random((users, items)) < density, dtype=float)
    model = Model.of(np.append(np.zeros(items), np.ones(users))).with_rows(np.ones((1, items)), upper=k)
    chosen = np.zeros(items)
    for _ in range(k):
        chosen[((covers @ chosen == 0) @ covers - chosen).argmax()] = 1
    point = np.append(chosen, covers @ chosen > 0)
    return model.with_rows(sparse.hstack([-covers, sparse.eye_array(users)]), upper=0), point


def is_feasible(model, values):
    sums = model.matrix @ values
    whole = np.allclose(values[model.integer], values[model.integer].round(), atol=1e-5)
    return whole and (sums >= model.row_lower - 1e-5).all() and (sums <= model.row_upper + 1e-5).all()
