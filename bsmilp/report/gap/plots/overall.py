"""The figures that span all cases, of one instance or many: the performance profile and the times."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from bsmilp.gap.summary import FAILURES, case_numbers
from bsmilp.report.figures.style import new_figure, style_axes
from bsmilp.report.gap.plots.looks import WIDTH, Looks, add_legend, as_points, name_rows
from bsmilp.report.gap.view import View

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LOSS_NAMES = {
    ("f", False): "loss",
    ("g", False): "loss of g, the worst-off group's utility",
    ("f", True): "extra mean distance",
    ("g", True): "extra mean distance of the worst group",
}


def profile_steps(rows: pd.DataFrame) -> tuple[list[float], list[float]]:
    """One method's losses from 0 up, and the share of its cases feasible within each; all in percent.

    The runs of a case share its weight.
    """
    cases = case_numbers(rows)
    weights = 100 / cases.map(cases.value_counts()) / cases.nunique()
    losses = 100 * rows["loss"].mask(rows["optimal"], 0)[rows["mark"] == ""].clip(lower=0)
    shares = weights.groupby(losses).sum()
    shares = shares.reindex(np.unique([0.0, *shares.index]), fill_value=0.0).cumsum()
    return shares.index.tolist(), shares.tolist()


def plot_profile(view: View, looks: Looks, width: float = WIDTH) -> Figure:
    """A floor that is out of reach counts against nobody."""
    graded = view.graded
    reachable = graded["reference_status"] != "infeasible"
    graded = graded[reachable] if reachable.any() else graded
    curves = {str(name): profile_steps(rows) for name, rows in graded.groupby("method", sort=False)}
    end = max(1.0, 1.6 * max(losses[-1] for losses, _ in curves.values()))
    end = end if view.excess else min(100.0, end)
    figure = new_figure(width, 2.8)
    ax = figure.subplots()
    for number, (name, (losses, shares)) in enumerate(curves.items()):
        # Markers sit at other places on each curve, so that curves which coincide all show.
        marked = np.geomspace(0.1, end + 0.1, 5 * len(curves) + 1)[number :: len(curves)] - 0.1
        x = np.unique([*losses, *marked.clip(0, end), end])
        y = np.array(shares)[np.searchsorted(losses, x, "right") - 1]
        every = np.searchsorted(x, marked.clip(0, end)).tolist()
        ax.plot(x, y, drawstyle="steps-post", markevery=every, clip_on=False, **looks[name])
    ax.set_xscale("symlog", linthresh=0.1, linscale=0.4)
    steps = (1, 3) if end <= (300 if width >= WIDTH else 30) else (1,)
    ticks = [0, *(tick for power in range(-1, 15) for step in steps if (tick := step * 10**power) <= end)]
    ax.set_xticks(ticks, [f"{tick:,g}%" for tick in ticks])
    ax.minorticks_off()
    ax.yaxis.set_major_formatter("{x:.0f}%")
    ax.set(xlim=(0, end), ylim=(-3, 103))
    cases = "cases feasible," if view.floor else "cases"
    within = "within this excess" if view.excess else "within this loss"
    style_axes(ax, _LOSS_NAMES[view.value, view.excess], f"{cases} {within}")
    add_legend(figure)
    return figure


def plot_times(view: View, looks: Looks, width: float = WIDTH) -> Figure:
    """The evaluations stand beside the times, where any were counted."""
    rows = view.rows[~view.rows["mark"].isin(FAILURES)]
    columns = ["seconds", *["evaluations"] * bool((rows["evaluations"] > 0).any())]
    names = rows["method"][(rows[columns].astype("float64") > 0).any(axis=1)].unique().tolist()
    shape = (1, len(columns)) if width >= WIDTH else (len(columns), 1)
    figure = new_figure(width, (0.7 + 0.27 * len(names)) * shape[0])
    grid = figure.subplots(*shape, squeeze=False, sharey=True, gridspec_kw={"wspace": 0.08})
    for ax, column in zip(grid.flat, columns, strict=True):
        _draw_ranges(ax, rows[column].astype("float64"), rows["method"], names, looks)
        if is_time := column == "seconds":
            ax.xaxis.set_major_formatter(lambda seconds, _: _duration(seconds))
        name_rows(ax, [looks[name]["label"] for name in names])
        style_axes(ax, f"{'time' if is_time else column}: least, median and most")
    return figure


def _draw_ranges(
    ax: Axes, amounts: pd.Series[float], methods: pd.Series[str], names: list[str], looks: Looks
) -> None:
    amounts = amounts[amounts > 0]
    for name, own in amounts.groupby(methods):
        look, place = looks[str(name)], names.index(str(name))
        ax.plot([own.min(), own.max()], [place, place], "|-", color=look["color"], lw=1, ms=5)
        ax.plot(own.median(), place, **as_points(look) | {"markerfacecolor": look["color"]})
    ax.set_xscale("log")
    low, high = np.log10([amounts.min() / 1.3, amounts.max() * 1.3])
    ax.set_xlim(10 ** np.floor(low), 10 ** np.ceil(high))
    ax.locator_params(axis="x", numticks=6)
    ax.minorticks_off()


def _duration(seconds: float) -> str:
    unit, size = ("s", 1.0) if seconds >= 1 else ("ms", 1e-3) if seconds >= 1e-3 else ("µs", 1e-6)
    return f"{seconds / size:,g} {unit}"
