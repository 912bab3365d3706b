"""The frontier of f and g, with each method's selections."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from bsmilp.gap.records import FrontierPoints
from bsmilp.gap.summary import FAILURES, MISFITS
from bsmilp.report.figures.style import MUTED, new_figure
from bsmilp.report.gap.limits import case_words
from bsmilp.report.gap.plots.looks import WIDTH, Looks, add_legend, as_points
from bsmilp.report.gap.view import compared, value_name
from bsmilp.report.text.terms import Terms

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_tradeoff(
    table: pd.DataFrame, frontier: FrontierPoints | None, looks: Looks, width: float = WIDTH
) -> Figure:
    """`table` is a view's rows at one k. Short of a complete frontier, the steps join the best known."""
    from bsmilp.report.figures.axes import style_tradeoff
    from bsmilp.report.figures.frontier import draw_steps

    rows, first = compared(table[~table["mark"].isin([*FAILURES, *MISFITS])]), table.iloc[0]
    cutoff = None if pd.isna(first["cutoff"]) else first["cutoff"]
    if cutoff is not None:  # these axes hold values, and only their ticks are distances
        rows = rows.assign(f=cutoff - rows["f"], g=cutoff - rows["g"])
    points = list(zip(frontier.f, frontier.g, strict=True)) if frontier else []
    complete = bool(frontier and frontier.complete)
    if not complete:
        points += zip(rows["f"], rows["g"], strict=True)
    f, g = zip(*_undominated(points), strict=True)
    figure = new_figure(width, 3.0)
    ax = figure.subplots()
    label = "frontier" if complete else "best known (partial)"
    draw_steps(ax, g, f, complete, marker="o", markersize=3, label=label)
    for name, own in rows[~rows["is_reference"]].groupby("method", sort=False):
        ax.plot(own["g"], own["f"], **as_points(looks[str(name)]))
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    ax.fill_between([left, *g], [f[0], *f], bottom, step="pre", color=MUTED, alpha=0.07, linewidth=0)
    draw_steps(ax, [left, g[0]], [f[0], f[0]], complete)
    ax.set(xlim=(left, right), ylim=(bottom, top))
    sampled = ", on the sample" * bool(rows["sample_f"].notna().any())
    style_tradeoff(ax, Terms(cutoff=cutoff), case_words(first, floor=False) + sampled)
    ax.set(xlabel=value_name(first, "g"), ylabel=value_name(first, "f"))
    add_legend(figure)
    return figure


def _undominated(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """By falling f and rising g."""
    kept: list[tuple[float, float]] = []
    for f, g in sorted(points, reverse=True):
        if not kept or g > kept[-1][1]:
            kept.append((f, g))
    return kept
