"""The flags that turn distance into utility."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypedDict

import numpy as np

from instances.base import plausibility
from instances.base.arrays import Floats
from instances.distances.base import Distances
from instances.errors import InputError
from instances.readers.understanding import FileReading
from instances.sources.source import Source

_FADED = 20
"""At this many scales, the benefit of rbf is 2e-9."""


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


def doubt_distances(source: Source, file: FileReading, distances: Floats) -> None:
    """Warn of a code for "no route", unless the flags put it out of reach anyway."""
    reach = np.inf if source.cutoff is None else source.cutoff
    if source.radius is not None:
        reach = np.nextafter(source.radius, np.inf)
    elif source.kernel == "rbf":
        reach = min(reach, _FADED * (source.scale or 1))
    if doubt := plausibility.placeholder_doubt(distances, "a distance", far=1.5, harmless=reach):
        largest = distances.max(initial=0, where=distances < np.inf)
        is_cutoff = reach == np.inf and not (source.reach_everyone or source.cutoff_fraction or source.graph)
        if is_cutoff and plausibility.dwarfing_doubt(distances, largest):
            return  # the kernel says so
        flag = "--cutoff" if source.radius is None else "--radius"
        file.warn(f"{doubt}; if it means no route, write inf in its place, or give a {flag} below it")
