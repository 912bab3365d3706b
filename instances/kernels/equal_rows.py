"""Which rows of a sparse matrix are equal, in one pass over a hash table."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from instances.base.arrays import Floats, Ints
from instances.kernels.jit import compiled, portable

_NONE = np.empty(0)


def equal_rows(covers: sparse.csr_array[Any]) -> tuple[Ints, Ints]:
    """Class the users that the same items cover. Gives the first of each, and all classes."""
    covers.sort_indices()
    return equal_lists(covers.indptr, covers.indices, covers.shape[1])


def equal_lists(
    starts: Ints, members: Ints, size: int, values: Floats = _NONE, tags: Floats = _NONE
) -> tuple[Ints, Ints]:
    """The first list of each class, and each list's class. Classes are numbered by first appearance.

    A list holds distinct members below `size`, whose order plays no part. Equal lists also agree in
    `values`, one a member, and in `tags`, one a list, where those are given.
    """
    return _classes(starts.astype(np.int64, copy=False), members, size, values, tags)


@compiled
def _classes(starts: Ints, members: Ints, size: int, values: Floats, tags: Floats) -> tuple[Ints, Ints]:
    rows, count = len(starts) - 1, 0
    value_bits, tag_bits = values.view(np.uint64), tags.view(np.uint64)
    firsts, classes, codes = np.empty(rows, np.int64), np.empty(rows, np.int64), np.empty(rows, np.uint64)
    for row in range(rows):
        code = _mixed(tag_bits[row]) if len(tags) else np.uint64(0)
        for entry in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            code += _mixed(np.uint64(members[entry]) + (value_bits[entry] if len(values) else np.uint64(1)))
        codes[row] = code
    table, places = np.full(2 * rows + 1, -1), np.full(size, -1)
    for row in range(rows):
        slot = np.int64(codes[row] % np.uint64(len(table)))
        while table[slot] >= 0:
            old = table[slot]
            if (
                codes[old] == codes[row]
                and (len(tags) == 0 or tags[old] == tags[row])
                and _are_equal(starts, members, values, places, old, row)
            ):
                break
            slot = slot + 1 if slot + 1 < len(table) else np.int64(0)
        if table[slot] >= 0:
            classes[row] = classes[table[slot]]
        else:
            table[slot], firsts[count], classes[row] = row, row, count
            count += 1
    return firsts[:count], classes


@portable
def _are_equal(starts: Ints, members: Ints, values: Floats, places: Ints, old: int, new: int) -> bool:
    """`places` keeps each member's latest entry, so one from before `starts[new]` is not in the new list."""
    if starts[old + 1] - starts[old] != starts[new + 1] - starts[new]:
        return False
    for entry in range(np.uint64(starts[new]), np.uint64(starts[new + 1])):
        places[np.uint64(members[entry])] = entry
    for entry in range(np.uint64(starts[old]), np.uint64(starts[old + 1])):
        place = places[np.uint64(members[entry])]
        if place < starts[new] or (len(values) > 0 and values[np.uint64(place)] != values[entry]):
            return False
    return True


@portable
def _mixed(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(29))) * np.uint64(0xD6E8FEB86659FD93)
    return bits ^ (bits >> np.uint64(32))
