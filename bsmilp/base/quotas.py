"""`Quota`: how many items of a category, or of a list, a selection may hold."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass

from instances.base.checks import whole_number
from instances.errors import InputError

_LIMITS = re.compile(r"([0-9]{1,18})?\s*(\.\.)?\s*((?(2)[0-9]{0,18}))")


@dataclass(frozen=True)
class Quota:
    """At least and at most so many items. Required items count, and quotas may overlap.

    Parameters
    ----------
    category
        One of the instance's `categories`. With neither this nor `items`, the quota holds for each category.
    at_least, at_most
        Give one or both.
    items
        The labels of the items to count, in place of a category.

    Examples
    --------
    >>> Quota("school", at_most=3)
    Quota('school', at_most=3)
    """

    category: Hashable | None = None
    _: KW_ONLY
    at_least: int | None = None
    at_most: int | None = None
    items: Iterable[Hashable] | None = None

    def __post_init__(self) -> None:
        if self.category is not None and self.items is not None:
            raise InputError("a quota is about a category or about a list of items, not both")
        if not isinstance(self.category, Hashable):
            raise InputError(f"{self.category!r} is no category; for a list of items, write Quota(items=...)")
        if self.at_least is None and self.at_most is None:
            raise InputError("a quota needs at_least, at_most or both")
        for name in ("at_least", "at_most"):
            if (limit := getattr(self, name)) is not None:
                object.__setattr__(self, name, whole_number(limit, f"a quota's {name}"))
        if self.at_most is not None and (self.at_least or 0) > self.at_most:
            raise InputError(f"nothing is at least {self.at_least} and at most {self.at_most}: {self!r}")
        if isinstance(self.items, Iterator | list):
            object.__setattr__(self, "items", tuple(self.items))

    def __repr__(self) -> str:
        given = [f"{name}={value!r}" for name, value in vars(self).items() if value is not None]
        return f"Quota({', '.join(given).removeprefix('category=')})"


Quotas = Quota | Iterable[Quota] | None


def listed_quotas(quotas: Quotas) -> tuple[Quota, ...]:
    if quotas is None:
        return ()
    listed = tuple(quotas) if isinstance(quotas, Iterable) else (quotas,)
    if not all(isinstance(quota, Quota) for quota in listed):
        raise InputError(f"quotas takes a bsmilp.Quota(...) or a list of them, not {quotas!r}")
    return listed


def parsed_quota(text: str) -> Quota:
    """Read `1..2` (of each category), `school=..3`, `north=2..`, or `2` for exactly two."""
    category, named, limits = (part.strip() for part in text.rpartition("="))
    found = _LIMITS.fullmatch(limits)
    if not found or not (found[1] or found[3]) or (named and not category):
        raise InputError(
            f"cannot read the quota {text!r}; write it as 1..2 (of each category), school=..3 (at most), "
            "north=2.. (at least) or north=2 (exactly)"
        )
    least, most = (int(limit) if limit else None for limit in (found[1], found[3 if found[2] else 1]))
    return Quota(category or None, at_least=least, at_most=most)
