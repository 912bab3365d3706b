import subprocess
import sys
from pathlib import Path

import pytest

from instances.errors import InputError
from instances.sources.loading import load
from instances.sources.source import Source
from instances.sources.values import example_parameters, listed


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "name a source"),
        ({"graph": "g", "users": "u"}, "--graph and --users cannot"),
        ({"example": "karate", "groups": "g"}, "--groups has no effect"),
        ({"graph": "g", "radius": 1, "kernel": "rbf"}, "--radius and --kernel cannot"),
        ({"graph": "g", "kernel": "kmedian", "scale": 2}, "--scale has no effect"),
        ({"graph": "g", "kernel": "kmedain"}, "did you mean 'kmedian'"),
        ({"graph": "g", "influence": 0.1, "influence_model": "wc"}, "no effect"),
        ({"graph": "g", "groups": "each", "group_column": "a"}, "cannot be used together"),
        ({"graph": "g", "encoding": "groups=cp1252"}, "FILE is one of graph"),
        ({"graph": "g", "directed": "no"}, "true or false"),
        ({"graph": "g", "radius": True}, "takes a number"),
        ({"graph": "g", "group-colum": "a"}, "did you mean 'group_column'"),
        ({"users": "u"}, "--radius R for coverage"),
        ({"benefits": "b", "radius": 0}, "--radius has no effect"),
        ({"distances": "d", "radius": 1, "columns": "a,b"}, "USER,SITE,DISTANCE"),
    ],
)
def test_bad_flags(keys, message):
    with pytest.raises(InputError, match=message):
        Source.from_mapping(keys)


def test_toml_paths_start_at_its_folder(tmp_path, monkeypatch):
    (folder := tmp_path / "case").mkdir()
    (folder / "points.csv").write_text('id,"x, km",y\na,0,0\nb,3,4\n')
    text = 'users = "points.csv"\ngroups = "each"\nfeatures = ["x, km", 3]\nid-column = "id"\nradius = 5\n'
    (folder / "i.toml").write_text(text, encoding="utf-8-sig")
    monkeypatch.chdir(tmp_path)
    source = Source.from_toml("case/i.toml")
    assert (source.files(), listed(source.features)) == ((Path("case/points.csv"),), ["x, km", "3"])
    assert load("case/i.toml").score([0]).g == 1
    assert load("case/i.toml", radius=4.9, users="case/points.csv").score([0]).g == 0


def test_a_data_file_is_not_taken_for_toml(write):
    with pytest.raises(InputError, match=r"not valid TOML.*--graph"):
        load(write("0 1\n"))


def test_example_parameters():
    wanted = {"n": 10, "shares": [0.2, 0.8], "kernel": "rbf"}
    assert example_parameters("n=10, shares=0.2,0.8,kernel=rbf") == wanted
    assert example_parameters(Source(example="x", parameters=wanted).parameters) == wanted


def test_describing_a_source_imports_nothing_heavy():
    code = "import sys, bsmilp.paper.data_sets; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[3]).returncode == 0
