"""Rows that cut off a fractional point.

For any θ_u ≥ what the required items give, a user's utility is at most θ_u + Σ_v (b_uv − θ_u)⁺·x_v. Summed
over a piece, that bounds its shortfall: a Benders row. Summed over a group that must reach a target, it gives
a row Σ a_v·x_v ≥ need over the items alone, which can be rounded since x is whole.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from bsmilp.exact.routes.cuts.simplex import Rows
from instances.base.arrays import Bools, Floats, Ints
from instances.kernels.jit import compiled, portable

# More depths, divisors and rows raise the bound, and slow each round. Set on towns and precincts.
DEPTHS = (0.001, 0.1, 0.25, 0.5, 0.75, 1.0, 1.5)
"""A rounded row takes θ_u where x, summed down the user's list, reaches one of these."""

# Weaker rows cost more pivots than they save rounds. Set on towns and precincts.
_LEAST_ROUNDED_VIOLATION = 0.01
_MOST_DIVISIONS = 12


class OpenLists(NamedTuple):
    """Each user's free items from best to worst, and what the required items give them."""

    starts: Ints
    items: Ints
    benefits: Floats
    given: Floats


class Clusters(NamedTuple):
    """Sets of users, each with a weight, as compressed rows."""

    starts: Ints
    users: Ints
    weights: Floats


@compiled
def support_of(lists: OpenLists, x: Floats, depth: float) -> tuple[OpenLists, int]:
    """The lists with only the items that x uses, until x adds up to more than `depth`. Also the work."""
    users, used = len(lists.given), x > 1e-9
    room = min(len(lists.items), users * int(used.sum()))
    starts, items, benefits = np.zeros(users + 1, np.int64), np.empty(room, np.int32), np.empty(room)
    end = work = 0
    for user in range(users):
        total = 0.0
        for entry in range(np.uint64(lists.starts[user]), np.uint64(lists.starts[user + 1])):
            item = np.uint32(lists.items[entry])
            work += 1
            if used[item]:
                if lists.benefits[entry] <= lists.given[user]:
                    break
                items[end], benefits[end], end = item, lists.benefits[entry], end + 1
                total += x[item]
                if total > depth + 2e-6:
                    break
        starts[user + 1] = end
    return OpenLists(starts, items[:end], benefits[:end], lists.given), work + 20 * users


@compiled
def shortfalls_at(
    support: OpenLists, tops: Floats, pieces: Clusters, x: Floats
) -> tuple[Floats, Floats, Floats]:
    """The θ of the Benders rows that are tight at x, each piece's need under it, and its shortfall at x."""
    theta, by_user = np.empty(len(tops)), np.empty(len(tops))
    for user in range(len(tops)):
        # Where x adds up to exactly 1, a θ between two items gives the row that lasts longest.
        middle = (_theta(support, user, x, 1 - 1e-6) + _theta(support, user, x, 1 + 1e-6)) / 2
        theta[user] = max(middle, support.given[user])
        by_user[user] = tops[user] - theta[user]
        for entry in range(support.starts[user], support.starts[user + 1]):
            by_user[user] -= max(support.benefits[entry] - theta[user], 0.0) * x[support.items[entry]]
    needs, shortfalls = np.zeros(len(pieces.starts) - 1), np.zeros(len(pieces.starts) - 1)
    for piece in range(len(needs)):
        for member in range(pieces.starts[piece], pieces.starts[piece + 1]):
            user = pieces.users[member]
            needs[piece] += pieces.weights[member] * (tops[user] - theta[user])
            shortfalls[piece] += pieces.weights[member] * by_user[user]
    return theta, needs, shortfalls


@compiled
def benders_rows(
    lists: OpenLists, pieces: Clusters, chosen: Ints, theta: Floats, needs: Floats, allowed: Bools
) -> tuple[Rows, int]:
    """The row d + Σ a_v·x_v ≥ need for each chosen piece. Also the work."""
    items = len(allowed)
    rows, gains, work = _room_for(len(chosen), items + 1), np.empty(items), 0
    for row, piece in enumerate(chosen):
        work += _gains(lists, pieces, piece, theta, gains)
        need, scale, end = needs[piece], max(needs[piece], 1.0), rows.starts[row]
        for item in range(items):
            if gains[item] > 0 and allowed[item]:
                rows.columns[end], rows.values[end], end = item, min(gains[item], need) / scale, end + 1
        rows.columns[end], rows.values[end] = items + piece, 1 / scale
        rows.starts[row + 1], rows.needs[row] = end + 1, need / scale
    return _first(rows, len(chosen)), work


@compiled
def rounded_rows(
    lists: OpenLists,
    support: OpenLists,
    groups: Clusters,
    targets: Floats,
    x: Floats,
    allowed: Bools,
    rounding: float,
) -> tuple[Rows, int]:
    """Each group's most violated row over the items alone, after mixed-integer rounding. Also the work."""
    theta, gains, used = np.empty(len(lists.given)), np.empty(len(x)), np.flatnonzero(x > 1e-9)
    rows, row, work = _room_for(len(targets), len(x)), 0, 0
    for group in range(len(targets)):
        worst, best_depth, best_divisor = _LEAST_ROUNDED_VIOLATION, -1.0, 0.0
        for depth in DEPTHS:
            need = _need(support, groups, group, x, depth, targets[group], rounding, theta)
            if need > 1e-290:
                work += 3 * _gains(support, groups, group, theta, gains)
                violation, divisor = _best_rounding(gains, need, x, used)
                if violation > worst:
                    worst, best_depth, best_divisor = violation, depth, divisor
        if best_depth > 0:
            need = _need(support, groups, group, x, best_depth, targets[group], rounding, theta)
            work += _gains(lists, groups, group, theta, gains)
            end = rows.starts[row]
            for item in range(len(x)):
                if gains[item] > 0 and allowed[item]:
                    rows.columns[end], rows.values[end] = item, _rounded(gains[item], need, best_divisor)
                    end += 1
            rows.starts[row + 1], rows.needs[row], row = end, 1.0, row + 1
    return _first(rows, row), work + 100 * len(groups.users)


@portable
def _theta(support: OpenLists, user: int, x: Floats, depth: float) -> float:
    total = 0.0
    for entry in range(support.starts[user], support.starts[user + 1]):
        total += x[support.items[entry]]
        if total >= depth:
            return float(support.benefits[entry])
    return float(support.given[user])


@portable
def _need(
    support: OpenLists, groups: Clusters, group: int, x: Floats, depth: float, target: float, rounding: float,
    theta: Floats,
) -> float:  # fmt: skip
    """Set the members' θ at this depth, and give what the target needs beyond them, rounded down."""
    reached = 0.0
    for member in range(groups.starts[group], groups.starts[group + 1]):
        user = groups.users[member]
        theta[user] = _theta(support, user, x, depth - 1e-9)
        reached += groups.weights[member] * theta[user]
    return target * (1 - rounding) - reached


@portable
def _gains(lists: OpenLists, clusters: Clusters, cluster: int, theta: Floats, gains: Floats) -> int:
    """Set a_v = Σ_u w_u·(b_uv − θ_u)⁺ for each item. Gives the work."""
    gains[:] = 0.0
    entries = 0
    for member in range(clusters.starts[cluster], clusters.starts[cluster + 1]):
        user, weight = clusters.users[member], clusters.weights[member]
        level = theta[user]
        for entry in range(np.uint64(lists.starts[user]), np.uint64(lists.starts[user + 1])):
            if lists.benefits[entry] <= level:
                break
            gains[np.uint32(lists.items[entry])] += weight * (lists.benefits[entry] - level)
            entries += 1
    return 2 * entries + len(gains)


@portable
def _best_rounding(gains: Floats, need: float, x: Floats, used: Ints) -> tuple[float, float]:
    """The largest violation at x, and its divisor: the need itself, or the gain of an item in use."""
    worst, best = -np.inf, need
    for index in range(-1, len(used)):
        divisor = need if index < 0 else gains[used[index]]
        if index < 0 or need / _MOST_DIVISIONS < divisor < need:
            violation = 1.0
            for item in used:
                if gains[item] > 0:
                    violation -= _rounded(gains[item], need, divisor) * x[item]
            if violation > worst:
                worst, best = violation, divisor
    return worst, best


@portable
def _rounded(gain: float, need: float, divisor: float) -> float:
    """An item's entry once the row is truncated at its need, rounded, and scaled to a need of 1."""
    if gain >= need:
        return 1.0
    whole, part = divmod(gain / divisor, 1.0)
    needed, rest = divmod(need / divisor, 1.0)
    if rest == 0:
        return gain / need
    return (whole + min(part / rest, 1.0)) / (needed + 1)


@compiled
def _room_for(count: int, width: int) -> Rows:
    starts, idle = np.zeros(count + 1, np.int64), np.zeros(count, np.int64)
    return Rows(starts, np.empty(count * width, np.uint32), np.empty(count * width), np.empty(count), idle)


@compiled
def _first(rows: Rows, count: int) -> Rows:
    end = rows.starts[count]
    starts, needs, idle = rows.starts[: count + 1], rows.needs[:count], rows.idle[:count]
    return Rows(starts, rows.columns[:end], rows.values[:end], needs, idle)
