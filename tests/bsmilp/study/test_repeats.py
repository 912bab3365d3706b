"""Studies of random methods."""

import random
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

import bsmilp
from bsmilp.study.asked.settings import read_settings
from bsmilp.study.catalogue import Catalogue
from bsmilp.study.plan import StudyPlan
from bsmilp.study.stored.store import Store, key_of
from tests.bsmilp.study.helpers import run, timeless


def drawing(instance, k, seed):
    return np.random.default_rng(seed).choice(instance.items, k, replace=False).tolist()


def careless(instance, k, seed):
    return random.sample(list(instance.items), k)


def by_hash(instance, k):
    return sorted(instance.items, key=lambda item: hash(str(item)))[:k]


def own_seed(instance, k, tau, seed=3):
    return drawing(instance, k, seed)


def no_seed(instance, k, tau, seed=None):
    return drawing(instance, k, seed)


def restarting(instance, k, seed, repeats):
    return drawing(instance, k, seed + repeats)


def test_each_repeat_is_stored_and_is_the_one_that_a_report_has(tmp_path):
    pinned = bsmilp.Method("stochastic-greedy", name="pinned", seed=7, epsilon=0.5)
    methods = ["greedy", pinned, bsmilp.Method("stochastic-greedy", epsilon=0.5), drawing]
    asked = {"k": 3, "objective": "utility", "methods": methods, "seed": 7}
    study = asked | {"instances": ["karate"]}
    assert run(study, tmp_path).computed == 1 + 3  # the pinned run is the first repeat too
    more = run(study | {"repeats": 5}, tmp_path)
    assert (more.computed, more.reused) == (2 * 4, 1 + 3)
    assert more.by_case["runs"].tolist() == [1, 1, 1, 5, 5]
    report = bsmilp.gap_report(bsmilp.example("karate"), repeats=5, **asked)
    pd.testing.assert_frame_equal(timeless(more.reports["karate"]), timeless(report))
    assert report.table.query("method.str.startswith('stochastic')")["items"].nunique() > 1

    fewer = run(study | {"repeats": 2}, tmp_path)
    assert fewer.computed == 0
    assert len(pd.read_csv(tmp_path / "gap.csv")) == len(fewer.table) == 3 + 2 * 2


def test_the_table_is_the_same_with_one_job_and_with_two_in_another_order(monkeypatch):
    monkeypatch.delenv("PYTHONHASHSEED", raising=False)
    spread = {"example": "sbm", "parameters": {"sizes": [8, 16], "influence": 0.2}}
    methods = ["stochastic-greedy", "mwu", "bsm-polish", drawing, careless, by_hash]
    study = {"instances": [spread], "k": 2, "objective": "fairness", "repeats": 3}
    one, two = (
        timeless(bsmilp.run_study(study | {"methods": methods[::step]}, jobs=jobs))
        .sort_values("method", kind="stable")
        .reset_index(drop=True)
        for jobs, step in ((1, 1), (2, -1))
    )
    pd.testing.assert_frame_equal(one, two, check_exact=True)
    assert one.query("method == 'careless'")["items"].nunique() == 3


def test_a_file_of_selections_has_a_row_for_each_seed(tmp_path):
    (path := tmp_path / "mine.csv").write_text("method,seed,items\nmine,4,0;33\nmine,2,1;2\n")
    study = {"instances": ["karate"], "k": 2, "objective": "fairness", "methods": [], "selections": path}
    for computed in (3, 0):
        report = run(study, tmp_path)
        assert report.table.loc[1:, ["seed", "items"]].to_numpy().tolist() == [[4, (0, 33)], [2, (1, 2)]]
        assert report.computed == computed


def planned(folder, **keys):
    settings = read_settings({"instances": ["karate"], "k": 2, "frontier_time_limit": 0} | keys)
    with closing(Catalogue(Store(folder))) as catalogue:
        return [StudyPlan(settings, entry, catalogue.look_up(entry).note) for entry in settings.entries]


def seeds_of(plan):
    rows = [need.failed for need in plan.needs if need.failed]
    return [[row.seed for row in rows if row.method == graded.method.name] for graded in plan.methods]


def test_a_method_overrules_its_instance_which_overrules_the_study(tmp_path):
    methods = ["bsm-polish", {"method": drawing, "repeats": 2}, {"method": restarting, "repeats": 9}]
    plans = planned(
        tmp_path, methods=methods, repeats=3, instances=["paper", {"example": "karate", "repeats": 4}]
    )
    assert [list(map(len, seeds_of(plan))) for plan in plans] == [[3, 2, 3], [4, 2, 4]]
    assert plans[0].methods[2].method.parameters == {"repeats": 9}


def test_a_function_keeps_the_key_of_earlier_releases_unless_it_now_gets_another_seed(tmp_path):
    def as_released(plan):
        global_seed = int(key_of(0, plan.note.key, 2, 0.8)[:8], 16)
        old = [key_of(plan.note.key, 2, 0.8, (graded.parcel.key, global_seed)) for graded in plan.methods]
        return [key in {need.key for need in plan.needs} for key in old]

    methods = [own_seed, bsmilp.Method(no_seed, seed=5), no_seed]
    (once,), (repeated,) = (planned(tmp_path, methods=methods, repeats=repeats) for repeats in (None, 1))
    assert (seeds_of(once), as_released(once)) == ([[3], [5], [0]], [True, True, False])
    assert (seeds_of(repeated), as_released(repeated)) == ([[0], [5], [0]], [False, True, False])


def test_repeats_that_repeat_nothing_are_doubted(tmp_path):
    with pytest.warns(bsmilp.InputWarning, match="every method runs once"):
        planned(tmp_path, methods=["greedy", by_hash], repeats=5)
