"""The paper's plot: f and g against τ or k, with the optima and both floors."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bsmilp.base.choices import checked_choice
from bsmilp.gap.summary import BROKEN
from bsmilp.report.figures.style import INK, new_figure, style_axes
from bsmilp.report.gap.limits import case_words
from bsmilp.report.gap.plots.looks import (
    FLOOR,
    GUIDE,
    OPEN_BAND,
    WIDTH,
    Looks,
    add_legend,
    as_points,
    compared,
    method_looks,
    name_rows,
)
from instances.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_ROWS = 6
_SIGNS = {"tau": "τ", "k": "k"}
_TITLES = {"f": "f: mean utility", "g": "g: worst-off group"}
_BREAKS: dict[str, Any] = {
    "color": INK,
    "marker": "x",
    "markersize": 8.5,
    "markeredgewidth": 0.7,
    "linestyle": "none",
}
_BREAKS |= {"label": "breaks a constraint", "zorder": 3}
_OPTIMA = r"OPT$_\mathregular{f}$ and OPT$_\mathregular{g}$"
_WEAK_FLOOR = r"τ·OPT′$_\mathregular{g}$ (Saturate's)"
_CROSSED = {"f": BROKEN, "g": ("disallowed",)}


def plot_values(
    table: pd.DataFrame, against: str | None = None, looks: Looks | None = None, *, managed: bool = False
) -> Figure:
    if against is None:
        against = "k" if table["k"].nunique() > table["tau"].nunique() else "tau"
    other = "tau" if checked_choice("axis", against, tuple(_SIGNS)) == "k" else "k"
    if against == "k" and table["k"].isna().any():
        raise InputError('this report has no k; plot it against "tau"')
    looks, sampled = looks or method_looks(table), bool(table["sample_f"].notna().any())
    levels = [rows for _, rows in compared(table).groupby(other, dropna=False)]
    spread = np.linspace(0, len(levels) - 1, min(len(levels), MOST_ROWS)).round().astype(int)
    swept = table[against].nunique() > 1
    height = (2.7 if len(spread) == 1 else 2.1) if swept else 0.8 + 0.26 * table["method"].nunique()
    figure = new_figure(WIDTH, height * len(spread), managed=managed)
    grid = figure.subplots(len(spread), 2, squeeze=False, sharey=False if swept else "row")
    for axes, rows in zip(grid, (levels[place] for place in spread), strict=True):
        where = case_words(rows.iloc[0], k=other == "k" or not swept, tau=other == "tau" or not swept)
        for ax, value in zip(axes, "fg", strict=True):
            title = _TITLES[value] + ", on the sample" * sampled
            if swept:
                _draw_sweep(ax, rows, against, value, looks)
                style_axes(ax, _SIGNS[against], title, where)
            else:
                _draw_case(ax, rows, value, looks)
                style_axes(ax, title, "", where if value == "f" else "")
    add_legend(figure, () if swept else tuple(look["label"] for look in looks.values()))
    return figure


def _guides(optima: pd.DataFrame, value: str) -> list[tuple[str, str, pd.Series[float], pd.Series[float]]]:
    """Each line's label and dashes, and the two ends of what is known of it."""
    if value == "f":
        return [(_OPTIMA, ":", optima["opt_f_lo"], optima["opt_f_hi"])]
    tau, weak = optima["tau"], optima["tau"] * optima["saturate_g"]
    return [
        (_OPTIMA, ":", optima["opt_g_lo"], optima["opt_g_hi"]),
        (FLOOR, "-", tau * optima["opt_g_lo"], tau * optima["opt_g_hi"]),
        (_WEAK_FLOOR, "--", weak, weak),
    ]


def _draw_sweep(ax: Axes, rows: pd.DataFrame, against: str, value: str, looks: Looks) -> None:
    for name, own in rows.groupby("method", sort=False):
        ax.plot(own[against], own[value], **looks[str(name)])
    if len(broken := rows[rows["mark"].isin(_CROSSED[value])]):
        ax.plot(broken[against], broken[value], **_BREAKS)
    optima = rows[rows["is_reference"]]
    x = optima[against]
    for label, dashes, lo, hi in _guides(optima, value):
        ax.plot(x, hi, linestyle=dashes, label=label, **GUIDE)
        if dashes == "-" and (lo < hi).any():
            ax.fill_between(x, lo, hi, **OPEN_BAND)
    if value == "f" and (optima["reference_lo"] < optima["reference_hi"]).any():
        ax.fill_between(x, optima["reference_lo"], optima["reference_hi"], **OPEN_BAND)
    if (optima[f"opt_{value}_lo"] < optima[f"opt_{value}_hi"]).any():
        _say_bound(ax, value)
    if against == "k" and len(x) <= 12:
        ax.set_xticks(x)
    elif against == "k":
        ax.locator_params(axis="x", integer=True)


def _draw_case(ax: Axes, rows: pd.DataFrame, value: str, looks: Looks) -> None:
    """One k and τ: a row for each method."""
    for place, (name, reached, mark) in enumerate(
        zip(rows["method"], rows[value], rows["mark"], strict=True)
    ):
        ax.plot(reached, place, **as_points(looks[name]))
        if mark in _CROSSED[value]:
            ax.plot(reached, place, **_BREAKS)
    optima = rows[rows["is_reference"]]
    for label, dashes, lo, hi in _guides(optima, value):
        ax.axvline(hi.iloc[0], linestyle=dashes, label=label, **GUIDE)
        if dashes == "-" and lo.iloc[0] < hi.iloc[0]:
            ax.axvspan(lo.iloc[0], hi.iloc[0], **OPEN_BAND)
    best = optima.iloc[0]
    if value == "f" and best["reference_lo"] < best["reference_hi"]:
        ax.axvspan(best["reference_lo"], best["reference_hi"], **OPEN_BAND)
    if best[f"opt_{value}_lo"] < best[f"opt_{value}_hi"]:
        _say_bound(ax, value)
    ax.locator_params(axis="x", nbins=5)
    name_rows(ax, [looks[name]["label"] for name in rows["method"]])


def _say_bound(ax: Axes, value: str) -> None:
    ax.set_title(f"OPT$_\\mathregular{{{value}}}$: upper bound", loc="right", fontsize=8)
