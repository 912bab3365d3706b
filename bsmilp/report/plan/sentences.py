"""A plan in sentences, and what it changes for each group against another."""

from __future__ import annotations

import numpy as np

from bsmilp.exact.frontier import FrontierProof
from bsmilp.report.text import frontier
from bsmilp.report.text.amounts import amount, counted, share
from bsmilp.report.text.escaping import printable
from bsmilp.report.text.results import Rows
from bsmilp.report.text.terms import Terms
from bsmilp.service.assignment import Assignment
from instances.base.arrays import Floats

_SAID_IN_WORDS = {
    "cost": "The plan costs {}.",
    "quotas": "Quotas: {}.",
    "not allowed": "The plan is not allowed: {}.",
    "floor": "The floor: {}.",
    "below floor": "Below the floor: {}.",
    "targets": "The targets: {}.",
    "status": "Status: {}.",
    "note": "Note: {}.",
}


def noun(plan: Assignment) -> str:
    return "item" if plan.instance.geometry is None else "site"


def headline(plan: Assignment) -> str:
    instance, terms, count = plan.instance, Terms.of(plan.instance), len(plan.selection)
    if not count:
        return f"No {noun(plan)} is selected."
    opening = f"With {counted(count, noun(plan))},"
    people, weights = instance.population.total_weight, instance.population.weights
    if instance.geometry is not None and terms.radius is None:
        if lost := float(weights[np.isinf(plan.trips)].sum()):
            return f"{opening} {amount(lost)} of {amount(people)} people have no way to any."
        return f"{opening} people travel {terms.distance(plan.mean_distances[-1])} on average."
    if not (plan.by_chance or getattr(instance, "binary", False)):
        return f"{opening} the mean utility is {plan.score.f:.6g}."
    part = f"{amount(plan.score.f * people)} of {amount(people)} people ({share(plan.score.f)})"
    if terms.radius is not None:
        return f"{opening} {part} are within {terms.reach(terms.radius)} of one."
    return f"{opening} {part} are {'reached on average' if plan.by_chance else 'covered'}."


def worst_group(plan: Assignment) -> list[str]:
    instance, terms = plan.instance, Terms.of(plan.instance)
    if instance.n_groups == 1 or not plan.selection:
        return []
    if instance.geometry is not None and terms.radius is None:
        worst = int((means := plan.mean_distances[:-1]).argmax())
        lot = (
            f"travels {terms.distance(means[worst])} on average"
            if means[worst] < np.inf
            else "is partly out of reach"
        )
    else:
        worst, g = int(plan.score.group_values.argmin()), plan.score.g
        lot = f"has a mean utility of {g:.6g}" if terms.radius is None else f"is {share(g)} covered"
    return [f"The worst-off group, {printable(instance.groups[worst])}, {lot}."]


def against_first(plan: Assignment, first: Assignment) -> list[str]:
    """Who gains and who pays."""
    instance, sentences = plan.instance, []
    if not plan.by_chance:
        changes, weights = plan.changes_from(first), instance.population.weights
        gain, pay = (amount(float(weights[changes == sign].sum())) for sign in (1, -1))
        sentences.append(f"{gain} people gain and {pay} pay, against plan 1.")
    gains = _gains(plan, first)[:-1]
    for group, sign, verb in ((int(gains.argmax()), 1, "gains"), (int(gains.argmin()), -1, "pays")):
        if sign * gains[group] > 0:
            size = _size(abs(gains[group]), Terms.of(instance))
            sentences.append(f"The group {printable(instance.groups[group])} {verb} most: {size}.")
    return sentences


def changes_by_group(plan: Assignment, first: Assignment) -> list[str]:
    """For each group, and then for everyone."""
    terms = Terms.of(plan.instance)
    return [
        f"{'gains' if gain > 0 else 'pays'} {_size(abs(gain), terms)}" if gain else "–"
        for gain in _gains(plan, first).tolist()
    ]


def _gains(plan: Assignment, first: Assignment) -> Floats:
    people = plan.instance.population
    if plan.by_chance:
        now, then = (np.append(score.group_values, score.f) for score in (plan.score, first.score))
        return np.asarray(now - then)
    return people.levels(plan.utilities - first.utilities) / people.level_weights


def _size(change: float, terms: Terms) -> str:
    if terms.cutoff is not None:
        return terms.distance(change)
    return f"{change:.3g}" if terms.radius is None else f"{100 * change:.3g} points"


def verdict(rows: Rows) -> list[str]:
    """What is proven of a plan, from its printed answer."""
    return [_SAID_IN_WORDS[name].format(text) for name, text in rows if name in _SAID_IN_WORDS]


def frontier_verdict(frontier_proof: FrontierProof) -> list[str]:
    plan = "plan" if frontier_proof.problem.constraints.size_only else "allowed plan"
    proven = f"It is proven that no {plan} is better both on average and for the worst-off group."
    said = [proven] * (frontier_proof.proven_up_to_g is not None)
    said += [frontier.headline(frontier_proof)] * (not frontier_proof.complete)
    return said + frontier.frontier_notes(frontier_proof)
