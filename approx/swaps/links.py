"""A benefit matrix by user and by item, in the form that swaps are priced on."""

from __future__ import annotations

from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from approx.base.problem import Problem
from approx.base.user_lists import top_rows
from instances.base.arrays import Floats, Ints
from instances.kernels.dense import DenseLayout
from instances.kernels.jit import portable
from instances.matrix import MatrixInstance

_DEPTH, _LEAST_DEPTH = 4, 32
"""A dense row keeps this many times items / k. Deeper rows cost memory, and hardly ever change a swap."""


class Links(NamedTuple):
    """Each user's items from best to worst, and each item's users.

    Of a dense matrix the rows hold only the top, and the columns need no `users`. Coverage has no
    `column_benefits`. The columns are always whole, so a selection's levels are exact. An empty one comes
    last, for "no item".
    """

    row_starts: Ints
    items: Ints
    benefits: Floats
    column_starts: Ints
    users: Ints
    column_benefits: Floats

    @classmethod
    def of(cls, problem: Problem) -> Links:
        if problem not in _KNOWN:
            _KNOWN[problem] = cls._build(problem)
        return _KNOWN[problem]

    @classmethod
    def _build(cls, problem: Problem) -> Links:
        instance, layout = problem.instance, problem.instance.layout
        assert isinstance(instance, MatrixInstance)
        if isinstance(layout, DenseLayout):
            n, m = layout.benefits.shape
            rows = _top_rows(problem, layout.benefits)
            columns = np.append(np.arange(n + 1), n) * m, np.empty(0, np.int32), layout.benefits.ravel()
        else:
            held, rows = instance.columns, problem.user_lists[:3]
            columns = (
                np.append(held.indptr, held.nnz),
                held.indices,
                np.empty(0) if instance.binary else held.data,
            )
        # One type for every matrix, so one compilation. Unsigned indices spare a check for wrap-around.
        return cls(*_unsigned(*rows), *_unsigned(*columns))


_KNOWN: WeakKeyDictionary[Problem, Links] = WeakKeyDictionary()
"""All searches of one problem share its links."""


class Shares(NamedTuple):
    """What a unit of a user's utility adds to each level, as compressed rows in the order of `Links`."""

    starts: Ints
    levels: Ints
    people: Floats

    @classmethod
    def of(cls, problem: Problem, levels: slice) -> Shares:
        population = problem.instance.population
        matrix: sparse.csr_array[Any] = population.level_matrix[:, levels]
        if isinstance(problem.instance.layout, DenseLayout):
            matrix = matrix[population.by_group]
        return cls(*_unsigned(matrix.indptr, matrix.indices, matrix.data))


@portable
def is_dense(links: Links) -> bool:
    return len(links.users) < len(links.column_benefits)


@portable
def span(start: int, end: int) -> int:
    """The number of links between two unsigned places, as a signed number: numba sums a mix as floats."""
    return int(np.int64(end - start))


def _top_rows(problem: Problem, benefits: Floats) -> tuple[Ints, Ints, Floats]:
    allowed, m = np.delete(np.arange(len(benefits)), problem.constraints.barred), benefits.shape[1]
    depth = min(len(allowed), _DEPTH * len(allowed) // problem.k + _LEAST_DEPTH)
    return top_rows(benefits, allowed, np.arange(m), np.full(m, depth), problem.threads)


def _unsigned(starts: Ints, indices: Ints, values: Floats) -> tuple[Ints, Ints, Floats]:
    narrow = np.require(indices, np.int32, ["C", "W"]).view(np.uint32)
    return starts.astype(np.uint64), narrow, np.require(values, np.float64, ["C", "W"])
