"""What a release offered still works, and what it saved still opens."""

import json
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest

import bsmilp
from tests.released import surface

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def pinned(release, part):
    return json.loads((release / "interface.json").read_text())[part]


def test_names_and_signatures(release):
    today = surface.names()
    for name, old in pinned(release, "names").items():
        new = today[name]
        for key, (kind, default) in old.items():  # a parameter may gain a default
            assert new[key] == [kind, new[key][1] if default is None else default], name
        positional = [key for key, (kind, _) in old.items() if kind.startswith("POSITIONAL")]
        assert list(new)[: len(positional)] == positional, name
        added = [new[key] for key in new.keys() - old.keys()]
        assert all(default is not None or kind.startswith("VAR") for kind, default in added), name


@pytest.mark.parametrize("part", ["flags", "columns"])
def test_flags_and_columns(release, part):
    today = getattr(surface, part)()
    for name, old in pinned(release, part).items():
        assert set(old) <= set(today[name]), name


def test_saved_files_open(release, tmp_path):
    folder = shutil.copytree(release, tmp_path / "saved")
    instance = bsmilp.load(folder / "instance.toml")
    result = json.loads((folder / "solve/result.json").read_text())
    assert bsmilp.evaluate(instance, result["items"]).group_values == result["group_values"]

    saved, loaded = pd.read_csv(folder / "gap.csv"), bsmilp.GapReport.load(folder / "gap.json").table
    numbers = saved.select_dtypes(float).columns.difference(["seconds", "mark", "error"])
    pd.testing.assert_frame_equal(loaded[numbers].astype(float), saved[numbers])

    study = bsmilp.StudyReport.load(folder / "study.json")
    again = bsmilp.run_study(folder / "study.toml", out=folder / "study.json")
    assert again.reused >= 3  # OPT_f with OPT_g, and the optimum at each τ
    assert again.table["f"].tolist() == study.table["f"].tolist()


def keys(value, path=""):
    if isinstance(value, dict):
        return {path}.union(*(keys(inner, f"{path}/{key}") for key, inner in value.items()))
    return {path}.union(*(keys(inner, path) for inner in value)) if isinstance(value, list) else {path}


def test_written_files_keep_their_fields(release, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)  # typer sets its own
    surface.write_samples()
    for old in [*release.glob("*.json"), *release.glob("*/result.json"), *release.glob("*/*.geojson")]:
        if old.name != "interface.json":
            before, now = (json.loads(path.read_text()) for path in (old, old.relative_to(release)))
            assert keys(before) <= keys(now), old.name
    for old in release.rglob("*.csv"):
        assert set(pd.read_csv(old).columns) <= set(pd.read_csv(old.relative_to(release)).columns), old.name
