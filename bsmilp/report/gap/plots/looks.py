"""How each method is drawn, the same in every figure of a report."""

from __future__ import annotations

import re
from itertools import count
from typing import TYPE_CHECKING, Any

import pandas as pd

from bsmilp.base.choices import APPROXIMATIONS
from bsmilp.report.figures.style import INK, MUTED, series_style
from bsmilp.report.text.escaping import plot_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Looks = dict[str, dict[str, Any]]
WIDTH = 7.0
"""Inches: the text width of a two-column paper."""
FLOOR = r"τ·OPT$_\mathregular{g}$"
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
_LETTERS_ACROSS = 120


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
        looks[name]["label"] = plot_text(name, 40)
    return looks


def as_points(look: dict[str, Any]) -> dict[str, Any]:
    return look | {"linestyle": "none", "markersize": max(5, look["markersize"] + 1)}


def compared(table: pd.DataFrame) -> pd.DataFrame:
    """With the f and g that can be held against the optima: for influence, the sample's."""
    return table.assign(f=table["sample_f"].fillna(table["f"]), g=table["sample_g"].fillna(table["g"]))


def name_rows(ax: Axes, names: list[str]) -> None:
    """Label the rows 0, 1, ... from the top."""
    ax.set_yticks(range(len(names)), names)
    ax.set_ylim(len(names) - 0.5, -0.5)
    ax.tick_params(axis="y", length=0)


def add_legend(figure: Figure, leave_out: tuple[str, ...] = ()) -> None:
    """One legend for all the axes, above them. The figure grows to make room."""
    pairs = (zip(*ax.get_legend_handles_labels(), strict=True) for ax in figure.axes)
    handles = {label: handle for pair in pairs for handle, label in pair if label not in leave_out}
    if not handles:
        return
    longest = max(len(re.sub(r"\$_\\mathregular.*?\$", "x", label)) for label in handles)
    most = max(1, min(5, _LETTERS_ACROSS // (longest + 7)))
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
