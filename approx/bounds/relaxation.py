"""The Lagrangian relaxation of a benefit matrix: the sharpest certificate, and the root of exact's tree."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from approx.base.deadline import Deadline
from approx.base.user_lists import FREE, IN, MOST_WHOLE_ENTRIES, OUT, Fixings, ShortLists, UserLists, shorten
from approx.bounds.equal_users import merged
from approx.bounds.heavy_users import lightened
from approx.bounds.subgradient import Aim, Multipliers, descend_dual
from approx.constraints.prices import empty_basis
from approx.constraints.rows import ItemRows, are_met, fits, tally
from approx.swaps.search import LocalSearch
from instances.base.arrays import Floats, Selection
from instances.kernels.jit import compiled
from instances.matrix import MatrixInstance

# Set on the paper's instances and TSPLIB's p-median problems.
_ROOT_STEPS, _LATE_ROOT_STEPS = 60, 200
"""Between two rounds of swaps. Once progress slows, longer runs go further."""
_WORK_A_SLICE = 100_000_000
"""Operations between looks at the clock: fewer stop sooner, and cost more calls. By estimate."""
_MOST_SLICES_AT_ONCE = 20
"""Steps lose their momentum between calls, so a call takes a slice for each second left, up to this."""


@dataclass(eq=False)
class Node:
    """The selections that respect `fixings`. None of them that beats the incumbent exceeds `bound`."""

    fixings: Fixings
    point: Multipliers
    bound: float = math.inf
    step_size: float = 1.0
    work: int = 0
    found: Selection | None = None

    @property
    def closed(self) -> bool:
        return self.bound == -math.inf


class LagrangianRelaxation:
    """Bounds the selections that the goal allows and that beat the incumbent, which it helps to improve."""

    def __init__(self, incumbent: LocalSearch) -> None:
        self.incumbent, self.problem = incumbent, incumbent.problem
        self._aimed_at, self._rows = -1.0, self.problem.constraints.kernel_rows
        self._use(self.problem.lists_of(np.ones(self.problem.instance.n_items, bool), incumbent.best))
        self.root = self._first_node()

    def bound_with(self, open_bound: float) -> float:
        """The bound on the optimum, given one on the nodes that are still open."""
        return max(open_bound, self.incumbent.goal.bound_if_unbeaten(self.problem, self._to_beat))

    def aim(self, trial_cutoff: float = 0.0) -> None:
        """Seek what beats both the incumbent and `trial_cutoff`. Nodes in one batch share the targets."""
        problem, goal, to_beat = self.problem, self.incumbent.goal, max(self._to_beat, trial_cutoff)
        if self._aimed_at == to_beat:
            return
        self._aimed_at = to_beat
        targets = goal.levels_to_beat(problem, to_beat)
        weights = problem.level_weights, goal.counted_weights(problem)
        self._aim = Aim(targets, goal.floor_levels(problem), *weights, problem.instance.integral)
        self.lists, self._granted = lightened(self._lists, targets, problem.ceiling)
        # A group of one user meets its target just when one item gives that much: tighter than any price.
        users, groups, people = self._lone_members
        self._demands = np.zeros(problem.instance.n_users)
        np.maximum.at(self._demands, users, targets[groups] / people * (1 - 1e-12))

    def solve_root(self, deadline: Deadline, most_work: float = math.inf) -> None:
        """Tighten the root while that pays, with swaps from the selections that it suggests."""
        root, incumbent, idle, steps = self.root, self.incumbent, 0, _ROOT_STEPS
        while root.bound > incumbent.value and idle < 3 and root.work < most_work and not deadline.expired:
            self.aim()
            before, work = root.bound, root.work
            self.tighten(root, steps, deadline.remaining)
            self.take_find(root, deadline)
            if not root.closed:
                self.round(root, (root.work - work) // 2, deadline)
            idle = idle + 1 if before - root.bound < 0.02 * (root.bound - incumbent.value) else 0
            steps = _LATE_ROOT_STEPS if idle else steps
            deadline.report(incumbent.value, self.bound_with(root.bound))

    def tighten(self, node: Node, steps: int, seconds_left: float = math.inf) -> None:
        """Lower the node's bound, fix items, and note a selection that seems to reach the targets."""
        used = self._settle(node)
        if node.closed:
            return
        fixed = np.flatnonzero(node.fixings == IN)
        short = self.shortened(node.fixings, node.point.theta)
        if short.settled[-1] == -math.inf:
            node.bound = -math.inf
            return
        entries, found = len(short.item_users), np.full(self.problem.k - len(fixed), -1)
        most_work = _WORK_A_SLICE * int(min(max(seconds_left, 1), _MOST_SLICES_AT_ONCE))
        steps = min(steps, most_work // (entries + 20 * len(short.users) + 1) + 4)
        basis = self._rows and empty_basis(self._rows, used, short.free_items)
        bound, node.step_size, work, count = descend_dual(
            short, self._aim, node.point, node.fixings, basis, found, steps, node.step_size
        )
        node.bound, node.work = min(node.bound, bound), node.work + work + 10 * entries + 30_000
        if count >= 0:
            node.found = (*fixed.tolist(), *found[:count].tolist())
        elif not node.closed:
            self._settle(node)

    def shortened(self, fixings: Fixings, theta: Floats) -> ShortLists:
        short = shorten(self.lists, fixings, theta, self._demands, len(self.problem.level_weights))
        short.settled[:] += self._granted
        return short

    def drop_items(self) -> None:
        """Take the items that the root ruled out off the lists. Lists that were cut get whole if they fit."""
        kept = self.root.fixings != OUT
        self.root.point.theta[:] = self.root.point.theta[self._leaders]
        if self.lists.rest.any() and self.problem.entries(kept) <= MOST_WHOLE_ENTRIES:
            self._use(self.problem.lists_of(kept))
        elif kept.mean() < 0.8:
            self._use(self._lists.only(kept))

    def take_find(self, node: Node, deadline: Deadline) -> None:
        if node.found is not None:
            selection = node.found if self._rows is None else self.problem.constraints.completed(node.found)
            if self.incumbent.offer(selection):
                self.incumbent.descend_from([selection], _WORK_A_SLICE, deadline)
        node.found = None

    def round(self, node: Node, most_work: int, deadline: Deadline) -> None:
        """Start swap search from the items that the node used most."""
        usage = np.where(node.fixings == FREE, node.point.usage, np.where(node.fixings == IN, 2.0, -1.0))
        usage[list(self.problem.required)], usage[list(self.problem.constraints.barred)] = 3.0, -2.0
        size = self.problem.k if self._rows is None else math.ceil(usage.clip(0, 1).sum())
        selection = self.problem.constraints.completed(np.argsort(-usage, kind="stable")[:size])
        self.incumbent.offer(selection)
        self.incumbent.descend_from([selection], most_work, deadline)

    @property
    def _to_beat(self) -> float:
        return self.incumbent.goal.to_beat(self.problem, self.incumbent.value)

    def _use(self, lists: UserLists) -> None:
        assert isinstance(self.problem.instance, MatrixInstance)
        self._lists, self._leaders = merged(lists, self.problem.instance)
        starts, groups, people = self._lists.members
        alone = np.flatnonzero(np.bincount(groups)[groups] == 1)
        self._lone_members = np.searchsorted(starts, alone, "right") - 1, groups[alone], people[alone]
        self._aimed_at = -1.0
        self.aim()

    def _first_node(self) -> Node:
        """Start each θ between the user's best and second best benefit from the incumbent."""
        problem, counted = self.problem, self._aim.counted > 0
        fixings = np.where(problem.free, FREE, OUT).astype(np.int8)
        fixings[list(problem.required)] = IN
        best, second = problem.ranked(self.incumbent.best, 2)
        prices = counted / counted.sum() / problem.level_weights
        return Node(fixings, Multipliers((best + second) / 2, prices, np.zeros(len(fixings))))

    def _settle(self, node: Node) -> Floats:
        """Close a node with no selection, or with one that holds all the others, which is its find.

        Gives what the fixed items take of the rows.
        """
        if self._rows is None:
            free, fixed, _ = np.bincount(node.fixings, minlength=3)
            if fixed == self.problem.k:
                node.fixings[node.fixings == FREE] = OUT
            used, hopeless = np.empty(0), not fixed <= self.problem.k <= fixed + free
            whole = self.problem.k in (fixed, fixed + free)
        else:
            used, hopeless, whole = _narrow(self._rows, node.fixings)
        if whole:
            node.found = tuple(np.flatnonzero(node.fixings != OUT).tolist())
        if whole or hopeless:
            node.bound = -math.inf
        return used


@compiled
def _narrow(rows: ItemRows, fixings: Fixings) -> tuple[Floats, bool, bool]:
    """Rule out the items that have no room. Gives `used`, whether nothing is allowed, and whether all is."""
    used, most, hopeless = np.zeros(len(rows.lower)), np.zeros(len(rows.lower)), False
    for item in range(len(fixings)):
        if fixings[item] == IN:
            tally(rows, used, item, 1.0)
    for item in range(len(fixings)):
        if fixings[item] == FREE and not fits(rows, used, item):
            fixings[item] = OUT
        if fixings[item] != OUT:
            tally(rows, most, item, 1.0)
    for row in range(len(used)):
        hopeless |= used[row] > rows.upper[row] or most[row] < rows.lower[row]
    return used, hopeless, are_met(rows, most)
