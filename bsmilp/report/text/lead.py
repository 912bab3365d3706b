"""What an instance adds to a printed answer: its opening in people and distances, and the items' names."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from approx.base.floors import Amount, Floor, GroupAmounts, MaxGroupDistance, MinG, Stretch
from bsmilp.base.options import Demands
from bsmilp.report.text.amounts import amount, share
from bsmilp.report.text.escaping import printable
from bsmilp.report.text.terms import Terms
from bsmilp.service.assignment import Assignment

MOST_GROUPS_SHOWN = 12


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


def demand(floor: Floor, terms: Terms, opt_g: float | None = None) -> str:
    """What a floor asks for."""
    if isinstance(floor, MaxGroupDistance):
        return _at_most(floor.value, "every group", terms)
    if isinstance(floor, Stretch):
        factor = f"{floor.value:.10g} times the least possible for the worst group"
        if opt_g is not None:
            factor = f"{terms.distance(floor.most_distance(floor.scale.distance(opt_g)))}, {factor}"
        return f"every group's mean distance is at most {factor}"
    if not isinstance(floor, MinG):
        return f"g ≥ τ·OPT_g at {floor}"
    return _at_least(floor.value, "every group", terms)


def targets_text(demands: Demands, terms: Terms) -> str:
    values = {"everyone": demands.min_f, "every group": demands.min_g}
    distances = {"everyone": demands.max_mean_distance, "every group": demands.max_group_distance}
    texts = [_at_least(value, who, terms) for who, value in values.items() if value is not None]
    texts += [_at_most(most, who, terms) for who, most in distances.items() if most is not None]
    everything = (
        "is covered who can be" if terms.radius is not None else "gets all that any allowed item gives"
    )
    return ", and ".join(texts) or f"everyone {everything}"


def _at_least(value: Amount, who: str, terms: Terms) -> str:
    if isinstance(value, GroupAmounts):
        what = "mean utility" if terms.radius is None else "covered share"
        return (
            f"each group's {what} is at least its own floor ({_listed(value, partial(_floor_text, terms))})"
        )
    if terms.radius is None:
        return f"{who}'s mean utility is at least {_floor_text(terms, value)}"
    return f"at least {_floor_text(terms, value)} of {who} is covered"


def _at_most(distance: Amount, who: str, terms: Terms) -> str:
    if isinstance(distance, GroupAmounts):
        return f"each group's mean distance is at most its own limit ({_listed(distance, terms.distance)})"
    return f"{who}'s mean distance is at most {terms.distance(distance)}"


def _floor_text(terms: Terms, value: float) -> str:
    return f"{value:.10g}" if terms.radius is None else f"{100 * value:.10g}%"


def _listed(amounts: GroupAmounts, text: Callable[[float], str]) -> str:
    pairs = amounts.items()
    listed = ", ".join(f"{printable(group)}: {text(own)}" for group, own in pairs[:MOST_GROUPS_SHOWN])
    return (
        listed + f" and {len(pairs) - MOST_GROUPS_SHOWN:,} more" * (len(pairs) > MOST_GROUPS_SHOWN) or "none"
    )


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
