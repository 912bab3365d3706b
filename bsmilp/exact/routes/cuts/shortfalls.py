"""The model of branch and cut: how far each level falls short of its ceiling, piece by piece.

A piece is the members of one level who live near each other. One variable for each user would make the linear
program large, and one for each level would need thousands of rows.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import sparse

from approx.base.goal import Goal
from approx.base.problem import Problem
from approx.base.user_lists import MOST_WHOLE_ENTRIES
from bsmilp.exact.routes.cuts import nearness
from bsmilp.exact.routes.cuts.program import NodeProgram, one_row, stacked
from bsmilp.exact.routes.cuts.rows import (
    DEPTHS,
    Clusters,
    OpenLists,
    benders_rows,
    rounded_rows,
    shortfalls_at,
    support_of,
)
from bsmilp.exact.routes.cuts.simplex import PERMANENT, Rows
from instances.base.arrays import Bools, Floats, Ints, Selection

# Set on towns and precincts.
_CLUSTERS_A_SLOT = 2
"""More clusters need fewer rounds of cuts, and dearer pivots."""
_LEAST_SHARE_OF_THE_WORST = 0.1
"""Only a piece that hides this much gets a row. More rows a round mean fewer, dearer rounds."""
_LEAST_VIOLATION = 1e-6
_MOST_PIECES = 600
"""A pivot costs the square of this, since the basis inverse is dense."""
_MOST_DISTANCES = 2e7
"""From users to clusters. With more, building the model takes seconds, and cannot be stopped."""
_LEAST_UNIT = 1e-4
"""A shortfall's unit is at least this share of what items can add, which keeps the rows well scaled."""


def is_small(problem: Problem, goal: Goal, candidates: Bools, size: int) -> bool:
    """Whether the model has room for whole lists, for enough clusters, and for a piece of each group."""
    if problem.entries(candidates) > MOST_WHOLE_ENTRIES:
        return False
    population, clusters = problem.instance.population, _clusters(problem, goal, size)
    groups = len(population.groups) if goal.counts_groups else 0
    return clusters + groups <= _MOST_PIECES and clusters * len(population.users) <= _MOST_DISTANCES


def _clusters(problem: Problem, goal: Goal, size: int) -> int:
    """Fewer where groups overlap, since each cluster is then a piece of many levels."""
    population = problem.instance.population
    overlap = population.group_matrix.nnz / len(population.users) if goal.counts_groups else 1
    return math.ceil(_CLUSTERS_A_SLOT * size / math.sqrt(max(overlap, 1)))


class Shortfalls:
    """Gives rows that hold for every selection of candidates that the goal allows and that beats `value`."""

    def __init__(self, problem: Problem, goal: Goal, value: float, candidates: Bools, size: int) -> None:
        self._problem, self._goal, self._candidates = problem, goal, candidates
        population = problem.instance.population
        given = problem.instance.utilities(problem.required)
        self._whole = problem.lists_of(candidates)
        self.lists = OpenLists(*self._whole[:3], given)
        self._tops = given.copy()
        served = np.flatnonzero(np.diff(self.lists.starts))
        self._tops[served] = np.maximum(given[served], self.lists.benefits[self.lists.starts[served]])
        exact = problem.instance.integral
        self._ceilings = population.levels(self._tops) * (1 + (1e-15 if exact else problem.rounding))

        self._weights = goal.counted_weights(problem)
        targets = goal.levels_to_beat(problem, value)
        self._levels = np.flatnonzero((targets > 0) | (self._weights > 0))
        room = self._ceilings - population.levels(given)
        self._units = np.maximum(self._ceilings - targets, np.maximum(_LEAST_UNIT * room, 1e-290))
        counted = self._weights > 0
        self._top_value = float((self._ceilings[counted] / self._weights[counted]).min())
        self._value_unit = float((self._units[counted] / self._weights[counted]).min())
        # The row of a level is parts·d ≤ leeway + slope·z.
        reached = np.where(counted, self._weights * self._top_value, goal.floor_levels(problem))
        self._leeway = ((self._ceilings - reached) / self._units)[self._levels]
        self._slopes = (self._weights * self._value_unit / self._units)[self._levels]

        users, self.item_points = nearness.coordinates(self.lists, len(candidates), size)
        clusters = _clusters(problem, goal, size)
        while True:  # groups that live side by side cut each cluster into many pieces
            self._divide(nearness.clusters(users, clusters), self._tops > given)
            if self._parts.shape[1] <= _MOST_PIECES or clusters == 1:
                break
            clusters = max(1, clusters * _MOST_PIECES // self._parts.shape[1])
        self._groups = _as_clusters(population.group_matrix.T.tocsr())
        self.aim(value)

    def aim(self, value: float) -> None:
        """Seek only selections above this value, which is no lower than before."""
        targets, counted = self._goal.levels_to_beat(self._problem, value), self._weights > 0
        self._group_targets = targets[:-1]
        least = (targets[counted] / self._weights[counted]).min()
        self.most_z = float((self._top_value - least + 1e-15 * self._top_value) / self._value_unit)

    def value_at(self, z: float) -> float:
        """The largest value of a selection whose z is at least this."""
        return self._top_value * (1 + 1e-15) - max(z, 0.0) * self._value_unit

    def keep_only(self, items: Bools) -> None:
        """Shorten the lists, once no row will hold any other item."""
        self._whole = self._whole.only(items)
        self.lists = OpenLists(*self._whole[:3], self.lists.given)

    def first_program(self) -> NodeProgram:
        """Σx ≤ slots, and for each level that it falls short by no more than z or its floor lets it."""
        items, slots = len(self._candidates), self._problem.open_slots
        matrix = sparse.csr_array(np.column_stack([-self._parts, self._slopes]))
        level_rows = Rows(
            matrix.indptr.astype(np.int64), (items + matrix.indices).astype(np.uint32), matrix.data,
            -self._leeway, np.full(len(self._leeway), PERMANENT),
        )  # fmt: skip
        size = one_row(np.flatnonzero(self._candidates), -1.0, -slots)
        return NodeProgram.of(stacked(size, level_rows), self._candidates, self._parts.shape[1], slots)

    def violated_rows(self, point: Floats, allowed: Bools, rounded: bool) -> tuple[Rows, int, int]:
        """The rows, how many of them are rounded ones, and the work."""
        x, allowed = point[: len(self._candidates)], allowed[: len(self._candidates)]
        support, work = support_of(self.lists, x, DEPTHS[-1] if rounded else 1.0)
        theta, needs, shortfalls = shortfalls_at(support, self._tops, self._pieces, x)
        chosen = self._worst_pieces(point, needs, shortfalls)
        rows, more = benders_rows(
            self.lists, self._pieces, chosen, theta, needs * (1 - self._problem.rounding), allowed
        )
        work += more + 30 * len(support.items) + 5 * len(self._pieces.users)
        if not rounded:
            return rows, 0, work
        strong, more = rounded_rows(
            self.lists, support, self._groups, self._group_targets, x, allowed, 2 * self._problem.rounding
        )
        return stacked(rows, strong), len(strong.needs), work + more

    def _worst_pieces(self, point: Floats, needs: Floats, shortfalls: Floats) -> Ints:
        """Of each level that x leaves too short, the pieces whose d hides most of that."""
        hidden = shortfalls - point[len(self._candidates) : -1]
        hidden[hidden <= _LEAST_VIOLATION * np.maximum(needs, 1.0)] = 0.0
        short = (self._parts * shortfalls).sum(axis=1) > self._leeway + self._slopes * point[-1]
        by_level = self._parts[short] * hidden
        worst = by_level.max(axis=1, keepdims=True, initial=0.0)
        return np.flatnonzero((by_level > _LEAST_SHARE_OF_THE_WORST * worst).any(axis=0))

    def row_against(self, selection: Selection) -> Rows:
        """For a selection that is not allowed or no better than the best: some item must help where it fails.

        This holds whatever the rounding, so it closes ties.
        """
        instance, lists = self._problem.instance, self.lists
        score = instance.score(selection)
        if (group := self._goal.lagging_group(score)) is not None:
            users = self._groups.users[self._groups.starts[group] : self._groups.starts[group + 1]]
        else:
            users = np.flatnonzero(instance.population.weights)
        utilities = np.full(instance.n_users, np.inf)
        utilities[users] = instance.utilities(selection)[users]
        helps = np.zeros(instance.n_items, bool)
        helps[lists.items[lists.benefits > np.repeat(utilities, np.diff(lists.starts))]] = True
        return one_row(np.flatnonzero(helps), 1.0, 1.0)

    def _divide(self, cluster_of: Ints, open_users: Bools) -> None:
        """Make the pieces. `_parts` is levels × pieces: each piece's unit, in units of each level."""
        population, levels = self._problem.instance.population, self._levels
        everyone = population.level_matrix.shape[1] - 1
        # Where groups divide everyone among them, their pieces serve for everyone's level too.
        shared = population.group_of is not None and len(levels) > everyone > 0 and levels[-1] == everyone
        own = levels[:-1] if shared else levels
        members = population.level_matrix[:, own].tocoo()
        kept = open_users[members.row] & (members.data > 0)
        users, places, people = members.row[kept], members.col[kept], members.data[kept]
        keys, piece_of = np.unique(
            places * np.int64(len(cluster_of)) + cluster_of[users], return_inverse=True
        )
        within = np.arange(len(levels))[:, None] == keys // len(cluster_of)
        within[-1] |= shared
        level_units = self._units[levels, None]
        units = np.where(within, level_units, np.inf).min(axis=0)
        self._parts = np.where(within, units, 0.0) / level_units
        entries: Any = people / units[piece_of], (piece_of, users)
        self._pieces = _as_clusters(sparse.csr_array(entries, shape=(len(keys), len(cluster_of))))


def _as_clusters(matrix: sparse.csr_array[Any]) -> Clusters:
    return Clusters(
        matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data.astype(np.float64)
    )
