"""One random spread from the first `count` nodes of `reached`, which are marked in `active`.

Each function appends and marks the nodes that it reaches, and returns their new count.
"""

import math
from typing import NamedTuple

import numpy as np

from instances.base.arrays import Bools, Floats, Ints
from instances.influence.streams import uniform
from instances.kernels.jit import portable


class Edges(NamedTuple):
    """Each node's edges in one direction. Each function below says what `values` and `hazards` hold."""

    starts: Ints
    ends: Ints
    values: Floats
    hazards: Floats


@portable
def cascade(edges: Edges, stream: np.uint64, reached: Ints, count: int, active: Bools) -> int:
    """Independent cascade, in either direction, at a cost for each live edge and none for the rest.

    A node's edges come up with probability 1 − exp(−hazard), and one hazard may serve all nodes. An edge
    that comes up is live with probability `values[edge]`, or surely if there are no values.
    """
    stream, chance = uniform(stream)
    wait, done = -math.log(chance), 0  # an exponential wait has no memory, so it carries over between nodes
    while done < count:
        node = reached[done]
        done += 1
        edge, stop = edges.starts[node], edges.starts[node + 1]
        hazard = edges.hazards[min(node, len(edges.hazards) - 1)]
        while wait < (stop - edge) * hazard:
            edge = min(edge + int(wait / hazard), stop - 1)
            end = edges.ends[edge]
            if not active[end]:
                if len(edges.values):
                    stream, chance = uniform(stream)
                if len(edges.values) == 0 or chance < edges.values[edge]:
                    active[end], reached[count] = True, end
                    count += 1
            stream, chance = uniform(stream)
            wait, edge = -math.log(chance), edge + 1
        wait -= (stop - edge) * hazard
    return count


@portable
def cross_thresholds(
    edges: Edges, stream: np.uint64, reached: Ints, count: int, active: Bools, resistance: Floats
) -> int:
    """Linear threshold, forwards, with the edges' weights as `values`.

    `resistance` is what is left of each node's threshold. It is 0 until drawn, and is left at 0.
    """
    done = 0
    while done < count:
        node = reached[done]
        done += 1
        for edge in range(edges.starts[node], edges.starts[node + 1]):
            end = edges.ends[edge]
            if not active[end]:
                if resistance[end] == 0:
                    stream, resistance[end] = uniform(stream)
                resistance[end] -= edges.values[edge]
                if resistance[end] <= 0:
                    active[end], reached[count] = True, end
                    count += 1
    for node in reached[:count]:
        for edge in range(edges.starts[node], edges.starts[node + 1]):
            resistance[edges.ends[edge]] = 0
    return count


@portable
def walk_back(edges: Edges, stream: np.uint64, reached: Ints, count: int, active: Bools) -> int:
    """Linear threshold, backwards: a node listens to at most one neighbour, picked by weight.

    `values[edge]` is the sum of the weights of all edges before it.
    """
    while True:
        low, high = edges.starts[reached[count - 1]], edges.starts[reached[count - 1] + 1]
        stream, chance = uniform(stream)
        target = edges.values[low] + chance
        if target >= edges.values[high]:
            return count
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if edges.values[middle] <= target else (low, middle)
        if active[edges.ends[low]]:
            return count
        active[edges.ends[low]], reached[count] = True, edges.ends[low]
        count += 1
