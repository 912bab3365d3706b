"""What a user must know of an answer beyond its figures, each with the flag that would change it."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence

import numpy as np

from approx.base.floors import Floor, MaxGroupDistance, Targets, Tau
from approx.base.problem import Problem
from approx.constraints.limits import BUDGET_SLACK
from bsmilp.methods.answers import Caveat
from bsmilp.report.text.amounts import money
from bsmilp.report.text.terms import Terms
from bsmilp.service.assignment import Assignment
from instances.base.labels import some
from instances.benefits import REACH_EVERYONE
from instances.instance import Instance

VAST_CUTOFF = (
    "the cutoff is so vast beside the distances that rounding leaves the proof open, and more time would not "
    "help; give a lower --cutoff (cutoff=), in place of any --reach-everyone"
)
NO_OPT_G = "OPT_g is 0, since some group gets nothing whatever is selected, so τ asks nothing"
F_IS_OPEN = (
    "another selection with this g may have a higher f; τ = 1 (--tau 1 or tau=1, with the objective bsm) "
    "proves the best f at the best g"
)
CAVEATS = {
    Caveat.VAST_CUTOFF: VAST_CUTOFF,
    Caveat.SAMPLE_CUT_SHORT: "the sample was cut short, so it certifies nothing; allow more time",
    Caveat.TOO_CLOSE: (
        "this selection misses the limit on distance by less than the vast cutoff lets a proof tell; "
        "lower --cutoff (cutoff=), or move the limit a little"
    ),
    Caveat.UNDECIDED: (
        "the limit is nearer to the best possible than floating point can decide; move it a little, or lower "
        "a vast --cutoff (cutoff=)"
    ),
    Caveat.SHORTENED_FAIREST: (
        "the cutoff shortens trips of the fairest selection, so the stretch starts from too short a "
        "distance; raise --cutoff (cutoff=), or use --reach-everyone"
    ),
}


def caveat_notes(caveats: Sequence[Caveat], assignment: Assignment) -> tuple[str, ...]:
    return tuple(
        _shortened_trips(assignment) if caveat is Caveat.SHORTENED_TRIPS else CAVEATS[caveat]
        for caveat in caveats
    )


def why_empty(instance: Instance, budget: float | None, proven: bool) -> str:
    """For an answer with no item, which a budget or quotas allow."""
    costs = instance.marks.costs
    if budget is not None and costs is not None and (cheapest := min(costs)) > budget * (1 + BUDGET_SLACK):
        return f"the budget of {money(budget)} buys nothing: the cheapest item costs {money(cheapest)}"
    better = "does better" if proven else "was found to do better"
    return f"nothing is selected, since no allowed selection {better}"


def idle_floor(floor: Floor, terms: Terms, g: float, fairest_g: float, proven: bool) -> str:
    """For an answer whose f no selection beats, though one with `fairest_g` is known."""
    finding = (
        "changes nothing: this selection is also best without it"
        if proven
        else "seems to change nothing: no better selection was found without it"
    )
    if scale := terms.scale:
        own, least = scale.distance(g), scale.distance(fairest_g)
        fairer = f"Its worst group travels {terms.distance(own)} on average, where {terms.distance(least)}"
        if least > 0 and not isinstance(floor, MaxGroupDistance):
            flag = f"--stretch below {_inward(own / least, 1, math.floor)}"
        else:
            flag = f"--max-group-distance below {_inward(own, least, math.floor)}"
    else:
        fairer = f"Its g is {g:.6g}, where {fairest_g:.6g}"
        if isinstance(floor, Tau):
            flag = f"--tau above {_inward(g / fairest_g, 1, math.ceil)}"
        else:
            flag = f"--min-g above {_inward(g, fairest_g, math.ceil)}"
    return f"{floor} {finding}. {fairer} is possible; {flag} asks for a fairer one"


def _inward(value: float, end: float, rounded: Callable[[float], float]) -> str:
    """A short number from `value` toward `end`, and short of that."""
    for digits in range(3, 12):
        step = 10.0 ** (math.floor(math.log10(value or end)) + 1 - digits)
        if abs((short := rounded(value / step) * step) - value) < abs(end - value) / 2:
            return f"{short:.12g}"
    return f"{value:.12g}"


def _shortened_trips(assignment: Assignment) -> str:
    instance, trips = assignment.instance, assignment.trips[assignment.shortened]
    geometry, terms = instance.geometry, Terms.of(instance)
    assert geometry is not None
    if not assignment.selection:
        return "with no site, nobody's trip has a length, so this selection is not called feasible"
    if np.isfinite(trips).all():
        who, cutoff = some(instance.users[assignment.shortened]), terms.distance(geometry.cutoff or 0.0)
        cause = f"the cutoff of {cutoff} shortens the trips of some users ({who})"
        advice = f"raise --cutoff (cutoff=) to at least {math.ceil(trips.max()):d}, or leave it out"
    else:
        who = some(instance.users[assignment.shortened & np.isinf(assignment.trips)])
        cause = f"some users have no way to a selected site ({who}), and count as travelling the cutoff"
        advice = "raise the cutoff with --reach-everyone (reach_everyone=True), which reaches all who can be"
        if geometry.cutoff_rule == REACH_EVERYONE:
            advice = "the cutoff is as high as can matter, so reaching them takes more sites, or other ones"
    return f"{cause}, so this selection is not called feasible; {advice}"


def out_of_reach(
    problem: Problem, targets: Targets | None, groups: Sequence[Hashable], users: Sequence[Hashable]
) -> str:
    """Who cannot be served, and the most that all the allowed items give."""
    count = f"{len(users):,} user{'s' * (len(users) != 1)}"
    if targets is None:
        return f"no allowed item gives anything to {count} ({some(users)})"
    terms, score = Terms.of(problem.instance), problem.best_score
    names = ("", "") if terms.known else ("f ", "g ")
    most = [names[0] + terms.value(score.f, False)] * (score.f < targets.f)
    if isinstance(targets.g, tuple):
        values = dict(zip(problem.instance.groups.tolist(), score.group_values.tolist(), strict=True))
        most += [f"{terms.figure(values[group], True)} to {group!r}" for group in groups[:3]]
    elif groups:
        most.append(names[1] + terms.value(score.g, True))
    text = f"all allowed items together give only {' and '.join(most)}"
    if groups and problem.instance.n_groups > 1:
        text += f". The groups that fall short are {some(groups)}"
    return f"{text}. No allowed item serves {count} well enough ({some(users)})" if users else text
