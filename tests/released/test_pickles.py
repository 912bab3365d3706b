"""Instances and results that a release pickled still load, and give what they gave."""

import pickle
from pathlib import Path

import pytest

import bsmilp


@pytest.mark.parametrize("name", ["coverage", "dense", "sparse", "table", "influence", "sample"])
def test_pickled_by_0_1_0(name):
    """Each entry is an instance, its result at k = 2 and τ = 0.9, and its fingerprint."""
    instance, then, fingerprint = pickle.loads(
        (Path(__file__).parent / "0.1.0/instances.pickle").read_bytes()
    )[name]
    assert instance.fingerprint() == fingerprint
    assert then.to_dict()["status"] == "optimal"
    for method in ("exact", "ilp"):
        now = bsmilp.solve(instance, 2, 0.9, method=method)
        assert (now.status, now.value) == ("optimal", pytest.approx(then.value))
    assert "everyone" in repr(bsmilp.describe_service(instance, then.items))
