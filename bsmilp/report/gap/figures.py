"""Which figures a report has, with their file names and captions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from bsmilp.gap.records import Records
from bsmilp.report.figures.style import figure_bytes
from bsmilp.report.gap.limits import case_words
from bsmilp.report.gap.plots.groups import MOST_GROUPS_NAMED, plot_groups
from bsmilp.report.gap.plots.looks import Looks
from bsmilp.report.gap.plots.overall import plot_profile, plot_times
from bsmilp.report.gap.plots.tradeoff import plot_tradeoff
from bsmilp.report.gap.plots.values import MOST_ROWS, plot_values
from bsmilp.report.text.terms import Terms

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Formats = dict[str, bytes]
"""A figure's files, by suffix."""
Drawing = Callable[[], Formats]
_USUAL_TAU = 0.8


@dataclass(frozen=True)
class PendingFigure:
    """A figure that is yet to be drawn."""

    stem: str
    heading: str
    caption: str
    draw: Callable[[], Figure]

    def formats(self, suffixes: Sequence[str]) -> Formats:
        """These formats, and always the SVG, whose layout the others share."""
        figure = self.draw()
        svg = figure_bytes(figure, ".svg", self.stem)
        figure.set_layout_engine(None)  # laid out once, which halves the time of each other format
        return {".svg": svg} | {s: figure_bytes(figure, s) for s in suffixes if s != ".svg"}


def instance_figures(
    records: Records, table: pd.DataFrame, looks: Looks, prefix: str = ""
) -> list[PendingFigure]:
    """The frontier and the groups are shown at the smallest k, and the groups at the τ nearest 0.8."""
    frontier = records.frontier
    ks = sorted((references.k for references in records.references), key=lambda k: k or 0)
    k = frontier.k if frontier and frontier.k in ks else ks[0]
    frontier = frontier if frontier and frontier.k == k else None
    at_k = table if k is None else table[table["k"] == k]
    optimum = min(
        (row for _, row in at_k[at_k["is_reference"]].iterrows()),
        key=lambda row: abs(row["tau"] - _USUAL_TAU),
    )
    best = [at.attempt for references in records.references for at in references.by_tau]
    attempts = [a for a in [*best, *records.attempts] if (a.k, a.tau) == (k, optimum["tau"]) and a.compared]
    attempts = [attempt for attempt in attempts if not attempt.breaches]
    stopped = bool((table["reference_status"] == "stopped").any())
    return [
        PendingFigure(
            f"{prefix}values",
            "Utility and fairness",
            f"{'A' if records.subject.size_only else 'An allowed'} selection is feasible when its g reaches "
            "the solid grey line. The dashed line is the weaker floor that the paper's algorithms aim at. "
            "Only a selection that breaks a constraint can beat the optimum's f."
            + " A grey band holds an optimum, or a floor, that is not proven." * stopped
            + f" Only {MOST_ROWS} of the sweeps are drawn."
            * (min(table[["k", "tau"]].nunique()) > MOST_ROWS),
            partial(plot_values, table, None, looks),
        ),
        PendingFigure(
            f"{prefix}frontier",
            "The frontier",
            _frontier_caption(optimum, records.subject.size_only, bool(frontier and frontier.complete)),
            partial(plot_tradeoff, at_k, frontier, looks, Terms(cutoff=records.subject.cutoff)),
        ),
        PendingFigure(
            f"{prefix}groups",
            "The groups",
            _groups_caption(len(records.subject.groups), bool(table["sample_f"].notna().any())),
            partial(plot_groups, records.subject, attempts, optimum, looks),
        ),
    ]


def overall_figures(table: pd.DataFrame, looks: Looks) -> list[PendingFigure]:
    parts = ["an instance"] * ("instance" in table) + ["a k"] * bool(table["k"].notna().any())
    case = " and ".join(filter(None, [", ".join(parts), "a τ"]))
    unproven = " Where the optimum is not proven, a loss counts at its upper bound."
    return [
        PendingFigure(
            "times",
            "Times",
            "Each time counts the shared steps that the method needs, as if it ran alone.",
            partial(plot_times, table, looks),
        ),
        PendingFigure(
            "profile",
            "Performance profile",
            f"Higher is better. A case is {case}. A curve starts at the share of cases solved "
            "optimally, and ends at the share in which it is proven feasible."
            + unproven
            * bool((table["reference_lo"] < table["reference_hi"]).any()),
            partial(plot_profile, table, looks),
        ),
    ]


def _frontier_caption(optimum: pd.Series, size_only: bool, complete: bool) -> str:
    case = case_words(optimum, tau=False)
    where, allowed = (f"at {case}", "") if size_only else (f"({case})", "allowed ")
    markers = f"The markers are the methods' {allowed}selections, at every τ."
    if complete:
        return (
            f"Every best trade-off between f and g {where}, proven: no {allowed}selection lies above or "
            f"right of the steps. {markers}"
        )
    return (
        f"This frontier is partial: the steps join the best selections known {where}, and better ones may "
        f"exist. {markers}"
    )


def _groups_caption(groups: int, sampled: bool) -> str:
    if groups <= MOST_GROUPS_NAMED:
        caption = "Each group, with its share of the people. A marker left of the line is a group left short."
    else:
        caption = "Each curve starts at the method's g. Where it runs below the line, groups are left short."
    return caption + " The values are simulated, and the line is the sample's." * sampled
