"""Arguments, users' functions and Ctrl-C."""

import functools
import pickle
import signal
import sys

import numpy as np
import pytest

import bsmilp
from bsmilp import InputError, Method, gap_report

PAPER = bsmilp.example("paper")


def by_method(report):
    return report.table.set_index("method")


def test_the_default_methods_have_smsc_only_for_two_groups():
    names = ["exact", "greedy", "saturate", "smsc", "bsm-tsgreedy", "bsm-saturate", "bsm-polish"]
    assert gap_report(PAPER, 2).table["method"].tolist() == names
    three = bsmilp.Coverage(np.eye(3), ["a", "b", "c"])
    assert gap_report(three, 2).summary.index.tolist() == [name for name in names if name != "smsc"]


def test_rows_go_by_k_then_tau_then_the_order_given():
    def mine(instance, k, tau):
        return instance.items[:k]

    table = gap_report(PAPER, [2, 1, 2], np.arange(0.1, 0.35, 0.1), [mine, "exact", "greedy"]).table
    rows = [(k, tau, name) for k in (1, 2) for tau in (0.1, 0.2, 0.3) for name in ("exact", "mine", "greedy")]
    assert list(zip(table["k"], table["tau"], table["method"], strict=True)) == rows


def test_the_papers_example():
    table = gap_report(PAPER, 2, [0, 0.6, 0.8], []).table
    assert table["f"].tolist() == pytest.approx([9 / 12, 8 / 12, 7 / 12])
    assert table["opt_g_hi"].tolist() == pytest.approx([5 / 9] * 3)


def test_a_method_keeps_its_own_parameters():
    karate = bsmilp.example("karate")
    methods = ["bsm-saturate", Method("bsm-saturate", epsilon=0.3, theorem_size=False), "greedy"]
    table = by_method(gap_report(karate, 2, 0.8, methods, epsilon=0.1, theorem_size=True))
    assert table["size"].tolist() == [2, 6, 2, 2]
    assert table["beta_guarantee"].tolist()[1:3] == pytest.approx([0.8, 0.4])
    assert table.index[2] == "bsm-saturate(epsilon=0.3, theorem_size=False)"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"k": [2, 5]}, "k must be"),
        ({"k": 2.5}, "k must be"),
        ({"k": "2"}, "k must be"),
        ({"k": []}, "empty"),
        ({"tau": [0.5, 1.5]}, "tau must be"),
        ({"k": [1, 4], "forbidden": ["v1"]}, "leave only 3"),
        ({"k": [1, 2], "required": ["v1", "v2"]}, "k is only 1"),
        ({"required": ["v9"]}, "unknown item"),
        ({"methods": ["gredy"]}, "did you mean 'greedy'"),
        ({"methods": ["greedy", "greedy"]}, "more than one method"),
        ({"methods": [3]}, "a method is"),
        ({"methods": [lambda instance: []]}, "cannot be called"),
        ({"methods": ["no_such_module:f"]}, "cannot load"),
        ({"methods": ["math:sqr"]}, "did you mean 'sqrt'"),
        ({"reference": "greedy"}, "unknown reference"),
        ({"solver": "cplex"}, "unknown solver"),
        ({"epsilon": 0}, "epsilon"),
        ({"time_limit": -1}, "time_limit"),
        ({"threads": 0}, "threads"),
        ({"selections": "no-such-file.csv"}, "no such file"),
        ({"selections": 3}, "path of a CSV"),
        ({"instance": bsmilp.Coverage(np.eye(3)), "methods": ["smsc"]}, "two groups"),
        ({"instance": bsmilp.Coverage(np.eye(99)), "k": [1, 20], "reference": "enumerate"}, "hopeless"),
    ],
)
def test_bad_arguments_are_refused_before_any_method_runs(arguments, message):
    tasks = []
    with pytest.raises(InputError, match=message):
        gap_report(**{"instance": PAPER, "k": 2, "progress": tasks.append} | arguments)
    assert all(progress.task.startswith("preparing") for progress in tasks)


def test_a_built_in_method_refuses_parameters_that_it_would_ignore():
    with pytest.raises(InputError, match="greedy has no parameter 'epsilon'"):
        Method("greedy", epsilon=0.1)


def failing_generator(instance, k, tau):
    yield "v1"
    raise KeyError("late")


@pytest.mark.parametrize(
    ("function", "mark", "error"),
    [
        (lambda *_: 1 / 0, "crashed", "ZeroDivisionError: division by zero (test_gap_reports.py, line"),
        (lambda *_: sys.exit(3), "crashed", "SystemExit: 3"),
        (failing_generator, "crashed", "KeyError: 'late'"),
        (lambda *_: None, "invalid", "got None"),
        (lambda *_: "v1", "invalid", "expected a list"),
        (lambda *_: np.array(3), "crashed", "TypeError"),
        (lambda *_: [], "invalid", "empty"),
        (lambda *_: [0, 1], "invalid", "unknown item 0"),
        (lambda *_: [["v1"], ["v2"]], "invalid", "unknown item"),
        (lambda *_: ["v1", "v1"], "invalid", "repeated item"),
        (lambda *_: ["v2", "v3"], "invalid", "required items are left out: 'v1'"),
        (lambda *_: ["v1", "v4"], "invalid", "forbidden items are selected: 'v4'"),
        (lambda *_: ["v1", "v2", "v3"], "oversize", ""),
        (lambda *_: ["v1"], "undersize", ""),
        (lambda *_: {"v1", "v2"}, "infeasible", ""),
    ],
)
def test_a_bad_method_is_a_marked_row(function, mark, error):
    report = gap_report(PAPER, 2, 0.8, [function, "bsm-polish"], required=["v1"], forbidden=["v4"])
    _, row, after = report.table.itertuples()
    assert row.mark == mark
    assert error in row.error
    assert np.isnan(row.f) == bool(error)
    assert not row.optimal
    assert after.optimal
    assert report.summary["feasible"].tolist() == [1, 0, 1]
    assert row.method in repr(report)


def test_a_function_gets_its_keywords_and_the_pins_that_it_asks_for():
    def mine(instance, k, tau, required, second="v2"):
        assert instance is PAPER
        return np.array([*required, second])

    def through_solve(instance, k, tau, *, required, forbidden):
        return bsmilp.solve(instance, k, tau, required=required, forbidden=forbidden)

    methods = [Method(mine, second="v4"), functools.partial(mine, second="v3"), through_solve]
    table = by_method(gap_report(PAPER, 2, 0.8, methods, required=["v1"]))
    assert table["items"].to_dict() == {
        "exact": ("v1", "v4"),
        "mine(second=v4)": ("v1", "v4"),
        "mine": ("v1", "v3"),
        "through_solve": ("v1", "v4"),
    }


def test_functions_by_address(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    source = "def pick(instance, k, tau):\n    return ['v1', '{}']\n"
    (tmp_path / "gap_test_module.py").write_text(source.format("v2"))
    assert by_method(gap_report(PAPER, 2, 0, "gap_test_module:pick"))["items"]["pick"] == ("v1", "v2")
    for item in ("v3", "v4"):  # an edit is seen at once
        (tmp_path / "mine.py").write_text(source.format(item))
        method = pickle.loads(pickle.dumps(Method(f"{tmp_path / 'mine.py'}:pick")))
        assert by_method(gap_report(PAPER, 2, 0, method))["items"]["pick"] == ("v1", item)
    (tmp_path / "script.py").write_text("raise SystemExit(2)")
    with pytest.raises(InputError, match=r"cannot load script\.py: SystemExit"):
        Method("script.py:pick")


@pytest.mark.parametrize("task", ["preparing k = 2", "saturate at k = 2", "OPT_f", "OPT_g", "BSM at τ = 0.9"])
def test_ctrl_c_gives_the_report_so_far(task, tmp_path):
    sent = []

    def interrupt(progress):
        if progress.task.startswith(task) and not sent:
            sent.append(task)
            signal.raise_signal(signal.SIGINT)

    instance = bsmilp.gaussian_blobs((5, 20))
    truth = gap_report(instance, 2, [0.5, 0.9], []).table.set_index("tau")
    report = gap_report(instance, [2, 3], [0.5, 0.9], progress=interrupt)
    assert report.interrupted
    assert "interrupted" in repr(report)
    assert set(report.table["k"]) == {2}
    assert len(report.table) == 14 or task.startswith(("preparing", "saturate"))
    for _, row in report.table.iterrows():
        for name in ("opt_f", "opt_g", "reference"):
            assert row[f"{name}_lo"] - 1e-9 <= truth[f"{name}_lo"][row["tau"]] <= row[f"{name}_hi"] + 1e-9
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert bsmilp.GapReport.load(*report.save(tmp_path / "so-far.json")).interrupted


def test_ctrl_c_stops_a_users_function_at_once():
    def slow(instance, k, tau):
        if tau > 0.5:
            signal.raise_signal(signal.SIGINT)
            pytest.fail("the function went on")
        return ["v1", "v2"]

    report = gap_report(PAPER, [2, 3], [0.2, 0.8], [slow, "greedy"])
    assert report.interrupted
    assert report.summary["rows"].to_dict() == {"exact": 2, "slow": 1, "greedy": 2}


def test_shared_steps_run_once_for_each_k():
    tasks = []
    gap_report(PAPER, [1, 2], [0.2, 0.5, 0.8], progress=lambda p: p.value is None and tasks.append(p.task))
    assert (tasks.count("Greedy"), tasks.count("Saturate")) == (2, 2)
