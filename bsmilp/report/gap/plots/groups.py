"""What each group gets from each method, in one case."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from bsmilp.gap.records import Attempt, Subject
from bsmilp.report.figures.style import FAINT, new_figure, style_axes
from bsmilp.report.gap.limits import case_words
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
    name_rows,
)
from bsmilp.report.gap.plots.values import keep_in_sight
from bsmilp.report.gap.view import unit
from bsmilp.report.text.escaping import plot_text
from instances.base.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_GROUPS_NAMED = 12
_MOST_POINTS = 400

_Runs = dict[str, Floats]
"""By method, a row for each run and a column for each group."""


def plot_groups(
    subject: Subject, attempts: Sequence[Attempt], optimum: pd.Series, looks: Looks, width: float = WIDTH
) -> Figure:
    """`attempts` start with the reference's, and `optimum` is its row of a view."""
    methods, cutoff = dict.fromkeys(attempt.method for attempt in attempts), subject.cutoff
    runs = {name: np.array([a.group_values for a in attempts if a.method == name]) for name in methods}
    runs = runs if cutoff is None else {name: cutoff - own for name, own in runs.items()}
    sign, what = (1, "mean utility") if cutoff is None else (-1, "mean distance" + unit(optimum))
    groups, floors = len(subject.groups), _own_floors(subject, attempts[0])
    named = groups <= MOST_GROUPS_NAMED
    row_height = max(0.3, min(0.11 * len(runs), 4.5 / groups))
    figure = new_figure(width, 0.8 + groups * row_height if named else 3.0)
    ax = figure.subplots()
    line, span = (ax.axvline, ax.axvspan) if named else (ax.axhline, ax.axhspan)
    if named:
        style_axes(ax, f"the group's {what}", "group", case_words(optimum))
        order = _draw_rows(ax, subject, runs, sign, looks)
        if floors is not None:
            places = np.arange(groups)
            ax.vlines(floors[order], places - 0.5, places + 0.5, label=floor_label(optimum), **GUIDE)
    else:
        if floors is not None and not np.isnan(floors).all():
            held = ~np.isnan(floors)
            runs = {name: (own - floors)[:, held] for name, own in runs.items()}
            groups, what = int(held.sum()), f"{what} less the group's {'floor' if sign > 0 else 'limit'}"
            line(0, label=floor_label(optimum), **GUIDE)
        order_words = "from each method's worst-off to its best-off" if width >= WIDTH else "worst-off first"
        style_axes(ax, f"the {groups:,} groups, {order_words}", what, case_words(optimum))
        _draw_curves(ax, runs, sign, looks)
    if cutoff is not None:
        as_distances(ax, "x" if named else "y")
    column, label = "floor", floor_label(optimum)
    if optimum["objective"] == "fairness":
        column, label = "opt_g", r"OPT$_\mathregular{g}$" if cutoff is None else "least for the worst group"
    if pd.notna(hi := optimum[f"{column}_hi"]):
        line(hi, label=label, **GUIDE)
        if (lo := optimum[f"{column}_lo"]) != hi:
            span(lo, hi, **OPEN_BAND)
        if cutoff is not None:
            seen = np.concatenate(list(runs.values()))
            keep_in_sight(ax, "x" if named else "y", min(seen.min(), hi), seen.max())
    add_legend(figure)
    return figure


def _own_floors(subject: Subject, attempt: Attempt) -> Floats | None:
    """Under a floor by group, each group's, as it is drawn. Missing for a group that has none."""
    if not attempt.ask.groups:
        return None
    least = np.array(attempt.ask.least_values(subject.groups, subject.scale))
    floors = np.where(least > 0, least, np.nan)
    return floors if subject.cutoff is None else subject.cutoff - floors


def _draw_rows(ax: Axes, subject: Subject, runs: _Runs, sign: int, looks: Looks) -> list[int]:
    """Returns the groups from the top, where the reference's worst-off stands."""
    order: list[int] = np.argsort(sign * next(iter(runs.values()))[0], kind="stable").tolist()
    for number, (name, own) in enumerate(runs.items()):
        shift = 0.8 * ((number + 0.5) / len(runs) - 0.5)
        for place, group in enumerate(order):
            draw_runs(ax, own[:, group], place + shift, looks[name])
    for place in range(0, len(order), 2):
        ax.axhspan(place - 0.5, place + 0.5, color=FAINT, alpha=0.4, linewidth=0, zorder=0)
    shares = 100 * np.array(subject.group_weights) / (subject.total_weight or sum(subject.group_weights))
    name_rows(ax, [f"{plot_text(subject.groups[group], 28)} ({shares[group]:.3g}%)" for group in order])
    ax.grid(False, axis="y")
    return order


def _draw_curves(ax: Axes, runs: _Runs, sign: int, looks: Looks) -> None:
    """The axis is logarithmic, since the few worst-off groups decide g."""
    groups = next(iter(runs.values())).shape[1]
    ranks = np.unique(np.geomspace(1, groups, _MOST_POINTS).round().astype(int))
    for number, (name, own) in enumerate(runs.items()):
        marked = np.geomspace(1, groups, 7 * len(runs))[number :: len(runs)]
        every = [0, *np.searchsorted(ranks, marked.round()).tolist()]
        curves = sign * np.sort(sign * own)[:, ranks - 1]
        ax.plot(ranks, curves.mean(axis=0), markevery=every, **looks[name])
        if len(curves) > 1:
            draw_band(ax, ranks, curves.min(axis=0), curves.max(axis=0), looks[name])
    ax.set_xscale("log")
    ticks = [tick for power in range(9) for step in (1, 3) if (tick := step * 10**power) <= groups]
    ax.set_xticks(ticks, [f"{tick:,}" for tick in ticks])
    ax.minorticks_off()
