"""Checks of the numbers that constructors take."""

from __future__ import annotations

import math
import numbers
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from instances.errors import InputError


def whole_number(value: object, name: str, least: int = 0) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def real_number(value: object, name: str, *, positive: bool = False, most: float = math.inf) -> float:
    """A finite number from 0, or from above 0, up to `most`."""
    number = float(value) if isinstance(value, numbers.Real) and not isinstance(value, bool) else math.nan
    if not (math.isfinite(number) and 0 <= number <= most) or (positive and number == 0):
        low = "above 0" if positive else "of at least 0"
        high = f" and at most {most:g}" if math.isfinite(most) else ""
        raise InputError(f"{name} must be a finite number {low}{high}, not {value!r}")
    return number


def real_array(given: Any, what: str) -> NDArray[Any]:
    """An array of real numbers, in which what is missing is NaN. It may share memory with `given`."""
    try:
        values = np.asarray(given)
        if np.ma.is_masked(given):
            return np.asarray(given.astype(np.float64).filled(np.nan))
        if values.dtype.kind in "biuf":
            return values
        if values.dtype.kind == "m":
            raise TypeError(
                "got durations; divide them by a unit, such as np.timedelta64(1, 'm') for minutes"
            )
        if values.dtype.kind not in "OSU":
            raise TypeError(f"got {values.dtype}")
        return np.where(pd.isna(values), np.nan, values.astype(object)).astype(np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must hold real numbers in rows of one length ({error})") from None
