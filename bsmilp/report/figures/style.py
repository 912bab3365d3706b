"""One look for every figure. Series differ in marker and dash too, so they survive grey print."""

from __future__ import annotations

import io
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bsmilp.base.files import write_files
from instances.errors import InputError, InputWarning

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
    from matplotlib.figure import Figure as Figure

FIGURE_SUFFIXES = (".pdf", ".svg", ".png")
INK, MUTED, FAINT = "#1b1f24", "#59636e", "#e4e7eb"
COLOURS = ("#0072b2", "#e69f00", "#8c6bb1", "#009e73", "#d55e00", "#cc5fa0", "#3fa7dc", "#8c6d31")
"""Mostly Okabe and Ito's, which colour-blind readers can tell apart."""
MARKERS = ("^", "v", "P", "s", "D", "o", "<", ">", "p", "h")
_DASHES = ((5, 2), (1, 1.5), (5, 1.5, 1, 1.5), (3, 1.2), (8, 2), (2, 2), (4, 1, 1, 1, 1, 1))
_SHAPING_TABLES = ("GDEF", "GPOS", "GSUB", "MATH", "kern")
_MISSING_GLYPH = re.compile(r"Glyph \d+ .*missing from")  # how it goes on depends on the version
_NO_DATE: dict[str, dict[str, Any]] = {
    ".pdf": {"CreationDate": None},
    ".svg": dict.fromkeys(("Date", "Creator", "Format", "Type")),
    ".png": {},
}


def series_style(number: int) -> dict[str, Any]:
    """Keywords for `Axes.plot`. Markers are hollow, so that those on one spot all show."""
    return {
        "color": COLOURS[number % len(COLOURS)],
        "marker": MARKERS[number % len(MARKERS)],
        "linestyle": (0, _DASHES[number % len(_DASHES)]),
        "linewidth": 1.2,
        "markersize": 5.5,
        "markerfacecolor": "none",
        "markeredgewidth": 1.1,
    }


def new_figure(width: float, height: float, *, managed: bool = False) -> Figure:
    """Sizes are in inches. A `managed` figure is pyplot's, so `plt.show()` and notebooks show it."""
    if managed:
        from matplotlib import pyplot

        return pyplot.figure(figsize=(width, height), layout="constrained")
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def is_restyled() -> bool:
    """Whether matplotlib's settings differ from those that a new process would have."""
    import matplotlib as mpl

    names = set(mpl.rcParams) - {"backend", "interactive"}
    return any(mpl.rcParams[name] != mpl.rcParamsOrig[name] for name in names)


def style_axes(ax: Axes, x: str = "", y: str = "", title: str = "") -> None:
    """Give the axes the common look, and their titles."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(MUTED)
    ax.tick_params(which="both", color=MUTED, labelsize=8)
    ax.grid(color=FAINT, linewidth=0.6)
    ax.set_axisbelow(True)
    ax.set_xlabel(x, fontsize=9)
    ax.set_ylabel(y, fontsize=9)
    ax.set_title(title, fontsize=9, loc="left")


def figure_bytes(figure: Figure, suffix: str, salt: str = "bsmilp") -> bytes:
    """The same figure gives the same bytes. `salt` keeps apart the ids of SVGs that share a page."""
    from matplotlib import rc_context

    held = io.BytesIO()
    # These have no keyword in savefig. Publishers refuse the default Type 3 fonts.
    with (
        rc_context({"pdf.fonttype": 42, "svg.fonttype": "none", "svg.hashsalt": salt}),
        _lean_fonts() if suffix == ".pdf" else nullcontext(),
        warnings.catch_warnings(record=True) as caught,
    ):
        warnings.simplefilter("always")
        figure.savefig(held, format=suffix[1:], dpi=200, metadata=_NO_DATE[suffix])
    others = [warning for warning in caught if not _MISSING_GLYPH.match(str(warning.message))]
    for warning in others:
        warnings.warn(warning.message, stacklevel=2)
    if len(others) < len(caught) and suffix != ".svg":
        warnings.warn(
            "matplotlib's font lacks some characters of the labels, so PDF and PNG figures show boxes; "
            "use the SVG, or set font.family in matplotlibrc",
            InputWarning,
            stacklevel=1,
        )
    return held.getvalue()


@contextmanager
def _lean_fonts() -> Iterator[None]:
    """Embed no tables for shaping text. A PDF's glyphs are placed already, and cutting those down is slow."""
    from fontTools.subset import Options  # type: ignore[import-untyped]

    # matplotlib has no setting for this. Should fontTools rename its list, saving is only slower.
    dropped = getattr(Options, "_drop_tables_default", [])
    added = [table for table in _SHAPING_TABLES if table not in dropped]
    dropped += added
    try:
        yield
    finally:
        dropped[:] = [table for table in dropped if table not in added]


def write_figure(figure: Figure, path: str | os.PathLike[str]) -> None:
    """Write the format that the suffix names, atomically."""
    if (suffix := Path(path).suffix.lower()) not in FIGURE_SUFFIXES:
        raise InputError(f"cannot write {path}: end a figure's name in {', '.join(FIGURE_SUFFIXES)}")
    write_files({Path(path): figure_bytes(figure, suffix)})
