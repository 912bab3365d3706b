"""Equal reverse-reachable sets as one, with their number. On a sparse graph most sets are repeats."""

from __future__ import annotations

import numpy as np

from instances.base.arrays import Ints
from instances.influence.reverse import Roots, Sets
from instances.influence.streams import start_stream
from instances.kernels.jit import compiled, portable


def distinct_sets(sets: Sets, roots: Roots, nodes: int) -> tuple[Ints, Ints, Ints]:
    """The members, sizes and copies of the distinct sets, those of one node first."""
    alone, copies = sets.lone > 0, _count_copies(sets.members, sets.sizes, nodes)
    first = copies > 0
    return (
        np.concatenate([roots.nodes[alone], sets.members[np.repeat(first, sets.sizes)]]),
        np.concatenate([np.ones(alone.sum(), np.int32), sets.sizes[first]]),
        np.concatenate([sets.lone[alone], copies[first]]),
    )


@compiled
def _count_copies(members: Ints, sizes: Ints, nodes: int) -> Ints:
    """At the first of equal sets their number, and 0 at the others. The order of members plays no part."""
    starts, copies = np.zeros(len(sizes) + 1, np.int64), np.zeros(len(sizes), np.int64)
    table, held_by = np.full(2 * len(sizes) + 1, -1), np.full(nodes, -1)
    for new in range(len(sizes)):
        starts[new + 1], code = starts[new] + sizes[new], np.uint64(0)
        for entry in range(starts[new], starts[new + 1]):
            held_by[members[entry]] = new
            code += start_stream(np.uint64(1), members[entry])
        slot = int(np.int64(code % np.uint64(len(table))))
        while table[slot] >= 0:
            old = table[slot]
            if sizes[old] == sizes[new] and _all_held(members, starts[old], starts[old + 1], held_by, new):
                break
            slot = slot + 1 if slot + 1 < len(table) else 0
        if table[slot] < 0:
            table[slot] = new
        copies[table[slot]] += 1
    return copies


@portable
def _all_held(members: Ints, entry: int, stop: int, held_by: Ints, holder: int) -> bool:
    while entry < stop and held_by[members[entry]] == holder:
        entry += 1
    return entry == stop
