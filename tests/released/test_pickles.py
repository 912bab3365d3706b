"""Instances and results that a release pickled still load, and give what they gave."""

import pickle
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import bsmilp

ENTRIES = [("0.1.0", name) for name in ("coverage", "dense", "sparse", "table", "influence", "sample")]
ENTRIES += [("0.2.0", name) for name in ("instance", "places", "influence")]


@pytest.mark.parametrize(("release", "name"), ENTRIES)
def test_pickled_instances(release, name):
    """Each entry is an instance, its result at k = 2 and τ = 0.9, and its fingerprint."""
    saved = Path(__file__).parent / release / "instances.pickle"
    instance, then, fingerprint = pickle.loads(saved.read_bytes())[name]
    assert instance.fingerprint() == fingerprint
    assert then.to_dict()["status"] == "optimal"
    for method in ("exact", "ilp"):
        now = bsmilp.solve(instance, 2, 0.9, method=method)
        assert (now.status, now.value) == ("optimal", pytest.approx(then.value))
    assert "everyone" in repr(bsmilp.describe_service(instance, then.items))


SAVED_RESULTS = Path(__file__).parent / "results-pickled-by-0.1.0.pickle"
needs_pandas_3 = pytest.mark.skipif(int(pd.__version__.split(".")[0]) < 3, reason="pandas 3 wrote the file")
KINDS = "greedy polish evaluation service frontier report study worst formulation relaxation method"


@needs_pandas_3
@pytest.mark.parametrize("kind", KINDS.split())
def test_results_pickled_by_0_1_0(kind):
    """The file holds each kind of object, and what `to_dict` gave for it."""
    objects, records = bsmilp.load_pickle(SAVED_RESULTS)
    again = pickle.loads(pickle.dumps(objects[kind]))
    assert repr(again) == repr(objects[kind])
    for key, then in records.get(kind, {}).items():
        if key not in ("bsmilp_version", "summary", "table", "records", "instances"):
            assert again.to_dict()[key] == (pytest.approx(then, rel=0.01) if key == "bound" else then), key
    if kind in ("report", "study"):
        assert again.table["f"].tolist() == [row["f"] for row in records[kind]["table"]]


@needs_pandas_3
def test_old_results_still_answer_questions():
    objects, _ = bsmilp.load_pickle(SAVED_RESULTS)
    best = bsmilp.solve(bsmilp.example("karate"), 2)
    assert objects["greedy"].trace["item"].tolist() == list(objects["greedy"].items)
    assert objects["frontier"].at(0.8).f == best.f
    assert objects["formulation"].relaxation().bound == pytest.approx(objects["relaxation"].bound)


def test_what_is_no_pickle_is_named(tmp_path):
    (tmp_path / "empty").touch()
    with pytest.raises(bsmilp.InputError, match="empty as a pickle"):
        bsmilp.load_pickle(tmp_path / "empty")


@pytest.mark.parametrize(
    ("keywords", "k", "sets", "f"),
    [
        ({}, 2, 17906, 0.1900759521948514),
        ({"model": "wc", "seed": 3}, 4, 7896, 0.5158308004053663),
        ({"model": "lt", "epsilon": 0.3}, 3, 883, 0.65402038505097),
    ],
)
def test_a_seed_draws_the_sample_that_it_drew_in_0_1_0(keywords, k, sets, f):
    """If not, `SAME_SAMPLES_SINCE` must change, or studies would reuse proofs about other samples."""
    sample = bsmilp.Influence(nx.karate_club_graph(), "club", **keywords).for_size(k)
    assert (sample.sets_a_group, sample.score([0, 33]).f) == (sets, pytest.approx(f, rel=1e-12))
