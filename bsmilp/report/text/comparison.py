"""A given selection beside the best possible ones, as text and as JSON."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from approx.base.floors import Tau, plain
from bsmilp.gap.comparison import Comparison, Loss
from bsmilp.methods.answers import Caveat, cost_of
from bsmilp.report.text.amounts import amount, money
from bsmilp.report.text.floors import demand
from bsmilp.report.text.lead import items_text
from bsmilp.report.text.notes import NO_OPT_G, caveat_notes, why_empty
from bsmilp.report.text.rules import breaches_text, limits_text
from bsmilp.report.text.sections import Section, figure_columns
from bsmilp.report.text.terms import Terms
from bsmilp.service.assignment import Assignment
from bsmilp.service.summary import Served


def comparison_record(found: Comparison) -> dict[str, Any]:
    def entry(objective: str) -> dict[str, Any]:
        loss = found.losses.get(objective)
        return found.best[objective].to_dict() | {
            "notes": _notes(found.best[objective]._caveats, found.services[objective]),
            "service": found.services[objective].to_dict(),
            "loss_lo": loss and loss.least,
            "loss_hi": loss and loss.most,
        }

    floor = {"tau": None, found.floor.keyword: plain(found.floor.value)}
    notes = [*_why_no_choice(found), *_why_no_floor(found), *_notes(found.caveats, found.given)]
    verdict = {"feasible": found.feasible, "no_choice": found.no_choice, "notes": notes}
    return floor | verdict | {"best": {name: entry(name) for name in found.best}}


def comparison_text(found: Comparison, breaches: Sequence[str] = ()) -> str:
    """`breaches` are those of the given selection."""
    if found.no_choice:
        (why,) = _why_no_choice(found)
        notes = [f"Note: {note}." for note in _notes(found.caveats, found.given)]
        floor = [f"{_meeting(found)}."] if found.floor.fixed else []
        return "\n".join([f"{why[0].upper()}{why[1:]}.", *floor, *notes])
    goals = {"utility": "best f", "fairness": "best g", "bsm": f"best at {found.floor}"}
    names = ["yours", *(goals[name] for name in found.best)]
    services = [found.given, *found.services.values()]
    figures = figure_columns(Assignment(found.instance, ()), pd.DataFrame([s.overall for s in services]))
    terms = Terms.of(found.instance)
    worst = [terms.figure(s.g, fairness=True) if s.items else "-" for s in services if terms.known]
    asked, sized = found.best["utility"], _size_only(found)
    limits = limits_text(asked.k, asked.budget, asked.quotas)
    costs = [cost_of(found.instance, service._assignment.selection) for service in services]
    columns = {
        limits if sized else "selection": names,
        **({} if sized else {"size": [f"{len(service.items):,}" for service in services]}),
        **({} if asked.cost is None else {"cost": [money(cost or 0) for cost in costs]}),
        **(figures if found.instance.geometry else {}),
        **({"worst group": worst} if worst else {}),
        "f": [f"{service.f:.6g}" for service in services],
        "g": [f"{service.g:.6g}" for service in services],
        **figures,
        "status": ["", *(result.status for result in found.best.values())],
    }
    chosen = [
        f"{name}: {items_text(service.items, service.names)}"
        for name, service in zip(names, services, strict=True)
    ]
    table = Section(columns, [] if sized else [f"The best ones keep to the same limits: {limits}."]).as_text()
    return "\n\n".join([table, "\n".join(chosen[1:]), "\n".join(_verdict(found, breaches))])


def _size_only(found: Comparison) -> bool:
    return found.best["utility"].budget is None and not found.best["utility"].quotas


def _why_no_choice(found: Comparison) -> list[str]:
    if not found.no_choice:
        return []
    rules, size = found.constraints, len(found.given.items)
    given = {
        "the pins": rules.required or rules.forbidden,
        "the budget": rules.budget,
        "the quotas": rules.quotas,
    }
    limits = " and ".join(name for name, limit in given.items() if limit)
    cause = f"{limits} {'leaves' if limits == 'the budget' else 'leave'} no choice"
    if size == rules.n_items:
        cause = "selecting every item leaves no choice"
    room = rules.k == size < rules.n_items - len(rules.forbidden)
    advice = "; a larger -k shows what more items would bring" * room
    return [f"{cause}: no allowed selection has an item that yours lacks, so none can be compared{advice}"]


def _why_no_floor(found: Comparison) -> list[str]:
    fairest = found.best["fairness"]
    idle = isinstance(found.floor, Tau) and fairest.status == "optimal" and fairest.value == 0
    return [NO_OPT_G] * (idle and not found.no_choice)


def _meeting(found: Comparison) -> str:
    floor = demand(found.floor, Terms.of(found.instance))
    verdict = {True: "You meet", False: "You miss", None: "It is open whether you meet"}[found.feasible]
    return f"{verdict} {floor}" if isinstance(found.floor, Tau) else f"{verdict} the floor: {floor}"


def _verdict(found: Comparison, breaches: Sequence[str]) -> list[str]:
    terms, lines = Terms.of(found.instance), list[str]()
    f, g = ("mean distance", "worst group's mean distance") if terms.cutoff is not None else ("f", "g")
    if found.losses:
        losses = [_loss_text(found.losses[name]) for name in ("utility", "fairness")]
        lines.append(f"Your {f} {losses[0]}. Your {g} {losses[1]}.")
    elif breaches:
        lines.append(f"Your selection is not allowed, so it has no loss: {breaches_text(breaches)}.")
    else:
        lines.append("Your selection has another size, so it has no loss.")
    if idle := _why_no_floor(found):
        lines.append(f"{idle[0]}.")
    elif found.losses or found.floor.fixed:
        loss = (
            f" Among selections that do, your {f} {_loss_text(found.losses['bsm'])}."
            if "bsm" in found.losses
            else ""
        )
        lines.append(f"{_meeting(found)}.{loss}")
    notes = _notes(found.caveats, found.given)
    notes += [
        note for name, best in found.best.items() for note in _notes(best._caveats, found.services[name])
    ]
    if not (best := found.best["utility"]).items:
        notes.append(why_empty(found.instance, best.budget, best.status == "optimal"))
    lines += [f"Note: {note}." for note in dict.fromkeys(notes)]
    if found.best["bsm"].status == "infeasible":
        which = "selection of this size" if _size_only(found) else "allowed selection"
        nearest = "nearest" if found.floor.by_group else "fairest"
        lines.append(f"No {which} meets the floor, so its row shows the {nearest} one.")
    if any(result.status == "stopped" and not result._caveats for result in found.best.values()):
        lines.append(
            "A stopped row is the best found so far, not the optimum. Raise --time-limit for a proof."
        )
    if found.best["utility"].sample_f is not None:
        lines.append("Status and losses hold on the sample; the table's figures come from fresh simulations.")
    return lines


def _loss_text(loss: Loss) -> str:
    if loss.most == 0:
        return "is the best possible"
    least, most = loss.excess or (loss.least, loss.most)
    worse = "longer than the least possible" if loss.excess else "below the best possible"
    if math.isinf(most):
        return f"is {worse}, which is 0" if loss.proven else f"may be far {worse}"
    if loss.proven:
        return f"is {amount(float(f'{100 * most:.3g}'))}% {worse}"
    # Rounded outward, since they are bounds.
    least, most = math.floor(1e4 * least) / 100, math.ceil(1e4 * most) / 100
    return f"is between {least:g}% and {most:g}% {worse}" if least else f"is at most {most:g}% {worse}"


def _notes(caveats: tuple[Caveat, ...], service: Served) -> list[str]:
    return list(caveat_notes(caveats, service._assignment))
