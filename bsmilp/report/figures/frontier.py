"""The picture of a frontier."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd
from numpy.typing import ArrayLike

from bsmilp.methods.answers import Scored
from bsmilp.report.figures.axes import style_tradeoff
from bsmilp.report.figures.style import INK, new_figure, series_style
from bsmilp.report.text.escaping import plot_text
from bsmilp.report.text.terms import Terms
from instances.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_frontier(
    table: pd.DataFrame,
    title: str,
    complete: bool,
    results: Iterable[Scored] | Mapping[str, Any],
    ax: Axes | None,
    terms: Terms,
) -> Axes:
    """Points that are not proven are hollow."""
    series = _by_name(results)
    if ax is None:
        ax = new_figure(5.5, 3.4, managed=True).subplots()
    draw_steps(ax, table["g"], table["f"], complete)
    for proven, label, face in ((True, "frontier", INK), (False, "best known, not proven", "white")):
        if len(points := table[table["proven"] == proven]):
            ax.plot(points["g"], points["f"], "o", color=INK, markerfacecolor=face, markersize=4, label=label)
    for number, (name, found) in enumerate(series.items()):
        style: dict[str, Any] = series_style(number) | {"linestyle": "none", "markersize": 8}
        g, f = zip(*map(_place, found), strict=True)
        ax.plot(g, f, label=plot_text(name), **style)
    style_tradeoff(ax, terms, title)
    ax.legend(fontsize=8, frameon=False)
    return ax


def draw_steps(ax: Axes, g: ArrayLike, f: ArrayLike, complete: bool, **style: Any) -> None:
    """The best f at each demand on g, dashed unless it is the whole frontier."""
    ax.plot(
        g, f, linestyle="-" if complete else "--", drawstyle="steps-pre", color=INK, linewidth=1.2, **style
    )


def _by_name(results: Iterable[Scored] | Mapping[str, Any]) -> dict[str, list[Scored]]:
    if isinstance(results, Mapping):
        named = [(name, one) for name, found in results.items() for one in _listed(found)]
    else:
        named = [(getattr(one, "method", "selection"), one) for one in _listed(results)]
    series: dict[str, list[Scored]] = {}
    for name, one in named:
        series.setdefault(name, []).append(one)
    return series


def _listed(found: Any) -> list[Scored]:
    listed = list(found) if isinstance(found, Iterable) else [found]
    if not all(isinstance(one, Scored) for one in listed):
        raise InputError("only what `solve` and `evaluate` return can be drawn into a frontier")
    return listed


def _place(found: Scored) -> tuple[float, float]:
    """The frontier of an influence instance is that of its sample."""
    g, f = getattr(found, "sample_g", None), getattr(found, "sample_f", None)
    return (found.g, found.f) if g is None or f is None else (g, f)
