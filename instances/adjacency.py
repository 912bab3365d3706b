"""A graph's edges as a list for each node."""

from __future__ import annotations

from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from instances.base.arrays import Floats, Ints
from instances.graphs import Graph
from instances.kernels.jit import compiled, in_parallel

Keys = NDArray[np.uint32]

_PARTS = 8
_DIGIT = 11
_RADIX = 1 << _DIGIT
_BUCKET_BITS = 8


class Adjacency(NamedTuple):
    """Node v's neighbours are `ends[starts[v]:starts[v + 1]]`, each once. `values` may be empty."""

    starts: Ints
    ends: Ints
    values: Floats


def adjacency(graph: Graph, values: Floats | None = None, *, backwards: bool = False) -> Adjacency:
    """Out-neighbours, or in-neighbours, without self-loops. Of a repeated edge the last value counts."""
    tails, heads = (graph.targets, graph.sources) if backwards else (graph.sources, graph.targets)
    given = np.empty(0) if values is None else values
    room = len(tails) * (1 if graph.directed else 2)
    starts, ends = np.zeros(len(graph.nodes) + 1, np.int64), np.empty(room, np.int32)
    placed = np.empty(room if len(given) else 0)
    _count_sort(tails, heads, given, not graph.directed, starts, ends, placed)
    kept = _drop_repeats(starts, ends, placed, np.full(len(graph.nodes), -1, np.int32))
    return Adjacency(starts, ends[:kept], placed[:kept])


@compiled
def _count_sort(
    tails: Ints, heads: Ints, given: Floats, both: bool, starts: Ints, ends: Ints, placed: Floats
) -> None:
    """Fill each list from its end, with the edges taken last to first, so that a list keeps their order."""
    for edge in range(len(tails)):
        if tails[edge] != heads[edge]:
            starts[tails[edge]] += 1
            if both:
                starts[heads[edge]] += 1
    for node in range(1, len(starts)):
        starts[node] += starts[node - 1]
    for edge in range(len(tails) - 1, -1, -1):
        tail, head = tails[edge], heads[edge]
        if tail != head:
            for _ in range(1 + both):
                starts[tail] -= 1
                ends[starts[tail]] = head
                if len(given):
                    placed[starts[tail]] = given[edge]
                tail, head = head, tail


@compiled
def _drop_repeats(starts: Ints, ends: Ints, values: Floats, place_of: Ints) -> int:
    kept = 0
    for node in range(len(starts) - 1):
        first, entries = kept, range(starts[node], starts[node + 1])
        starts[node] = first
        for entry in entries:
            end = ends[entry]
            # A place left over from an earlier list lies past this list, or holds another node.
            place = first + place_of[end]
            if not (first <= place < kept and ends[place] == end):
                place, place_of[end], ends[kept] = kept, kept - first, end
                kept += 1
            if len(values):
                values[place] = values[entry]
    starts[-1] = kept
    return kept


def neighbourhoods(graph: Graph) -> sparse.csc_array[Any]:
    """The nodes × nodes matrix whose column v holds v and its out-neighbours.

    Edges are dealt into buckets of neighbouring nodes. Within a bucket an edge fits 32 bits, and the sort
    runs in the cache, on every core.
    """
    count = len(graph.nodes)
    bits = (count - 1).bit_length()
    shift = min(32 - bits, max(_BUCKET_BITS, bits - _BUCKET_BITS))  # 256 buckets, of 256 nodes or more
    keys, starts = _dealt(graph, bits, shift)
    sizes, kept = np.zeros(count + 1, np.int64), np.zeros(len(starts) - 1, np.int64)

    def finish(first: int, beyond: int) -> None:
        spare = np.empty(np.diff(starts[first : beyond + 1]).max(), np.uint32)
        for bucket in range(first, beyond):
            part = keys[starts[bucket] : starts[bucket + 1]]
            if len(part) < _RADIX:  # too few to pay for the counters, or for compiling the kernel
                spare[: len(part)] = np.sort(part)
            else:
                _sort_into(part, spare, np.zeros((3, _RADIX), np.uint32))
            kept[bucket] = _keep_heads(spare, part, bits, sizes[1 + (bucket << shift) :])

    in_parallel(finish, len(kept), len(keys))
    filled = 0
    for start, size in zip(starts.tolist(), kept.tolist(), strict=False):
        keys[filled : filled + size] = keys[start : start + size]
        filled += size
    columns = np.cumsum(sizes, dtype=np.int32 if filled < 2**31 else np.int64)
    parts: Any = np.ones(filled, bool), keys[:filled].view(np.int32), columns
    covers = sparse.csc_array(parts, shape=(count, count))
    covers.has_canonical_format = True
    return covers


def _dealt(graph: Graph, bits: int, shift: int) -> tuple[Keys, Ints]:
    """Each edge's key, bucket after bucket, and where each bucket starts."""
    cuts = [len(graph.sources) * part // _PARTS for part in range(_PARTS + 1)]
    parts = [(graph.sources[a:b], graph.targets[a:b]) for a, b in pairwise(cuts)]
    if not graph.directed:
        parts += [(heads, tails) for tails, heads in parts]
    nodes = np.arange(len(graph.nodes), dtype=np.int32)
    parts.append((nodes, nodes))
    sizes = np.zeros((len(parts), (len(nodes) >> shift) + 1), np.int64)
    keys = np.empty(sum(len(tails) for tails, _ in parts), np.uint32)

    def deal(places: Ints, into: Keys, first: int, beyond: int) -> None:
        for part in range(first, beyond):
            _deal(*parts[part], bits, shift, places[part], into)

    in_parallel(partial(deal, sizes, keys[:0]), len(parts), len(keys))
    starts = np.concatenate([[0], np.cumsum(sizes.sum(axis=0))])
    in_parallel(partial(deal, starts[:-1] + np.cumsum(sizes, axis=0) - sizes, keys), len(parts), len(keys))
    return keys, starts


@compiled
def _deal(tails: Ints, heads: Ints, bits: int, shift: int, places: Ints, keys: Keys) -> None:
    """With no room for keys it only counts, which spares every start the loading of another kernel."""
    for edge in range(len(tails)):
        bucket = np.uint32(tails[edge] >> shift)
        if len(keys):
            keys[np.uint64(places[bucket])] = (tails[edge] & ((1 << shift) - 1)) << bits | heads[edge]
        places[bucket] += 1


@compiled
def _sort_into(keys: Keys, result: Keys, places: Keys) -> None:
    """Radix sort in three passes. `keys` is spoiled, and `places` comes zeroed."""
    size = len(keys)
    for key in keys:
        for digit in range(3):
            places[digit, np.uint32(key >> _DIGIT * digit & _RADIX - 1)] += 1
    for digit in range(3):
        own, total = places[digit], 0
        for value in range(_RADIX):
            own[value], total = total, total + own[value]
        for index in range(size):
            key = keys[index]
            slot = np.uint32(key >> _DIGIT * digit & _RADIX - 1)
            result[own[slot]] = key
            own[slot] += 1
        keys, result = result, keys


@compiled
def _keep_heads(keys: Keys, heads: Keys, bits: int, sizes: Ints) -> int:
    """Write the heads of sorted keys, without repeats, and count those of each tail."""
    kept, last = 0, -1
    for index in range(len(heads)):
        key = int(keys[index])
        if key != last:
            heads[np.uint64(kept)] = key & ((1 << bits) - 1)
            sizes[np.uint64(key >> bits)] += 1
            kept, last = kept + 1, key
    return kept
