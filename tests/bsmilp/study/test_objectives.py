"""Studies under each objective and floor."""

import runpy
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import bsmilp
from bsmilp.study.asked.settings import read_settings
from tests.bsmilp.study.helpers import run, stored
from tests.floor_oracles import random_trips
from tests.oracles import random_case

ROOT = Path(__file__).parents[3]


def kinds(folder):
    return [len(stored(folder, kind)) for kind in ("optima", "references", "frontiers")]


@pytest.mark.parametrize("objective", ["utility", "fairness"])
def test_losses_are_in_the_objective_and_only_its_optimum_is_proven(objective, tmp_path):
    cases = {f"case {seed}": random_case(seed, "coverage") for seed in (1, 4, 7)}
    instances = {name: {"instance": case.instance, "k": case.k, **case.pins} for name, case in cases.items()}
    report = bsmilp.run_study({"instances": instances, "objective": objective}, out=tmp_path / "gap.csv")
    for row in report.table.itertuples():
        best = cases[row.instance].optimum(objective)
        reached = cases[row.instance].score(row.items)[objective == "fairness"]
        assert row.reference_lo == row.reference_hi == pytest.approx(best)
        assert not best or row.loss == pytest.approx(1 - reached / best)
    assert kinds(tmp_path) == [3, 0, 0]
    assert report.table["opt_f_hi" if objective == "fairness" else "opt_g_hi"].isna().all()
    assert ("saturate" in report.summary.index) == (objective == "fairness")


def test_an_instances_floor_replaces_the_studys_and_may_go_by_group(tmp_path):
    (path := tmp_path / "study.toml").write_text("""
        k = 2
        tau = 0.5
        methods = ["greedy"]
        [[instances]]
        example = "karate"
        min_g = "0.5:1:0.25"
        [[instances]]
        example = "sbm"
        parameters = { sizes = [4, 6, 10], p_in = 0.5 }
        min-g = { 0 = 0.75, "..." = 0.1 }
    """)
    report = run(path, tmp_path)
    sbm = bsmilp.example("sbm", sizes=[4, 6, 10], p_in=0.5)
    asked = [(bsmilp.example("karate"), least) for least in (0.5, 0.75, 1)] + [(sbm, {0: 0.75, ...: 0.1})]
    solved = [bsmilp.solve(instance, 2, min_g=least, method="enumerate") for instance, least in asked]
    references = report.table.query("is_reference")
    assert references["reference_status"].tolist() == [result.status for result in solved]
    assert {result.status for result in solved} == {"optimal", "infeasible"}
    best = [result.f if result.feasible else np.nan for result in solved]
    assert references["reference_hi"].tolist() == pytest.approx(best, nan_ok=True)
    assert report.table["opt_g_hi"].isna().all()
    assert kinds(tmp_path) == [2, 4, 0]
    again = run(path, tmp_path)
    assert again.computed == 0
    pd.testing.assert_frame_equal(again.table, report.table)


@pytest.mark.parametrize("keyword", ["stretch", "max_group_distance"])
def test_floors_on_distance_give_the_least_mean_distance(keyword):
    cases, instances = {f"case {seed}": random_trips(seed) for seed in range(4)}, {}
    for name, trips in cases.items():
        amounts = np.array([1, 1.1, 1.5]) * (1 if keyword == "stretch" else trips.table[:, 1].min())
        instances[name] = {"instance": trips.instance, "k": trips.case.k, keyword: amounts, **trips.case.pins}
    table = bsmilp.run_study({"instances": instances, "methods": [], "frontier_time_limit": 0}).table
    assert len(table) == 12
    for row in table.to_dict("records"):
        trips = cases[row["instance"]]
        means, worst = trips.table.T
        most = row[keyword] * (worst.min() if keyword == "stretch" else 1)
        assert row["optimal"]
        assert trips.means(row["items"])[0] == pytest.approx(means[worst <= most * (1 + 1e-9)].min())


def test_a_reference_that_reached_its_gap_is_done_and_does_not_stand_for_a_proof(tmp_path):
    study = {"instances": [{"example": "sbm"}], "k": 5, "objective": "fairness", "methods": [], "mip_gap": 1}
    ((lo, hi),) = run(study, tmp_path).table[["reference_lo", "reference_hi"]].to_numpy()
    assert lo < hi <= 2 * lo
    assert run(study | {"time_limit": 600}, tmp_path).computed == 0
    proven = run(study | {"instances": [{"example": "sbm", "mip_gap": 0}]}, tmp_path).table
    assert proven["optimal"].all()
    assert lo <= proven["reference_hi"].item() <= hi


def test_the_antelope_valley_study_reads_what_the_manual_converts(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (networks := Path("fair_influmax_code_release/networks")).mkdir(parents=True)
    for n in range(3):
        graph = nx.path_graph(20 + n, nx.DiGraph)
        for node in graph:
            graph.add_node(node, region=f"r{node % 3}", ethnicity=f"e{node % 2}")
        pd.to_pickle(graph, networks / f"graph_spa_500_{n}.pickle")
    code = (ROOT / "docs/data.md").read_text("utf-8").partition("```py\n")[2].partition("```")[0]
    Path("convert.py").write_text(code)
    runpy.run_path("convert.py")
    entries = read_settings(ROOT / "studies/antelope-valley.toml", "data").entries
    instances = [bsmilp.load(**entry.origin.given()) for entry in entries]
    assert [(own.n_items, own.n_groups) for own in instances] == [
        (n, c) for c in (3, 2) for n in (20, 21, 22)
    ]
