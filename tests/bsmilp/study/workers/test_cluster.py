import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

import bsmilp
from tests.bsmilp.study.helpers import held, is_running, run, stalling_study, timeless, wait_for

distributed = pytest.importorskip("distributed", reason='needs the extra "dask"')


@pytest.fixture
def cluster(tmp_path):
    """A scheduler's address on loopback, and its two workers by process id."""
    home, contact = tmp_path / "cluster", tmp_path / "scheduler.json"
    home.mkdir()
    processes = []

    def start(*arguments):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *arguments, *local]
        processes.append(subprocess.Popen(command, cwd=home, env=os.environ | {"TMPDIR": str(home)}))

    try:
        start("scheduler", "--port", "0", "--scheduler-file", contact)
        wait_for(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        for _ in range(2):
            start("worker", address, "--nthreads", "1", "--no-nanny")
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, {process.pid: process for process in processes[1:]}
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.skipif(sys.platform != "linux", reason="looks for the workers in /proc")
def test_a_cluster_without_the_files_loses_a_worker_and_gives_the_serial_table(tmp_path, cluster):
    address, workers = cluster
    hold, files = tmp_path / "hold", tmp_path / "files"
    study = stalling_study(files, hold)
    serial = run(study, tmp_path / "serial")

    def take_the_files_away(progress):
        if progress.task.startswith("0 of"):
            shutil.rmtree(files)

    def kill_midway():
        try:
            child, worker = held(hold)
            workers[worker].kill()
            wait_for(lambda: not is_running(child))
        finally:
            hold.unlink()

    hold.touch()
    with ThreadPoolExecutor(1) as aside:
        killing = aside.submit(kill_midway)
        spread = run(study, tmp_path / "spread", scheduler=address, progress=take_the_files_away)
        killing.result()
    assert not files.exists()
    assert sorted(process.poll() or 0 for process in workers.values()) == [-9, 0]
    pd.testing.assert_frame_equal(timeless(spread), timeless(serial))


def test_an_address_that_is_no_address_is_bad_input(tmp_path):
    with pytest.raises(bsmilp.InputError, match="no Dask scheduler"):
        run({"instances": ["paper"], "k": 1}, tmp_path, scheduler="nonsense://127.0.0.1:1")
