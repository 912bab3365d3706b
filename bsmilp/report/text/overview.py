"""How a source was understood."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from bsmilp.base.version import FORMAT_VERSION
from bsmilp.report.text.amounts import aligned, amount
from bsmilp.report.text.escaping import printable
from bsmilp.report.text.sections import overlap_notes
from instances.base.arrays import Bools
from instances.base.labels import Labels, json_label
from instances.matrix import MatrixInstance
from instances.readers.understanding import FileReading
from instances.sources.loading import Reading

_MODELS = {"Coverage": "coverage", "FacilityLocation": "facility location", "Influence": "influence"}
_EXAMPLES = 5
_MOST_GROUPS = 20


@dataclass(frozen=True)
class Overview:
    reading: Reading

    @cached_property
    def _unreached(self) -> Bools:
        instance = self.reading.instance
        if isinstance(instance, MatrixInstance):
            return np.asarray(instance.best_utilities == 0)
        return np.zeros(instance.n_users, bool)  # under influence, a selected node reaches itself

    @cached_property
    def _groups(self) -> list[tuple[Hashable, int, float, int]]:
        people = self.reading.instance.population
        of_unreached = (
            people.group_matrix[self._unreached].indices
            if people.group_of is None
            else people.group_of[self._unreached]
        )
        unreached = np.bincount(of_unreached, minlength=len(people.groups))
        columns = people.groups, people.group_sizes, people.group_weights, unreached
        return list(zip(*(column.tolist() for column in columns), strict=True))

    @property
    def _pins(self) -> dict[str, Labels]:
        instance = self.reading.instance
        return {
            name: instance.items[list(getattr(instance.marks, name))] for name in ("required", "forbidden")
        }

    @property
    def _costs(self) -> dict[str, float] | None:
        if (costs := self.reading.instance.marks.costs) is None:
            return None
        return {"least": float(costs.min()), "most": float(costs.max()), "total": math.fsum(costs)}

    @cached_property
    def _categories(self) -> Counter[Hashable]:
        """The number of items in each, and under None those in none."""
        return Counter(self.reading.instance.marks.categories)

    @cached_property
    def _edges(self) -> int | None:
        graph = self.reading.instance.graph
        return graph.count_edges() if graph else None

    @property
    def _files(self) -> list[FileReading]:
        """A reader counts edges as they are listed, since finding the repeats would slow every command."""
        return [replace(file, edges=self._edges) if file.edges else file for file in self.reading.files]

    def to_dict(self) -> dict[str, Any]:
        instance = self.reading.instance
        geometry, graph = instance.geometry, instance.graph
        return {
            "format_version": FORMAT_VERSION,
            "model": _MODELS[type(instance).__name__],
            "n_items": instance.n_items,
            "n_users": instance.n_users,
            "n_groups": instance.n_groups,
            "people": instance.population.total_weight,
            "n_edges": self._edges,
            "directed": graph and graph.directed,
            **{name: geometry and getattr(geometry, name) for name in ("metric", "radius", "cutoff")},
            **{name: list(labels) for name, labels in self._pins.items()},
            "costs": self._costs,
            "stated_budget": instance.marks.budget,
            "categories": [{"category": name, "n_items": count} for name, count in self._categories.items()],
            "n_unreached": int(self._unreached.sum()),
            "unreached": [json_label(user) for user in instance.users[self._unreached].tolist()],
            "groups": [
                {"group": json_label(group), "n_users": users, "people": people, "n_unreached": unreached}
                for group, users, people, unreached in self._groups
            ],
            "files": [
                {"role": file.role, "path": str(file.path), **file.facts(), "notes": file.notes}
                for file in self._files
            ],
        }

    def __str__(self) -> str:
        return "\n\n".join([*map(_file_text, self._files), self._instance_text(), self._groups_text()])

    def _instance_text(self) -> str:
        instance = self.reading.instance
        facts = {"model": _MODELS[type(instance).__name__]}
        facts |= {"items": _counted(instance.items), "users": _counted(instance.users)}
        facts |= {name: _counted(labels) for name, labels in self._pins.items() if len(labels)}
        facts |= self._cost_facts() | self._category_facts()
        if instance.population.counts is not None or (instance.population.weights != 1).any():
            facts["people"] = amount(instance.population.total_weight)
        if graph := instance.graph:
            facts["edges"] = f"{self._edges:,}, {'directed' if graph.directed else 'undirected'}"
        if instance.geometry and instance.geometry.has_service_areas:
            facts["distance"] = "none; a site covers the users in its service area"
        elif geometry := instance.geometry:
            facts["distance"] = {None: "as given", "haversine": "haversine, in metres"}.get(
                geometry.metric, str(geometry.metric)
            )
            limits = {"radius": geometry.radius, "cutoff": geometry.cutoff}
            facts |= {name: f"{limit:,.10g}" for name, limit in limits.items() if limit is not None}
        unreached = instance.users[self._unreached]
        facts["unreached"] = (
            f"{_counted(unreached)}; no item is of any benefit to these users" if len(unreached) else "none"
        )
        return _labelled(facts.items())

    def _cost_facts(self) -> dict[str, str]:
        if self._costs is None:
            return {}
        least, most, total = (f"{value:,.12g}" for value in self._costs.values())
        facts = {"costs": f"{least}{f' to {most}' * (most != least)} an item, {total} in all"}
        if (budget := self.reading.instance.marks.budget) is not None:
            facts["budget"] = f"the file states one, which applies only with --budget {budget:.15g}"
        return facts

    def _category_facts(self) -> dict[str, str]:
        sizes = tuple(f"{name}: {count:,}" for name, count in self._categories.items() if name is not None)
        rest = f"; items in none: {self._categories[None]:,}" * (None in self._categories)
        return {"categories": f"{len(sizes):,} ({_first(sizes, _MOST_GROUPS)}){rest}"} if sizes else {}

    def _groups_text(self) -> str:
        shown = self._groups
        if cut := len(shown) > _MOST_GROUPS:
            shown = sorted(shown, key=lambda row: (-row[3] / row[1], row[2]))[:_MOST_GROUPS]
        rows = [
            [printable(name), f"{users:,}", amount(people), f"{left:,}"]
            for name, users, people, left in shown
        ]
        note = f"\nThese are the {_MOST_GROUPS} least reached or smallest of {len(self._groups):,} groups."
        table = aligned([["group", "users", "people", "unreached"], *rows]) + note * cut
        return "\n".join([table, *overlap_notes(self.reading.instance)])


def _file_text(file: FileReading) -> str:
    def text(value: object) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, tuple):
            return _first(value, 12)
        return f"{value:,}" if isinstance(value, int) else str(value)

    facts = [(name.replace("_", " "), text(value)) for name, value in file.facts().items()]
    return _labelled([(f"--{file.role}", str(file.path)), *facts, *(("note", note) for note in file.notes)])


def _counted(labels: Labels) -> str:
    return f"{len(labels):,} ({_first(tuple(labels[: _EXAMPLES + 1]), _EXAMPLES)})"


def _first(labels: tuple[Hashable, ...], most: int) -> str:
    return ", ".join(map(str, labels[:most])) + ", ..." * (len(labels) > most)


def _labelled(facts: Iterable[tuple[str, str]]) -> str:
    return "\n".join(f"{name:<11}  {printable(text)}" for name, text in facts)
