"""Checking what a report is asked for, before any long work."""

import math
import numbers
from collections.abc import Iterable, Sequence

from bsmilp.base.options import checked_tau
from bsmilp.exact.enumeration import MOST_SELECTIONS
from bsmilp.gap.methods import Method
from instances.errors import InputError
from instances.instance import Instance


def checked_ks(instance: Instance, k: int | Iterable[int], n_forbidden: int = 0) -> list[int]:
    """Distinct and ascending. The smallest k is held against the required items when it is begun."""
    ks = set()
    for size in _listed("k", k):
        if (
            isinstance(size, bool)
            or not isinstance(size, numbers.Integral)
            or not 1 <= int(size) <= instance.n_items
        ):
            raise InputError(f"k must be a whole number from 1 to the {instance.n_items} items, not {size!r}")
        ks.add(int(size))
    if max(ks) > (allowed := instance.n_items - n_forbidden):
        raise InputError(f"k is {max(ks)}, but the forbidden items leave only {allowed}")
    return sorted(ks)


def checked_taus(tau: float | Iterable[float]) -> list[float]:
    """Distinct and ascending. The 0.30000000000000004 of `numpy.arange` becomes 0.3."""
    return sorted({round(checked_tau(value), 12) for value in _listed("tau", tau)})  # type: ignore[arg-type]


def check_methods_apply(
    methods: Sequence[Method], instance: Instance, ks: Sequence[int], pins: Sequence[int]
) -> None:
    """`pins` counts the required and the forbidden items."""
    builtins = {method.builtin for method in methods}
    if "smsc" in builtins and instance.n_groups != 2:
        raise InputError(f"SMSC needs exactly two groups, and this instance has {instance.n_groups}")
    for k in ks if "enumerate" in builtins else ():
        if math.comb(max(0, instance.n_items - sum(pins)), max(0, k - pins[0])) > MOST_SELECTIONS:
            raise InputError(f'enumerate is hopeless at k = {k}; use "exact", or a smaller k')


def _listed(name: str, values: object) -> list[object]:
    listed = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    if not listed:
        raise InputError(f"{name} is an empty list; give at least one value")
    return listed
