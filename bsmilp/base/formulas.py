"""Keeping a spreadsheet from running a label as a formula."""

import re

_FORMULA_START = re.compile(r"\s*[=+\-@＝＋－＠].", re.DOTALL)
_NUMBER = re.compile(r"\s*[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?%?\s*")


def csv_text(text: str) -> str:
    """Put an apostrophe before what a spreadsheet would run as a formula. Signed numbers stay as they are."""
    return f"'{text}" if _FORMULA_START.match(text) and not _NUMBER.fullmatch(text) else text
