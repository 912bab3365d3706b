"""Head counts from a file to each kind of answer, against sums by hand and brute force."""

import json
from itertools import combinations
from pathlib import Path

import highspy
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import bsmilp
from tests.instances.readers.files import quietly

TRACTS = pd.DataFrame(
    {
        "x": [0, 1, 5, 6, 12],
        "total": [900, 800, 300, 200, 100],
        "old": [90, 40, 200, 0, 70],
        "no car": [10, 0, 150, 120, 80],
    },
    pd.Index(["T1", "T2", "T3", "T4", "T5"], name="tract"),
)
GROUPS = ["no car", "old"]
WIDE = ["--users", "tracts.csv", "--features", "x", "--radius", "1", "--weight-column", "total"]
WIDE += ["--group-counts", "old,no car"]


def score(items, table=TRACTS):
    covered = (abs(table.x.to_numpy()[:, None] - table.x[list(items)].to_numpy()) <= 1).any(axis=1)
    shares = table[covered].sum() / table.sum()
    return shares["total"], shares[GROUPS].min()


def best_f(k, tau, table=TRACTS):
    scores = [score(items, table) for items in combinations(table.index, k)]
    return max(f for f, g in scores if g >= tau * max(g for _, g in scores))


@pytest.fixture(autouse=True)
def _files(cli):
    TRACTS.to_csv("tracts.csv")
    TRACTS[["x", "total"]].to_csv("places.csv")
    TRACTS[GROUPS].iloc[::-1].to_csv("wide.csv")
    tidy = TRACTS[GROUPS].melt(ignore_index=False, value_name="estimate")
    tidy[tidy.estimate > 0].to_csv("tidy.csv")


@pytest.mark.parametrize("method", ["exact", "ilp"])
@pytest.mark.parametrize(("k", "tau"), [(1, 0.1), (1, 1), (2, 0.5), (2, 1)])
def test_solve(cli, method, k, tau):
    found = cli(f"solve -k {k} --tau {tau} --method {method} --json", *WIDE).json
    assert (found["status"], found["f"]) == ("optimal", pytest.approx(best_f(k, tau)))
    assert (found["f"], found["g"]) == pytest.approx(score(found["items"]))


@pytest.mark.parametrize(
    "keys",
    [
        {"groups": "wide.csv", "group_counts": ["old", "no car"]},
        {"groups": "tidy.csv", "group_column": "variable", "group_counts": "estimate"},
    ],
)
def test_every_layout_gives_one_instance(keys):
    shared = {"features": "x", "radius": 1, "weight_column": "total"}
    own = quietly(users="tracts.csv", group_counts="old,no car", **shared)
    assert quietly(users="places.csv", **shared, **keys).fingerprint() == own.fingerprint()


def test_a_tidy_table_with_weights_alone_weighs_users_by_their_sums():
    keys = {"groups": "tidy.csv", "group_column": "variable", "weight_column": "estimate"}
    people = quietly(users="places.csv", features="x", radius=1, **keys).population
    assert people.weights.tolist() == TRACTS[GROUPS].sum(axis=1).tolist()
    assert people.counts.toarray().tolist() == TRACTS[GROUPS].to_numpy().tolist()


def test_an_exported_model_has_the_optimum(cli):
    assert cli("export -k 2 --tau 1 --out model.mps", *WIDE).code == 0
    solver = highspy.Highs()
    solver.silent()
    solver.readModel("model.mps")
    solver.run()
    scale = json.loads(Path("model.mps.labels.json").read_text())["objective_scale"]
    assert scale * solver.getObjectiveValue() == pytest.approx(best_f(2, 1))


def test_info_and_the_answer_count_each_groups_people(cli):
    info = cli("info --json", *WIDE).json
    assert info["people"] == 2300
    assert [(row["group"], row["n_users"], row["people"]) for row in info["groups"]] == [
        ("no car", 4, 360),
        ("old", 4, 400),
    ]
    ran = cli("evaluate --items T3 --out answer/", *WIDE)
    assert "overlap and leave some people out" in ran.out
    assert pd.read_csv("answer/by_group.csv", index_col=0).covered[GROUPS].tolist() == [270, 200]
    assert pd.read_csv("answer/by_site.csv").covered.tolist() == [500]
    assert Path("answer/map.png").stat().st_size


def test_a_study_notices_other_counts(cli):
    Path("study.toml").write_text(
        'k = 2\ntau = 1\nmethods = ["greedy"]\n[[instances]]\nusers = "tracts.csv"\nfeatures = "x"\n'
        'radius = 1\nweight-column = "total"\ngroup-counts = ["old", "no car"]\n'
    )
    moved = TRACTS.assign(old=[0, 0, 10, 0, 390])
    assert best_f(2, 1) != best_f(2, 1, moved)
    for table, computes in ((TRACTS, True), (TRACTS, False), (moved, True)):
        table.to_csv("tracts.csv")
        report = bsmilp.run_study("study.toml", out="study.json", jobs=1)
        assert bool(report.computed) == computes
        assert report.table.reference_lo.iloc[0] == pytest.approx(best_f(2, 1, table))


def test_the_fingerprint_tells_counts_apart():
    tables = [[1, 0], [0, 1]], [[0, 1], [1, 0]], [[1, 1], [0, 1]], [[2, 0], [0, 1]]
    instances = (bsmilp.Coverage(np.eye(2), pd.DataFrame(table), weights=[1, 1]) for table in tables)
    assert len({instance.fingerprint() for instance in instances}) == len(tables)


def test_influence(cli):
    """On a path, a node is reached with probability p to the power of its distance from the one seed."""
    nx.write_edgelist(nx.path_graph(TRACTS.index), "path.txt", data=False)
    source = "--graph path.txt --groups tracts.csv --influence 0.5 --weight-column total"
    found = cli(f"solve {source} -k 1 --objective fairness --json --group-counts", "old,no car").json
    chances = 0.5 ** abs(np.arange(5)[:, None] - np.arange(5))
    shares = chances @ TRACTS / TRACTS.sum()
    best = shares[GROUPS].min(axis=1).argmax()
    assert found["items"] == [TRACTS.index[best]]
    assert (found["f"], found["g"]) == pytest.approx(
        (shares.total[best], shares[GROUPS].min(axis=1)[best]), abs=0.02
    )


@pytest.mark.parametrize(
    ("rows", "flags", "message"),
    [
        ("id,x,a,b\nu,0,1,\nv,1,2,3", "--group-counts a,b", "line 2, column 'b': the head count is missing"),
        ("id,x,a,b\nu,0,1,-1\nv,1,2,3", "--group-counts a,b", "the head count is negative"),
        ("id,x,a,b\nu,0,1,0\nv,1,2,0", "--group-counts b --weight-column a", "no mean utility: 'b'"),
        ("id,x,a,b\nu,0,1,east\nv,1,2,west", "--group-counts a,b", "--group-column one of labels"),
        ("id,x,old,b\nu,0,1,2\nv,1,2,3", "--group-counts olds,b", "did you mean 'old'"),
        ("id,x,a,b\nu,0,1,2\nv,1,2,3", "--group-counts a,A", "one column twice"),
        ("id,x,a,b\nu,0,1,2\nv,1,2,3", "--group-counts a,b --groups each", "cannot be used together"),
    ],
)
def test_errors_name_the_cause(cli, rows, flags, message):
    Path("bad.csv").write_text(rows)
    ran = cli(f"info --users bad.csv --features x --radius 1 {flags}")
    assert ran.code == 2
    assert message in ran.err
