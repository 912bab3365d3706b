"""Attributes that declare a type, whose values are equal however they are spelled."""

from __future__ import annotations

from collections.abc import Hashable
from decimal import Decimal, DecimalException

_NUMBERS = ("int", "integer", "long", "short", "byte", "float", "double", "bigdecimal", "biginteger")
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}


class Spellings:
    """So that the boolean `1` and `true`, or the double `2` and `2.0`, make one group."""

    def __init__(self) -> None:
        self._seen: dict[tuple[str, bool, Hashable], str] = {}

    def first(self, attribute: str, type_name: str, text: str) -> str:
        """The spelling that this attribute's value first had."""
        type_name, plain = type_name.lower(), text.strip().lower()
        if type_name == "boolean" and plain in _BOOLEANS:
            return self._seen.setdefault((attribute, True, _BOOLEANS[plain]), text)
        try:
            if type_name in _NUMBERS and len(plain) < 100 and (number := Decimal(plain)).is_finite():
                return self._seen.setdefault((attribute, False, number), text)
        except DecimalException:
            pass
        return text
