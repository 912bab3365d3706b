"""Checking what a report is asked for, before any long work."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace

from approx.constraints.constraints import Constraints
from bsmilp.exact.enumeration import MOST_SELECTIONS
from bsmilp.gap.asks import listed
from bsmilp.gap.methods import Method
from bsmilp.methods.rules import Rules
from instances.base.checks import whole_number
from instances.errors import InputError, InputWarning
from instances.instance import Instance


def with_all_pins(rules: Rules, instance: Instance) -> Rules:
    """The pins as plain labels, with those that the instance itself marks."""
    required, forbidden = map(instance.labels_of, instance.pins(rules.required, rules.forbidden))
    return replace(rules, required=required, forbidden=forbidden)


def checked_sizes(instance: Instance, k: object, rules: Rules) -> list[Constraints]:
    """The constraints at each distinct k, ascending. Some selection meets each."""
    sizes = listed("k", k)
    if len(sizes) > 1 and any(size is None for size in sizes):
        raise InputError("k is a number, a list of numbers or None; a list cannot hold None")
    if sizes[0] is None and rules.size_only:
        rules.problem(instance)  # refuses, and says what is missing
    by_k = {found.k or 0: found for found in (replace(rules, k=size).constraints(instance) for size in sizes)}
    return [by_k[size] for size in sorted(by_k)]


def checked_repeats(repeats: int | None) -> int | None:
    return None if repeats is None else whole_number(repeats, "repeats", 1)


def warn_if_nothing_repeats(methods: Iterable[Method], repeats: int | None) -> None:
    if (repeats or 1) > 1 and not any(len(method.seeds(0, 2)) > 1 for method in methods):
        warnings.warn(
            f"repeats is {repeats}, but every method runs once: none is random, or each fixes its seed. "
            "A function is random if it has a parameter `seed`",
            InputWarning,
            stacklevel=3,
        )


def check_methods_apply(methods: Sequence[Method], instance: Instance, sizes: Sequence[Constraints]) -> None:
    builtins = {method.builtin for method in methods}
    if "smsc" in builtins and instance.n_groups != 2:
        raise InputError(f"SMSC needs exactly two groups, and this instance has {instance.n_groups}")
    if not sizes[0].size_only and any(m.builtin and m.options().theorem_size for m in methods):
        raise InputError("theorem_size is for k alone: its theorem does not hold under a budget or quotas")
    for constraints in sizes if "enumerate" in builtins else ():
        if constraints.selections() > MOST_SELECTIONS:
            where = "with no k" if constraints.k is None else f"at k = {constraints.k}"
            raise InputError(f'enumerate is hopeless {where}; use "exact", or a smaller k')
