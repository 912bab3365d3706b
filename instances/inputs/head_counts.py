"""A table of head counts, with a row a user and a column a group, as a checked sparse matrix."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from instances.base.arrays import Floats
from instances.base.checks import real_array
from instances.base.labels import Labels, as_index, distinct_labels, natural_order, python_value, some
from instances.errors import InputError


def head_counts(table: pd.DataFrame, users: Labels) -> tuple[Labels, sparse.csr_array[Any]]:
    """The groups in natural sort order, and the users × groups counts. The table's rows are the users."""
    if table.shape[1] == 0:
        raise InputError("the table of head counts has no columns; it needs one for each group")
    names = distinct_labels(table.columns, table.shape[1], "group")
    order, members, people = natural_order(names), [], []
    for column in order:  # one at a time, so that a sparse table is never dense
        counts = _checked(table.iloc[:, column], python_value(names[column]), users)
        members.append(np.flatnonzero(counts))
        people.append(counts[members[-1]])
    entries = np.concatenate(people), np.concatenate(members), np.cumsum([0, *map(len, members)])
    return as_index(names[order].tolist()), sparse.csc_array(entries, shape=table.shape).tocsr()


def _checked(column: pd.Series[Any], group: Hashable, users: Labels) -> Floats:
    try:
        counts = real_array(column, "head counts").astype(np.float64)
    except InputError:
        words = column[pd.to_numeric(column.astype(str), errors="coerce").isna() & column.notna()]
        raise InputError(
            f"a DataFrame as groups holds head counts, but its column {group!r} has "
            f"{some(words.astype(str).unique(), 3)}; for one group label a user, pass that column alone"
        ) from None
    for bad, what, advice in (
        (np.isnan(counts), "missing", "; write 0 where there is nobody"),
        (counts < 0, "negative", ""),
        (np.isinf(counts), "infinite", ""),
    ):
        if bad.any():
            raise InputError(f"the head count of {group!r} is {what} for users {some(users[bad])}{advice}")
    return counts
