"""The marks, title and legend of a selection's picture."""

from __future__ import annotations

import textwrap
from itertools import count
from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from bsmilp.methods.answers import cost_of
from bsmilp.report.figures.canvas import Canvas
from bsmilp.report.figures.style import COLOURS, style_axes
from bsmilp.report.text.amounts import amount, money, share
from bsmilp.report.text.escaping import plot_text
from bsmilp.report.text.terms import Terms
from bsmilp.service.assignment import NO_SITE, Assignment
from instances.base.arrays import Bools
from instances.population import Population

_SHAPES = "os^Dv<>p"
_LEFT_OUT = "#d62718"
_LEAST_AREA_LEFT_OUT = 12
_ROOM_BESIDE_THE_LEGEND = (0.8, 0.9)
_MOST_LINKS = 5_000
_MOST_NAMES = 30
_LONGEST_NAME = 28
_MOST_VECTOR_MARKS = 10_000
_LEAST_TITLE_LETTERS = 16
_TITLE_LETTER_POINTS = 5.4

_Key = tuple[str, Line2D]


def draw(ax: Axes, canvas: Canvas, assignment: Assignment) -> None:
    _draw_lines(ax, canvas, assignment)
    keys = [*_draw_users(ax, canvas, assignment), *_draw_sites(ax, canvas, assignment)]
    if canvas.outlines:
        keys.append(("radius", Line2D([], [], color="0.35", linewidth=0.8, linestyle="--")))
    names, handles = zip(*keys, strict=True)
    ax.legend(handles, names, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8)
    style_axes(ax, *(canvas.axis_names or ("", "")), _title(assignment, ax))
    ax.set_aspect(canvas.aspect, adjustable="datalim")
    ax.ticklabel_format(useOffset=False)
    if canvas.axis_names is None:
        ax.set_axis_off()


def _draw_lines(ax: Axes, canvas: Canvas, assignment: Assignment) -> None:
    faint = float(np.clip(5 / np.sqrt(len(canvas.edges) + 1), 0.05, 0.5))
    many = len(canvas.edges) > _MOST_VECTOR_MARKS
    ax.add_collection(
        LineCollection(
            list(canvas.edges), colors="0.5", linewidths=0.6, alpha=faint, zorder=1, rasterized=many
        )
    )
    if len(canvas.borders):
        many = len(canvas.borders) > _MOST_VECTOR_MARKS
        ax.add_collection(
            LineCollection(canvas.borders, colors="0.7", linewidths=0.4, zorder=0.9, rasterized=many)
        )
    ax.add_collection(
        LineCollection(list(canvas.outlines.values()), colors="0.35", linewidths=0.8, linestyles="--")
    )
    if (
        assignment.instance.graph is None
        and assignment.sites is not None
        and len(canvas.users) <= _MOST_LINKS
    ):
        served = (assignment.sites != NO_SITE) & (assignment.covered > 0)
        links = np.stack([canvas.users[served], canvas.sites[assignment.sites[served]]], axis=1)
        ax.add_collection(LineCollection(list(links), colors="0.8", linewidths=0.5, zorder=1))


def _draw_users(ax: Axes, canvas: Canvas, assignment: Assignment) -> list[_Key]:
    """Those who are not covered lie on top, and are never tiny."""
    people, covered, keys = assignment.instance.population, assignment.covered, []
    usual, kinds = np.clip(8_000 / len(covered), 2, 60), _kinds_of_user(people)
    left_out = np.zeros(len(covered), bool) if assignment.by_chance else covered == 0
    least = np.where(left_out, min(3 * usual, _LEAST_AREA_LEFT_OUT), usual / 8)
    areas = np.clip(usual * people.weights / people.weights.mean(), least, 300)
    warning = _LEFT_OUT if len(kinds) == 1 and left_out.any() else None
    for index, (name, members) in enumerate(kinds):
        colour = COLOURS[index]
        for shown, on_top in ((members & ~left_out, False), (members & left_out, True)):
            ax.scatter(
                canvas.users[shown, 0],
                canvas.users[shown, 1],
                s=areas[shown],
                marker=_SHAPES[index],
                facecolors=1 - np.outer(covered[shown], 1 - np.array(to_rgb(colour))),
                edgecolors=(on_top and warning) or colour,
                linewidths=min(0.9, usual / (3 if on_top else 15)),
                zorder=2 + on_top / 2,
                rasterized=len(covered) > _MOST_VECTOR_MARKS,
            )
        keys.append((name, _key(_SHAPES[index], color=colour)))
    if (covered < 1).any():
        name = "seldom reached" if assignment.by_chance else "not covered"
        keys.append((name, _key("o", color=warning or "0.3", markerfacecolor="white")))
    return keys


def _kinds_of_user(people: Population) -> list[tuple[str, Bools]]:
    """The users that share a colour and a shape, with their name. Head counts go by the largest group."""
    kinds = []
    if people.counts is not None:
        grouped = np.diff(people.counts.indptr) > 0
        largest = np.where(grouped, np.ravel(people.counts.argmax(axis=1)), -1)
        for group in np.unique(largest[grouped])[: len(_SHAPES) + 1]:
            kinds.append(
                (f"largest group: {plot_text(people.groups[group], _LONGEST_NAME)}", largest == group)
            )
        if not grouped.all():
            kinds.append(("in no group", ~grouped))
    elif len(people.groups) <= len(_SHAPES):
        kinds = [(_group_name(name), people.group_of == group) for group, name in enumerate(people.groups)]
    return kinds if 1 < len(kinds) <= len(_SHAPES) else [("user", np.ones(len(people.users), bool))]


def _draw_sites(ax: Axes, canvas: Canvas, assignment: Assignment) -> list[_Key]:
    instance, chosen = assignment.instance, list(assignment.selection)
    area = 260 if len(chosen) <= _MOST_NAMES else 90
    x, y = canvas.sites[chosen].T
    ax.scatter(x, y, s=area, marker="*", c="black", edgecolors="white", linewidths=0.7, zorder=4)
    keys = [("selected", _key("*", color="black", markersize=12))]
    if not np.array_equal(canvas.sites, canvas.users) and len(chosen) < instance.n_items:
        x, y = np.delete(canvas.sites, chosen, axis=0).T
        few = len(x) <= 200
        ax.scatter(x, y, s=30 if few else 4, marker="x", c="0.25", linewidths=1 if few else 0.3, zorder=3)
        keys.append(("other site", _key("x", color="0.25")))
    if len(chosen) <= _MOST_NAMES:
        names = instance.marks.names or instance.items
        _name_sites(ax, canvas, {site: plot_text(names[site], _LONGEST_NAME) for site in chosen})
    return keys


def _name_sites(ax: Axes, canvas: Canvas, names: dict[int, str]) -> None:
    """Each name takes the nearest spot that is clear of stars and names. Sizes are estimates, in points."""
    stretch = np.array([1, canvas.aspect])
    spans = np.ptp(np.vstack([canvas.users, canvas.sites, *canvas.outlines.values()]), axis=0) * stretch
    room = np.array(ax.bbox.size) * 72 / ax.figure.dpi * _ROOM_BESIDE_THE_LEGEND
    places = canvas.sites * stretch * np.min(room / np.maximum(spans, 1e-12))
    taken = [Bbox.from_bounds(x - 7, y - 7, 14, 14) for x, y in places[list(names)]]
    for site in sorted(names, key=lambda site: -places[site, 1]):
        (x, y), width = places[site], 5.6 * len(names[site]) + 2
        for rise, side in (
            (sign * rise, side) for rise in count(0, 6) for side in (1, -1) for sign in (1, -1)
        ):
            box = Bbox.from_bounds(x + 9 if side > 0 else x - 9 - width, y + rise - 5, width, 10)
            if not box.count_overlaps(taken):
                break
        taken.append(box)
        leader = {"arrowstyle": "-", "linewidth": 0.6, "relpos": (side < 0, 0.5), "shrinkA": 0}
        ax.annotate(
            names[site],
            tuple(canvas.sites[site]),
            (9 * side, rise),
            textcoords="offset points",
            horizontalalignment="left" if side > 0 else "right",
            verticalalignment="center",
            fontsize=8,
            fontweight="bold",
            path_effects=[patheffects.withStroke(linewidth=2.5, foreground="white")],
            arrowprops=leader if abs(rise) > 6 else None,
            zorder=5,
        )


def _title(assignment: Assignment, ax: Axes) -> str:
    """Wrapped to the width of the axes."""
    instance, distances = assignment.instance, assignment.distances
    weights, total = instance.population.weights, instance.population.total_weight
    covered, score = float(weights @ assignment.covered), assignment.score
    has_radius = instance.geometry is not None and instance.geometry.radius is not None
    if distances is not None and not has_radius and np.isfinite(distances).all():
        finding = f"mean distance {Terms.of(instance).distance(float(weights @ distances) / total)}"
    else:
        part = 1.0 if assignment.covered[weights > 0].min() == 1 else covered / total
        verb = "reached" if assignment.by_chance else "covered"
        finding = f"{amount(covered)} of {amount(total)} people {verb} ({share(part)})"
    letters = max(_LEAST_TITLE_LETTERS, int(ax.bbox.width * 72 / ax.figure.dpi / _TITLE_LETTER_POINTS))
    values = f"f = {score.f:.6g}, g = {score.g:.6g}"
    cost = cost_of(instance, assignment.selection)
    selected = f"{len(assignment.selection)} selected" + ("" if cost is None else f" (cost {money(cost)})")
    lines = textwrap.wrap(f"{selected}: {finding}", letters)
    return "\n".join([*lines, *([values] if len(values) <= letters else values.split(", "))])


def _key(shape: str, **style: Any) -> Line2D:
    return Line2D([], [], marker=shape, linestyle="", **style)


def _group_name(group: object) -> str:
    return plot_text(f"group {group}" if str(group).isdecimal() else group, _LONGEST_NAME)
