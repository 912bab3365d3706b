"""The compiled gain kernels against plain numpy."""

import numpy as np
import pytest

from approx.base.origin import add_items, gain_table
from tests.oracles import Case

LAYOUTS = {
    "BitLayout": ("coverage", 200, 0.3, False),
    "SparseLayout": ("sparse", 200, 0.3, True),
    "DenseLayout": ("dense", 200, 0.9, True),
    "MarkLayout": ("coverage", 60_000, 0.005, False),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_gains(name):
    (kind, m, density, weighted), rng = LAYOUTS[name], np.random.default_rng(0)
    benefits = (rng.random((m, 9)) < density) * (1.0 if kind == "coverage" else rng.random((m, 9)))
    groups, weights = rng.integers(3, size=m), rng.random(m) if weighted else np.ones(m)
    layout = Case(benefits, groups, weights, 2, kind=kind).instance.layout
    assert type(layout).__name__ == name

    check_gains(layout, benefits, np.vstack([groups == np.arange(3)[:, None], np.ones(m)]) * weights)


@pytest.mark.parametrize(("choices", "name"), [(4, "BitLayout"), (3000, "SparseLayout")])
def test_coverage_counts_bits_while_weights_repeat(choices, name):
    rng = np.random.default_rng(0)
    covers, groups = (rng.random((3000, 9)) < 0.2) * 1.0, rng.integers(3, size=3000)
    weights = rng.choice(np.append(0, rng.random(choices)), 3000)
    layout = Case(covers, groups, weights, 2, kind="coverage").instance.layout
    assert type(layout).__name__ == name
    check_gains(layout, covers, np.vstack([groups == np.arange(3)[:, None], np.ones(3000)]) * weights)


@pytest.mark.parametrize(
    ("kind", "groups", "name"),
    [
        *(("dense", groups, "DenseLayout") for groups in (1, 2, 3, 6)),
        ("dense", 200, "SparseLayout"),
        ("sparse", 3, "SparseLayout"),
        ("coverage", 3, "SparseLayout"),
    ],
)
def test_gains_with_head_counts(kind, groups, name):
    rng = np.random.default_rng(groups)
    benefits = (rng.random((200, 9)) < 0.6) * (1.0 if kind == "coverage" else rng.random((200, 9)))
    counts = rng.integers(1, 9, (200, groups)) * (
        (rng.random((200, groups)) < 0.8 / groups) | np.eye(200, groups, dtype=bool)
    )
    weights = rng.integers(3, size=200)
    layout = Case(benefits, counts, weights, 2, kind=kind).instance.layout
    assert type(layout).__name__ == name
    check_gains(layout, benefits, np.vstack([counts.T, weights]))


def check_gains(layout, benefits, counted):
    state, levels, served = layout.empty_state(), np.zeros(len(counted)), benefits[:, [2, 5]].max(axis=1)
    add_items(layout, state, levels, np.array([2, 5]))
    np.testing.assert_allclose(levels, counted @ served)
    gains = gain_table(layout, state, len(counted), np.ones(9, bool), 2)
    np.testing.assert_allclose(gains, counted @ np.maximum(benefits - served[:, None], 0))
