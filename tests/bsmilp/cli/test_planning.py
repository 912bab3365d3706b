"""Floors, `fewest`, and the plan's files, from the command line."""

from pathlib import Path

import pytest


def test_fewest(cli, towns):
    found = cli(f"fewest {towns} --radius 2.5 --min-g 0.8 --json --out plan/").json
    assert (found["status"], found["k"], found["k_bound"], found["min_g"]) == ("optimal", 2, 2, 0.8)
    assert {"plan.html", "sites.geojson", "assignments.geojson"} < {
        path.name for path in Path("plan").iterdir()
    }
    assert cli(f"fewest {towns} --radius 2.5 --json").json["k"] == 3


def test_a_reused_folder_has_only_the_last_run_and_the_users_files(cli, towns):
    cli(f"solve {towns} --radius 3 -k 1 --out plan")
    Path("plan/frontier.csv").write_text("mine")
    assert "earlier run" not in cli("info --example paper --out plan").err
    assert {path.name for path in Path("plan").glob("[!.]*")} == {"result.json", "frontier.csv"}


def test_a_target_out_of_reach_is_an_answer(cli, towns):
    ran = cli(f"fewest {towns} --radius 2.5 --min-f 1 --forbidden [bold]far")
    assert ran.code == 0
    assert "infeasible" in ran.out
    assert "'[bold]far'" in ran.out


def test_floors(cli, towns):
    """The east travels 8 to 007, and 5 to 7, where the west travels 3.4375."""
    solve = f"solve {towns} --kernel kmedian -k 1 --json"
    assert "--stretch below" in cli(solve).json["notes"][0]
    found = cli(f"{solve} --max-group-distance 5").json
    assert (found["items"], found["status"], found["tau"]) == (["7"], "optimal", None)
    found = cli(f"{solve} --max-group-distance 4").json
    assert (found["status"], found["feasible"], found["gap"]) == ("infeasible", False, None)
    assert cli(f"export {towns} --kernel kmedian -k 1 --max-group-distance 5 --json").json[
        "floor"
    ] == pytest.approx(17)


@pytest.mark.parametrize("more", ["", "--no-compare"])
def test_evaluate_takes_a_floor(cli, towns, more):
    evaluate = f"evaluate {towns} --kernel kmedian {more}"
    for floor in ("--max-group-distance 5", "--stretch 1", "--min-g 17"):
        assert [
            cli(f"{evaluate} {floor} --json --items {site}").json["feasible"] for site in ("007", "7")
        ] == [False, True]
    assert "miss" in cli(f"{evaluate} --max-group-distance 1 --items 7").out


def test_floors_by_group(cli, towns):
    """The west travels 0.8125 to 007, and 3.4375 to 7."""
    source = f"{towns} --kernel kmedian --json"
    found = cli(f"solve {source} -k 1 --max-group-distance east=5").json
    assert (found["items"], found["max_group_distance"], found["groups_below_floor"]) == (
        ["7"],
        {"east": 5},
        [],
    )
    both = "--max-group-distance east=5 --max-group-distance 1"
    found = cli(f"solve {source} -k 1 {both}").json
    assert (found["status"], found["max_group_distance"]) == ("infeasible", {"east": 5, "west": 1})
    assert cli(f"fewest {source} {both}").json["k"] == 2
    assert cli(f"export {source} -k 1 --min-g east=17").json["floors"] == pytest.approx(
        {"east": 17, "west": 0}
    )
    for more in ("", "--no-compare"):
        found = cli(f"evaluate {source} --items 7 {both} {more} --out page.html").json
        assert (found["feasible"], found["groups_below_floor"]) == (False, ["west"])
        assert "Below the floor: &#39;west&#39;." in Path("page.html").read_text("utf-8")


def test_a_group_may_have_any_label(cli):
    Path("u.csv").write_text('x,y,region\n0,0,"a=b, c"\n10,0,7\n20,0,=\n')
    solve = "solve --users u.csv --features x,y --group-column region --radius 1 -k 1 --json --min-g"
    for label in ("a=b, c", "7", "="):
        assert cli(solve, f"{label}=1").json["group_values"][label] == 1


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("solve -k 1 --tau 0.8 --min-g 0.5", "give only one"),
        ("solve -k 1 --stretch 1.2", "--kernel kmedian"),
        ("solve -k 1 --min-g Oficer=0.5", "did you mean 'Officer'?"),
        ("solve -k 1 --min-g Officer", "GROUP=NUMBER"),
        ("solve -k 1 --min-g Officer=0.5,Hi=0.2", "repeat the flag"),
        ("fewest --min-g Officer=0.5 --min-g Officer=0.6", "twice"),
        ("fewest --min-g Officer=nan", "0 or more"),
        ("fewest --max-mean-distance 3", "--kernel kmedian"),
        ("frontier -k 1 --out plan.geojson", "two coordinates"),
    ],
)
def test_errors(cli, words, cause):
    ran = cli(f"{words} --example karate")
    assert (ran.code, ran.out) == (2, "")
    assert cause in ran.err
