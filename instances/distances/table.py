"""Distances given as a matrix."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from typing import Any, NoReturn

import numpy as np
import pandas as pd
from scipy import sparse

from instances.base.arrays import Bools, Floats, Ints
from instances.base.labels import python_value
from instances.base.memory import require_memory
from instances.distances.base import Distances
from instances.errors import InputError, warn
from instances.matrix import labelled_matrix


class DistanceTable(Distances):
    """A checked copy of a users × sites matrix. An absent sparse entry is out of reach."""

    def __init__(self, matrix: Any, users: Iterable[Hashable] | None, sites: Iterable[Hashable] | None):
        values, self.users, self.sites = labelled_matrix(matrix, users, sites)
        if isinstance(matrix, pd.DataFrame) and not isinstance(values, np.ndarray):
            values = values.toarray()  # the zeros that a sparse DataFrame leaves out are distances
        self._precision = values.dtype if values.dtype.kind == "f" else np.dtype(np.float64)
        self.shape, self.stays_sparse = values.shape, sparse.issparse(values)
        self._held = self._checked_sparse(values) if self.stays_sparse else self._checked_dense(values)
        if self.stays_sparse:
            self._doubt_diagonal()

    def from_sites(self, sites: Ints) -> Floats:
        if isinstance(self._held, np.ndarray):
            return self._held[sites]
        entries = self._held[:, sites].tocoo()
        distances = np.full((len(sites), self.shape[0]), np.inf)
        distances[entries.col, entries.row] = entries.data
        return distances

    def reachable(self) -> Bools:
        if isinstance(self._held, np.ndarray):
            return np.asarray(self._held.min(axis=0) < np.inf)
        return np.bincount(self._held.indices[self._held.data < np.inf], minlength=self.shape[0]) > 0

    def _doubt_diagonal(self) -> None:
        """A sparse matrix that was made from a dense one has lost its zeros."""
        users = pd.RangeIndex(self.shape[0]) if self.users is None else self.users
        if len(users) > 2 and users.equals(self.sites):
            entries = sparse.coo_array(self._held)
            if entries.nnz >= len(users) and not (entries.row == entries.col).any():
                warn(
                    "the sparse matrix stores no distance from a place to itself, so no site serves its own "
                    "place; setdiag(0) stores them, and setdiag(np.inf) says that this is meant"
                )

    def _reach(self, limit: float) -> float:
        """The limit as the table would hold it: in single precision, 0.3 is a little more than 0.3."""
        if limit >= float(np.finfo(self._precision).max):
            return limit
        return max(limit, float(self._precision.type(limit)))

    def _blocks_within(self, limit: float) -> Iterator[sparse.csc_array[Any]]:
        held = self._held
        if isinstance(held, np.ndarray):
            yield from super()._blocks_within(limit)
        else:
            near = np.flatnonzero(held.data <= limit)
            starts = np.searchsorted(near, held.indptr)
            yield sparse.csc_array((held.data[near], held.indices[near], starts), shape=self.shape)

    def _checked_dense(self, values: Any) -> Floats:
        require_memory(8 * values.size, "a copy of the distances", "pass the near pairs as a sparse matrix")
        held = np.array(values.T, np.float64, order="C")
        if not held.min() >= 0:
            site, user = np.argwhere(~(held >= 0))[0]
            self._refuse(user, site, held[site, user])
        return held

    def _checked_sparse(self, values: Any) -> sparse.csc_array[Any]:
        entries = sparse.coo_array(values, dtype=np.float64, copy=True)
        if (bad := ~(entries.data >= 0)).any():
            entry = bad.argmax()
            self._refuse(entries.row[entry], entries.col[entry], entries.data[entry])
        held = entries.tocsc()
        if held.nnz < entries.nnz:  # scipy has added up the repeats
            pairs, first = np.unique(
                entries.col.astype(np.int64) * self.shape[0] + entries.row, return_inverse=True
            )
            held.data[first] = entries.data
            if (differs := held.data[first] != entries.data).any():
                site, user = divmod(pairs[first[differs.argmax()]], self.shape[0])
                raise InputError(f"{self._name(user, site)} have more than one distance")
        return held

    def _name(self, user: int, site: int) -> str:
        label = int(user) if self.users is None else python_value(self.users[user])
        return f"user {label!r} and site {python_value(self.sites[site])!r}"

    def _refuse(self, user: int, site: int, value: float) -> NoReturn:
        if np.isnan(value):
            raise InputError(
                f"the distance between {self._name(user, site)} is NaN; "
                "write inf if the site is out of reach, as with DataFrame.fillna(np.inf)"
            )
        raise InputError(f"the distance between {self._name(user, site)} is negative: {value}")
