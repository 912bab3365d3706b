"""Narrowing what a stopped reference left open, with what the other selections show."""

import math
import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from approx.base.floors import Tau
from bsmilp.exact.proof import OPTIMALITY_GAP, near_in_distance
from bsmilp.gap.records import Attempt, Known, References, Subject
from instances.distance_scale import DistanceScale
from instances.errors import InputWarning


def meets(g: float, tau: float, opt_g: float) -> bool:
    return g >= Tau(tau).at(opt_g)


def narrowed(references: References, attempts: Iterable[Attempt], subject: Subject) -> References:
    """Any allowed selection bounds the optima from below, whichever τ it was made for."""
    g_below_f, within = subject.total_weight is None, partial(_within, scale=subject.scale)
    k, by_tau = references.k, sorted(references.by_tau, key=lambda at: at.attempt.tau)
    candidates = [*attempts, *(at.attempt for at in by_tau)]
    seen = {point for a in candidates if a.k == k and not subject.misfit(a) and (point := a.compared)}
    opt_f = within(references.opt_f, [f for f, _ in seen], references.opt_f.hi)
    # A proven optimum is an upper end only to within its tolerance, which is too coarse for a floor.
    above_g = opt_f.hi * (1 + OPTIMALITY_GAP) if g_below_f else math.inf
    opt_g = within(references.opt_g, [g for _, g in seen], above_g)
    ceiling = opt_f.hi
    for place, at in enumerate(by_tau):
        # The fairest selection is feasible at every τ.
        reached = [
            opt_g.lo if g_below_f else 0.0,
            *(f for f, g in seen if meets(g, at.attempt.tau, opt_g.most)),
        ]
        by_tau[place] = replace(at, optimum=within(at.optimum, reached, ceiling))
        ceiling = by_tau[place].optimum.hi  # a larger τ allows fewer selections
    return replace(references, opt_f=opt_f, opt_g=opt_g, by_tau=tuple(by_tau))


def narrowest(intervals: list[Known]) -> Known:
    """What several intervals for OPT_g show together."""
    lo = max(known.lo for known in intervals)
    most = max(lo, min(known.most for known in intervals))
    return Known(lo, lo, True, most) if any(known.optimal for known in intervals) else Known(lo, most, False)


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
