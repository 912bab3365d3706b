"""What the appendix's formulations share: the variables, and the rows that tie users to chosen items.

Rows are rescaled. Whole numbers stay whole where the sums are moderate; otherwise a row is multiplied by a
power of ten that brings it to about 1,000. A term below 1e-12 of its row's target is dropped, and one above
1,000 times the target is cut down to that. w has the upper bound that choosing every item gives, and an item
that cannot fit the budget is fixed at 0.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from approx.base.problem import Problem
from bsmilp.ilp.allowed import model_rows, pinned
from bsmilp.solvers.model import Model
from instances.base.arrays import Floats, Ints
from instances.errors import InputError
from instances.matrix import MatrixInstance


@dataclass(frozen=True, eq=False)
class Encoding:
    """Binary variables x, one an item, and then y, in a model with no objective yet.

    Coverage has a y for each user. Facility location has one for each user and item with a positive benefit.
    """

    problem: Problem
    model: Model
    users: Ints
    """The user of each y."""
    items: Ints | None
    """The item of each y, for facility location."""
    benefits: Floats
    """The utility that each y gives its user."""

    @classmethod
    def of(cls, problem: Problem, *, margin: bool = True) -> Encoding:
        """`margin` is that of `model_rows`."""
        instance = matrix_instance(problem)
        n, benefits = instance.n_items, instance.columns.tocsr()
        if instance.binary:
            users, items, rows = np.arange(instance.n_users), None, _coverage_rows(benefits)
            utilities = np.ones(instance.n_users)
            limits = [np.zeros(instance.n_users)]
        else:
            users, items = np.repeat(np.arange(instance.n_users), np.diff(benefits.indptr)), benefits.indices
            rows, utilities = _assignment_rows(benefits), benefits.data
            limits = [np.ones(instance.n_users), np.zeros(benefits.nnz)]
        model = pinned(Model.of(np.zeros(n + len(users))), problem.constraints)
        _, allowed, lower, upper = model_rows(problem.constraints, margin=margin)
        model = model.with_rows(allowed, lower=lower, upper=upper).with_rows(
            rows, upper=np.concatenate(limits)
        )
        return cls(problem, model, users, items, utilities)

    @property
    def worth(self) -> Floats:
        """What each y adds to everyone's level."""
        return self.problem.instance.population.weights[self.users] * self.benefits

    @cached_property
    def group_worth(self) -> sparse.csr_array[Any]:
        """Groups × y: what each y adds to each group's level."""
        worth = self.problem.instance.population.group_matrix[self.users].T.tocsr()
        worth.data *= self.benefits[worth.indices]
        return worth


def matrix_instance(problem: Problem) -> MatrixInstance:
    if not isinstance(problem.instance, MatrixInstance):
        kind = type(problem.instance).__name__
        raise InputError(f"the ILP needs a coverage or benefit matrix, and a {kind} has none")
    return problem.instance


def grain_of(instance: MatrixInstance) -> float:
    """A whole number that divides every level, or 0 for fractional data."""
    if not instance.integral:
        return 0.0
    factors = [instance.population.level_matrix.data, *([] if instance.binary else [instance.columns.data])]
    return float(math.prod(max(1, int(np.gcd.reduce(values.astype(np.int64)))) for values in factors))


def _coverage_rows(covers: sparse.csr_array[Any]) -> Any:
    """y_j − Σ x_l over the items that cover user j."""
    return sparse.hstack([-covers.astype(np.float64), sparse.eye_array(covers.shape[0], format="csr")], "csr")


def _assignment_rows(benefits: sparse.csr_array[Any]) -> Any:
    """Σ_l y_jl for each user, then y_jl − x_l for each pair."""
    (m, n), pairs = benefits.shape, benefits.nnz
    y = n + np.arange(pairs)
    starts = np.concatenate([benefits.indptr, pairs + 2 * np.arange(1, pairs + 1)])
    variables = np.concatenate([y, np.column_stack([benefits.indices, y]).ravel()])
    coefficients = np.ones(3 * pairs)
    coefficients[pairs::2] = -1
    return sparse.csr_array((coefficients, variables, starts), shape=(m + pairs, n + pairs))
