"""Axes whose data are g and f, and whose ticks and titles are in people and distances."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from bsmilp.report.figures.style import style_axes
from bsmilp.report.text.terms import Terms


class _ReadAs(MaxNLocator):
    """Ticks at round values of offset + factor · x."""

    def __init__(self, offset: float, factor: float) -> None:
        super().__init__(6, steps=[1, 2, 2.5, 5, 10])
        self._offset, self._factor = offset, factor

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        ends = sorted(self._offset + self._factor * end for end in (vmin, vmax))
        return sorted((tick - self._offset) / self._factor for tick in super().tick_values(*ends))

    def label(self, place: float, _: Any) -> str:
        return f"{round(self._offset + self._factor * place, 10) + 0:,.8g}"


def style_tradeoff(ax: Axes, terms: Terms, title: str) -> None:
    """Up and right is better on both axes, so distances fall that way."""
    across, up = terms.axis(fairness=True), terms.axis(fairness=False)
    style_axes(ax, across[0], up[0], title)
    for axis, (_, offset, factor) in ((ax.xaxis, across), (ax.yaxis, up)) if terms.known else ():
        axis.set_major_locator(locator := _ReadAs(offset, factor))
        axis.set_major_formatter(FuncFormatter(locator.label))
