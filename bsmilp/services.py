"""`describe_service` and `plot_selection`: a selection in people and distances, and on a map."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING

from approx.base.problem import checked_instance
from bsmilp.report.figures.selection import plot_assignment
from bsmilp.report.text.escaping import for_stdout
from bsmilp.report.text.sections import in_notebook, service_sections
from bsmilp.service.assignment import Assignment
from bsmilp.service.summary import Served
from instances.instance import Instance

if TYPE_CHECKING:
    from bsmilp.report.figures.style import Axes


class Service(Served):
    """A selection in people and distances. Make one with `describe_service`.

    Attributes
    ----------
    items, f, g
        As `evaluate` gives them.
    groups
        A row for each group: `people`, `covered`, `covered_share` and `mean_utility`. Where the instance has
        distances, also `unreachable` (people with no way to any selected site) and, over the others,
        `mean_distance` and `largest_distance` to the nearest one. Under influence, `covered` is the
        expected number of people reached.
    overall
        The same figures for everyone.
    """

    def __repr__(self) -> str:
        return for_stdout("\n\n".join(section.as_text() for section in service_sections(self)))

    def _repr_html_(self) -> str:
        return in_notebook("".join(section.as_html() for section in service_sections(self)))


def describe_service(instance: Instance, items: Iterable[Hashable]) -> Service:
    """Say how many people the items with these labels cover, how far they travel, and who goes where.

    Examples
    --------
    >>> from bsmilp import example
    >>> float(describe_service(example("karate"), [0, 33]).overall["covered"])
    31.0
    """
    return Service.of(checked_instance(instance), instance.indices_of(items))


def plot_selection(instance: Instance, items: Iterable[Hashable], ax: Axes | None = None) -> Axes:
    """Draw the users by group, and the items with these labels among them.

    Points give a map, on their two principal components if they have more than two coordinates. A graph of
    up to 1,500 nodes gives a drawing. A mark's area shows a user's weight, and it is hollow if the user is
    not covered. Under influence, it is the fuller the more likely the user is reached. With head counts,
    a user is drawn as their largest group. Up to eight groups get their own colour and shape. Polygons are
    drawn as outlines.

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
