"""Gains of coverage by counting bits, where many of a group's users weigh the same."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numba.extending import intrinsic, overload
from numpy.typing import NDArray
from scipy import sparse

from instances.base.arrays import Floats, Ints
from instances.kernels.jit import compiled
from instances.kernels.layout import State
from instances.kernels.sparse import list_cost
from instances.population import Population

_WORD = 64
_MOST_WORDS_AN_ENTRY = 3
"""Trades memory for speed where a few items, which algorithms look at most, cover far more than the rest."""


def _count_ones(context: Any, word: Any) -> Any:
    return word(word), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


_ctpop = intrinsic(_count_ones)


def _popcount(word: np.uint64) -> np.uint64:
    """The plain form runs under NUMBA_DISABLE_JIT=1."""
    return np.uint64(word.bit_count())


overload(_popcount, strict=False, jit_options={"_nrt": False})(lambda word: lambda word: _ctpop(word))


class BitLayout(NamedTuple):
    """A bit for each item and user. The state is the covered users.

    A block holds a group's users of one weight, and starts a new word. Blocks are in the order of the groups.
    """

    words: NDArray[np.uint64]
    block_starts: Ints
    block_weights: Floats
    first_blocks: Ints

    def empty_state(self) -> State:
        return np.zeros(self.words.shape[1], np.uint64)

    def cost(self) -> int:
        return int(self.words.shape[1]) + 2 * len(self.block_weights)

    def add(self, state: State, item: int) -> None:
        for word in range(len(state)):
            state[word] |= self.words[item, word]

    def gains(self, state: State, item: int, out: Floats) -> None:
        row, everyone = self.words[item], 0.0
        for group in range(len(out) - 1):
            gain = 0.0
            for block in range(np.uint64(self.first_blocks[group]), np.uint64(self.first_blocks[group + 1])):
                newly_covered, after = np.uint64(0), block + np.uint64(1)
                for word in range(np.uint64(self.block_starts[block]), np.uint64(self.block_starts[after])):
                    newly_covered += _popcount(row[word] & ~state[word])
                gain += np.int64(newly_covered) * self.block_weights[block]
            out[group] = gain
            everyone += gain
        out[-1] = everyone


def bit_layout(covers: sparse.csc_array[Any], population: Population) -> BitLayout | None:
    """Pack a coverage matrix, unless lists of users would be about as fast, or much smaller."""
    (users, items), group_of = covers.shape, population.group_of
    most_words = _MOST_WORDS_AN_ENTRY * covers.nnz / items
    if group_of is None or users / _WORD > most_words:
        return None
    order = np.lexsort((population.weights, group_of))
    groups, weights = group_of[order], population.weights[order]
    firsts = np.flatnonzero((np.diff(groups, prepend=-1) != 0) | (np.diff(weights, prepend=-1) != 0))
    sizes = np.diff(firsts, append=users)
    starts = np.concatenate([[0], np.cumsum(-(-sizes // _WORD))])
    if starts[-1] > most_words or 2 * (starts[-1] + 2 * len(sizes)) > list_cost(covers.indptr):
        return None
    bit_of = np.empty(users, np.int64)
    bit_of[order] = np.arange(users) + np.repeat(_WORD * starts[:-1] - firsts, sizes)
    words = np.zeros((items, starts[-1]), np.uint64)
    _set_bits(covers.indptr, covers.indices, bit_of, words)
    first_blocks = np.searchsorted(groups[firsts], np.arange(len(population.groups) + 1))
    return BitLayout(words, starts, weights[firsts], first_blocks)


@compiled
def _set_bits(starts: Ints, users: Ints, bit_of: Ints, words: NDArray[np.uint64]) -> None:
    for item in range(len(words)):
        for entry in range(starts[item], starts[item + 1]):
            bit = bit_of[users[entry]]
            words[item, bit // _WORD] |= np.uint64(1) << np.uint64(bit % _WORD)
