"""Floors that differ by group, turned into one floor on g.

A selection meets floors φ_i just when min_i f_i / φ_i is at least 1. That is the g of an instance whose
groups have more people, whom nothing serves. So whatever finds or bounds OPT_g decides such floors too.
"""

from __future__ import annotations

import copy
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from approx.base.floors import Floors
from approx.base.problem import Problem
from instances.base.arrays import Floats, Ints, read_only
from instances.coverage import Coverage
from instances.facility import FacilityLocation
from instances.instance import Instance
from instances.kernels.dense import DenseLayout
from instances.matrix import MatrixInstance, dense_layout
from instances.population import Population

_LEAST_SHARE = 1e-200
"""A floor below this share of the highest could make a weight overflow. Leaving it out only asks less."""


@dataclass(frozen=True, eq=False)
class _Diluted(Population):
    """Each group's mean is taken over `factors` times its people."""

    factors: Floats = field(kw_only=True)

    @cached_property
    def level_weights(self) -> Floats:
        weights: Floats = self.levels(np.ones(len(self.users))) * np.append(self.factors, 1.0)
        return read_only(weights)

    @property
    def one_user_a_group(self) -> bool:
        return super().one_user_a_group and bool((self.factors == 1).all())

    def merged(self, classes: Ints) -> Population:
        whole = super().merged(classes)
        return _Diluted(whole.users, whole.groups, None, whole.weights, whole.counts, factors=self.factors)


def in_shares(problem: Problem, floors: Floors) -> tuple[Problem, float]:
    """A problem with the same f, and the g that a selection has in it at least if it meets the floors.

    The converse holds up to a rounding. With one floor for all, it is the problem itself.
    """
    each = np.atleast_1d(np.asarray(floors, np.float64))
    if each.min() == each.max():
        return problem, float(each[0])
    kept = np.flatnonzero(each > _LEAST_SHARE * each.max())
    lowest = float(each[kept].min())
    diluted = _diluted(problem.instance, kept, each[kept] / lowest)
    return replace(problem, instance=diluted), lowest * (1 - problem.rounding)


def _diluted(instance: Instance, kept: Ints, factors: Floats) -> Instance:
    """With only the kept groups. It shares the benefits, and knows nothing of distances."""
    people, layout = instance.population, instance.layout
    order = people.by_group if isinstance(layout, DenseLayout) else np.arange(instance.n_users)
    group_of = (
        people.group_of[order] if people.group_of is not None and len(kept) == len(people.groups) else None
    )
    counts = people.group_matrix[order][:, kept] if group_of is None else None
    people = _Diluted(
        people.users[order], people.groups[kept], group_of, people.weights[order], counts, factors=factors
    )
    if not isinstance(instance, MatrixInstance):
        other = copy.copy(instance)
        other.population = people
        return other
    held = dense_layout(layout.benefits, people) if isinstance(layout, DenseLayout) else instance.columns
    return (Coverage if instance.binary else FacilityLocation).assemble(people, instance.items, held)
