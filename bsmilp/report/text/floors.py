"""What floors and targets ask for, and how each group stands against its own."""

from __future__ import annotations

from collections.abc import Hashable

from approx.base.floors import Amount, Floor, GroupAmounts, MaxGroupDistance, MinG, Stretch
from bsmilp.base.options import Demands
from bsmilp.methods.answers import Scored
from bsmilp.report.text.escaping import printable
from bsmilp.report.text.terms import Terms

_MOST_GROUPS_SHOWN = 12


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


def own_floors(found: Scored, terms: Terms) -> dict[Hashable, str]:
    """What is asked for each group that has a floor. Empty unless floors were given by group."""
    least, most = found.min_g, found.max_group_distance
    if not (isinstance(least, dict) or isinstance(most, dict)):
        return {}
    texts = {}
    for group in found.group_values:
        value, distance = (own.get(group) if isinstance(own, dict) else own for own in (least, most))
        parts = [] if distance is None else [f"at most {terms.distance(distance)}"]
        if value is not None:
            parts.append("utility " * (terms.cutoff is not None) + f"at least {_value(value, terms)}")
        if parts:
            texts[group] = " and ".join(parts)
    return texts


def groups_text(found: Scored, terms: Terms) -> str:
    """The worst-off groups, after any that miss a floor of their own, and then any that have one."""
    values, floors, below = found.group_values, own_floors(found, terms), set(found.groups_below_floor or ())
    shown = sorted(values, key=lambda group: (group not in below, group not in floors, values[group]))
    needs = {group: f" (needs {text})" for group, text in floors.items()}
    texts = [
        f"{printable(group)}: {terms.figure(values[group], True)}{needs.get(group, '')}"
        for group in shown[:_MOST_GROUPS_SHOWN]
    ]
    hidden = len(values) - len(texts)
    return ", ".join(texts) + f" and {hidden:,} {'more' if floors else 'better off'}" * (hidden > 0)


def _at_least(value: Amount, who: str, terms: Terms) -> str:
    if isinstance(value, GroupAmounts):
        return (
            f"each group's {'mean utility' if terms.radius is None else 'coverage'} must reach its own floor"
        )
    if terms.radius is None:
        return f"{who}'s mean utility is at least {_value(value, terms)}"
    return f"at least {_value(value, terms)} of {who} is covered"


def _at_most(distance: Amount, who: str, terms: Terms) -> str:
    if isinstance(distance, GroupAmounts):
        return "each group's mean distance must be within its own limit"
    return f"{who}'s mean distance is at most {terms.distance(distance)}"


def _value(value: float, terms: Terms) -> str:
    return f"{value:.10g}" if terms.radius is None else f"{100 * value:.10g}%"
