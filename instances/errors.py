"""The error for bad input, and the warning for input that is usable but suspect."""

import sys
import warnings

_OUR_PACKAGES = ("bsmilp", "approx", "instances")


class InputError(ValueError):
    """The input cannot be used as given. The message names the cause."""


class InputWarning(UserWarning):
    """The input was used, but may not mean what was intended."""


def warn(text: str) -> None:
    """Issue an InputWarning at the line of the user's program that led here."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _OUR_PACKAGES:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, InputWarning, stacklevel=level)
