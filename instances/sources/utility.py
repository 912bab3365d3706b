"""The flags that turn distance into utility."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypedDict

from instances.distances.base import Distances
from instances.errors import InputError
from instances.sources.source import Source


class KernelOptions(TypedDict):
    kernel: str
    scale: float
    cutoff: float | None


def kernel_options(source: Source, distances: Callable[[], Distances]) -> KernelOptions:
    """`distances` is called only where the cutoff is a fraction of the largest."""
    assert source.kernel
    cutoff = source.cutoff
    if source.cutoff_fraction is not None:
        if not (largest := distances().largest()):
            raise InputError("--cutoff-fraction needs a positive distance, but every finite one is 0")
        cutoff = source.cutoff_fraction * largest
    return KernelOptions(
        kernel=source.kernel, scale=1.0 if source.scale is None else source.scale, cutoff=cutoff
    )
