"""Which figures a report has, with their file names and captions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from bsmilp.report.figures.style import figure_bytes
from bsmilp.report.gap.limits import case_words, floor_sign, listed
from bsmilp.report.gap.plots.across import MOST_PANELS, plot_across
from bsmilp.report.gap.plots.groups import MOST_GROUPS_NAMED, plot_groups
from bsmilp.report.gap.plots.looks import NARROW, WIDTH, Looks
from bsmilp.report.gap.plots.overall import plot_profile, plot_times
from bsmilp.report.gap.plots.tradeoff import plot_tradeoff
from bsmilp.report.gap.plots.values import MOST_ROWS, plot_values
from bsmilp.report.gap.view import View, is_open

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Formats = dict[str, bytes]
"""A figure's files, by suffix. Under "narrow" is an SVG for a phone, which only the page holds."""
Drawing = Callable[[], Formats]
_USUAL_TAU = 0.8
_OF_RUNS = " A random method shows its mean, and the range of its runs."


@dataclass(frozen=True)
class PendingFigure:
    """A figure that is yet to be drawn, at some width in inches."""

    stem: str
    heading: str
    caption: str
    draw: Callable[[float], Figure]

    def formats(self, suffixes: Sequence[str], narrow: bool = False) -> Formats:
        """These formats, and always the SVG, whose layout the others share."""
        figure = self.draw(WIDTH)
        drawn = {".svg": figure_bytes(figure, ".svg", self.stem)}
        figure.set_layout_engine(None)  # laid out once, which halves the time of each other format
        drawn |= {suffix: figure_bytes(figure, suffix) for suffix in suffixes if suffix != ".svg"}
        if narrow:
            drawn["narrow"] = figure_bytes(self.draw(NARROW), ".svg", f"{self.stem} narrow")
        return drawn


def instance_figures(view: View, looks: Looks, prefix: str = "") -> list[PendingFigure]:
    """The frontier and the groups are shown at the smallest k."""
    (records,), rows = view.sources, view.rows
    frontier = records.frontier
    ks = sorted((references.k for references in records.references), key=lambda k: k or 0)
    k = frontier.k if frontier and frontier.k in ks else ks[0]
    frontier = frontier if frontier and frontier.k == k else None
    at_k = rows if k is None else rows[rows["k"] == k]
    optimum = _telling_case(view, at_k[at_k["is_reference"]])
    level = None if pd.isna(optimum["level"]) else optimum["level"]
    best = [at.attempt for references in records.references for at in references.by_tau]
    attempts = [a for a in [*best, *records.attempts] if (a.k, a.ask.value) == (k, level) and a.compared]
    attempts = [attempt for attempt in attempts if not attempt.breaches]
    return [
        PendingFigure(
            f"{prefix}values",
            "Distances" if view.in_distance else "Utility and fairness",
            _values_caption(view),
            partial(plot_values, view, None, looks),
        ),
        PendingFigure(
            f"{prefix}frontier",
            "The frontier",
            _frontier_caption(view, optimum, bool(frontier and frontier.complete)),
            partial(plot_tradeoff, at_k, frontier, looks),
        ),
        PendingFigure(
            f"{prefix}groups",
            "The groups",
            _groups_caption(view, optimum),
            partial(plot_groups, records.subject, attempts, optimum, looks),
        ),
    ]


def overall_figures(view: View, looks: Looks) -> list[PendingFigure]:
    """The profile comes last."""
    parts = ["an instance"] * view.study + ["a k"] * bool(view.rows["k"].notna().any())
    parts += ["a τ" if view.floor == "tau" else "a floor"] * bool(view.floor)
    good = "proven feasible" if view.floor else "valid"
    unproven = bool(is_open(view.rows).any())
    counted = " An evaluation is one marginal gain." * bool(view.rows["evaluations"].notna().any())
    return [
        PendingFigure(
            "times",
            "Times and evaluations" if counted else "Times",
            f"Each time counts the shared steps that the method needs, as if it ran alone.{counted}",
            partial(plot_times, view, looks),
        ),
        PendingFigure(
            "profile",
            "Performance profile",
            "Higher is better."
            + f" A case is {listed(parts)}." * bool(parts)
            + " Its runs share its weight." * view.repeated
            + " A curve starts at the share of cases solved optimally, and ends at the share in which the "
            + f"selection is {good}."
            + f" Where the optimum is not proven, the {view.loss_name} counts at its upper bound." * unproven,
            partial(plot_profile, view, looks),
        ),
    ]


def across_figures(view: View, looks: Looks) -> list[PendingFigure]:
    """One, for a study of few enough cases."""
    if not view.study or not 1 < len(view.references) <= MOST_PANELS:
        return []
    caption = "Each panel has its own scale, and its line is the optimum or a bound on it."
    caption += _OF_RUNS * view.repeated
    caption += f" On the right is each method's {'mean ' * view.repeated}{view.loss_name}."
    return [PendingFigure("cases", "Against the optimum", caption, partial(plot_across, view, looks))]


def _telling_case(view: View, references: pd.DataFrame) -> pd.Series:
    """That of the τ nearest 0.8, or of the tightest other floor that is within reach."""
    rows = [row for _, row in references.iterrows()]
    if view.floor == "tau":
        return min(rows, key=lambda row: abs(row["tau"] - _USUAL_TAU))
    rows = rows[::-1] if view.floor == "min_g" else rows
    return next((row for row in rows if row["reference_status"] != "infeasible"), rows[-1])


def _values_caption(view: View) -> str:
    rows, size_only = view.rows, view.sources[0].subject.size_only
    g, f = ("worst group's mean distance", "mean distance") if view.in_distance else ("g", "f")
    if view.floor is None:
        aim, other = (g, f) if view.value == "g" else (f, g)
        caption = f"The objective is {'the ' * view.in_distance}{aim}; the {other} beside it is not graded."
    else:
        reaches = "stays within" if view.in_distance else "reaches"
        meets = f"its {g} {reaches} the solid grey line"
        meets = meets if rows["level"].notna().any() else "each group meets its own floor"
        caption = f"{'A' if size_only else 'An allowed'} selection is feasible when {meets}."
        weak = " The dashed line is the weaker floor that the paper's algorithms aim at."
        caption += weak * (view.floor == "tau")
        caption += " A limit far beyond all distances is left out." * (
            view.in_distance and view.floor == "tau"
        )
        caption += f" Only a selection that breaks a constraint can beat the optimum's {f}."
    band = f" A grey band holds an optimum{', or a floor,' * bool(view.floor)} that is not proven."
    return (
        "Lower is better. " * view.in_distance
        + caption
        + _OF_RUNS * view.repeated
        + band * bool((rows["reference_status"] == "stopped").any())
        + f" Only {MOST_ROWS} of the sweeps are drawn." * (min(rows[["k", "level"]].nunique()) > MOST_ROWS)
    )


def _frontier_caption(view: View, optimum: pd.Series, complete: bool) -> str:
    case = case_words(optimum, floor=False)
    where, allowed = (f"at {case}", "") if view.sources[0].subject.size_only else (f"({case})", "allowed ")
    every = f", at every {floor_sign(view.floor or '')}" * bool(view.rows["level"].notna().any())
    markers = f"The markers are the methods' {allowed}selections{every}."
    if complete:
        between = "everyone's mean distance and the worst group's" if view.in_distance else "f and g"
        return (
            f"Every best trade-off between {between} {where}, proven: no {allowed}selection lies above or "
            f"right of the steps. {markers}"
        )
    return (
        f"This frontier is partial: the steps join the best selections known {where}, and better ones may "
        f"exist. {markers}"
    )


def _groups_caption(view: View, optimum: pd.Series) -> str:
    if len(view.sources[0].subject.groups) <= MOST_GROUPS_NAMED:
        caption = "Each group, with its share of the people."
        short = f" A marker {'right' if view.in_distance else 'left'} of the line is a group left short."
    else:
        by_group = view.floor and pd.isna(optimum["level"])
        caption = f"Each curve starts at the method's {'least margin' if by_group else 'worst-off group'}."
        short = f" Where it runs {'above' if view.in_distance else 'below'} the line, groups are left short."
    best = " The line is the best that the worst-off group can get." * (view.value == "g")
    line = ", and the line is the sample's" * (view.value == "g" or view.floor == "tau")
    simulated = f" The values are simulated{line}." * view.sampled
    return caption + (short if view.floor else best) + _OF_RUNS * view.repeated + simulated
