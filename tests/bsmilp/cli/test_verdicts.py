"""No praise where nothing was at stake, and no stop or omission without its cause."""

from pathlib import Path

import pandas as pd
import pytest

PINNED = Path(__file__).parents[2] / "cases" / "all-pinned"
SITES = "id,x,people,cost,kind\nA,0,10,1,old\nB,100,1000,5,new\nC,200,20,5,new\n"
ON_A_LINE = "--users t.csv --features x --weight-column people"


def test_all_pinned(cli, monkeypatch):
    monkeypatch.chdir(PINNED)
    words = "evaluate --users t.csv --features x,y --weight-column people --required-column open --radius 5"
    text = cli(f"{words} --items A").out
    assert "The pins leave no choice" in text
    assert not any(praise in text for praise in ("best", "optimal", "You meet"))
    assert "pins leave no choice" in cli(f"{words} --items A --json").json["notes"][0]
    assert "You miss the floor" in cli(f"{words} --items A --min-g 0.5").out


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("A --forbidden B,C", "The pins leave"),
        ("A --budget 4", "The budget leaves"),
        ("A --quota new=0", "The quotas leave"),
        ("A --quota old=1 --budget 5", "The budget and the quotas leave"),
        ("A,B,C", "Selecting every item leaves"),
        ("B", None),
        ("B --budget 5", None),
        ("A,B --required A", None),
        ("A --quota old=1 --budget 6", None),
        ("B --required A", None),
    ],
)
def test_no_choice_is_said_only_where_there_is_none(cli, flags, cause):
    Path("t.csv").write_text(SITES)
    text = cli(
        f"evaluate {ON_A_LINE} --radius 5 --cost-column cost --category-column kind --items {flags}"
    ).out
    assert ("no choice" in text, "best f" in text) == (bool(cause), not cause)
    assert not cause or f"{cause} no choice" in text


def test_tau_asks_nothing_where_opt_g_is_0(cli):
    Path("t.csv").write_text(SITES)
    source = f"{ON_A_LINE} --radius 5 --group-column kind"
    for command in ("gap -k 1", "solve -k 1", "evaluate --items B"):
        text = " ".join(cli(f"{command} {source}").out.split())
        assert "τ asks nothing" in text
        assert not any(claim in text for claim in ("costs no", "You meet"))
        assert "asks nothing" not in cli(f"{command} {source} -k 2".replace("-k 1 ", "")).out
    text = " ".join(cli(f"gap -k 1,2 {source}").out.split())
    assert "In 1 of 2 cases OPT_g is 0" in text
    assert "of the mean utility in the others" in text
    assert "costs no" not in cli(f"gap -k 2 --tau 0 {source}").out


@pytest.mark.parametrize("groups", ["--group-column kind", "--group-counts old,new,none"])
@pytest.mark.parametrize(
    "command",
    [
        "solve -k 1 --max-group-distance 6",
        "solve -k 1 --stretch 1",
        "fewest --max-group-distance 6",
        "evaluate --items B --max-group-distance 6",
    ],
)
def test_a_group_of_no_people_is_left_out(cli, command, groups):
    rows = ["A,0,90,old,90,0,0", "B,5,0,none,0,0,0", "C,10,10,new,0,10,0", "D,900,0,none,0,0,0"]
    Path("t.csv").write_text("\n".join(["id,x,people,kind,old,new,none", *rows]))
    ran = cli(f"{command} {ON_A_LINE} {groups} --kernel kmedian --json --out who.csv")
    assert (ran.json["items"], ran.json["feasible"], list(ran.json["group_values"])) == (
        ["B"],
        True,
        ["new", "old"],
    )
    assert "left out: 1 ('none')" in ran.err
    assert "1 group of no people left out ('none')" in ran.json["understood"]
    assert pd.read_csv("who.csv")["group"].fillna("").tolist() == ["old", "", "new", ""]
