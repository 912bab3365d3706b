"""A hash of content that is the same in every process."""

import hashlib
from collections.abc import Iterable

import numpy as np
import pandas as pd

from instances.base.labels import python_value


def digest(parts: Iterable[object]) -> str:
    """SHA-256 of arrays and labels by value, and of anything else by its repr."""
    total = hashlib.sha256()
    for part in parts:
        if isinstance(part, pd.Index):
            whole = part.inferred_type == "integer" and len(part) and np.abs(part).max() < 2**63
            part = part.to_numpy(np.int64) if whole else [python_value(label) for label in part]
        if isinstance(part, np.ndarray):
            values = np.ascontiguousarray(part, "<f8" if part.dtype.kind == "f" else "<i8")
            total.update(f"{values.dtype.str}{values.shape}".encode())
            total.update(hashlib.sha256(values.data).digest())
        else:
            total.update(hashlib.sha256(ascii(part).encode()).digest())
    return total.hexdigest()
