"""What each group gets from each method, at one k and τ."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from bsmilp.gap.records import Attempt, Subject
from bsmilp.report.figures.style import FAINT, new_figure, style_axes
from bsmilp.report.gap.limits import case_words
from bsmilp.report.gap.plots.looks import (
    FLOOR,
    GUIDE,
    OPEN_BAND,
    WIDTH,
    Looks,
    add_legend,
    as_points,
    name_rows,
)
from bsmilp.report.text.escaping import plot_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_GROUPS_NAMED = 12
_MOST_POINTS = 400


def plot_groups(subject: Subject, attempts: Sequence[Attempt], optimum: pd.Series, looks: Looks) -> Figure:
    """`attempts` start with the reference's, and `optimum` is its row of the table."""
    groups = len(subject.groups)
    named = groups <= MOST_GROUPS_NAMED
    row_height = max(0.3, min(0.11 * len(attempts), 4.5 / groups))
    figure = new_figure(WIDTH, 0.8 + groups * row_height if named else 3.0)
    ax = figure.subplots()
    lo, hi = (optimum["tau"] * optimum[end] for end in ("opt_g_lo", "opt_g_hi"))
    where = case_words(optimum)
    if named:
        style_axes(ax, "the group's mean utility", "group", where)
        _draw_rows(ax, subject, attempts, looks)
    else:
        style_axes(
            ax, f"the {groups:,} groups, from each method's worst-off to its best-off", "mean utility", where
        )
        _draw_curves(ax, attempts, looks)
    line, span = (ax.axvline, ax.axvspan) if named else (ax.axhline, ax.axhspan)
    line(hi, label=FLOOR, **GUIDE)
    if lo < hi:
        span(lo, hi, **OPEN_BAND)
    add_legend(figure)
    return figure


def _draw_rows(ax: Axes, subject: Subject, attempts: Sequence[Attempt], looks: Looks) -> None:
    order = np.argsort(attempts[0].group_values, kind="stable")
    places = np.arange(len(order))
    for number, attempt in enumerate(attempts):
        shift = 0.8 * ((number + 0.5) / len(attempts) - 0.5)
        ax.plot(np.array(attempt.group_values)[order], places + shift, **as_points(looks[attempt.method]))
    for place in places[::2].tolist():
        ax.axhspan(place - 0.5, place + 0.5, color=FAINT, alpha=0.4, linewidth=0, zorder=0)
    shares = 100 * np.array(subject.group_weights) / (subject.total_weight or sum(subject.group_weights))
    name_rows(ax, [f"{plot_text(subject.groups[group], 28)} ({shares[group]:.3g}%)" for group in order])
    ax.grid(False, axis="y")


def _draw_curves(ax: Axes, attempts: Sequence[Attempt], looks: Looks) -> None:
    """The axis is logarithmic, since the few worst-off groups decide g."""
    groups = len(attempts[0].group_values)
    ranks = np.unique(np.geomspace(1, groups, _MOST_POINTS).round().astype(int))
    for number, attempt in enumerate(attempts):
        marked = np.geomspace(1, groups, 7 * len(attempts))[number :: len(attempts)]
        every = [0, *np.searchsorted(ranks, marked.round()).tolist()]
        ax.plot(ranks, np.sort(attempt.group_values)[ranks - 1], markevery=every, **looks[attempt.method])
    ax.set_xscale("log")
    ticks = [tick for power in range(9) for step in (1, 3) if (tick := step * 10**power) <= groups]
    ax.set_xticks(ticks, [f"{tick:,}" for tick in ticks])
    ax.minorticks_off()
