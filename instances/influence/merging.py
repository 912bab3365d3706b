"""Equal reverse-reachable sets as one, with their number. On a sparse graph most sets are repeats."""

from __future__ import annotations

import numpy as np

from instances.base.arrays import Ints
from instances.influence.reverse import Roots, Sets
from instances.kernels.equal_rows import equal_lists


def distinct_sets(sets: Sets, roots: Roots, nodes: int) -> tuple[Ints, Ints, Ints]:
    """The members, sizes and copies of the distinct sets, those of one node first."""
    firsts, classes = equal_lists(np.append(0, np.cumsum(sets.sizes, dtype=np.int64)), sets.members, nodes)
    alone, is_first = sets.lone > 0, np.zeros(len(classes), bool)
    is_first[firsts] = True
    return (
        np.concatenate([roots.nodes[alone], sets.members[np.repeat(is_first, sets.sizes)]]),
        np.concatenate([np.ones(alone.sum(), np.int32), sets.sizes[firsts]]),
        np.concatenate([sets.lone[alone], np.bincount(classes)]),
    )
