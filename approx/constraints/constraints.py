"""The one home of which selections are allowed."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from approx.constraints.knapsack import best_choice
from approx.constraints.limits import Budget, ItemQuota
from approx.constraints.rows import BUDGET, FIRST_QUOTA, SIZE, ItemRows, meet_lower_limits
from instances.base.arrays import Bools, Floats, Ints, Selection
from instances.base.labels import Labels, some
from instances.base.limits import UNLIMITED, Limits
from instances.kernels.equal_rows import equal_rows


@dataclass(frozen=True, eq=False)
class Constraints:
    """All of `required`, none of `forbidden`, and exactly `k` items; with a budget or quotas, at most `k`.

    Some selection must be allowed, except when asking `extended(())` whether one is.
    """

    n_items: int
    k: int | None
    required: Selection = ()
    forbidden: Selection = ()
    budget: Budget | None = None
    quotas: tuple[ItemQuota, ...] = ()
    solver: Callable[[Constraints, Selection, Limits], Selection | None] | None = None
    """Does the work of `extended` where quotas overlap, which makes that an integer program."""
    witness: Selection = ()
    """A selection that was found to be allowed, which may spare the solver another search."""

    @property
    def size_only(self) -> bool:
        """Whether any k items that respect the pins will do."""
        return self.budget is None and not self.quotas

    @cached_property
    def free(self) -> Bools:
        """The items that are not pinned, and that have room beside the required ones."""
        free = np.ones(self.n_items, bool)
        free[[*self.required, *self.forbidden]] = False
        return free if self.size_only else free & self.fitting(self.required)

    @cached_property
    def barred(self) -> Selection:
        """The items that no allowed selection holds, as far as a glance shows."""
        return tuple(np.setdiff1d(np.flatnonzero(~self.free), self.required).tolist())

    @cached_property
    def most_items(self) -> int:
        """No allowed selection is larger."""
        if self.size_only:
            return self.n_items - len(self.forbidden) if self.k is None else self.k
        room, usable = self.rows.upper - self.used(self.required), self.free.copy()
        for row, quota in enumerate(self.quotas, FIRST_QUOTA) if not self.quotas_overlap else ():
            own = quota.items[usable[quota.items]]
            usable[own[np.argsort(self.rows.costs[own], kind="stable")[max(int(room[row]), 0) :]]] = False
        cheapest = np.sort(self.rows.costs[:-1][usable]).cumsum()
        affordable = np.searchsorted(cheapest, room[BUDGET] + 1e-13 * self.rows.upper[BUDGET], "right")
        return len(self.required) + int(max(min(room[SIZE], affordable), 0))

    @cached_property
    def rows(self) -> ItemRows:
        """The rows for kernels. Every limit is finite. The pins are not among them."""
        n, quotas = self.n_items, self.quotas
        costs, limit = self.budget.row if self.budget else (np.zeros(n), 0.0)
        members = [np.arange(n), np.empty(0, np.int64), *(quota.items for quota in quotas)]
        row_of = np.repeat(np.arange(len(members)), [len(items) for items in members])
        counted: Any = np.ones(len(row_of), bool), (np.concatenate(members), row_of)
        by_item = sparse.csr_array(counted, shape=(n + 1, len(members)))
        firsts, classes = equal_rows(by_item)
        by_class, k = by_item[firsts], n - len(self.forbidden) if self.k is None else self.k
        lower = [0, 0, *(quota.at_least for quota in quotas)]
        upper = [k, limit, *(min(len(q.items), n if q.at_most is None else q.at_most) for q in quotas)]
        return ItemRows(
            np.append(costs, 0.0),
            classes.astype(np.int64),
            by_class.indptr.astype(np.int64),
            by_class.indices.astype(np.int64),
            np.array(lower, np.float64),
            np.array(upper, np.float64),
        )

    @property
    def kernel_rows(self) -> ItemRows | None:
        """None with k alone, for which kernels compile a shorter way."""
        return None if self.size_only else self.rows

    @cached_property
    def matrix(self) -> sparse.csr_array[Any]:
        """The A of `rows`."""
        rows = self.rows
        entries: Any = np.ones(len(rows.class_rows)), rows.class_rows, rows.class_starts
        counts = sparse.csr_array(entries, shape=(len(rows.class_starts) - 1, len(rows.lower)))
        by_row = counts[rows.classes[:-1]].T.tocsr()
        parts = [by_row[:BUDGET], sparse.csr_array(rows.costs[None, :-1]), by_row[FIRST_QUOTA:]]
        matrix: sparse.csr_array[Any] = sparse.vstack(parts, "csr")
        matrix.sort_indices()
        return matrix

    def used(self, selection: Iterable[int]) -> Floats:
        """What the selection adds up to in each row."""
        chosen = np.zeros(self.n_items)
        chosen[list(selection)] = 1.0
        return np.asarray(self.matrix @ chosen, np.float64)

    def fitting(self, selection: Iterable[int]) -> Bools:
        """The items that could each be added within every upper limit, whatever the pins."""
        rows, used = self.rows, self.used(selection)
        full = used + 1 > rows.upper
        full[BUDGET] = False
        fitting: Bools = (full @ self.matrix == 0) & (used[BUDGET] + rows.costs[:-1] <= rows.upper[BUDGET])
        return fitting

    def admits(self, selection: Selection) -> bool:
        chosen = set(selection)
        if len(chosen) < len(selection) or not chosen >= {*self.required} or chosen & {*self.forbidden}:
            return False
        return len(chosen) == self.most_items if self.size_only else self._are_met(self.used(chosen))

    def breaches(self, selection: Selection, labels: Labels) -> list[str]:
        """In words, each pin, budget or quota that the selection breaks. Its size is not judged."""
        reasons = []
        if lacking := sorted(set(self.required).difference(selection)):
            reasons.append(f"required items are left out: {some(labels[lacking])}")
        if banned := sorted(set(self.forbidden).intersection(selection)):
            reasons.append(f"forbidden items are selected: {some(labels[banned])}")
        if self.size_only:
            return reasons
        rows, used = self.rows, self.used(selection)
        if self.budget and used[BUDGET] > rows.upper[BUDGET]:
            cost, amount = self.budget.cost(selection), self.budget.amount
            reasons.append(f"it costs {cost:,.12g}, over the budget of {amount:,.12g}")
        for row, quota in enumerate(self.quotas, FIRST_QUOTA):
            if not rows.lower[row] <= used[row] <= rows.upper[row]:
                reasons.append(f"it has {used[row]:.0f} where the quota is {quota}")
        return reasons

    def extended(self, items: Iterable[int], limits: Limits = UNLIMITED) -> Selection | None:
        """An allowed selection that starts with the required items and these.

        None if there is none, or if quotas overlap and the limits end the search.
        """
        chosen = self._after_required(items)
        if (found := self._extended_greedily(chosen)) is not None or not self.quotas_overlap:
            return found
        if (self.used(chosen) > self.rows.upper).any() or not {*self.forbidden}.isdisjoint(chosen):
            return None
        assert self.solver is not None
        return self.solver(self, chosen, limits)

    def completed(self, items: Iterable[int]) -> Selection:
        """An allowed selection: the required items, those of these that have room, and what else it needs."""
        wanted = self._after_required(item for item in items if self.free[item])
        if self.size_only:
            wanted = wanted[: self.most_items]
        if (whole := self._extended_greedily(wanted)) is not None:
            return whole
        kept, best = self.required, self._any_allowed
        for item in wanted[len(self.required) :]:
            if (found := best if item in best else self._extended_greedily((*kept, item))) is not None:
                kept, best = (*kept, item), found
        return self._after_required((*kept, *best))

    def most_profit(self, profits: Floats) -> tuple[float, Ints, Floats]:
        """A bound on what the free items of a selection earn, and items with shares that earn that much."""
        if self.size_only:
            slots = self.most_items - len(self.required)
            leaders = np.argpartition(profits, -slots)[len(profits) - slots :]
            return float(profits[leaders].sum()), leaders, np.ones(slots)
        items = np.flatnonzero(self.free)
        bound, choice = best_choice(self.rows, self.used(self.required), items, profits[items])
        return bound, items[choice.shares > 0], choice.shares[choice.shares > 0]

    def can_spare(self, selection: Selection, item: int) -> bool:
        """Whether an allowed selection stays so without this item of it."""
        return self.admits(tuple(other for other in selection if other != item))

    @cached_property
    def ranks(self) -> tuple[Ints, Floats]:
        """A kind and a cost for each item. One may stand in for another of its kind that costs no less.

        If both are selected the other just goes, which a quota that lacks two items might not bear. So each
        item of such a quota is a kind of its own. An item of a negative kind may be needed by a quota, even
        if it serves nobody.
        """
        if self.size_only:
            return np.zeros(self.n_items, np.int64), np.zeros(self.n_items)
        kinds = np.where(
            self.in_quotas_that_lack(2), self.n_items + 1 + np.arange(self.n_items), self.rows.classes[:-1]
        )
        return np.where(self.in_quotas_that_lack(1), -1 - kinds, kinds), self.rows.costs[:-1]

    def in_quotas_that_lack(self, count: int) -> Bools:
        """The items of each quota that needs at least so many beyond the required ones."""
        if not self.quotas:
            return np.zeros(self.n_items, bool)
        return np.asarray((self.rows.lower - self.used(self.required) >= count) @ self.matrix > 0)

    def selections(self) -> int:
        """How many selections are allowed, at most. With a budget or quotas, the count ends past 1e30."""
        free, slots = int(self.free.sum()), self.most_items - len(self.required)
        if self.size_only:
            return math.comb(free, slots)
        total = term = 1
        for size in range(slots):
            term = term * (free - size) // (size + 1)
            if (total := total + term) > 1e30:
                break
        return total

    def without(self, items: Iterable[int]) -> Constraints:
        return replace(self, forbidden=(*self.forbidden, *items))

    def among(self, items: Ints) -> Constraints:
        """The same constraints on these items alone, which are in order and include the required ones."""

        def places(chosen: Iterable[int]) -> Ints:
            return np.flatnonzero(np.isin(items, list(chosen)))

        return replace(
            self,
            n_items=len(items),
            required=tuple(places(self.required).tolist()),
            forbidden=tuple(places(self.forbidden).tolist()),
            witness=tuple(places(self.witness).tolist()),
            budget=self.budget and replace(self.budget, costs=self.budget.costs[items]),
            quotas=tuple(replace(quota, items=places(quota.items)) for quota in self.quotas),
        )

    @cached_property
    def quotas_overlap(self) -> bool:
        """If no item is in two quotas, the cheapest items of each are the best way to meet them all."""
        return bool(self.quotas and np.diff(self.rows.class_starts).max() > 2)

    @cached_property
    def _any_allowed(self) -> Selection:
        selection = self.witness if self.admits(self.witness) else self.extended(())
        assert selection is not None
        return selection

    def _after_required(self, items: Iterable[int]) -> Selection:
        return tuple(dict.fromkeys([*self.required, *map(int, items)]))

    def _are_met(self, used: Floats) -> bool:
        return bool(((self.rows.lower <= used) & (used <= self.rows.upper)).all())

    def _extended_greedily(self, chosen: Selection) -> Selection | None:
        available = self.free.copy()
        available[list(chosen)] = False
        if self.size_only:
            added: Ints = np.flatnonzero(available)[: max(self.most_items - len(chosen), 0)]
        elif ((used := self.used(chosen)) < self.rows.lower).any():
            added = meet_lower_limits(self.rows, used, available)
        else:
            added = np.empty(0, np.int64)
        selection = (*chosen, *added.tolist())
        return selection if self.admits(selection) else None
