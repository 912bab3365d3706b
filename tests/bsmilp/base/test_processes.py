import os
import sys
from pathlib import Path
from unittest import mock

import pytest

from bsmilp.base import processes


def printed_by(code):
    child = processes.start_child(code, {})
    return child.communicate(b"for the child")[0].decode()


def test_a_child_imports_what_its_parent_can(tmp_path, monkeypatch):
    (tmp_path / "neighbour.py").write_text("print('found')")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [Path("a"), b"b", None, "", *sys.path])
    assert printed_by("import os; os.chdir(os.sep); import neighbour").strip() == "found"


def test_what_a_child_reads_and_prints_stays_out_of_its_pipes():
    code = """
from bsmilp.base.processes import Parent
parent = Parent()
print("stray", __import__("sys").stdin.read(), flush=True)
parent.send(parent.receive() * 2)
"""
    child = processes.Child(code, {})
    child.send([7])
    child.process.wait()
    assert child.receive() == [7, 7]  # though it has ended
    with pytest.raises(EOFError):
        child.receive()
    child.hang_up()


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
def test_ctrl_c_does_not_reach_a_child():
    assert int(printed_by("import os; print(os.getpgrp())")) != os.getpgrp()


def test_on_windows_a_child_gets_a_group_and_is_ended_with_its_own_children(monkeypatch):
    subprocess = mock.Mock(CREATE_NEW_PROCESS_GROUP=0x200)
    subprocess.Popen.return_value = mock.Mock(pid=7, poll=lambda: None)
    monkeypatch.setattr(processes, "subprocess", subprocess)
    monkeypatch.setattr(processes, "sys", mock.Mock(platform="win32", path=[]))
    processes.end_child(processes.start_child("pass", {}))
    assert subprocess.Popen.call_args.kwargs["creationflags"] == 0x200
    assert subprocess.run.call_args.args == (["taskkill", "/F", "/T", "/PID", "7"],)
