"""Utility from a benefit matrix: each user draws the largest benefit among the selected items."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any, ClassVar, NoReturn, Self, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from instances.base.arrays import Floats, read_only
from instances.base.checks import real_array
from instances.base.labels import Labels, distinct_labels, python_value
from instances.base.memory import require_memory
from instances.errors import InputError
from instances.geometry import Geometry
from instances.graphs import Graph
from instances.instance import Instance
from instances.kernels.bits import bit_layout
from instances.kernels.dense import DenseLayout, transpose_rows
from instances.kernels.jit import in_parallel
from instances.kernels.layout import Layout
from instances.kernels.marks import mark_layout
from instances.kernels.sparse import sparse_layout
from instances.population import PerUser, Population

_EXACT_IN_A_FLOAT = 2.0**52
_INFINITY = np.array(np.inf).view(np.uint64)
_ITEMS_IN_CACHE = 128
_MOST_LEVELS_A_COUNT = 32
"""Dense gains read a user's count for every level. Past this many levels to a count, lists are faster."""


class MatrixInstance(Instance):
    """The base of coverage and facility location. It keeps its own copy of the users × items matrix."""

    binary: ClassVar[bool] = False
    """Whether benefits are 0 or 1. Such a matrix is always held sparse."""

    def __init__(
        self,
        matrix: Any,
        groups: PerUser = None,
        *,
        weights: PerUser = None,
        users: Iterable[Hashable] | None = None,
        items: Iterable[Hashable] | None = None,
    ) -> None:
        values, labels, self.items = labelled_matrix(matrix, users, items)
        self.population = Population.build(values.shape[0], labels, groups, weights)
        self._held: sparse.csc_array[Any] | DenseLayout
        if self.binary or sparse.issparse(values):
            self._held = self._checked_columns(values)
        else:
            self._held = self._checked_dense(values)

    @classmethod
    def assemble(
        cls,
        population: Population,
        items: Labels,
        held: sparse.csc_array[Any] | DenseLayout,
        *,
        geometry: Geometry | None = None,
        graph: Graph | None = None,
    ) -> Self:
        """Take over benefits with no copy or check. Sparse ones must be positive, sorted and unrepeated."""
        instance = cls.__new__(cls)
        instance.population, instance.items = population, items
        instance._held = held if isinstance(held, DenseLayout) else _narrowed(held)
        instance.geometry, instance.graph = geometry, graph
        return instance

    @property
    def benefits(self) -> Floats | sparse.csc_array[Any]:
        """The users × items matrix, dense or sparse as it is held. Coverage holds booleans."""
        if isinstance(self._held, DenseLayout):
            return self._held.benefits.T[np.argsort(self.population.by_group)]
        return self._held

    @cached_property
    def columns(self) -> sparse.csc_array[Any]:
        """The positive benefits, users × items, as compressed columns."""
        return sparse.csc_array(self.benefits)

    @cached_property
    def layout(self) -> Layout:
        held, population = self._held, self.population
        if isinstance(held, DenseLayout):
            if population.counts is None:
                return held
            counts = population.level_matrix
            if self.n_users * counts.shape[1] <= _MOST_LEVELS_A_COUNT * counts.nnz:
                return held._replace(counts=counts.T.toarray(order="C"))
        elif self.binary and (packed := bit_layout(held, population) or mark_layout(held, population)):
            return packed
        return sparse_layout(self.columns, population, self.binary)

    @cached_property
    def integral(self) -> bool:
        values = self._held.benefits if isinstance(self._held, DenseLayout) else self._held.data
        largest, people = float(values.max(initial=0)), self.population
        return (
            _whole(people.weights)
            and (people.counts is None or _whole(people.counts.data))
            and (self.binary or _whole(values))
            and largest * float(people.level_weights.max()) < _EXACT_IN_A_FLOAT
        )

    def utilities(self, selection: Sequence[int]) -> Floats:
        held, served = self._held, np.zeros(self.n_users)
        if isinstance(held, DenseLayout):
            served[self.population.by_group] = held.benefits[list(selection)].max(axis=0, initial=0.0)
            return served
        for item in selection:
            entries = slice(held.indptr[item], held.indptr[item + 1])
            users = held.indices[entries]
            served[users] = 1.0 if self.binary else np.maximum(served[users], held.data[entries])
        return served

    @cached_property
    def best_utilities(self) -> Floats:
        """Each user's utility when every item is selected."""
        return read_only(self.utilities_without(()))

    def utilities_without(self, left_out: Sequence[int]) -> Floats:
        """Each user's utility from all the other items, in one pass."""
        held, served, kept = self._held, np.zeros(self.n_users), np.ones(self.n_items, bool)
        kept[list(left_out)] = False
        if isinstance(held, DenseLayout):
            where: Any = kept[:, None] if len(left_out) else True  # a mask is slower
            served[self.population.by_group] = held.benefits.max(axis=0, initial=0.0, where=where)
            return served
        entries: Any = np.repeat(kept, np.diff(held.indptr)) if len(left_out) else slice(None)
        if self.binary:
            served[held.indices[entries]] = 1.0
        else:
            np.maximum.at(served, held.indices[entries], held.data[entries])
        return served

    def _content(self) -> Iterable[object]:
        held = self._held
        if isinstance(held, DenseLayout):
            return [held.benefits]
        return [held.indptr, held.indices, None if self.binary else held.data]

    def _checked_columns(self, values: Any) -> sparse.csc_array[Any]:
        held = sparse.csc_array(
            values.astype(np.float32) if values.dtype == np.float16 else values, copy=True
        )
        held.sum_duplicates()
        data = held.data
        bad = (data != 0) & (data != 1) if self.binary else ~np.isfinite(data) | (data < 0)
        if bad.any():
            entry = int(bad.argmax())
            self._refuse(
                held.indices[entry], int(np.searchsorted(held.indptr, entry, "right")) - 1, data[entry]
            )
        held.data = data.astype(bool if self.binary else np.float64, copy=False)
        held.eliminate_zeros()
        return _narrowed(held)

    def _checked_dense(self, values: NDArray[Any]) -> DenseLayout:
        population, order = self.population, self.population.by_group
        held = empty_benefits(*values.shape)
        compiles = values.dtype.isnative and values.dtype.char not in "eg"  # half and extended precision
        source = values.view() if compiles else values.astype(np.float64)

        def copy(start: int, stop: int) -> None:
            for first in range(start, stop, _ITEMS_IN_CACHE):
                part = held[first : min(first + _ITEMS_IN_CACHE, stop)]
                transpose_rows(read_only(source), order, held, first, first + len(part))
                # As unsigned integers, infinity, NaN and all that has a minus sign come last: one pass does.
                if part.view(np.uint64).max() >= _INFINITY:
                    for item, slot in np.argwhere(~np.isfinite(part) | (part < 0)):
                        self._refuse(order[slot], first + item, part[item, slot])

        in_parallel(copy, len(held), held.size)
        return dense_layout(held, population)

    def _refuse(self, user: int, item: int, value: float) -> NoReturn:
        where = f"user {python_value(self.users[user])!r} and item {python_value(self.items[item])!r}"
        if np.isnan(value):
            raise InputError(f"the benefit for {where} is NaN; write 0 for no benefit")
        if value < 0 or np.isinf(value):
            raise InputError(f"the benefit for {where} is {'negative' if value < 0 else 'infinite'}: {value}")
        raise InputError(
            f"coverage takes 0 or 1, but {where} have {value}; FacilityLocation takes any benefit"
        )


def labelled_matrix(
    matrix: Any, users: Iterable[Hashable] | None, items: Iterable[Hashable] | None
) -> tuple[Any, Labels | None, Labels]:
    """A dense or sparse users × items matrix of numbers, its users' labels if it has any, and its items'."""
    if isinstance(matrix, pd.DataFrame):
        users = matrix.index if users is None else users
        items = matrix.columns if items is None else items
        if matrix.size and all(
            isinstance(kind, pd.SparseDtype) and kind.fill_value == 0 for kind in matrix.dtypes
        ):
            matrix = cast(Any, matrix.sparse).to_coo()
    values: Any = matrix if sparse.issparse(matrix) else real_array(matrix, "the matrix")
    if values.dtype.kind not in "biuf":
        raise InputError(f"the matrix must hold real numbers, not {values.dtype}")
    if values.ndim != 2:
        raise InputError(f"the matrix must be users × items, but has shape {values.shape}")
    if 0 in values.shape:
        raise InputError(f"there are no {'items' if values.shape[0] else 'users'}")
    labels = None if users is None else distinct_labels(users, values.shape[0], "user")
    return values, labels, distinct_labels(items, values.shape[1], "item")


def empty_benefits(users: int, items: int) -> Floats:
    """Room for dense benefits, items × users."""
    require_memory(
        9 * users * items,  # a float a pair, and a mask over them
        f"a dense matrix of {users:,} users × {items:,} items",
        "give a cutoff or a radius, pass a sparse matrix, or offer fewer sites",
    )
    return np.empty((items, users))


def dense_layout(rows: Floats, population: Population) -> DenseLayout:
    """Hold items × users benefits whose users are in the order `population.by_group`."""
    group_starts = np.concatenate([[0], np.cumsum(population.group_sizes)])
    weights = population.weights[population.by_group]
    return DenseLayout(rows, weights, group_starts, bool((weights != 1).any()))


def _narrowed(held: sparse.csc_array[Any]) -> sparse.csc_array[Any]:
    if held.nnz < 2**31:
        held.indices = held.indices.astype(np.int32, copy=False)
        held.indptr = held.indptr.astype(np.int32, copy=False)
    return held


def _whole(values: NDArray[Any]) -> bool:
    # Part by part, which spares a copy of a large matrix. Fractions nearly always show in the first.
    flat = values.ravel(order="K")
    parts = (flat[first : first + 2**15] for first in range(0, len(flat), 2**15))
    return all(bool((part == np.rint(part)).all()) for part in parts)
