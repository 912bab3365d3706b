"""How a selection serves its people."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import pandas as pd

from bsmilp.base.version import FORMAT_VERSION
from bsmilp.service import tables
from bsmilp.service.assignment import Assignment
from instances.base.arrays import Selection
from instances.base.labels import json_label
from instances.instance import Estimate, Instance


@dataclass(frozen=True, eq=False, repr=False)
class Served:
    """The public `Service` documents the fields, and adds their words."""

    items: tuple[Hashable, ...]
    f: float
    g: float
    groups: pd.DataFrame
    overall: pd.Series[float]
    _assignment: Assignment

    @classmethod
    def of(cls, instance: Instance, selection: Selection, estimate: Estimate | None = None) -> Self:
        """Under influence, the people come from the simulations of `estimate`, or else from new ones."""
        assignment = Assignment(instance, selection, estimate or instance.estimate(selection))
        people, score = instance.population.level_matrix, assignment.score
        groups = tables.totals(assignment, people[:, :-1], instance.groups.rename("group"))
        groups["mean_utility"] = score.group_values
        everyone = tables.totals(assignment, people[:, -1:], pd.Index(["everyone"]))
        everyone["mean_utility"] = score.f
        return cls(instance.labels_of(selection), score.f, score.g, groups, everyone.iloc[0], assignment)

    @cached_property
    def assignments(self) -> pd.DataFrame:
        """A row for each user: `group`, `people`, `site`, `distance`, `covered` and `utility`.

        `site` is the nearest selected site, even beyond the radius, or else the one of most benefit. It is
        None where none reaches the user. Columns that the instance cannot fill are left out, as
        `group` is under head counts. A label column adds `site_name`, and `name` to `sites`.
        """
        return tables.by_user(self._assignment)

    @cached_property
    def sites(self) -> pd.DataFrame | None:
        """The figures over the users of each selected site. None for influence and custom utilities.

        `category` and `cost` come first, where the items have them.
        """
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


def _figures(row: dict[Any, Any]) -> dict[str, Any]:
    return {name: None if pd.isna(value) else json_label(value) for name, value in row.items()}


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    rows = zip(table.index.tolist(), table.to_dict("records"), strict=True)
    return [{str(table.index.name): json_label(label), **_figures(row)} for label, row in rows]
