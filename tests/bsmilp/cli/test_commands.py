import inspect
import json
import pkgutil
import sys
from dataclasses import fields
from pathlib import Path

import highspy
import pandas as pd
import pytest
import typer

import bsmilp
from bsmilp.cli.app import COMMANDS, make_app
from instances.sources.source import Source

PAPER = "--example paper -k 2"


@pytest.mark.parametrize(
    ("name", "function"),
    [
        ("solve", "bsmilp:solve"),
        ("fewest", "bsmilp:fewest"),
        ("frontier", "bsmilp:frontier"),
        ("lottery", "bsmilp:lottery"),
        ("gap", "bsmilp:gap_report"),
        ("evaluate", "bsmilp:evaluate"),
        ("export", "bsmilp:formulate"),
        ("info", "instances.sources.source:Source"),
        ("study", "bsmilp:run_study"),
        ("paper", "bsmilp.paper.running:run_paper"),
    ],
)
def test_each_keyword_is_a_flag_with_the_same_default(name, function):
    flags = {
        opt: flag
        for flag in typer.main.get_command(make_app(COMMANDS)).commands[name].params
        for opt in flag.opts
    }
    for keyword in inspect.signature(pkgutil.resolve_name(function)).parameters.values():
        if keyword.name not in ("instance", "progress", "study", "refused"):
            default = flags["--" + keyword.name.replace("_", "-")].default
            if default is not None and keyword.default is not keyword.empty:
                assert default == keyword.default
    if name not in ("study", "paper"):
        assert {"--" + field.name.replace("_", "-") for field in fields(Source)} <= set(flags)


def test_version(cli):
    assert cli("--version").out == f"bsmilp {bsmilp.__version__}\n"


@pytest.mark.parametrize(
    ("flags", "items"),
    [
        ("--objective utility", ["v1", "v2"]),
        ("--objective fairness", ["v1", "v4"]),
        ("--tau 0.6", ["v1", "v3"]),
        ("--objective utility --mip-gap 0", ["v1", "v2"]),
        ("--tau 0.6 --method ilp --solver scip --threads 1 --time-limit 60", ["v1", "v3"]),
        ("--objective utility --forbidden v1 --required v4", ["v2", "v4"]),
    ],
)
def test_solve_gives_the_papers_example(cli, flags, items):
    ran = cli(f"solve {PAPER} {flags} --json")
    assert (ran.json["items"], ran.json["status"], ran.err) == (items, "optimal", "")


def test_solve_speaks_of_people(cli, towns):
    lines = [line.split() for line in cli(f"solve {towns} --radius 3 -k 1").out.splitlines()]
    assert ["items", "7"] in lines
    assert ["east", "10", "8", "80.0%", "5", "17", "0.8"] in lines


def test_solve_writes_a_folder(cli, towns):
    ran = cli(f"solve {towns} --radius 3 -k 1 --objective utility --json --out a/b")
    names = {"result.json", "assignments.csv", "by_group.csv", "by_site.csv", "map.png"}
    assert {file.name for file in Path("a/b").iterdir()} == names | {
        ".bsmilp-files.json",
        "plan.html",
        "sites.geojson",
        "assignments.geojson",
    }
    assert json.loads(Path("a/b/result.json").read_text()) == ran.json
    table = pd.read_csv("a/b/assignments.csv", dtype=str)
    assert table["user"].tolist() == ["007", "'=1+1", "7", "Upper, East", "[bold]far"]
    assert set(table["site"]) == {"007"}


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("r.json", b"{"),
        ("r.csv", b"user,"),
        ("r.xlsx", b"PK"),
        ("r.PDF", b"%PDF"),
        ("v0.8/result.json", b"{"),
    ],
)
def test_the_suffix_picks_one_file(cli, name, start):
    assert cli("solve --example karate -k 2 --out", Path(name).parts[0]).code == 0
    assert Path(name).read_bytes().startswith(start)


def test_a_toml_file_is_a_source_and_flags_overrule_it(cli, towns):
    Path("towns.toml").write_text('users = "towns.csv"\nfeatures = ["x", "y"]\nradius = 3\n')
    assert cli("solve towns.toml -k 1 --json").json["f"] == 3 / 5
    assert cli("solve towns.toml -k 1 --json --radius 100").json["f"] == 1


def test_evaluate_sets_a_selection_beside_the_best(cli):
    found = cli("evaluate --example paper --items v2,v3 --tau 0.5 --json").json
    assert (found["f"], found["g"], found["feasible"]) == (5 / 12, 1 / 3, True)
    losses = {name: (best["loss_lo"], best["loss_hi"]) for name, best in found["best"].items()}
    expected = {"utility": 1 - 5 / 9, "fairness": 1 - 3 / 5, "bsm": 1 - 5 / 8}
    assert losses == {name: pytest.approx((loss, loss)) for name, loss in expected.items()}
    text = cli("evaluate --example paper --items v1 --items v2").out
    assert "Your f is the best possible. Your g is 100% below" in text
    assert "You miss" in text


def test_evaluate_claims_no_optimum_when_stopped(cli):
    command = "evaluate --example sbm --items 0,1,2,3,4,5,6,7,8,9 --time-limit 0"
    assert all(
        best["loss_lo"] < best["loss_hi"] for best in list(cli(f"{command} --json").json["best"].values())[:2]
    )
    text = cli(command).out
    assert "optimal" not in text
    assert "not the optimum" in text


def test_evaluate_gives_no_loss_against_another_size(cli):
    found = cli("evaluate --example karate --items 0,33 -k 1 --json").json
    assert found["items"] == [0, 33]
    assert (found["best"]["utility"]["loss_hi"], found["feasible"]) == (None, None)
    assert "best" not in cli("evaluate --example karate --items 0 --no-compare --json").json


def test_frontier(cli):
    ran = cli(f"frontier {PAPER} --tau 0.6 --out front --json")
    assert ran.json["at"]["items"] == ["v1", "v3"]
    assert sorted(pd.read_csv("front/frontier.csv")["f"]) == pytest.approx([7 / 12, 8 / 12, 9 / 12])
    assert Path("front/frontier.png").exists()
    assert "3 points" in cli(f"frontier {PAPER}").out


def test_gap_takes_ranges_and_methods(cli):
    ran = cli("gap --example paper -k 1:2 --tau 0.1:0.3:0.1 --method greedy,saturate --method smsc --json")
    rows = {(row["k"], row["tau"], row["method"]) for row in ran.json["table"]}
    methods = ("exact", "greedy", "saturate", "smsc")
    assert rows == {(k, tau, method) for k in (1, 2) for tau in (0.1, 0.2, 0.3) for method in methods}


def test_gap_prints_every_row_unless_a_file_holds_them(cli):
    command = f"gap {PAPER} --tau 0.1:0.9:0.1"
    assert cli(command).out.count("\n") > cli(f"{command} --out gap.csv").out.count("\n") + 63
    assert len(pd.read_csv("gap.csv")) == 63


def test_gap_grades_a_talkative_function_from_the_working_folder(cli, monkeypatch):
    monkeypatch.setattr("sys.path", [*sys.path])
    Path("talkative.py").write_text(
        "import os\nprint('loaded')\ndef last(instance, k, tau):\n"
        "    print('called')\n    os.write(1, b'raw')\n    return instance.items[-k:]\n"
    )
    ran = cli(f"gap {PAPER} --method talkative:last --json")
    assert [row["f"] for row in ran.json["table"] if row["method"] == "last"] == [5 / 12]
    assert all(word in ran.err for word in ("loaded", "called", "raw"))


def test_gap_grades_a_file_of_selections(cli):
    Path("mine.csv").write_text('method,k,tau,items\nmine,2,0.8,"[""v2"", ""v4""]"\n')
    rows = cli(f"gap {PAPER} --method greedy --selections mine.csv --json").json["table"]
    assert [row["f"] for row in rows if row["method"] == "mine"] == [6 / 12]


def test_export_writes_a_model_that_another_solver_reads(cli):
    found = cli(f"export {PAPER} --tau 0.6 --out model.mps --json").json
    solver = highspy.Highs()
    solver.silent()
    solver.readModel("model.mps")
    solver.run()
    assert solver.getObjectiveValue() * found["objective_scale"] == pytest.approx(8 / 12)
    assert Path(found["labels"]).exists()
    assert "\\begin" in cli(f"export {PAPER} --latex").out


def test_info_shows_the_files_and_who_is_out_of_reach(cli):
    Path("d.csv").write_bytes(
        "from;to;km;area\nZürich;A;1,5;x\nGenève;A;9,5;y\nBern;B;2,0;y\n".encode("utf-16")
    )
    command = "info --distances d.csv --columns from,to,km --group-column area --radius 5"
    found = cli(f"{command} --json").json
    assert (found["n_users"], found["n_items"], found["unreached"]) == (3, 2, ["Genève"])
    assert found["groups"][1] == {"group": "y", "n_users": 2, "people": 2, "n_unreached": 1}
    assert "16" in found["files"][0]["encoding"]
    assert "1 (Genève)" in cli(command).out


def test_labels_stay_text(cli):
    Path("b.csv").write_text("user,[red]a[/],\x1b[2Jb,:smile:\nu,1,2,3\n")
    for command in ("solve -k 3", "info", "frontier -k 3", "evaluate --items :smile: -k 3"):
        out = cli(f"{command} --benefits b.csv").out
        assert all(label in out for label in ("[red]a[/]", "\\x1b[2Jb", ":smile:"))
        assert "\x1b" not in out


def test_a_warning_is_one_plain_line(cli, towns):
    ran = cli(f"solve {towns} --kernel rbf --scale 0.001 -k 1 --json")
    assert ran.json["status"] == "optimal"
    assert ran.err.startswith("warning: exp(")
    assert ran.err.count("\n") == 1


def test_a_study_reuses_its_pieces(cli):
    Path("small.toml").write_text('k = 2\nmethods = ["greedy"]\n[[instances]]\nexample = "paper"\n')
    assert [row["f"] for row in cli("study small.toml --json").json["table"]] == [7 / 12, 9 / 12]
    assert "0 pieces computed" in cli("study small.toml").out
    assert Path("small-report/report.html").exists()
