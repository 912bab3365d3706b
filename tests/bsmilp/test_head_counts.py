"""Every method on groups that overlap and leave people out, against brute force."""

import numpy as np
import pandas as pd
import pytest

import bsmilp
from tests.oracles import random_case

OBJECTIVES = ("utility", "fairness", "bsm")


def solve(case, objective, method, instance=None, **options):
    return bsmilp.solve(
        instance or case.instance, case.k, case.tau, objective, method, **case.pins, **options
    )


@pytest.mark.parametrize("seed", range(45))
@pytest.mark.parametrize("method", ["exact", "enumerate", "ilp"])
def test_optimum(method, seed):
    case = random_case(seed, counts=True)
    for objective in OBJECTIVES:
        result = solve(case, objective, method)
        assert result.status == "optimal"
        assert result.value == pytest.approx(case.optimum(objective), rel=1e-6, abs=0)
        f, group_values = case.values(result.items)
        assert [result.f, *result.group_values.values()] == pytest.approx(
            [f, *group_values], rel=1e-12, abs=0
        )


@pytest.mark.parametrize("seed", range(60))
def test_certificate(seed):
    case = random_case(seed, most_items=12, most_users=30, counts=True)
    method = ("greedy", "saturate", "bsm-tsgreedy", "bsm-saturate", "bsm-polish")[seed % 5]
    for objective in OBJECTIVES:
        for time_limit in (None, 0):
            bound = solve(case, objective, method, time_limit=time_limit).bound
            assert bound >= case.optimum(objective) * (1 - 1e-14)


@pytest.mark.parametrize("seed", range(24))
def test_frontier(seed):
    case = random_case(seed, counts=True)
    front = bsmilp.frontier(case.instance, case.k, **case.pins)
    assert front.complete
    np.testing.assert_allclose(front.table[["f", "g"]], case.frontier(), rtol=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_custom_utility(seed):
    case = random_case(seed, counts=True)
    instance = bsmilp.CustomUtility(
        lambda items: case.benefits[:, list(items)].max(axis=1),
        case.benefits.shape[1],
        pd.DataFrame(case.counts),
        weights=case.weights,
    )
    for objective in OBJECTIVES:
        found = solve(case, objective, "exact", instance)
        assert found.value == pytest.approx(case.optimum(objective), rel=1e-9, abs=0)


@pytest.mark.parametrize("method", ["bsm-tsgreedy", "bsm-saturate", "bsm-polish", "exact", "ilp"])
def test_threshold_holds_where_f_is_always_zero(method):
    instance = bsmilp.Coverage([[0, 0], [0, 1]], pd.DataFrame({"a": [0, 5]}), weights=[3, 0])
    result = bsmilp.solve(instance, 1, method=method)
    assert (result.items, result.f, result.g) == ((1,), 0, 1)
