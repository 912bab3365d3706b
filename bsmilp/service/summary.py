"""How a selection serves its people."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from approx.base.problem import checked_instance
from bsmilp.base.version import FORMAT_VERSION
from bsmilp.report.text.escaping import for_stdout
from bsmilp.report.text.sections import Section, group_section, item_section, site_section
from bsmilp.results import Evaluation
from bsmilp.service import tables
from bsmilp.service.assignment import Assignment
from instances.base.arrays import Selection
from instances.base.labels import json_label
from instances.instance import Estimate, Instance


@dataclass(frozen=True, eq=False, repr=False)
class Service:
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

    items: tuple[Hashable, ...]
    f: float
    g: float
    groups: pd.DataFrame
    overall: pd.Series[float]
    _assignment: Assignment

    @cached_property
    def assignments(self) -> pd.DataFrame:
        """A row for each user: `group`, `people`, `site`, `distance`, `covered` and `utility`.

        `site` is the nearest selected site, even beyond the radius, or else the one of most benefit. It is
        None where none reaches the user. Columns that the instance cannot fill are left out, as
        `group` is under head counts.
        """
        return tables.by_user(self._assignment)

    @cached_property
    def sites(self) -> pd.DataFrame | None:
        """The figures over the users of each selected site. None for influence and custom utilities."""
        return tables.by_site(self._assignment)

    @property
    def names(self) -> tuple[str, ...]:
        """The items' names, where a label column gives them."""
        names = self._assignment.instance.marks.names
        return tuple(names[item] for item in self._assignment.selection) if names else ()

    def to_dict(self) -> dict[str, Any]:
        """All but `assignments`, as JSON values."""
        return {
            "format_version": FORMAT_VERSION,
            "items": [json_label(item) for item in self.items],
            **({"names": list(self.names)} if self.names else {}),
            "f": self.f,
            "g": self.g,
            "overall": _figures(self.overall.to_dict()),
            "groups": _records(self.groups),
            "sites": None if self.sites is None else _records(self.sites),
        }

    def _sections(self) -> list[Section]:
        sections = [group_section(self._assignment, self.groups, self.overall)]
        if self._assignment.distances is not None and self.sites is not None and len(self.sites):
            sections.append(site_section(self._assignment, self.sites))
        if self.names and (len(sections) == 1 or len(sections[1].columns["site"]) < len(self.names)):
            sections.append(item_section(self.items, self.names))
        return sections

    def __repr__(self) -> str:
        return for_stdout("\n\n".join(section.as_text() for section in self._sections()))

    def _repr_html_(self) -> str:
        sections = "".join(section.as_html() for section in self._sections())
        return f'<div class="tex2jax_ignore mathjax_ignore">{sections}</div>'


def describe_service(instance: Instance, items: Iterable[Hashable]) -> Service:
    """Say how many people the items with these labels cover, how far they travel, and who goes where.

    Examples
    --------
    >>> from bsmilp import example
    >>> float(describe_service(example("karate"), [0, 33]).overall["covered"])
    31.0
    """
    selection = checked_instance(instance).indices_of(items)
    return service_of(instance, selection, instance.estimate(selection))


def service_of(instance: Instance, selection: Selection, estimate: Estimate | None) -> Service:
    """Under influence, the people come from the simulations of `estimate`."""
    assignment = Assignment(instance, selection, estimate)
    evaluation = Evaluation.of(instance, selection, estimate=estimate)
    people = instance.population.level_matrix
    groups = tables.totals(assignment, people[:, :-1], instance.groups.rename("group"))
    groups["mean_utility"] = list(evaluation.group_values.values())
    everyone = tables.totals(assignment, people[:, -1:], pd.Index(["everyone"]))
    everyone["mean_utility"] = evaluation.f
    return Service(evaluation.items, evaluation.f, evaluation.g, groups, everyone.iloc[0], assignment)


def _figures(row: dict[Any, Any]) -> dict[str, Any]:
    return {name: None if pd.isna(value) else value for name, value in row.items()}


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    rows = zip(table.index.tolist(), table.to_dict("records"), strict=True)
    return [{str(table.index.name): json_label(label), **_figures(row)} for label, row in rows]
