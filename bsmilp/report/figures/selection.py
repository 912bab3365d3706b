"""A selection on a map, or on a drawing of its graph."""

from __future__ import annotations

from typing import TYPE_CHECKING

from bsmilp.service.assignment import Assignment
from instances.errors import InputError
from instances.instance import Instance

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_NODES = 1_500


def plot_assignment(assignment: Assignment, ax: Axes | None = None) -> Axes:
    instance = assignment.instance
    if reason := obstacle(instance):
        raise InputError(reason)
    from bsmilp.report.figures import canvas, marks
    from bsmilp.report.figures.style import new_figure

    places = canvas.canvas_of(instance, assignment.selection)
    ax = new_figure(8, 6, managed=True).subplots() if ax is None else ax
    marks.draw(ax, places, assignment)
    return ax


def obstacle(instance: Instance) -> str | None:
    """Why the instance cannot be drawn, if so."""
    if instance.graph is not None and instance.n_items > MOST_NODES:
        return f"a drawing takes a graph of at most {MOST_NODES:,} nodes, and this has {instance.n_items:,}"
    if instance.graph is None and (instance.geometry is None or instance.geometry.user_points is None):
        return "a map needs an instance made from points or from a graph, and this one has no coordinates"
    return None
