"""Whether two methods differ by more than their repeats do."""

from __future__ import annotations

import math

import pandas as pd

_CONFIDENCE = 0.95
_ROUNDING = 1e-12


def beyond_noise(one: pd.DataFrame, other: pd.DataFrame, column: str = "loss") -> bool | None:
    """A two-sided paired t-test on two methods' rows, over the cases that both have.

    Repeat i has the same seed in every case and method, so the seed is what is independent: each seed
    adds up its share of the difference of the means. None if neither has repeats, if no case is shared,
    or if the two agree in every run.
    """
    from scipy.special import stdtrit

    one, other = (rows[rows[column].notna()] for rows in (one, other))
    cases = set(one["case"]) & set(other["case"])
    difference, shares, seeds = 0.0, [], []
    for sign, own in ((1, one), (-1, other)):
        rows = own[own["case"].isin(cases)]
        by_case = rows.groupby("case")[column]
        difference += sign * by_case.mean().mean()
        runs = by_case.transform("size")
        if (repeats := runs > 1).any():
            share = sign * (rows[column] - by_case.transform("mean")) / (runs * (runs - 1)) ** 0.5
            seed = rows["seed"].fillna(-1 - by_case.cumcount())  # the table omits one beyond 64 bits
            shares.append(share[repeats].groupby(seed[repeats]).sum() / len(cases))
            seeds.append(runs.max())
    if not shares:
        return None
    error = math.sqrt((pd.concat(shares).groupby(level=0).sum() ** 2).sum())
    if max(error, abs(difference)) <= _ROUNDING:
        return None
    return bool(abs(difference) > stdtrit(min(seeds) - 1, (1 + _CONFIDENCE) / 2) * error + _ROUNDING)
