import json
import os
import time
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

import bsmilp
from bsmilp.study.asked.settings import read_settings
from bsmilp.study.catalogue import Catalogue
from bsmilp.study.stored.store import Store
from tests.bsmilp.study.helpers import run, stored, timeless
from tests.oracles import random_case


def test_a_study_has_true_optima_and_does_only_what_is_missing(tmp_path):
    cases = {f"case {seed}": random_case(seed, "coverage") for seed in (1, 4, 7, 12)}
    instances = {name: {"instance": case.instance, "k": case.k, **case.pins} for name, case in cases.items()}
    study = {"instances": instances, "tau": [0.3, 1.0], "methods": ["greedy"]}
    first = run(study, tmp_path, jobs=2)
    assert (first.computed, first.reused) == (4 * (1 + 2 + 2), 0)

    study |= {"tau": [0.3, 0.8, 1.0], "methods": [bsmilp.Method("greedy", name="renamed"), "bsm-saturate"]}
    second = run(study, tmp_path)
    assert (second.computed, second.reused) == (4 * (1 + 1 + 3), first.computed)
    for row in second.table.itertuples():
        case = cases[row.instance]
        assert row.reference_lo == row.reference_hi == pytest.approx(case.optimum("bsm", row.tau))
        assert row.opt_g_hi == pytest.approx(case.optimum("fairness"))
        assert (row.f, row.g) == pytest.approx(case.score(row.items))
    assert list(second.summary.index) == ["exact", "renamed", "bsm-saturate"]

    written = (tmp_path / "gap.csv").stat().st_mtime_ns
    third = run(study, tmp_path)
    assert third.computed == 0
    assert (tmp_path / "gap.csv").stat().st_mtime_ns == written
    pd.testing.assert_frame_equal(third.table, second.table)
    (tmp_path / "gap.csv").unlink()
    run(study, tmp_path)
    assert len(pd.read_csv(tmp_path / "gap.csv")) == len(second.table)


def test_a_new_release_keeps_references_unless_their_sample_has_changed(tmp_path, monkeypatch):
    def keys():
        influence = bsmilp.stochastic_block_model((4, 8), influence=0.2)
        entries = read_settings({"instances": {"a": "paper", "b": influence}, "k": 1}, None).entries
        with closing(Catalogue(Store(tmp_path))) as catalogue:
            return [catalogue.look_up(entry).note.key for entry in entries]

    before = keys()
    assert keys() == before
    monkeypatch.setattr("bsmilp.study.catalogue.__version__", "99")
    assert keys() == before
    monkeypatch.setattr("bsmilp.study.catalogue.SAME_SAMPLES_SINCE", "99")
    assert [new == old for new, old in zip(keys(), before, strict=True)] == [True, False]


def test_changed_files_are_noticed_and_unchanged_ones_are_not_read(tmp_path, monkeypatch):
    (tmp_path / "sets.txt").write_text("a 1 2 3\nb 3 4\nc 5\n")
    (tmp_path / "mine.py").write_text("CHOICE = 'b'\ndef pick(instance, k, tau):\n    return [CHOICE]\n")
    (tmp_path / "theirs.csv").write_text("method,k,items\nfrom R,1,c\n")
    study = tmp_path / "study.toml"
    study.write_text(
        'k = 1\nmethods = ["mine:pick"]\nfrontier_time_limit = 0\n'
        '[[instances]]\nsets = "sets.txt"\nselections = "theirs.csv"\n'
    )
    assert run(study, tmp_path).table["f"].tolist() == [0.6, 0.4, 0.2]

    with monkeypatch.context() as patch:
        patch.setattr("bsmilp.study.catalogue.read", None)
        assert run(study, tmp_path).computed == 0

    (tmp_path / "mine.py").write_text("CHOICE = 'a'\ndef pick(instance, k, tau):\n    return [CHOICE]\n")
    report = run(study, tmp_path)
    assert (report.computed, report.table["f"].tolist()) == (1, [0.6, 0.6, 0.2])

    (tmp_path / "sets.txt").write_text("a 1 2 3\nb 3 4\nc 4\n")
    report = run(study, tmp_path)
    assert (report.reused, report.table["f"].tolist()) == (0, [0.75, 0.75, 0.25])


def test_a_method_that_fails_in_any_way_is_a_marked_row():
    def threads(instance, k, tau):
        print("this must not spoil the messages")
        return [int(os.environ["OMP_NUM_THREADS"]), 33]

    failing = {
        "raises": lambda instance, k, tau: 1 / 0,
        "invalid": lambda instance, k, tau: [0, "nobody"],
        "killed": lambda instance, k, tau: os.kill(os.getpid(), 9),
        "hangs": lambda instance, k, tau: time.sleep(1000),
    }
    methods = [*(bsmilp.Method(function, name=name) for name, function in failing.items()), threads]
    study = {"instances": ["karate"], "k": 2, "methods": methods, "method_time_limit": 1, "threads": 3}
    rows = bsmilp.run_study(study | {"frontier_time_limit": 0}, jobs=2).table.set_index("method")
    assert rows["mark"][list(failing)].tolist() == ["crashed", "invalid", "crashed", "crashed"]
    for name, cause in zip(failing, ["ZeroDivisionError", "nobody", "signal 9", "limit of 1 s"], strict=True):
        assert cause in rows["error"][name]
    assert rows["items"]["threads"] == (3, 33)


def test_a_stopped_reference_is_tried_again_only_when_its_limit_is_raised(tmp_path):
    instance = bsmilp.stochastic_block_model([15, 25], p_in=0.15, seed=3)
    study = {"instances": [instance], "k": 4, "tau": [0.5, 1], "methods": [], "time_limit": 0}
    stopped = run(study, tmp_path).table
    assert (stopped["reference_status"] == "stopped").all()
    assert run(study, tmp_path).computed == 0
    piece = json.loads(stored(tmp_path, "references")[0].read_text())
    assert (piece["format_version"], piece["piece"]["time_limit"]) == (1, 0)
    assert f"numpy {np.__version__}" in piece["piece"]["versions"]

    proven = run(study | {"time_limit": 100}, tmp_path)
    optima = [bsmilp.solve(instance, 4, tau, method="enumerate").f for tau in (0.5, 1)]
    assert proven.table["reference_lo"].tolist() == proven.table["reference_hi"].tolist() == optima
    assert ((stopped["reference_lo"] <= optima) & (optima <= stopped["reference_hi"])).all()
    for limit in (0, None):
        again = run(study | {"time_limit": limit}, tmp_path)
        assert again.computed == 0
        pd.testing.assert_frame_equal(timeless(again), timeless(proven))


def test_a_changed_utility_function_counts_as_changed_and_a_failed_reference_spares_the_rest(tmp_path):
    def study(power):
        utility = bsmilp.CustomUtility(lambda items: (1 + max(items) // 5) ** power, 6)
        return {"instances": {"own": utility}, "k": 1, "methods": []}

    assert run(study(1), tmp_path).table["f"].tolist() == [2]
    assert run(study(2), tmp_path).table["f"].tolist() == [4]

    both = study(1) | {"reference": "ilp"}
    both["instances"] |= {"paper": "paper"}
    with pytest.raises(bsmilp.InputError, match=r"references failed(.|\n)*own, k = 1"):
        run(both, tmp_path)
    assert pd.read_csv(tmp_path / "gap.csv")["instance"].tolist() == ["paper"]
