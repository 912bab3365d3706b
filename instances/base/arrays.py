"""Names for the array types that the packages pass around."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Selection = tuple[int, ...]
"""Distinct item indices."""

_Array = TypeVar("_Array", bound=NDArray[Any])


def read_only(array: _Array) -> _Array:
    """Lock an array that an instance owns, so that what is derived from it stays true."""
    array.flags.writeable = False
    return array
