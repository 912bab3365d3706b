"""A study's cases side by side: what each method reaches, against the optimum."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from bsmilp.report.figures.style import INK, MUTED, new_figure, style_axes
from bsmilp.report.gap.limits import case_words
from bsmilp.report.gap.plots.looks import WIDTH, Looks, add_legend, as_distances
from bsmilp.report.gap.plots.values import draw_case
from bsmilp.report.gap.sheets import percent
from bsmilp.report.gap.view import View, compared, is_open, value_name
from bsmilp.report.text.escaping import plot_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_PANELS = 12


def plot_across(view: View, looks: Looks, width: float = WIDTH) -> Figure:
    """A panel for each case, with a scale of its own. Losses are written out, since close ones look alike."""
    cases = [rows for _, rows in compared(view.rows).groupby("case")]
    names = view.graded["method"].unique().tolist()
    across = 1 if width < WIDTH else 2 if len(cases) in (2, 4) else min(3, len(cases))
    down = -(-len(cases) // across)
    titles = [value_name(rows.iloc[0], view.value) + ", on the sample" * view.sampled for rows in cases]
    same_title = len(set(titles)) == 1
    varied = {"k": view.rows["k"].nunique() > 1, "floor": view.rows["level"].nunique(dropna=False) > 1}
    # A long title goes above the heading of the losses, and a short one beside it.
    long = any(varied.values()) or view.rows["instance"].str.len().max() > 20
    panel = 0.55 + 0.19 * len(names) + 0.2 * (not same_title) + 0.2 * long
    figure = new_figure(width, 0.25 + down * panel)
    grid = figure.subplots(down, across, squeeze=False, sharey=True, gridspec_kw={"wspace": 0.06}).ravel()
    for ax, rows, title in zip(grid, cases, titles, strict=False):
        case = rows.iloc[0]
        draw_case(ax, view, rows, view.value, looks, names)
        if pd.notna(case["reference_hi"]):
            dashes, label = ("--", "proven bound") if is_open(rows).any() else ("-", "proven optimum")
            ax.axvline(case["reference_hi"], color=INK, linewidth=0.9, linestyle=dashes, label=label)
        where = f"\n{case_words(case, **varied)}" * any(varied.values())
        style_axes(ax, "" if same_title else title)
        ax.set_title(plot_text(case["instance"], 26) + where, fontsize=9, loc="left", pad=14 if long else 6)
        if pd.notna(case["cutoff"]):
            as_distances(ax, "x")
        ax.locator_params(axis="x", nbins=3 if across == 3 else 4)
        _write_losses(ax, rows, names)
    for ax in grid[len(cases) :]:
        ax.remove()
    if same_title:
        shared = case_words(view.rows.iloc[0], k=not varied["k"], floor=not varied["floor"])
        figure.supxlabel(titles[0] + f" ({shared})" * bool(shared and "budget" not in view.rows), fontsize=9)
    add_legend(figure, tuple(look["label"] for look in looks.values()))
    return figure


def _write_losses(ax: Axes, rows: pd.DataFrame, names: list[str]) -> None:
    counted, bounded = rows[rows["mark"] == ""], bool(is_open(rows).any())
    extra = bool(rows["cutoff"].notna().all() and counted["distance_excess"].notna().all())
    losses = counted["distance_excess" if extra else "loss"].mask(counted["optimal"], 0).clip(lower=0)
    losses = losses.groupby(counted["method"]).mean()
    texts = [percent(losses[name], bounded) if pd.notna(losses.get(name)) else "–" for name in names]
    for place, text in [(-0.95, "extra" if extra else "loss"), *enumerate(texts)]:
        ax.annotate(
            text,
            (1, place),
            (38 if bounded else 31, 0),
            xycoords=ax.get_yaxis_transform(),
            textcoords="offset points",
            annotation_clip=False,
            ha="right",
            va="center",
            fontsize=7,
            color=MUTED,
        )
