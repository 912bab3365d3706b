"""The known name that a mistyped one was likely meant to be. Nothing heavy is imported here."""

from collections.abc import Hashable, Iterable
from difflib import get_close_matches
from itertools import islice

_MOST_NAMES_COMPARED = 20_000


def did_you_mean(name: object, known: Iterable[Hashable]) -> str:
    """A hint to end a message with, or nothing where no known name is near. Letter case does not count."""
    by_text = {str(other).casefold(): other for other in islice(known, _MOST_NAMES_COMPARED)}
    if not (near := get_close_matches(str(name).casefold(), by_text, n=1)):
        return ""
    found = by_text[near[0]]
    return f"; did you mean {found.item() if hasattr(found, 'dtype') else found!r}?"  # type: ignore[attr-defined]
