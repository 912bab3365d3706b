"""Names for variables and rows, made of indices only, so that no label can break a file format."""

from __future__ import annotations

import math
from collections.abc import Hashable

from approx.base.goal import Goal
from bsmilp.ilp.allowed import model_rows
from bsmilp.ilp.encoding import Encoding
from bsmilp.ilp.program import groups_with_rows
from instances.base.labels import Labels, python_value


def variable_names(encoding: Encoding, goal: Goal) -> list[str]:
    items = [f"x{item}" for item in range(encoding.problem.instance.n_items)]
    return [*items, *(f"y{suffix}" for suffix in _y_suffixes(encoding)), *(["w"] if goal.fairness else [])]


def row_names(encoding: Encoding, goal: Goal) -> list[str]:
    instance = encoding.problem.instance
    pairs = [] if encoding.items is None else _y_suffixes(encoding)
    return [
        *model_rows(encoding.problem.constraints).names,
        *(f"user{user}" for user in range(instance.n_users)),
        *(f"open{pair}" for pair in pairs),
        *(f"group{group}" for group in groups_with_rows(encoding, goal)),
    ]


def meanings(encoding: Encoding, goal: Goal) -> dict[str, dict[str, Hashable]]:
    """The labels of the user and the item that each variable is about."""
    instance = encoding.problem.instance
    users, items = _listed(instance.users), _listed(instance.items)
    about = [{"item": item} for item in items]
    if encoding.items is None:
        about += [{"user": user} for user in users]
    else:
        pairs = zip(encoding.users.tolist(), encoding.items.tolist(), strict=True)
        about += [{"user": users[user], "item": items[item]} for user, item in pairs]
    return dict(zip(variable_names(encoding, goal), about + [{}] * goal.fairness, strict=True))


def for_json(label: Hashable) -> object:
    """Numbers and text as they are, a tuple as a list, and any other label as its text."""
    label = python_value(label)
    if isinstance(label, tuple):
        return [for_json(part) for part in label]
    as_is = isinstance(label, str | int) or (isinstance(label, float) and math.isfinite(label))
    return label if as_is else str(label)


def _y_suffixes(encoding: Encoding) -> list[str]:
    if encoding.items is None:
        return [str(user) for user in encoding.users.tolist()]
    return [f"{j}_{v}" for j, v in zip(encoding.users.tolist(), encoding.items.tolist(), strict=True)]


def _listed(labels: Labels) -> list[Hashable]:
    return [python_value(label) for label in labels]
