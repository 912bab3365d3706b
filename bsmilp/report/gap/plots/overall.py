"""The figures that span all cases, of one instance or many: the performance profile and the times."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from bsmilp.gap.summary import FAILURES
from bsmilp.report.figures.style import new_figure, style_axes
from bsmilp.report.gap.plots.looks import WIDTH, Looks, add_legend, as_points, name_rows

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LOSS_TICKS = (0, 0.1, 0.3, 1, 3, 10, 30, 100)


def profile_steps(rows: pd.DataFrame) -> tuple[list[float], list[float]]:
    """One method's losses from 0 up, and the share of its cases feasible within each; all in percent."""
    losses = np.sort(100 * rows["loss"].mask(rows["optimal"], 0)[rows["mark"] == ""].clip(lower=0).to_numpy())
    steps = np.unique([0.0, *losses])
    return steps.tolist(), (100 * np.searchsorted(losses, steps, "right") / len(rows)).tolist()


def plot_profile(table: pd.DataFrame, looks: Looks) -> Figure:
    graded = table if table["is_reference"].all() else table[~table["is_reference"]]
    curves = {str(name): profile_steps(rows) for name, rows in graded.groupby("method", sort=False)}
    end = min(100.0, max(1.0, 1.6 * max(losses[-1] for losses, _ in curves.values())))
    figure = new_figure(WIDTH, 2.8)
    ax = figure.subplots()
    for number, (name, (losses, shares)) in enumerate(curves.items()):
        # Markers sit at other places on each curve, so that curves which coincide all show.
        marked = np.geomspace(0.1, end + 0.1, 5 * len(curves) + 1)[number :: len(curves)] - 0.1
        x = np.unique([*losses, *marked.clip(0, end), end])
        y = np.array(shares)[np.searchsorted(losses, x, "right") - 1]
        every = np.searchsorted(x, marked.clip(0, end)).tolist()
        ax.plot(x, y, drawstyle="steps-post", markevery=every, clip_on=False, **looks[name])
    ax.set_xscale("symlog", linthresh=0.1, linscale=0.4)
    ticks = [tick for tick in _LOSS_TICKS if tick <= end]
    ax.set_xticks(ticks, [f"{tick:g}%" for tick in ticks])
    ax.minorticks_off()
    ax.yaxis.set_major_formatter("{x:.0f}%")
    ax.set(xlim=(0, end), ylim=(-3, 103))
    style_axes(ax, "loss", "cases feasible, within this loss")
    add_legend(figure)
    return figure


def plot_times(table: pd.DataFrame, looks: Looks) -> Figure:
    timed = table[(table["seconds"] > 0) & ~table["mark"].isin(FAILURES)].groupby("method", sort=False)[
        "seconds"
    ]
    figure = new_figure(WIDTH, 0.7 + 0.27 * len(timed))
    ax = figure.subplots()
    for place, (name, seconds) in enumerate(timed):
        look = looks[str(name)]
        ax.plot([seconds.min(), seconds.max()], [place, place], "|-", color=look["color"], lw=1, ms=5)
        ax.plot(seconds.median(), place, **as_points(look) | {"markerfacecolor": look["color"]})
    ax.set_xscale("log")
    low, high = np.log10([timed.min().min() / 1.3, timed.max().max() * 1.3])
    ax.set_xlim(10 ** np.floor(low), 10 ** np.ceil(high))
    ax.xaxis.set_major_formatter(lambda seconds, _: _duration(seconds))
    ax.minorticks_off()
    name_rows(ax, [looks[str(name)]["label"] for name, _ in timed])
    style_axes(ax, "time: least, median and most")
    return figure


def _duration(seconds: float) -> str:
    unit, size = ("s", 1.0) if seconds >= 1 else ("ms", 1e-3) if seconds >= 1e-3 else ("µs", 1e-6)
    return f"{seconds / size:,g} {unit}"
