"""A selection on a map, or on a drawing of its graph."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING

from approx.base.problem import checked_instance
from bsmilp.service.assignment import Assignment
from instances.errors import InputError
from instances.instance import Instance

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_NODES = 1_500


def plot_selection(instance: Instance, items: Iterable[Hashable], ax: Axes | None = None) -> Axes:
    """Draw the users by group, and the items with these labels among them.

    Points give a map, on their two principal components if they have more than two coordinates. A graph of
    up to 1,500 nodes gives a drawing. A mark's area shows a user's weight, and it is hollow if the user is
    not covered. Under influence, it is the fuller the more likely the user is reached. With head counts,
    a user is drawn as their largest group.

    Parameters
    ----------
    ax
        The axes to draw on. By default, those of a new pyplot figure.

    Raises
    ------
    InputError
        If the instance has neither points nor a small graph.
    """
    return plot_assignment(Assignment(checked_instance(instance), instance.indices_of(items)), ax)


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
