"""Costs that a solver's tolerance or a rounding could get wrong, and quotas that take a search."""

import itertools

import numpy as np
import pytest

import bsmilp
from bsmilp.ilp.allowed import cheaper_than
from bsmilp.solvers import Model


@pytest.mark.parametrize("seed", range(40))
def test_a_cover_row_cuts_off_the_selection_and_none_within_the_room(seed):
    rng = np.random.default_rng(seed)
    costs = rng.integers(0, rng.choice([3, 30]), 8) + rng.choice([0.0, 20.0])
    chosen = np.union1d(rng.permutation(8)[:4], costs.argmax()).tolist()
    room = costs[chosen].sum() - rng.integers(1, costs.max() + 1)
    model = cheaper_than(Model.of(np.zeros(8)), chosen, costs, room)
    row, most = model.matrix.toarray()[0], model.row_upper[0]
    every = np.array(list(itertools.product((0, 1), repeat=8)))
    assert row[chosen].sum() > most
    assert (every[every @ costs <= room] @ row <= most).all()


def test_the_ilp_rules_out_all_selections_that_are_a_cent_too_dear_at_once():
    costs = [1e6] + [3_333_333.34 + 0.01 * (item % 2) for item in range(23)]
    sites = bsmilp.Coverage(np.eye(24), weights=100 + np.arange(24)).with_costs(costs)
    result = bsmilp.solve(sites, objective="utility", budget=1e7, method="ilp", time_limit=60)
    assert (result.status, result.items) == ("optimal", (0, 22, 23))


def test_the_order_of_a_sum_of_costs_decides_nothing():
    # The first three lie within one rounding of the budget with its slack.
    costs = [6808546715.723349, 6965363191.974141, 6226090112.302513, *[2e10 / 3] * 3, 2e10]
    sets = [
        [2, 7, 9, 15, 22], [0, 5, 6, 11, 12, 17, 18], [3, 4, 8, 10, 13, 19, 20, 21], [3, 10, 11, 15, 19, 22],
        [0, 2, 4, 7, 8, 9, 20, 21], [1, 6, 13, 16, 17, 23], set(range(24)) - {5, 9, 14, 16, 18},
    ]  # fmt: skip
    sites = bsmilp.Coverage([[user in own for own in sets] for user in range(24)]).with_costs(costs)
    for method in ("exact", "enumerate", "ilp"):
        result = bsmilp.solve(sites, objective="utility", budget=2e10, method=method)
        assert (result.status, round(24 * result.f)) == ("optimal", 20)


def test_a_time_limit_ends_the_search_for_a_first_selection(monkeypatch):
    monkeypatch.setattr("bsmilp.methods.rules._LEAST_SECONDS", 0)
    sites = bsmilp.Coverage(np.eye(3))
    pairs = [bsmilp.Quota(items=pair, at_least=1) for pair in itertools.combinations(range(3), 2)]
    with pytest.raises(bsmilp.InputError, match="time ran out"):
        bsmilp.solve(sites, 1, quotas=pairs, time_limit=0)
    with pytest.raises(bsmilp.InputError, match="no selection meets"):
        bsmilp.solve(sites, 1, quotas=pairs)
