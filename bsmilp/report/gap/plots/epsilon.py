"""BSM-Saturate against its ε, as in the paper's appendix."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from bsmilp.report.figures.style import new_figure, style_axes
from bsmilp.report.gap.plots.looks import GUIDE, WIDTH, add_legend, method_looks
from bsmilp.report.gap.view import compared

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_epsilon(table: pd.DataFrame) -> Figure:
    """A column for each instance of the ε sweep, with f above g."""
    rows = compared(table)
    look = method_looks(rows.assign(method="bsm-saturate"))["bsm-saturate"]
    figure = new_figure(WIDTH, 3.6)
    columns = figure.subplots(2, rows["instance"].nunique(), squeeze=False, sharex=True).T
    for (above, below), (name, own) in zip(columns, rows.groupby("instance", sort=False), strict=True):
        case, first = own.iloc[0], above is columns[0, 0]
        above.plot(own["epsilon"], own["f"], **look)
        above.axhline(case["reference_hi"], linestyle=":", label="the optimum, or its bound", **GUIDE)
        below.plot(own["epsilon"], own["g"], **look)
        below.axhline(case["tau"] * case["opt_g_hi"], label="τ·OPT$_g$", **GUIDE)
        below.axhline(
            case["tau"] * case["saturate_g"], linestyle="--", label="τ·OPT′$_g$ (Saturate's)", **GUIDE
        )
        title = str(name).removesuffix(" by epsilon") + ", sample" * bool(own["sample_f"].notna().any())
        style_axes(above, "", "f: mean utility" * first, title)
        style_axes(below, "ε", "g: worst-off group" * first)
    add_legend(figure)
    return figure
