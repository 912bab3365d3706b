"""Columns that mark sites as required or forbidden, or name them."""

from pathlib import Path

import pandas as pd
import pytest

import bsmilp

SITES = "id,x,title,open,closed\nA,0,Old Mill,,no\nB,1,=Quay,0,TRUE\nC,2,,FALSE,\nD,9,Old Mill,Yes,0\n"
PLACES = {"A": 0, "B": 1, "C": 2, "D": 9}
MARKS = "--required-column open --forbidden-column closed --label-column title"
SOURCES = [
    "--users sites.csv --features x --radius 1",
    "--users users.csv --groups sites.csv --features x --radius 1",
    "--users users.csv --sites sites.csv --features x --radius 1",
    "--distances long.csv --columns user,id,d --radius 1",
    "--distances wide.csv --sites sites.csv --radius 1",
    "--graph edges.txt --groups sites.csv",
    "--graph edges.txt --sites sites.csv --influence 1 --simulations 10",
    "--sets sets.txt --sites sites.csv",
]


@pytest.fixture(autouse=True)
def _files(cli):
    Path("sites.csv").write_text(SITES)
    sites = pd.read_csv("sites.csv", dtype=str)
    sites[["id", "x"]].to_csv("users.csv", index=False)
    wide = pd.DataFrame({a: {b: abs(x - y) for b, y in PLACES.items()} for a, x in PLACES.items()})
    wide.to_csv("wide.csv")
    wide.rename_axis("user").reset_index().melt("user", var_name="id", value_name="d").merge(sites).to_csv(
        "long.csv"
    )
    Path("edges.txt").write_text("A B\nB C\nD D\n")
    Path("sets.txt").write_text("A: a b\nB: a b c\nC: b c\nD: d\n")


@pytest.mark.parametrize("source", SOURCES)
def test_marks_hold(cli, source):
    ran = cli(f"solve {source} {MARKS} -k 2 --forbidden A --objective utility --json")
    names = dict(zip(ran.json["items"], ran.json["service"]["names"], strict=True))
    assert names == {"C": "C", "D": "Old Mill"}
    assert "Old Mill" in cli(f"solve {source} {MARKS} -k 2").out
    assert cli(f"info {source} {MARKS} --json").json["forbidden"] == ["B"]


def test_marks_stay_with_the_instance(cli):
    keys = {"users": "sites.csv", "features": "x", "radius": 1}
    marked = keys | {"required_column": "open", "forbidden_column": "closed"}
    instance = bsmilp.load(**marked)
    assert instance.fingerprint() != bsmilp.load(**keys).fingerprint()
    assert bsmilp.solve(instance, 2, method="ilp").f == bsmilp.frontier(instance, 2).table.f.max() == 0.75
    assert set(bsmilp.gap_report(instance, 2, methods=["greedy"]).table.f) == {0.75}
    study = {"k": 2, "methods": ["greedy"], "instances": {"plain": keys, "marked": marked}}
    table = bsmilp.run_study(study, out="study.json", jobs=1).table
    assert table.groupby("instance").f.max().to_dict() == {"plain": 1, "marked": 0.75}


@pytest.mark.parametrize(
    ("rows", "ids"), [("geoid,name,x\n7,a,0\n9,b,1", ["7", "9"]), ("name,x\na,0\nb,1", ["a", "b"])]
)
def test_ids_stay_the_keys(rows, ids):
    Path("named.csv").write_text(rows)
    assert list(bsmilp.load(users="named.csv", features="x", radius=1, label_column="name").items) == ids


def test_names_in_tables_and_on_the_map(cli):
    assert cli(f"solve {SOURCES[0]} --label-column title -k 2 --out answer/").code == 0
    assert set(pd.read_csv("answer/assignments.csv").site_name.str.lstrip("'")) == {"=Quay", "Old Mill"}
    assert set(pd.read_csv("answer/by_site.csv").site) == {"B", "D"}
    instance = bsmilp.load(users="sites.csv", features="x", radius=1, label_column="title")
    assert [text.get_text() for text in bsmilp.plot_selection(instance, ["D"]).texts] == ["Old Mill"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (f"{SOURCES[0]} --required-column title", "line 2, column 'title': 'Old Mill' is neither yes"),
        (f"{SOURCES[0]} --required-column opened", "did you mean 'open'"),
        (f"{SOURCES[0]} --required-column open --forbidden-column open", "both required and forbidden: 'D'"),
        (f"{SOURCES[0]} --required-column open --forbidden D", "both required and forbidden: 'D'"),
        ("--sets sets.txt --required-column open", "give one with --sites FILE"),
    ],
)
def test_errors_name_the_cause(cli, flags, message):
    ran = cli(f"solve {flags} -k 2")
    assert ran.code == 2
    assert message in ran.err
