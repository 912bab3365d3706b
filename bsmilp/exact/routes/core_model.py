"""One level as an integer program over the free items, exact only where a user's benefit is near θ.

Between a `bottom` and a `top` around θ, a user gains each step of benefit that a selected item reaches: the
radius formulation. `bottom` is granted, and what items give beyond `top` adds up. Both can
only overstate, so the optimum is a bound for any width.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from approx.base.user_lists import ShortLists
from approx.constraints.constraints import Constraints
from bsmilp.ilp.allowed import constrained
from bsmilp.solvers import Model
from instances.base.arrays import Floats, Ints
from instances.kernels.equal_rows import equal_rows

_MOST_ENTRIES = 5_000_000
"""Building a larger model takes seconds, and solving it hours."""


@dataclass(frozen=True, eq=False)
class CoreModel:
    """The level is at most `constant` plus the objective. The first variables stand for `items`."""

    model: Model
    constant: float
    items: Ints


def core_model(
    short: ShortLists,
    level: int,
    people: Floats,
    window: tuple[Floats, Floats],
    constraints: Constraints,
    fixed: Ints,
) -> CoreModel | None:
    """`people` and the window's two ends have a value for each user of `short`. None if it is too large."""
    starts = short.starts[: len(people) + 1].astype(np.int64)
    if starts[-1] > _MOST_ENTRIES:
        return None
    items, benefits, n = short.items[: starts[-1]], short.benefits[: starts[-1]], len(short.free_items)
    user = np.repeat(np.arange(len(people)), np.diff(starts))
    # The ends move out to listed benefits, so that whole numbers stay whole.
    bottom, top = np.maximum(short.lowest[: len(people)], 0.0), benefits[starts[:-1]]
    np.maximum.at(bottom, user, np.where(benefits < window[0][user], benefits, 0.0))
    np.minimum.at(top, user, np.where(benefits >= window[1][user], benefits, np.inf))
    top = np.maximum(top, bottom)
    profits = np.bincount(items, people[user] * np.maximum(benefits - top[user], 0.0), n)

    clipped = np.clip(benefits, bottom[user], top[user])
    next_best = np.roll(clipped, -1)
    next_best[starts[1:] - 1] = bottom
    gains = people[user] * (clipped - next_best)
    alone = starts[:-1]
    profits = profits + np.bincount(items[alone], gains[alone], n)
    gains[alone] = 0.0
    steps = np.flatnonzero(gains)
    lengths = steps + 1 - starts[user[steps]]
    if lengths.sum() > _MOST_ENTRIES:
        return None
    ends = np.append(0, np.cumsum(lengths))
    entries = np.arange(ends[-1]) + np.repeat(starts[user[steps]] - ends[:-1], lengths)
    reaching = sparse.csr_array((np.ones(ends[-1]), items[entries], ends), shape=(len(steps), n))
    rows, gains = _chained(reaching, user[steps], gains[steps])
    model = Model.of(np.append(profits, gains), integer=np.arange(n + len(gains)) < n)
    model = constrained(model.with_rows(rows, upper=0), constraints, short.free_items, tuple(fixed))
    return CoreModel(model, float(short.settled[level] + people @ bottom), short.free_items)


def _chained(reaching: sparse.csr_array[Any], user: Ints, gains: Floats) -> tuple[Any, Floats]:
    """Rows y − y′ − Σx ≤ 0, where y′ is the user's step above. Steps that the same items reach are merged."""
    if not len(gains):
        return reaching, gains
    firsts, step_of = equal_rows(reaching)
    lower = np.flatnonzero((firsts > 0) & (user[firsts] == user[firsts - 1]))
    above = sparse.csr_array((np.ones(len(lower)), (lower, step_of[firsts[lower] - 1])), (len(firsts),) * 2)
    reaching = reaching[firsts]
    rows = sparse.hstack([above @ reaching - reaching, sparse.eye_array(len(firsts)) - above])
    return rows, np.bincount(step_of, gains).astype(np.float64)
