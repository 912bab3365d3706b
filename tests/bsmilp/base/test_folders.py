"""A reused folder loses our stale files, and nobody else's."""

import json
import os

import pytest

from bsmilp import InputWarning
from bsmilp.base.folders import ANSWER, LIST_NAME, REPORT, write_folder

pytestmark = pytest.mark.filterwarnings("error::bsmilp.InputWarning")
RECORD = b'{"format_version": 1}'
FIRST = {"result.json": RECORD, "by_site.csv": b"first", "map.png": b"first"}
SECOND = {"result.json": RECORD, "frontier.csv": b"second"}


def held(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("[!.]*.*")}


def test_only_what_is_as_we_wrote_it_is_removed(tmp_path):
    write_folder(tmp_path, ANSWER, FIRST)
    own = {"by_site.csv": b"edited", "plan.html": b"mine", "notes.txt": b"mine"}
    for name, content in own.items():
        (tmp_path / name).write_bytes(content)
    assert write_folder(tmp_path, ANSWER, SECOND) == [tmp_path / name for name in SECOND]
    assert held(tmp_path) == SECOND | own


def test_a_file_of_the_users_keeps_its_name(tmp_path):
    (tmp_path / "map.png").write_bytes(b"mine")
    for content in (b"first", b"again"):
        with pytest.warns(InputWarning, match=r"left alone; the new one is map\.new\.png"):
            write_folder(tmp_path, ANSWER, {"result.json": RECORD, "map.png": content})
        assert held(tmp_path) == {"result.json": RECORD, "map.png": b"mine", "map.new.png": content}


def test_an_input_and_another_kind_of_run_are_only_named(tmp_path):
    write_folder(tmp_path, ANSWER, FIRST)
    with pytest.warns(InputWarning, match=r"earlier run: 'by_site\.csv'$"):
        write_folder(tmp_path, ANSWER, SECOND, [tmp_path / "by_site.csv"])
    with pytest.warns(InputWarning, match=r"'by_site\.csv', 'frontier\.csv', 'result\.json'$"):
        write_folder(tmp_path, REPORT, {"gap.json": RECORD})
    assert held(tmp_path) == SECOND | {"by_site.csv": b"first", "gap.json": RECORD}


@pytest.mark.parametrize("listed", [None, "", "[1]", '{"result.json": 3}'])
def test_without_a_list_our_names_are_replaced_or_named(tmp_path, listed):
    for name, content in FIRST.items():
        (tmp_path / name).write_bytes(content)
    if listed is not None:
        (tmp_path / LIST_NAME).write_text(listed)
    for _ in range(2):
        with pytest.warns(InputWarning, match=r"earlier run: 'map\.png'$"):
            write_folder(tmp_path, ANSWER, {"result.json": RECORD, "by_site.csv": b"second"})
    assert held(tmp_path) == FIRST | {"by_site.csv": b"second"}


@pytest.mark.parametrize("days", [-1, 1])
def test_without_a_list_a_file_of_another_time_is_left_alone(tmp_path, days):
    for name, content in FIRST.items():
        (tmp_path / name).write_bytes(content)
    os.utime(tmp_path / "map.png", (0, (tmp_path / "result.json").stat().st_mtime + days * 86_400))
    with pytest.warns(InputWarning):
        write_folder(tmp_path, ANSWER, FIRST | {"map.png": b"second"})
    assert held(tmp_path) == FIRST | {"map.new.png": b"second"}


def test_a_list_reaches_no_file_outside_its_folder(tmp_path):
    write_folder(folder := tmp_path / "plan", ANSWER, FIRST)
    (tmp_path / "map.png").write_bytes(FIRST["map.png"])
    known = json.loads((folder / LIST_NAME).read_text())["result.json"]["map.png"]
    (folder / LIST_NAME).write_text(json.dumps({"result.json": {"../map.png": known, "\0": known}}))
    write_folder(folder, ANSWER, SECOND)
    assert (tmp_path / "map.png").exists()
