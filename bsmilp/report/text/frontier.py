"""A frontier as a headline, and a table that leads with people or distances."""

from __future__ import annotations

import pandas as pd

from bsmilp.exact.frontier import FrontierProof
from bsmilp.report.text.amounts import counted, money
from bsmilp.report.text.lead import items_text
from bsmilp.report.text.notes import why_empty
from bsmilp.report.text.rules import limits_text
from bsmilp.report.text.sections import Section
from bsmilp.report.text.terms import Terms

_MOST_ROWS = 60


def frontier_limits(frontier_proof: FrontierProof) -> str:
    constraints = frontier_proof.problem.constraints
    return limits_text(
        constraints.k, constraints.budget.amount if constraints.budget else None, constraints.quotas
    )


def frontier_notes(frontier_proof: FrontierProof) -> list[str]:
    if any(point.selection for point in frontier_proof.points):
        return []
    problem, budget = frontier_proof.problem, frontier_proof.problem.constraints.budget
    return [
        f"Note: {why_empty(problem.instance, budget.amount if budget else None, frontier_proof.complete)}."
    ]


def headline(frontier_proof: FrontierProof) -> str:
    instance, count = frontier_proof.problem.instance, len(frontier_proof.points)
    head = f"Frontier at {frontier_limits(frontier_proof)}: {counted(count, 'point')}"
    if not frontier_proof.problem.constraints.size_only:
        head = f"Frontier ({frontier_limits(frontier_proof)}): {counted(count, 'point')}"
    if frontier_proof.complete:
        return f"{head}, complete and proven."
    if (accuracy := instance.accuracy) and accuracy.cut_short:
        return f"{head}, on a sample that was cut short at IMM's ε = {accuracy.epsilon:.3g}."
    if (g := frontier_proof.proven_up_to_g) is None:
        return f"{head}, stopped before any was proven."
    terms = Terms.of(instance)
    end = terms.value(g, fairness=True) if terms.known else f"g = {g:.6g}"
    return f"{head}, stopped. It is proven up to {end}; beyond, points may be missing or beaten."


def frontier_section(frontier_proof: FrontierProof, points: pd.DataFrame) -> Section:
    """A long frontier shows its two ends."""
    instance = frontier_proof.problem.instance
    terms, names, hidden = Terms.of(instance), instance.marks.names, len(points) - _MOST_ROWS
    shown = pd.concat([points.head(_MOST_ROWS // 2), points.tail(_MOST_ROWS // 2)]) if hidden > 0 else points
    columns = {"plan": [str(place + 1) for place in shown.index]}
    any_site = any(shown["items"])  # else the cutoff would pass for a distance
    for name, fairness in (("f", False), ("g", True)) if terms.known and any_site else ():
        heading = terms.axis(fairness)[0].partition(" (")[0]
        columns[heading] = [terms.figure(value, fairness) for value in shown[name]]
    columns |= {name: [f"{value:.7g}" for value in shown[name]] for name in "fg"}
    columns |= {"cost": [money(cost) for cost in shown["cost"]]} if "cost" in shown else {}
    columns["proven"] = ["yes" if proven else "no" for proven in shown["proven"]]
    columns["items"] = [
        items_text(items, [names[item] for item in instance.indices_of(items) if names])
        for items in shown["items"]
    ]
    return Section(
        columns,
        [f"{hidden:,} plans in the middle are left out."] * (hidden > 0) + frontier_notes(frontier_proof),
    )
