"""Instances and results that a release pickled still load, and give what they gave."""

import io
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


PICKLES, RECORDS = pickle.loads((Path(__file__).parent / "results-pickled-by-0.2.0.pickle").read_bytes())
"""By kind: an object's pickle; and its text, `to_dict`, `trace`, and `at(0.7)` or `algebra()`."""


def assert_holds(then, now):
    if isinstance(then, dict):
        for key in then.keys() - {"bsmilp_version"}:
            assert_holds(then[key], now[key])
    elif isinstance(then, list):
        for pair in zip(then, now, strict=True):
            assert_holds(*pair)
    else:
        assert now == (pytest.approx(then, rel=1e-4, nan_ok=True) if isinstance(then, float) else then)


@needs_pandas_3
@pytest.mark.parametrize("kind", PICKLES)
def test_results_pickled_by_0_2_0(kind, tmp_path):
    (tmp_path / "saved").write_bytes(PICKLES[kind])
    opened = bsmilp.load_pickle(tmp_path / "saved")
    text, record, trace, derived = RECORDS[kind]
    for found in (opened, pickle.loads(pickle.dumps(opened))):
        figures = [line for line in text.splitlines() if line.startswith(("items", "f ", "floor", "mean"))]
        assert all(" ".join(line.split()) in " ".join(repr(found).split()) for line in figures)
        assert_holds(record, record and found.to_dict())
        assert_holds(trace, trace and found.trace.to_dict("list"))
        if kind in ("frontier", "formulation"):
            assert_holds(derived, found.at(0.7).to_dict() if kind == "frontier" else found.algebra())
    if kind == "report":
        assert opened.save(tmp_path / "gap.html")
        assert opened.to_dict()["records"]["frontier"]["complete"]


@pytest.mark.parametrize("kind", ["exact", "infeasible", "caveat", "influence", "evaluation", "fewest"])
def test_exact_results_of_0_2_0_need_no_help(kind):
    assert_holds(RECORDS[kind][1], pickle.loads(PICKLES[kind]).to_dict())


def reopened(value):
    """A copy by pickle, and those of our classes that the pickle names."""
    named = set()

    class Noting(pickle.Unpickler):
        def find_class(self, module, name):
            if module.startswith(("bsmilp", "approx", "instances")):
                named.add(f"{module}.{name}")
            return super().find_class(module, name)

    return Noting(io.BytesIO(pickle.dumps(value))).load(), named


SITES = bsmilp.FacilityLocation.from_distances([[1, 4, 9], [8, 2, 3], [5, 6, 1]], list("abb"), cutoff=10)
SITES = SITES.with_costs([1, 2, 3])
RULES = {"budget": 4, "quotas": bsmilp.Quota(items=[1, 2], at_most=1)}
SHORT = SITES.with_cutoff(2)
CALLS = {
    "exact": lambda: bsmilp.solve(SITES, stretch=1.5, method="ilp", **RULES),
    "greedy": lambda: bsmilp.solve(SITES, method="greedy", **RULES),
    "polish": lambda: bsmilp.solve(SITES, 2, max_group_distance=3, method="bsm-polish"),
    "caveat": lambda: bsmilp.evaluate(SHORT, [0], max_group_distance=9, **RULES),
    "fewest": lambda: bsmilp.fewest(SITES, max_mean_distance=3, method="greedy"),
    "influence": lambda: bsmilp.solve(
        bsmilp.stochastic_block_model((3, 4), influence=0.2), 2, method="greedy"
    ),
    "function": lambda: bsmilp.solve(
        bsmilp.CustomUtility(lambda items: [len(items) ** 0.5], 3, ["a"]), 2, method="greedy"
    ),
}
DATA_CLASSES = {
    *(f"bsmilp.results.{name}" for name in ("Result", "Evaluation", "ByGroup")),
    *("bsmilp.fewest_items.Fewest", "bsmilp.methods.answers.QuotaUse", "bsmilp.methods.answers.Caveat"),
    *("instances.instance.Estimate", "instances.instance.Score"),
}


@pytest.mark.parametrize("kind", CALLS)
def test_a_result_pickles_as_data_alone(kind):
    result = CALLS[kind]()
    copy, named = reopened(result)
    assert named <= DATA_CLASSES
    assert (copy, copy.to_dict(), repr(copy)) == (result, result.to_dict(), repr(result))
    if isinstance(result, bsmilp.Result):
        pd.testing.assert_frame_equal(copy.trace, result.trace)
        assert copy.trace.empty == (kind == "exact")


def test_an_approximation_computes_no_bound_until_it_is_asked_or_pickled(monkeypatch):
    asked = []
    monkeypatch.setattr("bsmilp.methods.workspace.upper_bound", lambda *_: asked.append(1) or 9.5)
    result = CALLS["greedy"]()
    assert not asked
    assert (reopened(result)[0].bound, result.bound, asked) == (9.5, 9.5, [1])


def test_frontiers_and_formulations_name_only_their_instance():
    front = bsmilp.frontier(SITES, **RULES)
    model = bsmilp.formulate(SITES, min_g=5, **RULES)
    (front_copy, in_front), (model_copy, in_model) = reopened(front), reopened(model)
    inner = {name for name in in_front | in_model if not name.startswith("instances.")}
    assert inner == {"bsmilp.frontiers.Frontier", "bsmilp.formulations.Formulation"}
    assert (front_copy.to_dict(), front_copy.at(1)) == (front.to_dict(), front.at(1))
    assert (model_copy.algebra(), repr(model_copy)) == (model.algebra(), repr(model))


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
