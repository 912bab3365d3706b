"""Reverse-reachable sets (Borgs, Brautbar, Chayes and Lucier 2014).

The set of a root holds the nodes that would activate it in one random outcome. So a selection meets the set
as often as it activates the root.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from instances.base.arrays import Bools, Floats, Ints
from instances.base.limits import Limits
from instances.base.memory import require_memory
from instances.influence.diffusion import Diffusion
from instances.influence.streams import start_stream, uniform
from instances.influence.walks import Edges, cascade, walk_back
from instances.kernels.jit import compiled, in_parallel

_MEMBERS_A_CALL = 2**20
_SETS_A_CALL = 2**18  # with the members, this keeps looks at the clock some hundredths of a second apart
_WORK_A_SET = 50
_BYTES_A_MEMBER = 30  # in the joined list, by node, and a share of its set's weight, group and state


class Roots(NamedTuple):
    """A group's nodes of positive weight, and the share of the group's weight up to and with each."""

    nodes: Ints
    shares: Floats

    @classmethod
    def of(cls, people: sparse.csc_array[Any], group: int) -> Roots:
        """`people` is nodes × groups, and stores no 0."""
        entries = slice(people.indptr[group], people.indptr[group + 1])
        totals = np.cumsum(people.data[entries])
        return cls(people.indices[entries].astype(np.int32), totals / totals[-1])


@dataclass(frozen=True, eq=False)
class Sets:
    """Sets laid end to end. Most hold only their root, and those are merely counted in `lone`."""

    members: Ints
    sizes: Ints
    lone: Ints

    @classmethod
    def joined(cls, parts: Sequence[Sets]) -> Sets:
        members, sizes = (
            np.concatenate([getattr(part, name) for part in parts]) for name in ("members", "sizes")
        )
        return cls(members, sizes, np.sum([part.lone for part in parts], axis=0))


def as_rows(members: Ints, sizes: Ints, nodes: int) -> sparse.csr_array[Any]:
    """The sets × nodes matrix."""
    starts = np.zeros(len(sizes) + 1, np.int32 if len(members) < 2**31 else np.int64)
    np.cumsum(sizes, out=starts[1:])
    return sparse.csr_array((np.ones(len(members), bool), members, starts), shape=(len(sizes), nodes))


def require_room(members: int) -> None:
    what = f"reverse-reachable sets with {members:,} or more members"
    require_memory(
        _BYTES_A_MEMBER * members, what, "raise epsilon: twice as large needs a quarter of the sets"
    )


def draw(
    diffusion: Diffusion, roots: Roots, count: int, key: np.uint64, numbers: range, limits: Limits
) -> Sets | None:
    """Draw these of `count` independent sets, one from each equal slice of the roots' weight.

    None if the time ran out first.
    """
    edges, by_threshold, nodes = diffusion.backward, diffusion.by_threshold, len(diffusion.graph.nodes)
    found: dict[int, tuple[Ints, Ints]] = {}
    lone: list[Ints] = []

    def draw_part(first: int, stop: int) -> None:
        members, sizes = np.empty(nodes + _MEMBERS_A_CALL, np.int32), np.empty(_SETS_A_CALL, np.int32)
        active, counts = np.zeros(nodes, bool), np.zeros(len(roots.nodes), np.int64)
        lone.append(counts)
        while first < stop and not limits.expired:
            part = numbers[first : min(stop, first + _SETS_A_CALL)]
            root = int(np.searchsorted(roots.shares, part.start / count))
            slices = part.start, part.stop, part.step, count
            done, kept, used = _draw(
                edges, by_threshold, roots, root, key, slices, active, members, sizes, counts
            )
            found[first], first = (members[:used].copy(), sizes[:kept].copy()), first + done
            require_room(sum(len(held) for held, _ in list(found.values())))

    in_parallel(draw_part, len(numbers), len(numbers) * _WORK_A_SET, limits.threads)
    if np.sum(lone) + sum(len(sizes) for _, sizes in found.values()) < len(numbers):
        return None
    members, sizes = zip(*(found[first] for first in sorted(found)), strict=True)
    return Sets(np.concatenate(members), np.concatenate(sizes), np.sum(lone, axis=0))


@compiled
def _draw(
    edges: Edges,
    by_threshold: bool,
    roots: Roots,
    root: int,
    key: np.uint64,
    slices: tuple[int, int, int, int],
    active: Bools,
    members: Ints,
    sizes: Ints,
    lone: Ints,
) -> tuple[int, int, int]:
    """Draw while any set would fit. Returns how many were drawn, and the room used."""
    number, stop, step, count = slices
    done = kept = used = 0
    while number < stop and used + len(active) <= len(members):
        stream, offset = uniform(start_stream(key, number))
        while roots.shares[root] < (number + offset) / count:
            root += 1
        reached = members[used:]
        reached[0], active[roots.nodes[root]] = roots.nodes[root], True
        if by_threshold:
            size = walk_back(edges, stream, reached, 1, active)
        else:
            size = cascade(edges, stream, reached, 1, active)
        for place in range(size):
            active[reached[place]] = False
        if size == 1:
            lone[root] += 1
        else:
            sizes[kept] = size
            kept, used = kept + 1, used + size
        number, done = number + step, done + 1
    return done, kept, used
