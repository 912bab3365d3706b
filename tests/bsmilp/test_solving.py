import dataclasses
import json
import pickle
import signal

import numpy as np
import pandas as pd
import pytest

import bsmilp
from approx.base.deadline import Deadline
from approx.base.floors import Tau
from bsmilp.base.choices import METHODS
from bsmilp.methods.rules import Rules
from bsmilp.methods.workspace import Workspace
from bsmilp.paper.data_sets import SWEEP_INSTANCES, paper_instance
from tests.oracles import random_case

pytestmark = pytest.mark.filterwarnings("ignore::bsmilp.InputWarning")


@pytest.mark.parametrize("seed", range(45))
def test_enumerate_agrees_with_brute_force(seed):
    case = random_case(seed)
    for objective in ("utility", "fairness", "bsm"):
        result = bsmilp.solve(case.instance, case.k, case.tau, objective, "enumerate", **case.pins)
        assert result.status == "optimal"
        assert result.value == pytest.approx(case.optimum(objective), rel=1e-9, abs=0)


@pytest.mark.parametrize("name", SWEEP_INSTANCES)
def test_known_optima(name, data, answers):
    known = pd.read_csv(answers / "optima.csv").query("instance == @name")
    optima, deadline = (
        Workspace(paper_instance(name, data / "paper"), Rules(known["k"].iloc[0])).optima(),
        Deadline(),
    )
    found = [
        optima.utility(deadline),
        optima.fairness(deadline),
        *(optima.bsm(Tau(t), deadline) for t in known["tau"][2:]),
    ]
    assert all(optimum.optimal for optimum in found)
    np.testing.assert_allclose([optimum.value for optimum in found], known["value"], rtol=1e-6)


def test_known_frontiers(data, answers):
    for name, known in pd.read_csv(answers / "frontiers.csv").groupby("instance"):
        front = bsmilp.frontier(paper_instance(name, data / "paper"), known["k"].iloc[0])
        assert front.complete
        np.testing.assert_allclose(front.table[["f", "g"]], known[["f", "g"]], rtol=1e-6)


def test_known_optima_at_a_thousand_points(data):
    result = bsmilp.solve(paper_instance("fl-adult-gender", data / "paper"), 5)
    assert result.status == "optimal"
    assert (result.f, result.opt_g) == pytest.approx((0.3250832, 0.3184073), abs=1e-7)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"k": 0}, "k must be"),
        ({"k": 35}, "k must be"),
        ({"k": 2.5}, "k must be"),
        ({"tau": 1.1}, "tau must be"),
        ({"tau": float("nan")}, "tau must be"),
        ({"objective": "fair"}, "did you mean 'fairness'"),
        ({"method": "gredy"}, "did you mean 'greedy'"),
        ({"solver": "cplex"}, "unknown solver"),
        ({"time_limit": -1}, "time_limit"),
        ({"threads": 0}, "threads"),
        ({"epsilon": 1}, "epsilon"),
        ({"theorem_size": True}, "bsm-saturate only"),
        ({"required": [99]}, "unknown item 99"),
        ({"required": [1, 1]}, "repeated item 1"),
        ({"required": [1], "forbidden": [1]}, "both required and forbidden"),
        ({"required": [1, 2, 3]}, "k is only 2"),
        ({"forbidden": range(33)}, "leave only 1"),
        ({"k": 17, "method": "enumerate"}, "hopeless"),
    ],
)
def test_bad_input_names_its_cause(options, cause):
    with pytest.raises(bsmilp.InputError, match=cause):
        bsmilp.solve(bsmilp.example("karate"), **{"k": 2} | options)


def test_smsc_needs_two_groups():
    with pytest.raises(bsmilp.InputError, match="exactly two groups"):
        bsmilp.solve(bsmilp.Coverage(np.eye(3), "each"), 1, method="smsc")


@pytest.mark.parametrize("method", METHODS)
def test_pins_that_leave_one_selection(method):
    paper = bsmilp.example("paper")
    for k, pins in ((2, {"required": ["v2", "v4"]}), (2, {"forbidden": ["v1", "v3"]}), (4, {})):
        result = bsmilp.solve(paper, k, method=method, **pins)
        assert set(result.items) == ({"v2", "v4"} if k == 2 else set(paper.items))
        assert result.bound == pytest.approx(result.f)


@pytest.mark.parametrize("method", ["exact", "ilp", "enumerate"])
def test_no_time_gives_a_selection_and_a_valid_bound(method, monkeypatch):
    monkeypatch.setattr("bsmilp.exact.method.SECONDS_FOR_A_LATE_BOUND", 0)  # it can amount to a proof
    instance = bsmilp.example("sbm")
    for objective in ("utility", "fairness", "bsm"):
        stopped = bsmilp.solve(instance, 3, objective=objective, method=method, time_limit=0)
        assert (stopped.status, len(stopped.items)) == ("stopped", 3)
        assert bsmilp.solve(instance, 3, objective=objective).value <= stopped.bound <= 1


def test_ctrl_c_stops_with_the_best_so_far():
    def interrupt_once_there_is_a_bound(news):
        if news.bound is not None and not seen:
            seen.append(news)
            signal.raise_signal(signal.SIGINT)

    seen = []
    result = bsmilp.solve(bsmilp.example("sbm"), 25, progress=interrupt_once_there_is_a_bound)
    assert (result.status, len(result.items)) == ("stopped", 25)
    assert result.f <= result.bound <= 1
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("method", ["exact", "bsm-saturate"])
def test_results_are_immutable_and_travel(method):
    result = bsmilp.solve(bsmilp.example("karate"), 2, method=method)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.f = 1
    with pytest.raises(TypeError):
        result.group_values["new"] = 1
    copy = pickle.loads(pickle.dumps(result))
    assert (copy, copy.bound) == (result, result.bound)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["items"] == list(result.items)


def test_labels_stay_text_when_printed():
    instance = bsmilp.Coverage.from_sets({"<b>\x1b[31m": [1]})
    result = bsmilp.solve(instance, 1)
    assert "\x1b" not in repr(result)
    assert "&lt;b&gt;" in result._repr_html_()


@pytest.mark.parametrize(
    ("f", "feasible", "words", "in_doubt"),
    [
        (0.5, None, "and this selection's f reaches that", True),
        (0.49999, None, "f is within 0.01% of that", True),
        (0.4, True, "f is within 20.00% of that", False),
        (0.6, None, "breaks the fairness constraint", False),
    ],
)
def test_an_approximation_says_what_is_known(f, feasible, words, in_doubt):
    result = bsmilp.solve(bsmilp.example("paper"), 2, method="bsm-saturate")
    text = repr(dataclasses.replace(result, f=f, feasible=feasible, _bound=0.5))
    assert words in text
    assert ("not proven: g must reach τ·OPT_g" in text) == in_doubt


def test_evaluate():
    found = bsmilp.evaluate(bsmilp.example("paper"), ["v1", "v3"])
    assert (found.f, found.g, list(found.group_values.values())) == (8 / 12, 1 / 3, [7 / 9, 1 / 3])
