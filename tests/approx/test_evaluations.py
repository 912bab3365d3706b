"""The count of evaluations, against the calls that a layout really gets."""

import math
import pickle

import numpy as np
import pytest

import bsmilp
from approx.base.deadline import Deadline
from approx.base.floors import Tau
from bsmilp.base.approximations import Approximations
from bsmilp.base.choices import APPROXIMATIONS
from bsmilp.base.options import Options
from bsmilp.methods.rules import Rules
from instances.kernels.calls import CallLayout
from tests.approx.limited import as_a_function, limited_case

COUNTED = [method for method in APPROXIMATIONS if method != "bsm-polish"]


def count(approximations, method, threads=1):
    return approximations.run(
        Options(method, epsilon=0.3), "bsm", Tau(0.7), Deadline(threads=threads)
    ).evaluations


@pytest.mark.parametrize("seed", range(12))
def test_the_count_is_of_the_gains_computed(seed, monkeypatch):
    monkeypatch.setattr("approx.base.origin.MOST_TABLE_CELLS", 2**25 * (seed % 3 > 0))
    case, calls, gains = limited_case(seed, most_items=8), [], CallLayout.gains
    case.plain.groups = np.arange(len(case.groups)) % 2
    monkeypatch.setattr(CallLayout, "gains", lambda *arguments: calls.append(gains(*arguments)))
    instance = as_a_function(case)
    for method in COUNTED:
        problem = case.problem(instance) if seed % 2 else Rules(case.plain.k, **case.pins).problem(instance)
        calls.clear()
        first_gains = problem.origin.free.sum() * bool(len(problem.origin.gains))
        before = len(calls)
        problem.ceiling  # noqa: B018  (one value of one set, which is no item's gain)
        del calls[before:]
        unread = first_gains * (method == "stochastic-greedy")
        assert count(Approximations(problem), method) == len(calls) - unread, method


@pytest.mark.parametrize("seed", range(6))
def test_threads_and_earlier_runs_change_no_count(seed, monkeypatch):
    monkeypatch.setattr("approx.base.origin.MOST_TABLE_CELLS", 2**25 * (seed != 2))
    monkeypatch.setattr("approx.base.lazy_greedy._WORK_A_SLICE", 1)
    monkeypatch.setattr("approx.base.lazy_greedy._RIVALS_A_BATCH", 10)
    rng = np.random.default_rng(seed)
    benefits = rng.random((60, 150)) ** 8 if seed % 2 else 0.1 * (rng.random((60, 150)) < 0.1)  # many ties
    instance = bsmilp.FacilityLocation(benefits, rng.choice(2, 60, p=[0.8, 0.2]))
    limits = {"budget": 9, "quotas": bsmilp.Quota(items=range(20), at_least=2)} if seed > 3 else {}
    shared = Approximations(Rules(5, **limits).problem(instance.with_costs(rng.integers(1, 5, 150))))
    for method in reversed(COUNTED):
        assert count(shared, method, threads=2) == count(Approximations(shared.problem), method), method


def test_results_have_the_count():
    instance = bsmilp.FacilityLocation(np.random.default_rng(0).random((50, 200)))
    drawn = bsmilp.solve(instance, 4, method="stochastic-greedy", epsilon=0.5)
    assert drawn.evaluations == 4 * (math.ceil(200 / 4 * math.log(2)) + 1)
    assert pickle.loads(pickle.dumps(drawn)).to_dict()["evaluations"] == drawn.evaluations
    for method in ("bsm-polish", "exact"):
        assert bsmilp.solve(bsmilp.example("paper"), 2, method=method).evaluations is None


@pytest.mark.parametrize("seed", range(4))
def test_greedy_counts_as_a_textbook_lazy_greedy_on_the_oracle(seed):
    instance = bsmilp.FacilityLocation(np.random.default_rng(seed).random((40, 60)) ** 4)
    oracle = instance.oracle()
    bounds, fresh = oracle.gains(), np.ones(60, bool)
    while len(oracle.items) < 6:
        if fresh[leader := bounds.argmax()]:
            oracle.add(leader)
            bounds[leader], fresh[:] = -1, False
        else:
            bounds[leader], fresh[leader] = oracle.gain(leader), True
    result = bsmilp.solve(instance, 6, method="greedy")
    assert (result.items, result.evaluations) == (oracle.items, oracle.evaluations)
