import copy
import pickle
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import bsmilp
from bsmilp.methods.rules import Rules
from instances.oracle.counting import counting
from tests.approx.limited import as_a_function
from tests.oracles import Case, random_case


def check_against_the_definition(case, instance):
    oracle, items, chosen = instance.oracle(), range(case.benefits.shape[1]), []
    for item in (3, 0, 2):
        before = np.roll(np.hstack(case.values(chosen)), -1)
        gains = np.array([np.roll(np.hstack(case.values([*chosen, v])), -1) for v in items]) - before
        close = {"rtol": 1e-9, "atol": 1e-12 * case.benefits.max()}
        np.testing.assert_allclose(oracle.group_gains(with_f=True), gains, **close)
        np.testing.assert_allclose(oracle.group_gains([2, 1, 2]), gains[[2, 1, 2], :-1], **close)
        np.testing.assert_allclose(oracle.group_gain(item, with_f=True), gains[item], **close)
        np.testing.assert_allclose(oracle.group_gain(item), gains[item, :-1], **close)
        np.testing.assert_allclose(oracle.gains(), gains[:, -1], **close)
        np.testing.assert_allclose(oracle.gain(item), gains[item, -1], **close)
        oracle.add(item)
        chosen.append(item)
        scored = bsmilp.evaluate(instance, oracle.items)
        expected = [scored.f, scored.g, *scored.group_values.values()]
        np.testing.assert_allclose([oracle.f, oracle.g, *oracle.group_values], expected, rtol=1e-12)
    assert oracle.evaluations == 3 * (2 * len(items) + 7)


@pytest.mark.parametrize("seed", range(24))
def test_gains_and_values_are_as_defined(seed):
    case = random_case(seed, counts=seed >= 15)
    check_against_the_definition(case, case.instance if seed % 4 or seed >= 15 else as_a_function(case))


@pytest.mark.parametrize(("density", "layout"), [(0.3, "BitLayout"), (0.002, "MarkLayout")])
def test_the_packed_layouts_of_coverage(density, layout, monkeypatch):
    monkeypatch.setattr("instances.kernels.marks._LEAST_USERS", 0)
    rng = np.random.default_rng(0)
    case = Case(
        1.0 * (rng.random((2000, 5)) < density), rng.integers(3, size=2000), np.ones(2000), 2, kind="coverage"
    )
    assert type(case.instance.layout).__name__ == layout
    check_against_the_definition(case, case.instance)


@pytest.mark.parametrize("labels", [[0, 1, 2], [2, 0, 1], ["x", "y", "z"], [(0, 1), 1.5, "0"]])
def test_labels_in_any_container(labels):
    instance = bsmilp.FacilityLocation(np.diag([3.0, 6.0, 9.0]), items=labels)
    oracle, last = instance.oracle(), instance.items[[2, 1]]
    for items in (last, last.to_numpy(), pd.Series(last), labels[:0:-1], iter(last), dict.fromkeys(last)):
        assert oracle.gains(items).tolist() == [3, 2]
    assert oracle.gains(instance.items).tolist() == [oracle.gain(item) for item in labels] == [1, 2, 3]
    assert oracle.gains([]).shape == (0,)
    oracle.add(*last)
    assert oracle.items == (labels[2], labels[1])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda oracle: oracle.gain(34), "unknown item 34"),
        (lambda oracle: oracle.gain(-1), "unknown item -1"),
        (lambda oracle: oracle.gain("3"), "unknown item '3'; did you mean 3"),
        (lambda oracle: oracle.gain([1, 2]), "one item's label, got a list"),
        (lambda oracle: oracle.gains(np.array([1, -1])), "unknown item -1"),
        (lambda oracle: oracle.group_gains(np.array([1, 34])), "unknown item 34"),
        (lambda oracle: oracle.gains(np.array([[1, 2]])), "one item's label"),
        (lambda oracle: oracle.gains(np.arange(34) < 5), "not a yes or no for each"),
        (lambda oracle: oracle.gains(3), r"write \[3\] for one"),
        (lambda oracle: oracle.add(1, 99), "unknown item 99"),
        (lambda oracle: oracle.add(1, 0), "item 0 is selected already"),
        (lambda oracle: oracle.add(1, 1), "item 1 is selected already"),
    ],
)
def test_a_bad_label_is_named_and_changes_nothing(call, message):
    oracle = bsmilp.example("karate").oracle()
    oracle.add(0)
    with pytest.raises(bsmilp.InputError, match=message):
        call(oracle)
    assert (oracle.items, oracle.evaluations) == ((0,), 1)


@pytest.mark.parametrize("duplicate", [bsmilp.Oracle.copy, copy.copy, copy.deepcopy])
def test_a_copy_grows_alone_and_shares_the_count(duplicate):
    karate = bsmilp.example("karate")
    oracle = karate.oracle()
    oracle.add(0)
    f, gain, other = oracle.f, oracle.gain(33), duplicate(oracle)
    other.add(33)
    assert (oracle.items, oracle.f, oracle.gain(33)) == ((0,), f, gain)
    assert (other.items, other.f, other.gain(33)) == ((0, 33), pytest.approx(f + gain), 0)
    oracle.reset()
    assert (oracle.items, oracle.f, oracle.gain(0), other.evaluations) == ((), 0, f, 6)
    assert pickle.loads(pickle.dumps(karate)).oracle().gain(0) == f


def test_a_call_counts_every_oracle_that_it_uses():
    karate = bsmilp.example("karate")
    kept = karate.oracle()
    kept.gains()
    with counting(karate, karate) as idle:
        bsmilp.evaluate(karate, [0])
    with counting(karate, karate) as call, ThreadPoolExecutor(1) as pool:
        kept.gain(1)
        karate.with_costs(1).oracle().copy().add(1, 2)
        pool.submit(lambda: karate.oracle().gains([1, 2, 3, 4])).result()
    kept.gains()
    assert (idle.evaluations, call.evaluations) == (None, 7)


def test_influence_answers_from_the_sample_that_optima_are_proven_on():
    model = bsmilp.Influence(nx.gnm_random_graph(30, 60, seed=0), np.arange(30) % 2, epsilon=0.5)
    with pytest.raises(bsmilp.InputError, match=r"write instance\.oracle\(k\)"):
        model.oracle()
    result, oracle = bsmilp.solve(model, 3, method="greedy"), model.oracle(3)
    oracle.add(*result.items)
    assert (oracle.f, oracle.g) == pytest.approx((result.sample_f, result.sample_g), rel=1e-12)

    sample = Rules(budget=9).problem(model.with_costs(1)).instance
    with counting(model, sample):
        for within in (model.oracle(), model.oracle(3), model.with_costs(2).oracle()):
            within.add(*result.items)
            assert within.f == pytest.approx(sample.score(result.items).f, rel=1e-12)
            assert within.f != pytest.approx(oracle.f, rel=1e-6)
