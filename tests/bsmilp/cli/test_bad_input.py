import os
from pathlib import Path

import pytest

from bsmilp import SolverError

KARATE = "--example karate -k 2"


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("solve -k 2", "name a source"),
        ("solve --example karate", "-k"),
        ("solve --example karat -k 2", "did you mean 'karate'"),
        ("solve --example karate -k 35", "k must be"),
        ("solve --example karate -k two", "integer"),
        ("solve edges.csv -k 2", "--graph"),
        ("solve absent.toml -k 2", "absent.toml"),
        ("solve --graph absent.csv -k 2", "absent.csv"),
        ("solve --graph absent.csv -k 2 --method gredy", "did you mean 'greedy'"),
        (f"solve {KARATE} --radius 0", "--radius has no effect"),
        (f"solve {KARATE} --tau nan", "tau must be"),
        (f"solve {KARATE} --time-limit -1", "time_limit"),
        (f"solve {KARATE} --required 1 --forbidden 1", "both required and forbidden"),
        (f"solve {KARATE} --required 99", "unknown item '99'"),
        (f"frontier {KARATE} --tau 2", "tau must be"),
        (f"gap {KARATE} --tau 0:2:1", "tau must be"),
        (f"gap {KARATE} --method absent:function", "cannot load absent"),
        (f"gap {KARATE} --selections absent.csv", "absent.csv"),
        (f"gap {KARATE} --frontier-time-limit -1", "time"),
        ("evaluate --example karate --items 1,1", "repeated item 1"),
        ("evaluate --example karate --items=", "no item"),
        (f"export {KARATE}", ".mps or .lp"),
        ("study absent.toml", "absent.toml"),
        ("paper --data absent", "absent"),
    ],
)
def test_exit_2_with_the_cause_and_no_output(cli, command, cause):
    ran = cli(f"{command} --json --out made")
    assert (ran.code, ran.out, os.listdir()) == (2, "", [])
    assert cause in ran.err


@pytest.mark.parametrize(
    "command", ["solve -k 1", "frontier -k 1", "gap -k 1", "evaluate --items a", "info", "export -k 1"]
)
def test_out_is_checked_before_the_source_is_read(cli, command):
    Path("file").touch()
    ran = cli(f"{command} --graph absent.csv --out file/{'m.lp' if 'export' in command else 'folder'}")
    assert ran.code == 2
    assert "file is not a folder" in ran.err


def test_a_folder_that_is_read_only(cli):
    Path("locked").mkdir(0o555)
    if os.access("locked", os.W_OK):
        pytest.skip("this user may write anywhere")
    assert "cannot write locked/r.json" in cli("solve --graph absent.csv -k 1 --out locked/r.json").err


def test_a_name_that_is_too_long(cli):
    assert "too long" in cli("solve --graph absent.csv -k 1 --out", "a" * 300).err


def test_a_failed_solver_is_one_line(cli, monkeypatch):
    def fail(*_):
        raise SolverError("HiGHS failed:\nits log")

    monkeypatch.setattr("bsmilp.solvers.highs.highspy.Highs.run", fail)
    ran = cli(f"solve {KARATE} --method ilp")
    assert (ran.code, ran.out, ran.err) == (1, "", "error: HiGHS failed: its log\n")


def test_an_unknown_suffix_is_not_taken_for_a_folder(cli):
    assert "end the path with /" in cli(f"solve {KARATE} --out r.txt").err
    assert cli("info --example karate --out r.txt/").code == 0
    assert Path("r.txt/result.json").is_file()


@pytest.mark.parametrize("out", ["assignments.csv", "."])
def test_an_input_is_not_overwritten(cli, out):
    Path("assignments.csv").write_text("user,a\nu,1\n")
    ran = cli("solve --benefits assignments.csv -k 1 --out", out)
    assert (ran.code, os.listdir()) == (2, ["assignments.csv"])
    assert Path("assignments.csv").read_text() == "user,a\nu,1\n"


def test_a_map_of_what_has_no_coordinates(cli):
    ran = cli("solve --example paper -k 2 --out map.png")
    assert (ran.code, ran.out) == (2, "")
    assert "no coordinates" in ran.err


def test_a_failed_write_keeps_the_answer_and_the_old_files(cli):
    Path("out/by_site.csv").mkdir(parents=True)
    Path("out/result.json").write_text("old")
    ran = cli("solve --example paper -k 2 --out out")
    assert ran.code == 2
    assert "v1, v4" in ran.out
    assert sorted(os.listdir("out")) == ["by_site.csv", "result.json"]
    assert Path("out/result.json").read_text() == "old"
