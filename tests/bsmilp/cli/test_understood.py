"""Every answer from files says what was made of them."""

import html
import json
import pickle
from pathlib import Path

import pytest

import bsmilp

LINE = (
    "5 users, 170 people, 5 sites ('007', '=1+1', '7', 'Upper, East', ...); ids from column 'name'; "
    "weights from column 'people'"
)
FILES = {
    "wide.csv": "zone,<b>,Quay,people\nu,1,9,30\nv,8,2,12\n",
    "long.csv": "from,to,minutes\nu,Mill,1\nv,Mill,4\n",
    "demand.csv": "area,patients,old\nv,5,2\nu,6,1\n",
    "ordered.csv": "patients\n5\n6\n",
    "points.csv": "x,y\n0,0\n3,4\n",
    "sites.csv": "name,x,y\nMill,0,1\n",
    "edges.txt": "a b\nb c\n",
    "sets.txt": "A: u v\nB: v\n",
}


@pytest.mark.parametrize(
    ("command", "page"),
    [
        ("solve -k 1", True),
        ("fewest", True),
        ("evaluate --items 7", True),
        ("frontier -k 1 --tau 0.5", True),
        ("gap -k 1 --method greedy --frontier-time-limit 0", True),
        ("lottery -k 1", False),
        ("export -k 1", False),
        ("export -k 1 --out model.lp", False),
    ],
)
def test_each_command_says_it_once(cli, towns, tmp_path, command, page):
    words, users = f"{command} {towns.partition('.csv')[2]} --radius 3 --users", tmp_path / "towns.csv"
    assert cli(words, users).out.count(LINE) == 1
    assert cli(words, users, "--json", *["--out", "page.html"] * page).json["understood"] == LINE
    if page:
        text = html.unescape(Path("page.html").read_text("utf-8"))
        assert (text.count(LINE), tmp_path.name in text) == (1, False)


@pytest.mark.parametrize(
    ("keys", "line"),
    [
        (
            {"distances": "wide.csv", "weight_column": "people", "radius": 3},
            "2 users, 42 people, 2 sites ('<b>', 'Quay'); user ids from column 'zone', site ids from the "
            "header; weights from column 'people'",
        ),
        (
            {"distances": "long.csv", "columns": "1,2,3", "groups": "demand.csv", "radius": 3}
            | {"group_counts": "patients,old"},
            "2 users, 14 people, 1 site ('Mill'); user ids from column 'from', site ids from column 'to'; "
            "weights from the head counts of the groups file, joined by column 'area'",
        ),
        (
            {"users": "points.csv", "sites": "sites.csv", "features": "x,y", "radius": 3}
            | {"groups": "ordered.csv", "weight_column": "patients"},
            "2 users, 11 people, 1 site ('Mill'); user ids from row numbers, site ids from column 'name'; "
            "weights from column 'patients' of the groups file, joined by row order",
        ),
        (
            {"graph": "edges.txt"},
            "3 users, 3 people, 3 items ('a', 'b', 'c'); ids from the edges' ends; no weights",
        ),
        ({"sets": "sets.txt"}, "2 users, 2 people, 2 items ('A', 'B'); ids from the sets; no weights"),
    ],
)
@pytest.mark.filterwarnings("ignore::bsmilp.InputWarning")
def test_where_ids_and_weights_came_from(tmp_path, monkeypatch, keys, line):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)
    instance = bsmilp.load(**keys)
    found = pickle.loads(pickle.dumps(bsmilp.evaluate(instance.with_costs(1), instance.items[:1])))
    assert found.understood == line
    assert html.escape(line) in found._repr_html_()


def test_a_sample_and_a_saved_report_keep_it(tmp_path):
    (tmp_path / "edges.txt").write_text(FILES["edges.txt"])
    influence = bsmilp.load(graph=tmp_path / "edges.txt", influence=0.5, simulations=10)
    assert bsmilp.solve(influence, 1, method="greedy").understood.startswith("3 users")
    report = bsmilp.gap_report(bsmilp.load(graph=tmp_path / "edges.txt"), 1, methods="greedy")
    (tmp_path / "gap.json").write_text(json.dumps(report.to_dict()))
    assert "3 users" in repr(bsmilp.GapReport.load(tmp_path))


def test_it_is_no_part_of_the_fingerprint(tmp_path):
    instances = []
    for column in ("id", "name"):
        (tmp_path / "b.csv").write_text(f"{column},Mill,Quay\nu,1,2\nv,3,1\n")
        instances.append(bsmilp.load(benefits=tmp_path / "b.csv"))
    assert len({instance.understood for instance in instances}) == 2
    assert len({instance.fingerprint() for instance in instances}) == 1


def test_an_example_has_no_such_line(cli):
    assert "nderstood" not in cli("solve --example paper -k 2").out
