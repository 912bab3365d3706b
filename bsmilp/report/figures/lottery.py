"""The picture of a lottery."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from bsmilp.methods.lottery import LotteryAnswer
from bsmilp.report.figures.style import INK, new_figure, series_style, style_axes
from bsmilp.report.text.escaping import plot_text
from bsmilp.report.text.rules import limits_text
from bsmilp.report.text.terms import Terms

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMED = 30


def plot_lottery(found: LotteryAnswer, terms: Terms, ax: Axes | None) -> Axes:
    """A row for each group, with those at the top that the fairest selection serves worst."""
    if ax is None:
        ax = new_figure(5.5, 4.2, managed=True).subplots()
    single = found.fairest.group_values
    groups, (title, offset, factor) = sorted(single, key=single.__getitem__), terms.axis(fairness=True)
    rows, named = np.arange(1, len(groups) + 1), len(groups) <= _MOST_NAMED
    drawn = {"color": INK, "marker": "o", "markersize": 4}
    for label, values, style in (
        ("lottery, expected", found.group_values, drawn),
        ("fairest selection", single, series_style(1)),
    ):
        places = [offset + factor * values[group] for group in groups]
        ax.plot(
            places, rows, label=label, **style | {"linestyle": "none"} | ({} if named else {"markersize": 2})
        )
    if named:
        ax.set_yticks(rows, [plot_text(group, 30) for group in groups])
    ax.set_ylim(len(groups) + 0.7, 0.3)
    across = title.removeprefix("worst group").removeprefix("'s").strip() if terms.known else "mean utility"
    style_axes(
        ax, across, "" if named else "groups", limits_text(found.k, found.budget, found.fairest.quotas)
    )
    ax.legend(fontsize=8, frameon=False, loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0)
    return ax
