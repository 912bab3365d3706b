import numpy as np
import pytest
from scipy import sparse

from instances.kernels import equal_rows as finder


def by_first_appearance(keys):
    distinct = list(dict.fromkeys(keys))
    return [[keys.index(key) for key in distinct], [distinct.index(key) for key in keys]]


def test_equal_rows():
    rows = np.random.default_rng(0).random((200, 5)) < 0.3
    found = finder.equal_rows(sparse.csr_array(rows))
    assert [part.tolist() for part in found] == by_first_appearance([row.tobytes() for row in rows])


@pytest.mark.parametrize("colliding", [False, True])
def test_values_and_tags_count_but_order_does_not(colliding, monkeypatch):
    if colliding:
        monkeypatch.setattr(finder, "_classes", getattr(finder._classes, "py_func", finder._classes))
        monkeypatch.setattr(finder, "_mixed", lambda bits: np.uint64(0))
    rng = np.random.default_rng(1)
    lists = [rng.permutation(3)[: rng.integers(4)].astype(np.int32) for _ in range(200)]
    values, tags = [rng.choice([0.5, 2], len(members)) for members in lists], rng.choice([0.0, 1], 200)
    starts = np.cumsum([0, *map(len, lists)])
    found = finder.equal_lists(starts, np.concatenate(lists), 3, np.concatenate(values), tags)
    keys = [(frozenset(zip(*pair, strict=True)), tag) for *pair, tag in zip(lists, values, tags, strict=True)]
    assert [part.tolist() for part in found] == by_first_appearance(keys)
