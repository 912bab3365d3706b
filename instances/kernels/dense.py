"""Gains from a dense benefit matrix."""

from typing import NamedTuple

import numpy as np

from instances.base.arrays import Floats, Ints
from instances.kernels.jit import compiled, portable
from instances.kernels.layout import State

FETCHING = 16
"""A dense row comes from main memory, which takes so many times as long as its operations. By estimate."""
_TILE_ITEMS, _TILE_SLOTS = 32, 256  # the fastest shape of those tried on a matrix of 5,000 × 5,000


class DenseLayout(NamedTuple):
    """Items × users, with each group's users side by side. The state is each user's utility.

    With head counts, `counts` is levels × users, and takes the place of the weights and the groups' starts.
    """

    benefits: Floats
    weights: Floats
    group_starts: Ints
    weighted: bool
    counts: Floats = np.empty((0, 0))

    def empty_state(self) -> State:
        return np.zeros(len(self.weights))

    def cost(self) -> int:
        return (len(self.weights) + self.counts.size // 2) // 4 + len(self.group_starts)

    def add(self, state: State, item: int) -> None:
        for user in range(len(state)):
            state[user] = max(state[user], self.benefits[item, user])

    def gains(self, state: State, item: int, out: Floats) -> None:
        row, groups, everyone = self.benefits[item], len(out) - 1, 0.0
        if len(self.counts):
            _gains_by_counts(self.counts, row, state, out)
            return
        if groups == len(state):  # a user a group: one flat loop vectorises
            for user in range(groups):
                gain = self.weights[user] * max(row[user] - state[user], 0.0)
                out[user] = gain
                everyone += gain
        else:
            for group in range(groups):
                gain = 0.0
                # Unsigned indices need no check for wrap-around, which would stop vectorisation.
                first, last = np.uint64(self.group_starts[group]), np.uint64(self.group_starts[group + 1])
                if self.weighted:
                    for slot in range(first, last):
                        gain += self.weights[slot] * max(row[slot] - state[slot], 0.0)
                else:  # one array less to read
                    for slot in range(first, last):
                        gain += max(row[slot] - state[slot], 0.0)
                out[group] = gain
                everyone += gain
        out[groups] = everyone


@portable
def _gains_by_counts(counts: Floats, row: Floats, state: State, out: Floats) -> None:
    """Three levels a pass, since the time goes in reading the row and the state."""
    last = len(out) - 1
    for first in range(0, len(out), 3):
        second, third = min(first + 1, last), min(first + 2, last)
        one = two = three = 0.0
        for user in range(len(state)):
            rise = max(row[user] - state[user], 0.0)
            one += counts[first, user] * rise
            two += counts[second, user] * rise
            three += counts[third, user] * rise
        out[first], out[second], out[third] = one, two, three


@compiled
def transpose_rows(matrix: Floats, rows: Ints, out: Floats, start: int, stop: int) -> None:
    """Set out[start:stop] to matrix[rows].T[start:stop], a tile at a time to stay in the cache."""
    for first_item in range(start, stop, _TILE_ITEMS):
        for first_slot in range(0, len(rows), _TILE_SLOTS):
            last_item, last_slot = (
                min(first_item + _TILE_ITEMS, stop),
                min(first_slot + _TILE_SLOTS, len(rows)),
            )
            for item in range(np.uint64(first_item), np.uint64(last_item)):
                for slot in range(np.uint64(first_slot), np.uint64(last_slot)):
                    out[item, slot] = matrix[np.uint64(rows[slot]), item]
