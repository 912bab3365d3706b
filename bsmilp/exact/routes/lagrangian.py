"""Branch and bound on the Lagrangian relaxation: the route where the linear bound is strong."""

from __future__ import annotations

import heapq
import itertools
import math
from concurrent.futures import ThreadPoolExecutor
from typing import ClassVar

import numpy as np

from approx.base.deadline import Deadline
from approx.base.user_lists import FREE, IN, OUT
from approx.bounds.relaxation import Node
from bsmilp.exact.routes.route import SearchState

# Set on the paper's instances and OR-Library's p-median problems.
_BATCH = 8
"""Nodes tightened together: more keep more threads busy, and stray further from the best bound."""
_STEPS = 20
_FIRST_STEP_SIZE = 0.4
_LEAST_PROGRESS = 0.15
"""A node takes so many steps, from this step size, until they close less than this share of its gap.
More work on a node means fewer nodes."""
_MOST_BYTES = 2**29
"""For open nodes. Beyond it the tree dives, which holds few and raises the bound more slowly."""
_WORK_WORTH_A_THREAD = 300_000
"""For a node. With less, handing it over costs more than it saves."""


class Lagrangian:
    """Best bound first, and depth first once memory is spent.

    Batches have a fixed size, so the tree is the same on any number of threads.
    """

    name: ClassVar[str] = "lagrangian"

    def __init__(self, state: SearchState) -> None:
        self._state, self._incumbent = state, state.incumbent
        self._relaxation = state.relaxation
        self._root: Node | None = self._relaxation.root
        self._heap: list[tuple[float, int, Node]] = []
        self._dive: list[Node] = []
        self._order = itertools.count()
        self._most_open = _MOST_BYTES // (sum(array.nbytes for array in self._root.point) + 1000)
        self.work = self.nodes = self._rounding_work = 0

    @staticmethod
    def suits(state: SearchState) -> bool:
        return state.has_matrix

    @property
    def bound(self) -> float:
        nodes = self._dive + [node for _, _, node in self._heap[:1]] + ([self._root] if self._root else [])
        return self._relaxation.bound_with(max((node.bound for node in nodes), default=-math.inf))

    def run(self, deadline: Deadline, most_work: float) -> bool:
        """The root is solved first, whatever its work."""
        if self._root:
            self._relaxation.solve_root(deadline)
            if deadline.expired:
                return False
            self._leave(self._root)
        last_work = self.work + most_work
        with ThreadPoolExecutor(deadline.threads) as pool:
            while (self._heap or self._dive) and self.work < last_work and not deadline.expired:
                self._relaxation.aim()
                batch = [self._pop() for _ in range(min(_BATCH, len(self._dive) or len(self._heap)))]
                heavy = deadline.threads > 1 and self.work >= _WORK_WORTH_A_THREAD * self.nodes
                list((pool.map if heavy else map)(self._tighten, batch, itertools.repeat(deadline)))
                for node in batch:
                    self._finish(node, deadline)
                deadline.report(self._incumbent.value, self.bound)
        return not (self._heap or self._dive)

    def _leave(self, root: Node) -> None:
        self._state.candidates &= root.fixings != OUT
        if not root.closed:
            self._relaxation.drop_items()
        self._root = None
        self._branch(root)

    def _pop(self) -> Node:
        return self._dive.pop() if self._dive else heapq.heappop(self._heap)[2]

    def _tighten(self, node: Node, deadline: Deadline) -> None:
        node.point = node.point.copy()  # it was shared with the sibling
        gap, value = math.inf, self._incumbent.value
        while (
            node.bound - value < gap * (1 - _LEAST_PROGRESS) and node.found is None and not deadline.expired
        ):
            gap = node.bound - value
            self._relaxation.tighten(node, _STEPS, deadline.remaining)
            if node.bound <= value:
                break

    def _finish(self, node: Node, deadline: Deadline) -> None:
        self.work, self.nodes = self.work + node.work, self.nodes + 1
        self._relaxation.take_find(node, deadline)
        if not node.closed and 10 * self._rounding_work < self.work:
            before = self._incumbent.work
            self._relaxation.round(node, node.work, deadline)
            self._rounding_work += self._incumbent.work - before + 100_000
        self._branch(node)

    def _branch(self, node: Node) -> None:
        if node.closed:
            return
        # The most used item that is still in doubt: leaving it out costs the bound most.
        usage, free = node.point.usage, node.fixings == FREE
        item = np.where(free, usage * (usage < 0.9), -1.0).argmax()
        for verdict in (OUT, IN) if free[item] else (node.fixings[item],):
            child = Node(node.fixings.copy(), node.point, node.bound, _FIRST_STEP_SIZE)
            child.fixings[item] = verdict
            if len(self._heap) < self._most_open:
                heapq.heappush(self._heap, (-child.bound, next(self._order), child))
            else:
                self._dive.append(child)
