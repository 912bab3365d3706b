"""A utility that the user supplies as a function."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from instances.base.arrays import Floats
from instances.base.checks import real_array, whole_number
from instances.base.labels import as_index, distinct_labels, python_value
from instances.errors import InputError
from instances.inputs.spot_check import spot_check
from instances.instance import Instance
from instances.kernels.calls import CallLayout
from instances.kernels.layout import Layout
from instances.population import PerUser, Population, in_user_order


class CustomUtility(Instance):
    """Any utility that is monotone, submodular and not negative for each user.

    Parameters
    ----------
    function
        Takes a tuple of item labels, in the order of `items`, and returns each user's utility: a sequence in
        user order, or a mapping or Series by user. A single number is one user. It is never called with an
        empty tuple: no items give 0, and what a user has regardless counts toward the first item.
    items
        The item labels, or their number.
    groups, weights
        As for `Coverage`.
    users
        The user labels. The default is the keys of what `function` returns, or else of `groups`.
    check
        Try a few selections, and warn with a counter-example if the function is not monotone or submodular.
    """

    def __init__(
        self,
        function: Callable[[tuple[Any, ...]], Any],
        items: Iterable[Hashable] | int,
        groups: PerUser = None,
        *,
        weights: PerUser = None,
        users: Iterable[Hashable] | None = None,
        check: bool = True,
    ) -> None:
        if not callable(function):
            raise InputError(f"expected a function from a tuple of items to utilities, got {function!r}")
        if isinstance(items, str) or not isinstance(items, Iterable):
            items = range(whole_number(items, "items, unless it lists the labels,", 1))
        labels = as_index(items)
        if len(labels) == 0:
            raise InputError("there are no items")
        self.items, self._function = distinct_labels(labels, len(labels), "item"), function
        first = self._call([0])
        users = _default_users(first, groups) if users is None else as_index(users)
        count = len(users) if users is not None else len(self._numbers(first, [0]))
        self.population, self._labelled = Population.build(count, users, groups, weights), users is not None
        self._checked(first, [0])
        if check:
            spot_check(self)

    def utilities(self, selection: Sequence[int]) -> Floats:
        chosen = sorted(set(selection))
        return self._checked(self._call(chosen), chosen) if chosen else np.zeros(self.n_users)

    @cached_property
    def layout(self) -> Layout:
        return CallLayout(self)

    def _call(self, selection: Sequence[int]) -> Any:
        try:
            return self._function(self.labels_of(selection))
        except Exception as error:
            error.add_note(f"The utility function was called with {self.labels_of(selection)!r}.")
            raise

    def _checked(self, returned: Any, selection: Sequence[int]) -> Floats:
        if isinstance(returned, Mapping | pd.Series):
            try:
                returned = in_user_order(returned, self.users, self._labelled, "value")
            except InputError as error:
                raise self._fault(selection, f"gave values that do not match the users: {error}") from None
        values = self._numbers(returned, selection)
        if len(values) != self.n_users:
            raise self._fault(selection, f"returned {len(values)} values for {self.n_users} users")
        if not (values.min() >= 0 and values.max() < np.inf):
            user = int((~np.isfinite(values) | (values < 0)).argmax())
            what = f"returned {values[user]} for user {python_value(self.users[user])!r}"
            raise self._fault(selection, f"{what}; utilities must be finite and not negative")
        return values

    def _numbers(self, returned: Any, selection: Sequence[int]) -> Floats:
        if not isinstance(returned, numbers.Real | np.bool_) and not np.iterable(returned):
            raise self._fault(selection, f"returned {returned!r}, not a number for each user")
        try:
            values = np.array(real_array(returned, "utilities"), np.float64, ndmin=1)
        except InputError as error:
            raise self._fault(selection, f"returned a {type(returned).__name__}: {error}") from None
        if values.ndim != 1:
            raise self._fault(selection, f"returned shape {values.shape}, not a number for each user")
        return values

    def _fault(self, selection: Sequence[int], what: str) -> InputError:
        return InputError(f"for {self.labels_of(selection)!r}, the utility function {what}")

    def _content(self) -> Iterable[object]:
        """Only two of the function's values. A study hashes its code and data as well."""
        return [self.utilities([0]), self.utilities(range(min(self.n_items, 5)))]


def _default_users(returned: Any, groups: PerUser) -> Any:
    if isinstance(returned, Mapping | pd.Series):
        return as_index(returned.keys())
    if isinstance(groups, pd.DataFrame):
        return as_index(groups.index)
    if isinstance(groups, pd.Series) or (
        isinstance(groups, Mapping) and set(groups) != set(range(len(groups)))
    ):
        return as_index(groups.keys())
    return None
