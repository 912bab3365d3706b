"""The paper's plot: f and g against the floor or k, with the optima and the floors."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bsmilp.base.choices import checked_choice
from bsmilp.gap.summary import BROKEN, MISFITS
from bsmilp.report.figures.style import INK, new_figure, style_axes
from bsmilp.report.gap.limits import case_words, floor_sign
from bsmilp.report.gap.plots.looks import (
    GUIDE,
    OPEN_BAND,
    WIDTH,
    Looks,
    add_legend,
    as_distances,
    draw_band,
    draw_runs,
    floor_label,
    method_looks,
    name_rows,
)
from bsmilp.report.gap.view import View, compared, is_open, value_name
from instances.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_ROWS = 6
_BREAKS: dict[str, Any] = {
    "color": INK,
    "marker": "x",
    "markersize": 8.5,
    "markeredgewidth": 0.7,
    "linestyle": "none",
    "zorder": 3,
}
_OPT = {value: rf"OPT$_\mathregular{{{value}}}$" for value in "fg"}
_WEAK_FLOOR = r"τ·OPT′$_\mathregular{g}$ (Saturate's)"
_FARTHEST_LIMIT = 1.6
"""Times the longest distance. Under a long cutoff, τ puts its limit so far that all else would be flat."""


def plot_values(
    view: View,
    against: str | None = None,
    looks: Looks | None = None,
    width: float = WIDTH,
    *,
    managed: bool = False,
) -> Figure:
    """The objective's value comes first. A narrow figure has the other below it."""
    rows, looks = compared(view.rows), looks or method_looks(view.rows)
    x, other = ("k", "level") if _axis(view, against) == "k" else ("level", "k")
    levels = [own for _, own in rows.groupby(other, dropna=False)]
    spread = np.linspace(0, len(levels) - 1, min(len(levels), MOST_ROWS)).round().astype(int)
    swept, across = rows[x].nunique() > 1, 2 if width >= WIDTH else 1
    down = len(spread) * 2 // across
    height = (2.7 if down == 1 else 2.1) if swept else 0.8 + 0.26 * rows["method"].nunique()
    figure = new_figure(width, height * down, managed=managed)
    grid = figure.subplots(down, across, squeeze=False, sharey=False if swept else "row").reshape(-1, 2)
    x_name = "k" if x == "k" else floor_sign(view.floor or "")
    x_name += view.unit * (x_name == "max_group_distance")
    for axes, own in zip(grid, (levels[place] for place in spread), strict=True):
        where = case_words(own.iloc[0], k=other == "k" or not swept, floor=other != "k" or not swept)
        for ax, value in zip(axes, "gf" if view.value == "g" else "fg", strict=True):
            title = value_name(own.iloc[0], value) + ", on the sample" * view.sampled
            if swept:
                _draw_sweep(ax, view, own, x, value, looks)
                two_lines = title.replace(", ", ",\n").replace("'s ", "'s\n")
                style_axes(ax, x_name, two_lines if down > 1 else title, where)
            else:
                draw_case(ax, view, own, value, looks)
                _draw_guides(ax, view, own, value)
                style_axes(ax, title, "", where if value == view.value else "")
            _finish(ax, view, own, value, "y" if swept else "x")
    add_legend(figure, () if swept else tuple(look["label"] for look in looks.values()))
    return figure


def draw_case(
    ax: Axes, view: View, rows: pd.DataFrame, value: str, looks: Looks, names: list[str] | None = None
) -> None:
    """One case: a row for each method, or for each of these names."""
    names = rows["method"].unique().tolist() if names is None else names
    for place, name in enumerate(names):
        runs = rows[rows["method"] == name]
        draw_runs(ax, runs[value].dropna(), place, looks[name])
        if _crossed(view, runs, value).any():
            ax.plot(runs[value].mean(), place, **_breaks(view))
    if value == view.value and is_open(best := rows[rows["is_reference"]]).any():
        ax.axvspan(best["reference_lo"].iloc[0], best["reference_hi"].iloc[0], **OPEN_BAND)
    ax.locator_params(axis="x", nbins=5)
    name_rows(ax, [looks[name]["label"] for name in names])


def _axis(view: View, against: str | None) -> str:
    sized, floors = view.rows["k"].notna().all(), view.rows["level"].nunique()
    if against is None:
        return "k" if view.rows["k"].nunique() > floors else view.floor or "k"
    if against == "tau" and view.floor != "tau":
        raise InputError(f'this report has no τ; plot it against "{view.floor or "k"}"')
    if checked_choice("axis", against, (*filter(None, [view.floor]), "k")) == "k" and not sized:
        raise InputError("this report has no k" + f'; plot it against "{view.floor}"' * bool(view.floor))
    return against


def _crossed(view: View, rows: pd.DataFrame, value: str) -> pd.Series[bool]:
    """A g below its floor shows by itself."""
    return rows["mark"].isin(BROKEN if value == view.value else MISFITS[-1:])


def _breaks(view: View) -> dict[str, Any]:
    return _BREAKS | {"label": "a run " * view.repeated + "breaks a constraint"}


def _guides(view: View, optima: pd.DataFrame, value: str) -> Iterator[tuple[str, str, str, str]]:
    """Each line's label and dashes, and the columns of the two ends of what is known of it."""
    known = [name for name in "fg" if optima[f"opt_{name}_hi"].notna().any()]
    if value in known:
        label = "least possible" if view.in_distance else " and ".join(_OPT[name] for name in known)
        yield label, ":", f"opt_{value}_lo", f"opt_{value}_hi"
    if value == "g" and optima["floor_hi"].notna().any():
        yield floor_label(optima.iloc[0]), "-", "floor_lo", "floor_hi"
    if value == "g" and view.floor == "tau":
        yield "the limit by Saturate" if view.in_distance else _WEAK_FLOOR, "--", "weak_floor", "weak_floor"


def _draw_sweep(ax: Axes, view: View, rows: pd.DataFrame, x: str, value: str, looks: Looks) -> None:
    rows = rows.assign(crossed=_crossed(view, rows, value), x=rows[x].astype("float64"))
    crosses = []
    for name, own in rows.groupby("method", sort=False):
        runs = own.groupby("x")[value]
        means = runs.mean()
        ax.plot(means.index, means, **looks[str(name)])
        if runs.size().max() > 1:
            draw_band(ax, means.index, runs.min(), runs.max(), looks[str(name)])
        crosses.append(means[own.groupby("x")["crossed"].any()])
    if any(len(own) for own in crosses):
        broken = pd.concat([own for own in crosses if len(own)])
        ax.plot(broken.index, broken, **_breaks(view))
    optima = rows[rows["is_reference"]]
    for label, dashes, lo, hi in _guides(view, optima, value):
        ax.plot(optima["x"], optima[hi], linestyle=dashes, label=label, **GUIDE)
        if dashes == "-" and is_open(optima, "floor").any():
            ax.fill_between(optima["x"], optima[lo], optima[hi], **OPEN_BAND)
    if value == view.value and is_open(optima).any():
        ax.fill_between(optima["x"], optima["reference_lo"], optima["reference_hi"], **OPEN_BAND)
    if x == "k" and len(optima) <= 12:
        ax.set_xticks(optima["x"])
    elif x == "k":
        ax.locator_params(axis="x", integer=True)


def _draw_guides(ax: Axes, view: View, rows: pd.DataFrame, value: str) -> None:
    optima = rows[rows["is_reference"]]
    for label, dashes, lo, hi in _guides(view, optima, value):
        ax.axvline(optima[hi].iloc[0], linestyle=dashes, label=label, **GUIDE)
        if dashes == "-" and is_open(optima, "floor").any():
            ax.axvspan(optima[lo].iloc[0], optima[hi].iloc[0], **OPEN_BAND)


def _finish(ax: Axes, view: View, rows: pd.DataFrame, value: str, axis: str) -> None:
    if is_open(rows, f"opt_{value}").any():
        bound = "least possible: lower bound" if view.in_distance else f"{_OPT[value]}: upper bound"
        ax.set_title(bound, loc="right", fontsize=8)
    if view.in_distance:
        as_distances(ax, axis)
    if view.in_distance and value == "g":
        keep_in_sight(ax, axis, rows[["g", "opt_g_hi", "floor_hi"]].min().min(), rows["g"].max())


def keep_in_sight(ax: Axes, axis: str, shortest: float, longest: float) -> None:
    """Fit an axis to these distances, if a limit far beyond them has stretched it."""
    end = _FARTHEST_LIMIT * longest
    if 0 < end < (ax.get_xlim() if axis == "x" else ax.get_ylim())[1] and not math.isnan(shortest):
        margin = 0.08 * ((longest - shortest) or longest)
        ax.set(**{f"{axis}lim": (shortest - margin, longest + margin)})
