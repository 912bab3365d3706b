"""Holding selections against optima that may be intervals, and narrowing those with what they show."""

import math
import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from approx.base.floors import FLOOR_SLACK, Tau
from bsmilp.exact.proof import OPTIMALITY_GAP, near_in_distance
from bsmilp.gap.asks import Ask
from bsmilp.gap.records import Attempt, Known, Reference, References, Subject
from bsmilp.methods.answers import Caveat
from instances.distance_scale import DistanceScale
from instances.errors import InputWarning


def meets(g: float, tau: float, opt_g: float) -> bool:
    return g >= Tau(tau).at(opt_g)


def verdict(attempt: Attempt, at: Reference, opt_g: Known | None, scale: DistanceScale | None) -> bool | None:
    """None if that is open. The selection may have been made for another floor of the same report."""
    ask, point = at.attempt.ask, attempt.compared
    assert point is not None
    if ask.keyword is None:
        return True
    if not ask.needs_opt_g:
        return attempt.meets if attempt.ask == ask else _by_another_floor(attempt, ask)
    if opt_g is None:
        return None
    surely = point[1] >= ask.least_g(scale, opt_g.most)
    if not ask.on_distance:
        return True if surely else None if point[1] >= ask.least_g(scale, opt_g.lo) else False
    # The values count no trip as beyond the cutoff, so only real distances can rule a selection out.
    if scale is None or attempt.worst_distance is None or len(at.fairest_distance) != 2:
        return None
    (least, most), factor = at.fairest_distance, (ask.value or 1.0) * (1 + FLOOR_SLACK)
    if attempt.worst_distance > factor * most:
        return False
    within = attempt.worst_distance <= factor * max(least, scale.least_distance(opt_g.most))
    return True if surely and within and Caveat.SHORTENED_TRIPS.name not in attempt.caveats else None


def narrowed(references: References, attempts: Iterable[Attempt], subject: Subject) -> References:
    """Any allowed selection bounds the optima from below, whichever floor it was made for."""
    g_below_f, within = subject.total_weight is None, partial(_within, scale=subject.scale)
    loosest_first = sorted(references.by_tau, key=lambda at: at.attempt.ask.tightness)
    seen = {
        (point, a.worst_distance, a.caveats, a.meets and a.ask): (a, point)
        for a in [*attempts, *(at.attempt for at in loosest_first)]
        if a.k == references.k and not subject.misfit(a) and (point := a.compared)
    }.values()
    opt_f = references.opt_f and within(references.opt_f, [f for _, (f, _) in seen], math.inf)
    ceiling = opt_f.hi if opt_f else math.inf
    # A proven optimum is an upper end only to within its tolerance, which is too coarse for a floor.
    above_g = ceiling * (1 + OPTIMALITY_GAP) if g_below_f else math.inf
    opt_g = references.opt_g and within(references.opt_g, [g for _, (_, g) in seen], above_g)
    distances = [a.worst_distance for a, _ in seen if a.worst_distance is not None]
    by_tau: list[Reference] = []
    for at in loosest_first:
        ask = at.attempt.ask
        if ask.objective == "fairness":
            ceiling = opt_g.hi if opt_g else math.inf
        if by_tau and by_tau[-1].out_of_reach:  # a study solves each floor apart, and this one may be stopped
            at = Reference(by_tau[-1].optimum, replace(at.attempt, status="infeasible"))
        if len(at.fairest_distance) == 2:
            least, most = at.fairest_distance
            at = replace(at, fairest_distance=(least, min([most, *distances])))
        reached = [a.value or 0.0 for a, _ in seen if verdict(a, at, opt_g, subject.scale)]
        if ask.tau is not None and opt_g and g_below_f:  # the fairest selection is feasible at every τ
            reached.append(opt_g.lo)
        by_tau.append(replace(at, optimum=within(at.optimum, reached, ceiling)))
        ceiling = by_tau[-1].optimum.hi  # a tighter floor allows fewer selections
    return replace(references, opt_f=opt_f, opt_g=opt_g, by_tau=tuple(by_tau))


def narrowest(intervals: list[Known]) -> Known:
    """What several intervals for OPT_g show together."""
    lo = max(known.lo for known in intervals)
    most = max(lo, min(known.most for known in intervals))
    return Known(lo, lo, True, most) if any(known.optimal for known in intervals) else Known(lo, most, False)


def _by_another_floor(attempt: Attempt, ask: Ask) -> bool | None:
    return True if attempt.meets and attempt.ask.tightness >= ask.tightness else None


def _within(known: Known, reached: list[float], ceiling: float, scale: DistanceScale | None) -> Known:
    lo = max([known.lo, *reached])
    if refuted := lo > known.hi * (1 + 2 * OPTIMALITY_GAP):
        warnings.warn(
            f"a selection reaches {lo:.9g}, above the bound {known.hi:.9g}, so the report's bounds cannot be "
            "trusted; they need a monotone submodular utility",
            InputWarning,
            stacklevel=1,
        )
    # Equal ends say that the optimum is settled, which equal values do not show under a vast cutoff.
    least = lo if near_in_distance(lo, lo, scale) and not refuted else math.nextafter(lo, math.inf)
    return known if known.lo == known.hi else Known(lo, max(least, min(known.hi, ceiling)), False)
