"""An amount for every group or one for each, as users give it: checked, and matched to the groups."""

from __future__ import annotations

import numbers
import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from approx.base.floors import Amount, GroupAmounts
from instances.base.suggestions import did_you_mean
from instances.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

PerGroup: TypeAlias = "float | Mapping[Any, float] | pd.Series[float]"
"""In a mapping, the key `...` stands for all the groups that are not named."""

_MOST_GROUPS_LISTED = 8


def check_amount(name: str, value: object, kind: str = "a number, 0 or more", least: float = 0) -> None:
    number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if value is not None and not (number and least <= value <= sys.float_info.max):  # type: ignore[operator]
        raise InputError(f"{name} must be {kind}, not {value!r}")


def check_per_group(name: str, given: PerGroup | None) -> None:
    """All that can be checked with no instance."""
    if not is_by_group(given):
        check_amount(
            name, given, "a number, 0 or more" + ", or a mapping by group" * isinstance(given, Iterable)
        )
    for label, value in _pairs(given):
        check_amount(f"{name} of the group {label!r}", value)


def is_by_group(given: object) -> bool:
    return hasattr(given, "items")


def matched(name: str, given: PerGroup, groups: Sequence[Hashable], empty: Sequence[Hashable] = ()) -> Amount:
    """A group is named by its label, or by the text of that, which is all that JSON and flags can hold."""
    if not is_by_group(given):
        return float(given)  # type: ignore[arg-type]
    places: dict[Hashable, int] = {str(group): place for place, group in enumerate(groups)}
    places |= {group: place for place, group in enumerate(groups)}
    named: dict[int, float | None] = {}
    rest = None
    for label, value in _pairs(given):
        amount = None if value is None else float(value)
        if label is ...:
            rest = amount
        elif (place := places.get(label, places.get(str(label).strip()))) is None:
            raise InputError(_unknown(name, label, groups, empty))
        elif named.setdefault(place, amount) != amount:
            raise InputError(f"{name} names the group {groups[place]!r} twice")
    return GroupAmounts(tuple(groups), tuple(named.get(place, rest) for place in range(len(groups))))


def parsed_per_group(flag: str, texts: Iterable[str] | None) -> float | dict[Any, float] | None:
    """Read repeats of `north=0.6`, and `0.3` for all the rest. A label may hold any character."""
    found: dict[Any, float] = {}
    for text in texts or ():
        label, named, number = text.rpartition("=")
        try:
            value = float(number)
        except ValueError:
            raise InputError(f"{flag} takes a number, or GROUP=NUMBER for one group, not {text!r}") from None
        if named and found.get(label, value) is not value and found[label] != value:
            raise InputError(f"{flag} names the group {label!r} twice")
        found[label if named else ...] = value
    return found if set(found) - {...} else found.get(...)


def _pairs(given: Any) -> list[tuple[Hashable, Any]]:
    pairs = given.items() if is_by_group(given) else ()
    return [(label.item() if hasattr(label, "dtype") else label, value) for label, value in pairs]


def _unknown(name: str, label: Hashable, groups: Sequence[Hashable], empty: Sequence[Hashable]) -> str:
    if str(label) in map(str, empty):
        return f"{name} names the group {label!r}, which has no people, and so no mean"
    listed = ", ".join(map(repr, groups[:_MOST_GROUPS_LISTED]))
    listed += f" and {len(groups) - _MOST_GROUPS_LISTED:,} more" * (len(groups) > _MOST_GROUPS_LISTED)
    hint = did_you_mean(label, groups) or f"; the groups are {listed}"
    if "=" in str(label) and not any("=" in str(group) for group in groups):
        hint = "; on the command line, repeat the flag for each group"
    return f"{name} names the unknown group {label!r}{hint}"
