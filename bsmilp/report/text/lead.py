"""What an instance adds to a printed answer: its opening in people and distances, and the items' names."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np

from bsmilp.report.text.amounts import amount, share
from bsmilp.report.text.escaping import printable
from bsmilp.report.text.terms import Terms
from bsmilp.service.assignment import Assignment


@dataclass(frozen=True)
class Lead:
    """It holds only text and numbers, so that a result does not keep its instance alive."""

    terms: Terms = field(default_factory=Terms)
    rows: tuple[tuple[str, str], ...] = ()
    names: tuple[str, ...] = ()

    @classmethod
    def of(cls, assignment: Assignment) -> Lead:
        instance, selection = assignment.instance, assignment.selection
        terms, names = Terms.of(instance), instance.marks.names
        rows = () if instance.geometry is None else _opening(assignment, terms)
        return cls(terms, rows, tuple(names[item] for item in selection) if names else ())


def named_items(items: Sequence[Hashable], names: Sequence[str]) -> list[str]:
    """Each id, after its name where that says more."""
    ids = [printable(item) for item in items]
    pairs = zip(map(printable, names or ids), ids, strict=True)
    return [item if name in ("", item) else f"{name} ({item})" for name, item in pairs]


def items_text(items: Sequence[Hashable], names: Sequence[str]) -> str:
    return ", ".join(named_items(items, names)) if items else "none"


def _opening(assignment: Assignment, terms: Terms) -> tuple[tuple[str, str], ...]:
    instance = assignment.instance
    if terms.radius is not None:
        score, within = assignment.score, terms.reach(terms.radius) + " of a site" * terms.service_areas
        people = f"{amount(score.f * terms.people)} of {amount(terms.people)} people"
        first = "covered", f"{people} ({share(score.f)}) are within {within}"
        worst, figure = int(score.group_values.argmin()), f"{share(score.g)} covered"
    else:
        means = assignment.mean_distances
        first = "mean distance", terms.distance(means[-1])
        if np.isinf(means[-1]):
            lost = instance.population.weights[np.isinf(assignment.trips)].sum()
            first = "unreachable", f"{amount(lost)} of {amount(terms.people)} people have no way to a site"
        worst = int(means[:-1].argmax())
        figure = "some are out of reach" if np.isinf(means[worst]) else terms.distance(means[worst])
    if instance.n_groups == 1 and instance.population.counts is None:
        return (first,)
    return first, ("worst group", f"{printable(instance.groups[worst])}: {figure}")
