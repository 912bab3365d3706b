"""A lottery as rows, a table of its selections, and one of what each group can expect."""

from __future__ import annotations

import math
from collections.abc import Sequence

from bsmilp.methods.answers import Caveat
from bsmilp.methods.lottery import LotteryAnswer
from bsmilp.report.text.amounts import amount, counted, money, share
from bsmilp.report.text.escaping import printable
from bsmilp.report.text.lead import Lead, items_text
from bsmilp.report.text.notes import VAST_CUTOFF, caveat_notes, why_empty
from bsmilp.report.text.results import Rows, note_rows, percent_up, sample_rows, with_interval
from bsmilp.report.text.rules import limits_text
from bsmilp.report.text.sections import Section
from bsmilp.report.text.terms import Terms
from bsmilp.service.assignment import Assignment
from instances.base.labels import some
from instances.instance import Instance

_MOST_SELECTIONS, _MOST_GROUPS = 30, 30

_STUCK = (
    "the groups' values differ so vastly that rounding leaves the proof open, and more time would not help"
)
_SHORTENED = (
    "some trips are longer than the cutoff, or have no way at all, and count as only that long; raise "
    "--cutoff (cutoff=), or use --reach-everyone"
)


def lottery_notes(found: LotteryAnswer, instance: Instance) -> tuple[str, ...]:
    assignments = [Assignment(instance, instance.indices_of(items)) for items in found.selections]
    notes = [*caveat_notes([Caveat.SAMPLE_CUT_SHORT] * found.sample_cut_short, assignments[0])]
    if found._stuck:
        notes.append(VAST_CUTOFF if instance.distance_scale else _STUCK)
    if not any(found.selections):
        notes.append(why_empty(instance, found.budget, found.status == "optimal"))
    elif found.bound == found.g == 0 and not found.sample_cut_short:
        unserved = [group for group, value in found.group_values.items() if value == 0]
        notes.append(
            "some group gets nothing whatever is selected, so every lottery has g = 0, and this one "
            f"goes by f; it leaves out the groups {some(unserved)}"
        )
    if instance.distance_scale and any(assignment.shortened.any() for assignment in assignments):
        notes.append(_SHORTENED)
    return tuple(notes)


def lottery_rows(found: LotteryAnswer, terms: Terms, notes: Sequence[str]) -> Rows:
    limits = limits_text(found.k, found.budget, found.fairest.quotas)
    rows = [
        ("lottery", f"{counted(len(found.outcomes), 'selection')}, {limits}"),
        *_opening(found, terms),
        ("f", f"{with_interval(found.f, found.f_interval)}  (expected mean utility)"),
        ("g", f"{with_interval(found.g, found.g_interval)}  (the least that any group can expect)"),
        *sample_rows(found.sample_f, found.sample_g),
    ]
    if cut := found.simulations_cut_at:
        rows.append(("simulations", f"cut short at {cut:,}, so the intervals are wider"))
    rows += [("OPT_g", _opt_g_text(found, terms)), ("status", _verdict(found, terms)), *note_rows(notes)]
    return [*rows, ("method", f"column generation, {found.seconds:.3g} s")]


def selection_section(found: LotteryAnswer, leads: Sequence[Lead]) -> Section:
    """`leads` go with the outcomes."""
    shown, terms = found.outcomes[:_MOST_SELECTIONS], leads[0].terms
    columns = {
        "plan": [str(number + 1) for number in range(len(shown))],
        "chance": [f"{100 * chance:#.4g}%" for chance in found.probabilities[:_MOST_SELECTIONS]],
    }
    for name in "fg":
        values = [getattr(outcome, name) for outcome in shown]
        heading = terms.axis(name == "g")[0].partition(" (")[0] if terms.known else name
        columns[heading] = [terms.figure(value, name == "g") for value in values]
    if found.fairest.cost is not None:
        columns["cost"] = [money(outcome.cost or 0) for outcome in shown]
    columns["items"] = [items_text(own.items, lead.names) for own, lead in zip(shown, leads, strict=False)]
    if not (rest := found.probabilities[_MOST_SELECTIONS:]):
        return Section(columns, [])
    return Section(
        columns, [f"{len(rest):,} less likely plans, with {share(sum(rest))} in all, are left out."]
    )


def expectation_section(found: LotteryAnswer, terms: Terms) -> Section:
    """The worst off come first: in the lottery, and of those that tie, under the fairest selection."""
    values, distances, single = found.group_values, found.group_distances, found.fairest.group_values
    expected = {group: -distances[group] if distances else value for group, value in values.items()}
    groups = sorted(values, key=lambda group: (float(f"{expected[group]:.7g}"), single[group]))[:_MOST_GROUPS]
    measure = "distance" if distances else "share covered" if terms.known else "utility"
    columns = {
        "group": [*map(printable, groups)],
        f"expected {measure}": [
            terms.distance(distances[group]) if distances else terms.figure(values[group], True)
            for group in groups
        ],
        "fairest selection": [terms.figure(single[group], True) for group in groups],
    }
    cut = [f"These are the {_MOST_GROUPS} worst off of {len(values):,} groups."] * (
        len(values) > _MOST_GROUPS
    )
    return Section(columns, cut)


def _opening(found: LotteryAnswer, terms: Terms) -> Rows:
    if found.group_distances and found.mean_distance is not None:
        worst = terms.distance(max(found.group_distances.values()))
        text = f"a mean distance of {terms.distance(found.mean_distance)}, and at most {worst} for any group"
    elif terms.radius is not None:
        people = f"{amount(found.f * terms.people)} of {amount(terms.people)} people ({share(found.f)})"
        text = f"{people} within {terms.reach(terms.radius)}, and at least {share(found.g)} of each group"
    else:
        return []
    return [("expected", text)]


def _opt_g_text(found: LotteryAnswer, terms: Terms) -> str:
    low, high = found.opt_g, found.opt_g_bound
    text = terms.value(low, True)
    if not found.opt_g_proven:
        text += f" or better, and at best {terms.figure(high, True, math.ceil)}"
    return f"{text}  (the best with no draw{', on the sample' * (found.sample_g is not None)})"


def _verdict(found: LotteryAnswer, terms: Terms) -> str:
    if found.status == "optimal":
        return "optimal (proven): no lottery has a higher g"
    if found.distance_bound is not None:
        least = terms.distance(found.distance_bound, math.floor)
        verdict = f"stopped; in every lottery, some group's expected distance is at least {least}"
    else:
        verdict = f"stopped; no lottery's g exceeds {terms.figure(found.bound, True, math.ceil)}"
    if found.sample_cut_short:
        return f"{verdict} on the part of the sample that was drawn"
    return verdict if found.gap is None else f"{verdict} (gap {percent_up(found.gap)})"
