import numpy as np
import pandas as pd
import pytest
from scipy import stats

from bsmilp.report.gap.noise import beyond_noise


def rows(losses):
    """From a row for each seed and a column for each case."""
    seeds, cases = np.indices(losses.shape)
    seed = pd.array(seeds.ravel() if len(losses) > 1 else [None] * losses.size, "Int64")
    return pd.DataFrame({"seed": seed, "case": cases.ravel(), "loss": losses.ravel()})


@pytest.mark.parametrize("repeats", [1, 5])
def test_it_is_the_paired_t_test_on_each_seeds_mean(repeats):
    rng, verdicts = np.random.default_rng(0), []
    for _ in range(30):
        luck, hardness = rng.normal(size=(5, 1)), 10 * rng.random(3)
        one = hardness + luck + rng.normal(size=(5, 3))
        other = hardness + 1 + (luck + rng.normal(size=(5, 3)) if repeats > 1 else np.zeros((1, 3)))
        verdicts.append(stats.ttest_1samp(one.mean(axis=1) - other.mean(axis=1), 0).pvalue < 0.05)
        assert beyond_noise(rows(one), rows(other)) == verdicts[-1]
    assert 3 < sum(verdicts) < 27


def test_only_shared_cases_count():
    one, other = np.array([[1.0, 50], [3, 50], [2, 50]]), np.array([[2.1, np.nan]])
    assert beyond_noise(rows(one), rows(other)) is False
    assert beyond_noise(rows(one[:, 1:]), rows(other[:, 1:])) is None


def test_no_noise_is_claimed_where_nothing_varies():
    steady = rows(np.full((4, 2), 0.1))
    assert beyond_noise(steady, rows(np.full((1, 2), 0.1))) is None
    assert beyond_noise(steady, rows(np.full((1, 2), 0.1001))) is True
    assert beyond_noise(rows(np.zeros((1, 2))), rows(np.ones((1, 2)))) is None
