"""The standard streams: results on one, all else on the other."""

from __future__ import annotations

import io
import json
import math
import os
import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any

import typer

from bsmilp.report.text.escaping import SPELL_OUT, printable
from instances.errors import InputError

CLOSED_PIPE = 141  # what a shell reports of a process that SIGPIPE ended


def accept_any_text() -> None:
    """Spell out what the terminal's encoding lacks."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELL_OUT)


def show(text: str) -> None:
    """Print a result."""
    try:
        print(_harmless(text), flush=True)
    except OSError as error:
        # Or Python would try again as it exits, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            raise typer.Exit(CLOSED_PIPE) from None
        raise InputError(f"cannot write to standard output: {error.strerror}") from None


def tell(text: str) -> None:
    """Print a remark. Work goes on if nobody listens."""
    if sys.stderr is not None:
        with suppress(OSError):
            print(_harmless(text), file=sys.stderr, flush=True)


def _harmless(text: str) -> str:
    return "\n".join(line if line.isprintable() else printable(line) for line in text.split("\n"))


def as_json(content: Mapping[str, Any]) -> str:
    """One line of strict JSON in ASCII. Infinity and NaN, which JSON lacks, become null."""
    return json.dumps(_finite(content), allow_nan=False)


def _finite(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _finite(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(part) for part in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Show each warning once, as a line."""
    seen: set[str] = set()

    def show_once(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in seen:
            seen.add(str(message))
            tell(f"warning: {message}")

    with warnings.catch_warnings():
        warnings.showwarning = show_once
        yield


@contextmanager
def stray_output_diverted() -> Iterator[None]:
    """Send to standard error whatever a user's method, or a program that it starts, prints.

    Enter it before `working`, whose progress line swaps the streams too.
    """
    try:
        kept = os.dup(1)
        os.dup2(2, 1)
    except OSError:  # a stream was closed by the caller
        yield
        return
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)
