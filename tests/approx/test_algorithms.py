import math
from dataclasses import replace

import numpy as np
import pytest

import bsmilp
from tests.approx import pseudocode
from tests.oracles import Case, random_case

PLAIN = {
    "greedy": pseudocode.plain_greedy,
    "saturate": pseudocode.saturate,
    "bsm-tsgreedy": pseudocode.bsm_tsgreedy,
    "bsm-saturate": pseudocode.bsm_saturate,
}


def solve(case, method, objective="bsm", **options):
    return bsmilp.solve(case.instance, case.k, case.tau, objective, method, **case.pins, **options)


@pytest.mark.parametrize("seed", range(80))
def test_same_items_as_the_pseudocode(seed):
    case = random_case(seed, counts=seed >= 60)
    for method, plain in PLAIN.items():
        assert list(solve(case, method).items) == plain(case), method
    larger = solve(case, "bsm-saturate", epsilon=0.2, theorem_size=True)
    assert list(larger.items) == pseudocode.bsm_saturate(case, 0.2, theorem_size=True)
    two_groups = replace(random_case(seed), groups=np.arange(len(case.groups)) % 2)
    assert list(solve(two_groups, "smsc").items) == pseudocode.smsc(two_groups)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("table_cells", [0, 2**25])
def test_shortcuts_for_large_instances_choose_the_same_items(seed, table_cells, monkeypatch):
    monkeypatch.setattr("approx.base.lazy_greedy._WORK_A_SLICE", 1)
    monkeypatch.setattr("approx.base.origin.MOST_TABLE_CELLS", table_cells)
    rng, kind = np.random.default_rng(seed), ("coverage", "dense", "sparse")[seed]
    benefits = (rng.random((150, 60)) < rng.uniform(0.02, 0.3, 60)) * (rng.random((150, 60)) if seed else 1.0)
    case = Case(benefits, rng.choice(3, 150, p=[0.8, 0.1, 0.1]), np.ones(150), 4, 0.5, kind=kind)
    expected = pseudocode.bsm_saturate(case)
    for threads in (1, 2):
        assert list(solve(case, "bsm-saturate", threads=threads).items) == expected


@pytest.mark.parametrize("seed", range(90))
def test_guarantees(seed):
    case, epsilon, slack = random_case(seed, most_items=12), 0.05, 1 - 1e-8
    opt_f, opt_g, best = (case.optimum(objective) for objective in ("utility", "fairness", "bsm"))
    greedy_f, saturate_g = solve(case, "greedy").f, solve(case, "saturate").g
    assert greedy_f >= (1 - 1 / math.e) * opt_f

    two_stage = solve(case, "bsm-tsgreedy")
    assert two_stage.g >= case.tau * saturate_g * slack
    assert two_stage.f >= (1 - math.exp(-two_stage.greedy_steps / case.k)) * opt_f

    assert solve(case, "bsm-saturate").g >= case.tau * (saturate_g - 2 * epsilon * opt_g) * slack
    larger = solve(case, "bsm-saturate", theorem_size=True)
    assert larger.f * opt_f >= (greedy_f - 3 * epsilon * opt_f) * best * slack


@pytest.mark.parametrize("seed", range(90))
def test_polish_is_no_worse_than_a_start_that_meets_its_floor(seed):
    case = random_case(seed, most_items=14)
    polished = solve(case, "bsm-polish")
    floor = case.tau * (polished.opt_g or 0) * (1 - 1e-9)
    assert polished.g >= floor
    assert len(set(polished.items)) == case.k
    assert set(case.required) <= set(polished.items) <= {*case.required, *case.free}
    for start in (solve(case, method) for method in PLAIN):
        assert start.g < floor or polished.f >= start.f
    assert solve(case, "bsm-polish", "utility").f >= solve(case, "greedy").f
    assert solve(case, "bsm-polish", "fairness").g >= solve(case, "saturate").g


def test_polish_is_nearly_always_optimal_on_new_instances():
    optimal = 0
    for seed in range(20, 26):
        instance = (bsmilp.gaussian_blobs, bsmilp.stochastic_block_model)[seed % 2](seed=seed)
        front = bsmilp.frontier(instance, 4)
        for tau in (0.3, 0.6, 0.9):
            found, best = bsmilp.solve(instance, 4, tau, method="bsm-polish"), front.at(tau)
            assert found.g >= tau * best.opt_g * (1 - 1e-9)
            optimal += found.f == pytest.approx(best.f)
    assert optimal >= 17


@pytest.mark.parametrize(
    "method", ["saturate", "smsc", "bsm-tsgreedy", "bsm-saturate", "bsm-polish", "exact"]
)
def test_benefits_near_underflow(method):
    benefits = np.array([[1, 0.5, 0.2], [0.1, 0.4, 1], [3e-310, 0, 1e-312]])
    result = bsmilp.solve(bsmilp.FacilityLocation(benefits, [0, 0, 1]), 2, method=method)
    assert set(result.items) == {0, 2}
