import numpy as np
import pytest

from instances.base.plausibility import cut_label, placeholder_doubt, placeholders

AGES = [18, 25, 33, 47, 61, 90]


@pytest.mark.parametrize(
    "codes",
    [[9999], [999, 999], [9999, 9998], [-1, -1], [-99, -99], [-9999], [-999999999, -666666666], [1e6, 1e6]],
)
def test_placeholders(codes):
    assert placeholders(np.array([*AGES, *codes, np.nan, np.inf])) == list(dict.fromkeys(codes))


@pytest.mark.parametrize(
    "values",
    [
        [],
        [*AGES, 99, 99],
        [*AGES, 1e6],
        [*AGES, 1000, 1000],
        [*AGES, 4173, 4173],
        [*AGES, 41310, 99999, 99999],
        [-1, -1, 0, 1, 2, 3, 4],
        [-99, -99, -98.5, -97, -96, -95],
        [1, 1, 1000, 1000],
        [9999, 9999],
    ],
)
def test_ordinary_values(values):
    assert placeholders(np.array(values, float)) == []


def test_a_code_among_real_values_shows_by_recurring():
    metres = np.random.default_rng(0).integers(100, 40_000, 60).astype(float)
    assert "9999 was read as a distance (5 times)" in placeholder_doubt(
        np.r_[metres, [9999] * 5], "a distance"
    )
    assert placeholder_doubt(np.r_[metres, [9999] * 5], "a distance", harmless=5000) is None
    assert placeholder_doubt(np.r_[metres, 9999, 9999], "a distance") is None
    assert placeholder_doubt(np.tile(np.r_[metres, 9999], 5), "a distance") is None
    assert placeholder_doubt(np.array([]), "a distance") is None


@pytest.mark.filterwarnings("error")
def test_drawn_values_hold_no_placeholder():
    rng = np.random.default_rng(0)
    for size in rng.integers(5, 60, 500):
        assert placeholders(rng.lognormal(rng.uniform(1, 9), 1, size).round()) == []


def test_cut_labels():
    assert cut_label(["101 102 [0.2", "0.5]"]) == "101 102 [0.2"
    assert cut_label(["'s-Hertogenbosch", "St John's", "Halle (Saale)", "Ulm", "Bonn"]) is None
