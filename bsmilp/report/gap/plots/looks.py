"""How each method is drawn, the same in every figure of a report."""

from __future__ import annotations

import re
import textwrap
from itertools import count
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bsmilp.base.choices import APPROXIMATIONS
from bsmilp.report.figures.style import INK, MUTED, series_style
from bsmilp.report.text.escaping import plot_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Looks = dict[str, dict[str, Any]]
WIDTH = 7.0
"""Inches: the text width of a two-column paper."""
NARROW = 4.0
"""Inches at which the lettering can still be read, once a phone has scaled it to fit."""
GUIDE: dict[str, Any] = {"color": MUTED, "linewidth": 1.0, "zorder": 1.5}
OPEN_BAND: dict[str, Any] = {
    "color": MUTED,
    "alpha": 0.16,
    "linewidth": 0,
    "zorder": 1,
    "label": "unproven range",
}
_REFERENCE = {
    "color": INK,
    "marker": "o",
    "markersize": 3.2,
    "linewidth": 1.3,
    "linestyle": "-",
    "zorder": 1.9,
}
_OWN: Looks = {
    "stochastic-greedy": {"marker": "*", "markersize": 8, "markeredgewidth": 0.8},
    "mwu": {"marker": "s", "fillstyle": "left", "linestyle": (0, (9, 1.5, 1.5, 1.5))},
    "myopic": {"marker": "o", "fillstyle": "bottom", "color": "#882255", "linestyle": (0, (1, 3))},
}
"""Hollow triangles that point four ways would be hard to tell apart without colour."""
_RUNS = "range of the runs"
_LETTERS_AN_INCH = 17.2
_LONGEST_LINE = 22


def method_looks(table: pd.DataFrame) -> Looks:
    """Keywords for `Axes.plot`, by method. A built-in method looks the same in every report."""
    graded = table.loc[~table["is_reference"], "method"].unique().tolist()
    numbers = {name: number for number, name in enumerate(APPROXIMATIONS) if name in graded}
    spare = (number for number in count() if number not in numbers.values())
    looks: Looks = {
        name: _REFERENCE | {"label": f"{plot_text(name, 40)} (reference)"}
        for name in table.loc[table["is_reference"], "method"].unique()
    }
    for name in graded:
        looks[name] = series_style(numbers[name] if name in numbers else next(spare))
        looks[name] |= _OWN.get(name, {}) | {"label": plot_text(name, 40)}
        if "fillstyle" in looks[name]:
            looks[name]["markerfacecolor"] = looks[name]["color"]
    return looks


def floor_label(row: pd.Series) -> str:
    """For the line of what every group must get, in the case of this row of a view."""
    if pd.notna(row["cutoff"]):
        return "each group's limit"
    return r"τ·OPT$_\mathregular{g}$" if pd.notna(row["tau"]) else "min_g"


def draw_band(ax: Axes, x: ArrayLike, least: ArrayLike, most: ArrayLike, look: dict[str, Any]) -> None:
    """The range of a random method's runs along its curve."""
    ax.fill_between(x, least, most, color=look["color"], alpha=0.15, linewidth=0, zorder=1.2)
    ax.fill_between([], [], color=MUTED, alpha=0.4, linewidth=0, label=_RUNS)


def draw_runs(ax: Axes, values: ArrayLike, place: float, look: dict[str, Any]) -> None:
    """A method's mean on a row, with the range of its runs if it has several."""
    runs = np.asarray(values, float)
    if len(runs) > 1:
        bar: dict[str, Any] = {"marker": "|", "linewidth": 1.0, "markersize": 4}
        ax.plot([runs.min(), runs.max()], [place, place], color=look["color"], **bar)
        ax.plot([], [], color=MUTED, label=_RUNS, **bar)
    if len(runs):
        ax.plot(runs.mean(), place, **as_points(look))


def as_points(look: dict[str, Any]) -> dict[str, Any]:
    return look | {"linestyle": "none", "markersize": max(5, look["markersize"] + 1)}


def as_distances(ax: Axes, axis: str) -> None:
    """Whole figures, where matplotlib would factor out a power of ten or an offset."""
    (ax.xaxis if axis == "x" else ax.yaxis).set_major_formatter(
        lambda tick, _: f"{round(tick, 12) + 0:,.10g}"
    )
    ax.locator_params(axis="x" if axis == "x" else "y", nbins=5)


def name_rows(ax: Axes, names: list[str]) -> None:
    """Label the rows 0, 1, ... from the top. Beside a small panel, a long name takes two lines."""
    grid = ax.get_gridspec()
    if grid and (grid.ncols > 1 or ax.figure.bbox.width < WIDTH * ax.figure.dpi):
        names = [textwrap.fill(name, max(_LONGEST_LINE, len(name) // 2 + 5)) for name in names]
    ax.set_yticks(range(len(names)), names, linespacing=1.0)
    ax.set_ylim(len(names) - 0.5, -0.5)
    ax.tick_params(axis="y", length=0)


def add_legend(figure: Figure, leave_out: tuple[str, ...] = ()) -> None:
    """One legend for all the axes, above them. The figure grows to make room."""
    pairs = (zip(*ax.get_legend_handles_labels(), strict=True) for ax in figure.axes)
    handles = {label: handle for pair in pairs for handle, label in pair if label not in leave_out}
    if not handles:
        return
    if _RUNS in handles:  # it is drawn with the first random method, but belongs after them all
        handles[_RUNS] = handles.pop(_RUNS)
    longest = max(len(re.sub(r"\$_\\mathregular.*?\$", "x", label)) for label in handles)
    most = max(1, min(5, int(_LETTERS_AN_INCH * figure.get_figwidth()) // (longest + 7)))
    rows = -(-len(handles) // most)
    figure.set_figheight(figure.get_figheight() + 0.19 * rows + 0.1)
    figure.legend(
        handles.values(),
        handles.keys(),
        loc="outside upper center",
        ncols=-(-len(handles) // rows),
        fontsize=8,
        frameon=False,
        handlelength=2.8,
        columnspacing=1.4,
    )
