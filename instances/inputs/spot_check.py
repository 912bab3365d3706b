"""A quick search for evidence that a utility is not monotone or not submodular."""

from __future__ import annotations

import functools
import warnings

import numpy as np

from instances.base.labels import python_value
from instances.errors import InputWarning
from instances.instance import Instance

ROUNDING = 1e-6
"""Differences this small, relatively, prove nothing: the function may work in single precision."""

_TRIALS = 16
_LARGEST_SELECTION = 8


def spot_check(instance: Instance) -> None:
    """Warn with the first counter-example among a few seeded pairs of nested selections."""
    if found := _counter_example(instance):
        warnings.warn(f"{found}; bounds and optima cannot be trusted", InputWarning, stacklevel=3)


def _counter_example(instance: Instance) -> str | None:
    rng, most = np.random.default_rng(0), min(instance.n_items, _LARGEST_SELECTION)
    utilities = functools.cache(instance.utilities)
    for trial in range(_TRIALS if most > 1 else 0):
        item, *others = rng.choice(instance.n_items, 2 + trial % (most - 1), replace=False).tolist()
        small, large = tuple(sorted(others[: rng.integers(len(others))])), tuple(sorted(others))
        early, late = (utilities(tuple(sorted((*base, item)))) - utilities(base) for base in (small, large))
        noise = ROUNDING * np.maximum(utilities(large), utilities(large) + late)
        label, small_labels, large_labels = (
            instance.labels_of([item])[0],
            *map(instance.labels_of, (small, large)),
        )
        for gains, base in ((early, small_labels), (late, large_labels)):
            if (falls := gains < -noise).any():
                user = int(falls.argmax())
                return (
                    f"the utility is not monotone: adding {label!r} to {base!r} "
                    f"lowers that of user {python_value(instance.users[user])!r} by {-gains[user]:.6g}"
                )
        if (grows := late > early + noise).any():
            user = int(grows.argmax())
            return (
                f"the utility is not submodular: user {python_value(instance.users[user])!r} "
                f"gains {early[user]:.6g} when {label!r} joins {small_labels!r}, "
                f"but {late[user]:.6g} when it joins {large_labels!r}"
            )
    return None
