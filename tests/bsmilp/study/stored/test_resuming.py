import errno
import json
import os
import signal
import subprocess
import sys

import pandas as pd
import pytest

import bsmilp
from tests.bsmilp.study.helpers import held, is_running, run, stalling_study, stored, timeless, wait_for

SMALL = {"instances": ["karate"], "k": 2, "tau": [0.2, 0.5, 0.8], "methods": ["greedy"]}


@pytest.mark.skipif(sys.platform != "linux", reason="looks for the workers in /proc")
def test_a_study_that_is_interrupted_then_killed_resumes_to_the_same_table(tmp_path):
    hold = tmp_path / "hold"
    study = stalling_study(tmp_path, hold)
    whole = run(study, tmp_path / "whole")

    out = tmp_path / "cut"
    command = [sys.executable, "-m", "bsmilp", "study", study, "--jobs", "2", "--out", out / "gap.csv"]
    hold.touch()
    for how in (signal.SIGINT, signal.SIGKILL):
        # A shell starts its background jobs deaf to Ctrl-C.
        process = subprocess.Popen(command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
        try:
            worker, _ = held(hold)
            process.send_signal(how)
            assert process.wait(60) != 0
        finally:
            process.kill()
        wait_for(lambda: not is_running(worker))  # noqa: B023
        for note in tmp_path.glob("held-*"):
            note.unlink()
    hold.unlink()

    cut_short, altered, *_ = stored(out)
    cut_short.write_bytes(cut_short.read_bytes()[:100])
    altered.write_text(altered.read_text().replace('"f": ', '"f": 1e-9, "was": '))
    intact = sum(len(stored(out, kind)) for kind in ("optima", "references", "methods")) - 2
    resumed = run(study, out)
    assert 0 < intact == resumed.reused == whole.computed - resumed.computed
    pd.testing.assert_frame_equal(timeless(resumed), timeless(whole))


def test_a_full_disk_is_a_clear_error_and_loses_no_finished_piece(tmp_path, monkeypatch):
    def sync_until_full(descriptor):
        if len(stored(tmp_path)) == 2:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", sync_until_full)
        with pytest.raises(bsmilp.InputError, match=r"No space left on device.*run the study again"):
            run(SMALL, tmp_path)
    assert not list(tmp_path.rglob("*partial*"))
    kept = sum(len(stored(tmp_path, kind)) for kind in ("optima", "references", "methods"))
    report = run(SMALL, tmp_path)
    assert report.reused == kept >= 2
    assert len(report.table) == 6


def test_a_store_of_a_newer_format_is_refused_and_left_alone(tmp_path):
    marker = tmp_path / "gap-store" / "format.json"
    marker.parent.mkdir()
    marker.write_text(json.dumps({"format_version": 2}))
    with pytest.raises(bsmilp.InputError, match=r"has format 2.*upgrade bsmilp"):
        run(SMALL, tmp_path)
    assert list(marker.parent.iterdir()) == [marker]
