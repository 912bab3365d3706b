import os
import pickle
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import bsmilp
from bsmilp import Coverage, FacilityLocation, Influence, InputError
from instances.examples import EXAMPLES
from instances.kernels.marks import MarkLayout


def test_sets_know_of_users_whom_nothing_covers():
    by_label = Coverage.from_sets({"x": ["a", "a"], "y": []}, {"b": 1, "a": 0})
    assert by_label.utilities([0, 1]).tolist() == [0, 1]
    assert Coverage.from_sets([{2}, {0}], ["g", "g", "h", "h"]).utilities([0]).tolist() == [0, 0, 1, 0]
    assert list(Coverage.from_sets({"x": {"u10", "u2"}}).users) == ["u2", "u10"]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Coverage.from_sets({"x": "ab"}), "needs a list of users"),
        (lambda: Coverage.from_sets({"x": ["a"]}, {"b": 1}), "no group or weight: 'a'"),
        (lambda: Coverage.from_sets({"x": ["a", "b"]}, [0, 1]), "pass a mapping"),
        (lambda: Coverage.from_sets({"x": [None]}), "None or NaN"),
        (lambda: Coverage.from_sets({}), "there are no"),
        (lambda: Coverage([[0.5]]), "takes 0 or 1"),
        (lambda: Coverage([1, 0]), "users × items"),
        (lambda: Coverage([[1], [1]], ["a", None]), "no group: 1"),
        (lambda: Coverage([[1], [1]], ["a", "b"], weights=[0, 0]), "every weight is 0"),
        (lambda: Coverage([[1, 1]], items=["x", "x"]), "repeated item"),
        (lambda: FacilityLocation([[1, 1], [1]]), "rows of one length"),
        (lambda: FacilityLocation([[1, np.nan]]), "user 0 and item 1 is NaN"),
        (lambda: FacilityLocation([[1], [np.inf]], ["b", "a"]), "user 1 and item 0 is infinite"),
        (lambda: FacilityLocation(np.where(np.arange(200) == 150, -1, 1)[None]), "item 150 is negative"),
        (lambda: FacilityLocation(sparse.csr_array([[0, -1]])), "item 1 is negative"),
    ],
)
def test_bad_matrices_are_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()


@pytest.mark.parametrize("kind", [np.float16, np.float32, np.int8, bool, object])
def test_any_type_of_number_will_do(kind):
    matrix = np.array([[1, -0.0], [0, 1]]).astype(kind)
    assert Coverage(matrix).score([0]).f == FacilityLocation(matrix).score([0]).f == 0.5


def test_a_sparse_data_frame_stays_sparse():
    table = pd.DataFrame({"x": [0, 2.0], "y": [0, 0.0]}).astype(pd.SparseDtype(float, 0))
    instance = FacilityLocation(table)
    assert sparse.issparse(instance.benefits)
    assert instance.score(instance.indices_of(["x"])).f == 1


def test_the_gains_of_large_coverage_match_its_scores():
    rng = np.random.default_rng(0)
    groups = rng.integers(3, size=60_001)
    matrix = sparse.csc_array(rng.random((len(groups), 8)) < 0.01)
    instance = Coverage(sparse.hstack([matrix, matrix[:, :1]]), groups, weights=groups + 0.5)
    layout, gains = instance.layout, np.empty(4)
    assert isinstance(layout, MarkLayout)
    result = bsmilp.solve(instance, 3, objective="utility", method="enumerate")
    triples = [(a, b, c) for a in range(8) for b in range(a) for c in range(b)]
    assert result.f == pytest.approx(max(instance.score(triple).f for triple in triples))
    state = layout.empty_state()
    layout.add(state, 0)
    for item in (1, 8):
        layout.gains(state, item, gains)
        rise = (instance.utilities([0, item]) - instance.utilities([0])) * (groups + 0.5)
        assert gains.tolist() == [*np.bincount(groups, rise), rise.sum()]


def varied_instances():
    path = nx.path_graph(3)
    return [
        *(bsmilp.example(name) for name in EXAMPLES),
        Coverage(np.eye(3)),
        Coverage(np.eye(3)[::-1]),
        Coverage(np.eye(3), [0, 0, 1]),
        Coverage(np.eye(3), [0, 1, 1]),
        Coverage(np.eye(3), ["0", "1", "1"]),
        Coverage(np.eye(3), weights=[1, 1, 2]),
        Coverage(np.eye(3), items=["0", "1", "2"]),
        Coverage(np.eye(3), users=[1, 2, 3]),
        FacilityLocation(np.eye(3)),
        FacilityLocation(2 * np.eye(3)),
        FacilityLocation(3 * sparse.eye_array(3)),
        FacilityLocation(4 * sparse.eye_array(3)),
        FacilityLocation.from_graph(path),
        Influence(path),
        Influence(path).for_size(1),
        Influence(nx.path_graph(3, nx.DiGraph)),
        *(Influence(path, model=model) for model in ("wc", "lt")),
        *(Influence(path, p=p) for p in (0.2, [0.1, 0.2], [0.2, 0.1])),
        *(Influence(path, **setting) for setting in ({"seed": 1}, {"epsilon": 0.2}, {"simulations": 99})),
    ]


def test_fingerprints_tell_instances_apart_and_survive_pickling():
    instances = varied_instances()
    assert len({instance.fingerprint() for instance in instances}) == len(instances)
    for instance in instances:
        f, copy = instance.score([0]).f, pickle.loads(pickle.dumps(instance))
        assert (copy.fingerprint(), copy.score([0]).f) == (instance.fingerprint(), f)


def test_another_process_gets_the_same_fingerprint_with_no_heavy_import():
    code = (
        "import sys, scipy.sparse; loaded = set(sys.modules); "  # an older scipy loads csgraph itself
        "import bsmilp; print(*(bsmilp.example(name).fingerprint() for name in ('paper', 'karate')), "
        "*{'networkx', 'scipy.spatial', 'scipy.sparse.csgraph'} & set(sys.modules) - loaded)"
    )
    output = subprocess.check_output([sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": "7"})
    assert output.decode().split() == [bsmilp.example(name).fingerprint() for name in ("paper", "karate")]
