"""Gains of coverage by counting bits, where a group's users all weigh the same."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numba.extending import intrinsic, overload
from numpy.typing import NDArray
from scipy import sparse

from instances.arrays import Floats, Ints
from instances.kernels.jit import compiled
from instances.kernels.layout import State
from instances.population import Population

_WORD = 64


def _count_ones(context: Any, word: Any) -> Any:
    return word(word), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


_ctpop = intrinsic(_count_ones)


def _popcount(word: np.uint64) -> np.uint64:
    """The plain form runs under NUMBA_DISABLE_JIT=1."""
    return np.uint64(word.bit_count())


overload(_popcount, strict=False, jit_options={"_nrt": False})(lambda word: lambda word: _ctpop(word))


class BitLayout(NamedTuple):
    """A bit for each item and user; each group starts a new word. The state is the covered users."""

    words: NDArray[np.uint64]
    group_starts: Ints
    user_weight: Floats

    def empty_state(self) -> State:
        return np.zeros(self.words.shape[1], np.uint64)

    def cost(self) -> int:
        return int(self.words.shape[1]) + 2 * len(self.user_weight)

    def add(self, state: State, item: int) -> None:
        for word in range(len(state)):
            state[word] |= self.words[item, word]

    def gains(self, state: State, item: int, out: Floats) -> None:
        row, everyone = self.words[item], 0.0
        for group in range(len(out) - 1):
            newly_covered = np.uint64(0)
            for word in range(np.uint64(self.group_starts[group]), np.uint64(self.group_starts[group + 1])):
                newly_covered += _popcount(row[word] & ~state[word])
            gain = np.int64(newly_covered) * self.user_weight[group]
            out[group] = gain
            everyone += gain
        out[-1] = everyone


def bit_layout(covers: sparse.csc_array[Any], population: Population) -> BitLayout | None:
    """Pack a coverage matrix, unless weights differ within a group or lists of users would be faster."""
    sizes, group_of = population.group_sizes, population.group_of
    group_starts = np.concatenate([[0], np.cumsum(-(-sizes // _WORD))])
    if group_starts[-1] * covers.shape[1] > covers.nnz:
        return None
    user_weight = population.user_weight_by_group()
    if user_weight is None or group_of is None:
        return None
    bit_of = np.empty(len(group_of), np.int64)
    padding = _WORD * group_starts[:-1] - (np.cumsum(sizes) - sizes)
    bit_of[population.by_group] = np.arange(len(group_of)) + np.repeat(padding, sizes)
    words = np.zeros((covers.shape[1], group_starts[-1]), np.uint64)
    _set_bits(covers.indptr, covers.indices, bit_of, words)
    return BitLayout(words, group_starts, user_weight)


@compiled
def _set_bits(starts: Ints, users: Ints, bit_of: Ints, words: NDArray[np.uint64]) -> None:
    for item in range(len(words)):
        for entry in range(starts[item], starts[item + 1]):
            bit = bit_of[users[entry]]
            words[item, bit // _WORD] |= np.uint64(1) << np.uint64(bit % _WORD)
