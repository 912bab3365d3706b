"""The kernel of the search: can r more items lift every level to its target?

Let a_vj = min(gain of item v in level j, need_j) / need_j. By submodularity, items that meet every need have
Σ_v a_vj ≥ 1 for each j. So for any shares s ≥ 0 that sum to 1, their scores Σ_j s_j·a_vj sum to at least 1.
A node is ruled out when its r best scores do not. Gains from higher up the tree are larger, so they do too.

A lower quota is one more level, in which each of its items gains 1. With a budget or quotas, a node is also
ruled out when `most_profit` holds the scores of every allowed selection below 1.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from approx.constraints.constraints import Constraints
from approx.constraints.knapsack import Choice, most_profit
from approx.constraints.prices import PriceBasis, empty_basis, restart
from approx.constraints.rows import ItemRows, fits, join
from instances.base.arrays import Floats, Ints
from instances.kernels.jit import portable
from instances.kernels.layout import Layout, State, add_item, item_gains, over_layouts

EXHAUSTED, FOUND, PAUSED, AT_BRANCH = range(4)
DEPTH, WORK, HEAD = range(3)

_ENOUGH = 1 - 1e-9  # far more than rounding can take from a sum of scores

# Set on the paper's instances.
_LEAST_SHARE = 1e-3
"""Of an even share. A level's weight that fell lower would take too many steps to recover."""
_STEPS_AT_A_NEW_NODE = 4
"""On the weights: more close more nodes, and make each dearer."""


class Stack(NamedTuple):
    """A node for each depth: its state, needs and shares, and its `counts` candidates with their gains.

    `place` holds the depth, the work done, and the candidate that the root is about to branch on, or -1.
    """

    states: State
    needs: Floats
    shares: Floats
    counts: Ints
    items: Ints
    gains: Floats
    picks: Ints
    place: Ints
    scores: Floats
    leaders: Ints
    fresh: Floats

    @classmethod
    def rooted(cls, state: State, needs: Floats, items: Ints, gains: Floats, slots: int) -> Stack:
        """`gains` is levels × items."""
        levels, n = gains.shape
        stack = cls(
            np.tile(state, (slots, 1)),
            np.tile(needs, (slots, 1)),
            np.tile((needs > 0) / max(1, (needs > 0).sum()), (slots, 1)),
            np.full(slots, n),
            np.empty((slots, n), np.int64),
            np.empty((slots, levels, n)),
            np.empty(slots, np.int64),
            np.array([0, 0, -1]),
            np.empty(n),
            np.empty(slots, np.int64),
            np.empty(levels),
        )
        stack.items[0], stack.gains[0] = items, gains
        return stack


class SearchLimits(NamedTuple):
    """What each depth takes of the rows, and the `needs` and each item's `gains` of the last levels."""

    rows: ItemRows
    used: Floats
    needs: Floats
    gains: Floats
    basis: PriceBasis
    choice: Choice

    @classmethod
    def of(cls, constraints: Constraints) -> SearchLimits | None:
        if constraints.size_only:
            return None
        rows, used, items = (
            constraints.rows,
            constraints.used(constraints.required),
            np.arange(constraints.n_items),
        )
        short = np.flatnonzero(used < rows.lower)
        return cls(
            rows,
            np.tile(used, (constraints.most_items + 1, 1)),
            (rows.lower - used)[short],
            constraints.matrix[short].toarray(),
            empty_basis(rows, used, items),
            Choice(items, np.empty(len(items)), np.empty(len(items))),
        )


@over_layouts
def explore(
    layout: Layout, limits: SearchLimits | None, stack: Stack, cost: int, last_work: int, descend: bool
) -> int:
    """Go on until `last_work`, the end, a find (`picks` up to the depth), or the root's next branch.

    At a branch of the root, `picks[0]` is its item, and the next call enters it only if told to `descend`.
    """
    return _explore(layout, limits, stack, cost, last_work, descend)


@portable
def _explore(
    layout: Layout, limits: SearchLimits | None, stack: Stack, cost: int, last_work: int, descend: bool
) -> int:
    place, slots = stack.place, len(stack.picks)
    if place[HEAD] >= 0 and not descend:
        _remove(stack, 0, place[HEAD])
        place[HEAD] = -1
    while place[WORK] < last_work:
        depth, head = place[DEPTH], place[HEAD]
        if head < 0:
            head = _next_head(stack, depth, _STEPS_AT_A_NEW_NODE if depth == 0 else 1)
            if limits is not None and head >= 0:
                head = _allowed_head(limits, stack, depth)
            if head < 0:
                if depth == 0:
                    return EXHAUSTED
                place[DEPTH] -= 1
                continue
            stack.picks[depth] = stack.items[depth, head]
            if depth == 0:
                place[HEAD] = head
                return AT_BRANCH
        place[HEAD] = -1
        met = True
        for level in range(stack.needs.shape[1]):
            stack.fresh[level] = max(stack.needs[depth, level] - stack.gains[depth, level, head], 0.0)
            met = met and stack.fresh[level] == 0
        _remove(stack, depth, head)
        if met:
            return FOUND
        if depth + 1 < slots:
            _inherit(layout, stack, depth + 1)
            if limits is not None:
                join(limits.rows, limits.used, depth, stack.picks[depth])
            if depth + 2 == slots:
                if _find_last(layout, limits, stack, depth + 1, cost):
                    place[DEPTH] += 1
                    return FOUND
            elif _open(layout, limits, stack, depth + 1, cost):
                place[DEPTH] += 1
    return PAUSED


@portable
def _inherit(layout: Layout, stack: Stack, depth: int) -> None:
    """Set a child's state, its needs (from `fresh`), and shares that keep each level's unit price."""
    for index in range(stack.states.shape[1]):
        stack.states[depth, index] = stack.states[depth - 1, index]
    add_item(layout, stack.states[depth], stack.picks[depth - 1])
    for level in range(len(stack.fresh)):
        need = stack.needs[depth, level] = stack.fresh[level]
        left = need / stack.needs[depth - 1, level] if need > 0 else 0.0
        stack.shares[depth, level] = stack.shares[depth - 1, level] * left
    _normalise(stack.shares[depth], stack.needs[depth])
    stack.place[WORK] += stack.states.shape[1] // 4 + 30


@portable
def _find_last(layout: Layout, limits: SearchLimits | None, stack: Stack, depth: int, cost: int) -> bool:
    needs, count, stale = stack.needs[depth], stack.counts[depth - 1], stack.gains[depth - 1]
    _score(stack, stale, count, depth)
    _drop_misfits(limits, stack, depth)
    for index in range(count):
        if stack.scores[index] >= _ENOUGH:
            stack.picks[depth] = stack.items[depth - 1, index]
            _fresh_gains(layout, limits, stack, depth, stack.picks[depth])
            stack.place[WORK] += cost
            met = True
            for level in range(len(needs)):
                met &= stack.fresh[level] >= needs[level]
            if met:
                return True
    return False


@portable
def _open(layout: Layout, limits: SearchLimits | None, stack: Stack, depth: int, cost: int) -> bool:
    """Give a child its parent's candidates with fresh gains, unless a few of them suffice to rule it out."""
    count, scores, left = stack.counts[depth - 1], stack.scores, len(stack.picks) - depth
    _score(stack, stack.gains[depth - 1], count, depth)
    _drop_misfits(limits, stack, depth)
    total, weakest = _lead(stack, count, left)
    if total < _ENOUGH:
        return False
    # The best item of a solution has at least an even part of the score, so look at those first.
    stack.counts[depth], strong, best = 0, max(_ENOUGH - (total - weakest), _ENOUGH / left), 0.0
    for index in range(count):
        if scores[index] >= strong:
            best, scores[index] = max(best, _admit(layout, limits, stack, depth, index)), 0.0
    stack.place[WORK] += stack.counts[depth] * cost
    if best < _ENOUGH / left:
        return False
    before, least = stack.counts[depth], _ENOUGH - (left - 1) * best
    for index in range(count):
        if scores[index] > 0 and scores[index] >= max(least, _ENOUGH - (total - weakest)):
            _admit(layout, limits, stack, depth, index)
    stack.place[WORK] += (stack.counts[depth] - before) * cost
    if left > 2:
        return _next_head(stack, depth, _STEPS_AT_A_NEW_NODE) >= 0
    return True


@portable
def _admit(layout: Layout, limits: SearchLimits | None, stack: Stack, depth: int, index: int) -> float:
    """Make the parent's candidate a child's, and return its fresh score."""
    item, column, score = stack.items[depth - 1, index], stack.counts[depth], 0.0
    _fresh_gains(layout, limits, stack, depth, item)
    stack.items[depth, column] = item
    stack.counts[depth] += 1
    for level in range(len(stack.fresh)):
        gain, need = stack.fresh[level], stack.needs[depth, level]
        stack.gains[depth, level, column] = gain
        if need > 0:
            score += stack.shares[depth, level] * min(gain, need) / need
    return score


@portable
def _fresh_gains(layout: Layout, limits: SearchLimits | None, stack: Stack, depth: int, item: int) -> None:
    levels = len(stack.fresh)
    if limits is not None:
        levels -= len(limits.needs)
        for quota in range(len(limits.needs)):
            stack.fresh[levels + quota] = limits.gains[quota, item]
    item_gains(layout, stack.states[depth], item, stack.fresh[:levels])


@portable
def _drop_misfits(limits: SearchLimits | None, stack: Stack, depth: int) -> None:
    """Take the score of each of the parent's candidates that has no room in the child."""
    if limits is not None:
        for index in range(stack.counts[depth - 1]):
            if not fits(limits.rows, limits.used[depth], stack.items[depth - 1, index]):
                stack.scores[index] = 0.0
        stack.place[WORK] += 5 * stack.counts[depth - 1]


@portable
def _allowed_head(limits: SearchLimits, stack: Stack, depth: int) -> int:
    """As `_next_head`, by the bound over the allowed selections. The head is the item of largest margin."""
    count, choice, head, most = stack.counts[depth], limits.choice, -1, -np.inf
    _score(stack, stack.gains[depth], count, depth)
    restart(limits.basis, limits.rows, limits.used[depth], stack.items[depth, :count])
    bound, _, work = most_profit(limits.basis, stack.scores[:count], count, choice)
    stack.place[WORK] += work
    for index in range(count - 1, -1, -1):
        if bound + min(choice.margins[index], 0.0) < _ENOUGH:
            _remove(stack, depth, index)
            head = index if head == stack.counts[depth] else head
        elif choice.margins[index] + 1e-3 * stack.scores[index] > most:
            head, most = index, choice.margins[index] + 1e-3 * stack.scores[index]
    return head


@portable
def _next_head(stack: Stack, depth: int, steps: int) -> int:
    """A node's best candidate, or -1 if it is ruled out. Each step drops candidates and moves shares."""
    needs, shares, gains, scores = stack.needs[depth], stack.shares[depth], stack.gains[depth], stack.scores
    left, head = len(stack.picks) - depth, -1
    for step in range(steps):
        count = stack.counts[depth]
        _score(stack, gains, count, depth)
        total, weakest = _lead(stack, count, left)
        if total < _ENOUGH:
            return -1
        for level in range(len(needs)):
            if needs[level] > 0:
                reach = 0.0
                for rank in range(min(left, count)):
                    reach += min(gains[level, stack.leaders[rank]], needs[level])
                step_size = 2 / (2 + step)
                shares[level] *= math.exp(step_size * max(min(1 - reach / (needs[level] * total), 1.0), -1.0))
        _normalise(shares, needs)
        head, least = stack.leaders[0], max(_ENOUGH - (total - weakest), 1e-300)
        for index in range(count - 1, -1, -1):
            if scores[index] < least:
                _remove(stack, depth, index)
                if head == stack.counts[depth]:
                    head = index
    return head


@portable
def _score(stack: Stack, gains: Floats, count: int, depth: int) -> None:
    scores = stack.scores
    for index in range(count):
        scores[index] = 0.0
    for level in range(len(gains)):
        need = stack.needs[depth, level]
        if need > 0:
            price = stack.shares[depth, level] / need
            for index in range(count):
                scores[index] += price * min(gains[level, index], need)
    stack.place[WORK] += count * (len(gains) + 8) // 4 + 10 * len(gains)


@portable
def _lead(stack: Stack, count: int, left: int) -> tuple[float, float]:
    """Rank the best `left` scores in `leaders`. Return their sum, and the last (0 if there are fewer)."""
    scores, leaders, ranked, weakest = stack.scores, stack.leaders, 0, -1.0
    for index in range(count):
        if scores[index] > weakest:
            ranked = min(ranked + 1, left)
            rank = ranked - 1
            while rank > 0 and scores[leaders[rank - 1]] < scores[index]:
                leaders[rank] = leaders[rank - 1]
                rank -= 1
            leaders[rank] = index
            if ranked == left:
                weakest = scores[leaders[left - 1]]
    total = 0.0
    for rank in range(ranked):
        total += scores[leaders[rank]]
    return total, max(weakest, 0.0)


@portable
def _normalise(shares: Floats, needs: Floats) -> None:
    """Make the shares of the unmet levels sum to 1, none so small that it cannot recover."""
    total = 1e-300
    for level in range(len(shares)):
        total += shares[level]
    least, total = total * _LEAST_SHARE / len(shares), 0.0
    for level in range(len(shares)):
        shares[level] = max(shares[level], least) if needs[level] > 0 else 0.0
        total += shares[level]
    for level in range(len(shares)):
        shares[level] /= total


@portable
def _remove(stack: Stack, depth: int, index: int) -> None:
    last = stack.counts[depth] = stack.counts[depth] - 1
    stack.items[depth, index] = stack.items[depth, last]
    for level in range(stack.gains.shape[1]):
        stack.gains[depth, level, index] = stack.gains[depth, level, last]
