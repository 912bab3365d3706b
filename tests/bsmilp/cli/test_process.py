"""What shows only in a process of its own."""

import json
import os
import select
import signal
import subprocess
import sys

import pytest

from bsmilp.cli.progress import COMPILING

BSMILP = [sys.executable, "-m", "bsmilp"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals, pipes and terminals as POSIX has them")


def run(words, python=(), **environment):
    command = [sys.executable, *python, "-m", "bsmilp", *words.split()]
    return subprocess.run(command, capture_output=True, env=os.environ | environment, timeout=200)


def imported(ran):
    assert ran.returncode == 0
    lines = ran.stderr.decode().splitlines()
    return {line.rpartition("|")[2].strip() for line in lines if line.startswith("import time")}


def test_help_loads_nothing_heavy():
    ran = run("gap --help", ["-X", "importtime"])
    assert b"--blank-unreachable" in ran.stdout
    assert "typer" in imported(ran)
    assert not imported(ran) & {
        "numpy",
        "pandas",
        "scipy",
        "numba",
        "highspy",
        "ortools",
        "pulp",
        "matplotlib",
    }


def test_a_small_solve_loads_little_and_survives_an_ascii_terminal():
    ran = run("solve --example karate -k 2", ["-X", "importtime"], PYTHONIOENCODING="ascii")
    assert b"tau = 0.8" in ran.stdout
    heavy = {"highspy", "ortools", "pulp", "matplotlib", "networkx", "jinja2", "scipy.stats", "scipy.spatial"}
    assert not imported(ran) & heavy


def test_only_a_first_run_says_that_it_compiles(tmp_path):
    first, second = (run("info --example karate", NUMBA_CACHE_DIR=str(tmp_path)) for _ in range(2))
    assert first.stderr.decode().splitlines() == [COMPILING]
    assert (second.stderr, second.stdout) == (b"", first.stdout)


def test_a_warm_solve_does_not_load_what_only_compiling_needs():
    _, warm = (run("solve --example karate -k 2", ["-X", "importtime"]) for _ in range(2))
    assert "numba" in imported(warm)
    assert "numba.np.polynomial" not in imported(warm)


@posix
def test_a_closed_pipe_is_quiet_and_loses_no_file(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    command = [*BSMILP, "info", "--example", "paper", "--out", tmp_path / "info.json"]
    ran = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, text=True)
    os.close(writing)
    assert ran.returncode == 141
    assert ran.stderr.replace(f"{COMPILING}\n", "") == f"Wrote {tmp_path / 'info.json'}\n"


def interrupted_on_a_terminal(words, cue, folder):
    """Press Ctrl-C once the terminal shows the cue. Gives the JSON, and what the terminal showed."""
    screen, terminal = os.openpty()
    with subprocess.Popen(
        [*BSMILP, *words.split(), "--threads", "1", "--json"],
        stdout=subprocess.PIPE,
        stderr=terminal,
        cwd=folder,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits SIG_IGN
    ) as process:
        os.close(terminal)
        try:
            shown = b""
            while cue not in shown:
                assert select.select([screen], [], [], 150)[0], shown
                shown += os.read(screen, 4096)
            process.send_signal(signal.SIGINT)
            printed = process.communicate(timeout=100)[0]
        finally:
            process.kill()
            os.close(screen)
    assert process.returncode == 0
    return json.loads(printed), shown


@posix
def test_a_terminal_shows_progress_and_ctrl_c_gives_the_best_so_far(tmp_path):
    hopeless = "solve --example sbm -k 20 --objective utility --time-limit 200"
    found, shown = interrupted_on_a_terminal(hopeless, b"bound", tmp_path)
    assert b"OPT_f: best so far" in shown
    assert (found["status"], len(found["items"])) == ("stopped", 20)
    assert found["f"] < found["bound"]


@posix
def test_ctrl_c_in_a_users_method_gives_the_report_so_far(tmp_path):
    (tmp_path / "mine.py").write_text("import time\ndef slow(instance, k, tau):\n    time.sleep(200)\n")
    words = "gap --example paper -k 2 --method greedy,mine:slow"
    found, _ = interrupted_on_a_terminal(words, b"slow at k = 2", tmp_path)
    assert [row["method"] for row in found["table"]] == ["exact", "greedy"]


@posix
def test_models_are_written_to_any_folder_under_an_ascii_locale(tmp_path):
    (folder := tmp_path / "é").mkdir()
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "TMPDIR": str(folder)}
    assert run(f"export --example paper -k 2 --out {folder}/m.lp", **locale).returncode == 0
    assert "\nbinary\n" in (folder / "m.lp").read_text()
    assert b"optimal" in run("solve --example paper -k 2 --method ilp --solver cbc", **locale).stdout
