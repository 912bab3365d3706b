"""What a descent on the tables lowers, and the prices on the groups that steer it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from approx.swaps.record import Record
from instances.base.arrays import Floats
from instances.kernels.jit import compiled, portable

_LEAST_PRICE, _MOST_PRICE = 0.1, 1e3
"""A wider range lets one group drown the others, and takes longer to come back from. By estimate."""
_RISE_FOR_G = 1.05
"""Faster prices leave a local optimum sooner, and settle less finely. Set on towns and precincts."""
_RISE_FOR_A_FLOOR, _FALL_FOR_A_FLOOR = 2.0, 0.7
"""A faster rise returns above the floor sooner, and explores less below it. Set on the same."""


class Penalty(NamedTuple):
    """Σ_j s_j · (linear_j + square_j · s_j), where level j is s_j short of its cap.

    For f, the caps are the groups' floors and everyone's ceiling. For g they lie above the record, and the
    square puts the groups that lag most first.
    """

    caps: Floats
    linear: Floats
    square: Floats
    prices: Floats
    weights: Floats
    ceiling: Floats

    @classmethod
    def of(cls, weights: Floats, ceiling: Floats) -> Penalty:
        caps, linear, square = np.zeros((3, len(weights)))
        return cls(caps, linear, square, np.ones(len(weights)), weights, ceiling)


@portable
def is_for_g(record: Record) -> bool:
    """With one group, g is raised as f is."""
    return len(record.scales) > 1 and bool(record.scales[0] > 0)


@compiled
def aim(penalty: Penalty, record: Record, reach: float) -> None:
    """For g, aim above the record by a share of the way to 0 or to the ceiling, whichever is nearer."""
    weights, value, top = penalty.weights, record.value[0], np.inf
    for level in range(len(weights)):
        top = min(top, penalty.ceiling[level] / weights[level])
    step = max(reach * min(value if value > 0 else top, top - value), 1e-9 * top, 1e-150)
    for level in range(len(weights)):
        penalty.linear[level] = penalty.prices[level] / weights[level]
        if is_for_g(record):
            penalty.caps[level] = (value + step) * weights[level]
            penalty.square[level] = penalty.linear[level] / weights[level] / step
        else:
            penalty.caps[level] = penalty.ceiling[level] if record.scales[level] > 0 else record.floors[level]


@compiled
def reprice(penalty: Penalty, record: Record, levels: Floats) -> None:
    """Raise the price of each group that falls short, against the others'."""
    prices, total = penalty.prices, 0.0
    for level in range(len(prices)):
        if is_for_g(record):
            if levels[level] * record.scales[level] <= record.value[0] * (1 + 1e-12):
                prices[level] *= _RISE_FOR_G
            total += prices[level]
        elif record.scales[level] == 0:
            prices[level] *= _RISE_FOR_A_FLOOR if levels[level] < record.floors[level] else _FALL_FOR_A_FLOOR
    for level in range(len(prices)):
        price = prices[level] * len(prices) / total if total else prices[level]
        prices[level] = min(max(price, _LEAST_PRICE), _MOST_PRICE)


@portable
def penalty_at(penalty: Penalty, levels: Floats) -> float:
    total = 0.0
    for level in range(len(levels)):
        short = max(penalty.caps[level] - levels[level], 0.0)
        total += short * (penalty.linear[level] + penalty.square[level] * short)
    return total


@portable
def relief(short: float, linear: float, square: float, gain: float) -> float:
    """How far the penalty of a level that is so far short falls by a gain."""
    counted = min(gain, short)
    return counted * (linear + square * (2 * short - counted))
