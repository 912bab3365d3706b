"""Lists, ranges and labels as they are typed."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from decimal import Decimal, DecimalException
from typing import TYPE_CHECKING

from instances.errors import InputError
from instances.sources.values import listed

if TYPE_CHECKING:
    from instances.instance import Instance

_MOST_VALUES = 10_000


def sizes(texts: Iterable[str]) -> list[int]:
    """Read `5,10`, `1:8` or `5:50:5`."""
    values = _numbers("-k", texts, "5,10 or 5:50:5", usual_step=Decimal(1))
    if broken := [value for value in values if value != value.to_integral_value()]:
        raise InputError(f"-k takes whole numbers, not {broken[0]}")
    return [int(value) for value in values]


def shares(texts: Iterable[str]) -> list[float]:
    """Read `0.2,0.8` or `0.1:0.9:0.1`. The steps are taken in decimal, so the third value is 0.3."""
    return amounts("--tau", texts, "0.2,0.8 or 0.1:0.9:0.1")


def amounts(flag: str, texts: Iterable[str], sample: str) -> list[float]:
    """Like `shares`, for any flag. `sample` shows how to write them."""
    return [float(value) for value in _numbers(flag, texts, sample, usual_step=None)]


def _numbers(flag: str, texts: Iterable[str], sample: str, usual_step: Decimal | None) -> list[Decimal]:
    values: list[Decimal] = []
    for text in texts:
        for part in text.split(","):
            try:
                values += _range(part, usual_step)
            except ValueError as error:
                raise InputError(f"{flag} {text!r}: {error}; write it as {sample}") from None
    return list(dict.fromkeys(values))


def _range(text: str, usual_step: Decimal | None) -> list[Decimal]:
    first, *rest = map(_number, text.split(":"))
    if not rest:
        return [first]
    last, step = rest[0], rest[1] if len(rest) == 2 else usual_step
    if len(rest) > 2 or step is None:
        raise ValueError("a range is FIRST:LAST:STEP")
    if step <= 0 or last < first:
        raise ValueError("a range must rise, by a positive step")
    if last - first >= step * _MOST_VALUES:
        raise ValueError(f"a range holds at most {_MOST_VALUES:,} values")
    return [first + step * index for index in range(int((last - first) // step) + 1)]


def _number(text: str) -> Decimal:
    try:
        if (number := Decimal(text)).is_finite() and abs(number.adjusted()) < 100:
            return number
    except DecimalException:
        pass
    raise ValueError(f"{text!r} is not a usable number")


def item_labels(instance: Instance, texts: Iterable[str] | None) -> list[Hashable]:
    """The labels whose text was typed. What matches none stays as typed, for the library to refuse."""
    if not texts:
        return []
    by_text = {str(label): label for label in instance.items.tolist()}
    parts = [part for text in texts for part in ([text] if text in by_text else listed(text))]
    return [by_text.get(part, by_text.get(part.strip(), part.strip())) for part in parts]
