"""The keywords that say which selections are allowed, checked and turned into indices."""

from __future__ import annotations

import numbers
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from approx.base.deadline import Deadline
from approx.base.problem import Problem, checked_instance
from approx.constraints.constraints import Constraints
from approx.constraints.limits import Budget, ItemQuota
from bsmilp.base.by_group import check_amount
from bsmilp.base.quotas import Quota, Quotas, listed_quotas
from instances.base.arrays import Floats, Selection
from instances.base.labels import natural_key, python_value, some
from instances.base.limits import UNLIMITED, Limits
from instances.base.suggestions import did_you_mean
from instances.errors import InputError
from instances.instance import Instance
from instances.marks import refuse_mask

_MOST_NAMED = 6
_LEAST_SECONDS = 2.0
"""To find a first selection under quotas that overlap, even past the time limit."""
_MOST_SECONDS_TO_EXPLAIN = 10.0


@dataclass(frozen=True, eq=False)
class Rules:
    """`solve` documents the fields. They are passed inward whole."""

    k: int | None = None
    required: Iterable[Hashable] = ()
    forbidden: Iterable[Hashable] = ()
    budget: float | None = None
    quotas: Quotas = None

    def __post_init__(self) -> None:
        check_amount("budget", self.budget)
        object.__setattr__(self, "quotas", listed_quotas(self.quotas))
        for name in ("required", "forbidden"):
            if isinstance(pins := getattr(self, name), Iterator):
                object.__setattr__(self, name, tuple(pins))

    @property
    def size_only(self) -> bool:
        return self.budget is None and not self.quotas

    def sized(self, size: int) -> Rules:
        """What a given selection is held against: others of its size, if nothing else limits them."""
        return replace(self, k=size) if self.k is None and self.size_only else self

    def problem(self, instance: Instance, threads: int = 1, limits: Deadline | None = None) -> Problem:
        """`limits` are for finding a first allowed selection, and for drawing a sample."""
        if self.k is None and self.size_only:
            stated = checked_instance(instance).marks.budget
            hint = "" if stated is None else f" (the file states a budget of {stated:.12g})"
            raise InputError(f"say what limits the selection: k, a budget or quotas{hint}")
        constraints, drawing = self.constraints(instance, limits), limits or UNLIMITED
        size = max(constraints.most_items, 1)
        if self.size_only:
            return Problem(instance.for_run(size, drawing), constraints, threads)
        return Problem(instance.for_limited_run(size, drawing, constraints), constraints, threads)

    def constraints(self, instance: Instance, limits: Deadline | None = None) -> Constraints:
        """Some selection meets them. With no k, budget or quota, that is every item that is not forbidden."""
        constraints, k = self.unchecked(instance), self.k
        left, required = instance.n_items - len(constraints.forbidden), len(constraints.required)
        if not left:
            raise InputError("every item is forbidden")
        if k is not None and required > k:
            raise InputError(f"{required} items are required, but k is only {k}")
        if k is not None and left < k and self.size_only:
            raise InputError(f"k is {k}, but the forbidden items leave only {left}")
        if self.size_only:
            return constraints
        deadline = (limits or Deadline()).at_least(_LEAST_SECONDS)
        if (witness := constraints.extended((), deadline)) is not None:
            return replace(constraints, witness=witness)
        if deadline.expired:
            raise InputError(
                "the time ran out before any selection met these overlapping quotas, if any does"
            )
        raise InputError(_conflict(constraints, instance, deadline.limited(_MOST_SECONDS_TO_EXPLAIN)))

    def unchecked(self, instance: Instance) -> Constraints:
        """Constraints that perhaps nothing meets. They serve to say what a given selection breaks."""
        n, k = checked_instance(instance).n_items, self.k
        if k is not None and (isinstance(k, bool) or not isinstance(k, numbers.Integral) or not 1 <= k <= n):
            raise InputError(f"k must be a whole number from 1 to the {n} items, not {k!r}")
        required, forbidden = (tuple(sorted(pins)) for pins in instance.pins(self.required, self.forbidden))
        if both := sorted(set(required) & set(forbidden)):
            raise InputError(f"items both required and forbidden: {some(instance.labels_of(both))}")
        budget = None if self.budget is None else Budget(item_costs(instance, "a budget"), float(self.budget))
        quotas = tuple(own for quota in listed_quotas(self.quotas) for own in _item_quotas(quota, instance))
        return Constraints(n, k and int(k), required, forbidden, budget, quotas, by_solver)


def item_costs(instance: Instance, use: str) -> Floats:
    if instance.costs is None:
        raise InputError(f"{use} needs the items' costs: give --cost-column, or instance.with_costs(...)")
    return np.array(instance.costs, np.float64)


def _item_quotas(quota: Quota, instance: Instance) -> list[ItemQuota]:
    limits = quota.at_least or 0, quota.at_most
    if quota.items is not None:
        items = instance.indices_of(refuse_mask(quota.items, instance.items, "a quota"))
        name = f"the items {some(instance.labels_of(items), 3)}" if items else "an empty list of items"
        return [ItemQuota(name, np.array(sorted(items), np.int64), *limits)]
    members: dict[Hashable, list[int]] = {}
    if instance.categories is not None:
        named = np.flatnonzero(instance.categories.notna())
        for item, category in zip(named.tolist(), instance.categories.iloc[named], strict=True):
            members.setdefault(python_value(category), []).append(item)
    if not members:
        raise InputError(
            f"{quota!r} needs the items' categories: give --category-column, or instance.with_categories(...)"
        )
    known = sorted(members, key=natural_key)
    if (asked := quota.category) is not None:
        # A flag gives text, whatever the categories are.
        alike = [own for own in known if own == asked] or [own for own in known if str(own) == str(asked)]
        if not alike:
            hint = did_you_mean(asked, known) or f"; there are {some(known)}"
            raise InputError(f"unknown category {asked!r}{hint}")
        known = alike[:1]
    return [ItemQuota(str(own), np.array(members[own], np.int64), *limits, True) for own in known]


def by_solver(constraints: Constraints, chosen: Selection, limits: Limits) -> Selection | None:
    from bsmilp.ilp.allowed import any_extension

    return any_extension(constraints, chosen, limits)


def _conflict(constraints: Constraints, instance: Instance, deadline: Deadline) -> str:
    """Name constraints that nothing meets together, though something does without any one of them."""

    def relax(relaxed: Constraints) -> None:
        nonlocal constraints
        if (
            not (relaxed.size_only or deadline.expired)
            and relaxed.extended((), deadline) is None
            and not deadline.expired
        ):
            constraints = relaxed

    relax(replace(constraints, forbidden=()))
    relax(replace(constraints, required=()))
    relax(replace(constraints, budget=None))
    relax(replace(constraints, k=None))
    for quota in constraints.quotas[::-1]:
        relax(replace(constraints, quotas=tuple(own for own in constraints.quotas if own is not quota)))

    budget, required, forbidden = constraints.budget, constraints.required, constraints.forbidden
    named = [f"k = {constraints.k}"] * (constraints.k is not None)
    named += [f"the budget of {budget.amount:,.12g}"] if budget else []
    named += [f"requiring {some(instance.labels_of(required), 3)}"] * bool(required)
    named += [f"forbidding {some(instance.labels_of(forbidden), 3)}"] * bool(forbidden)
    named += [
        f"{quota}" + f", which has only {len(quota.items)}" * (len(quota.items) < quota.at_least)
        for quota in constraints.quotas
    ]
    if len(named) > _MOST_NAMED:
        named[_MOST_NAMED - 1 :] = [f"and {len(named) - _MOST_NAMED + 1} more quotas"]
    text = f"no selection meets {'these together' if len(named) > 1 else 'this'}: {'; '.join(named)}"
    if budget and (
        found := replace(constraints, budget=replace(budget, amount=2 * budget.costs.sum())).extended(
            (), deadline
        )
    ):
        text += f". A budget of {budget.cost(found):,.12g} would meet them"
    return text
