"""Narrowing what a stopped reference left open, with what the other selections show."""

import warnings
from collections.abc import Iterable
from dataclasses import replace

from approx.goal import Goal
from bsmilp.gap.records import Attempt, Known, References
from bsmilp.proof import OPTIMALITY_GAP
from instances.errors import InputWarning


def meets(g: float, tau: float, opt_g: float) -> bool:
    return g >= Goal.bsm(tau, opt_g).floor


def narrowed(references: References, attempts: Iterable[Attempt], *, g_below_f: bool) -> References:
    """Any selection of size k bounds the optima from below, whichever τ it was made for.

    `g_below_f` is whether no selection's g exceeds its f, which head counts do not ensure.
    """
    k, by_tau = references.k, sorted(references.by_tau, key=lambda at: at.attempt.tau)
    candidates = [*attempts, *(at.attempt for at in by_tau)]
    seen = {point for a in candidates if a.k == k == len(a.items) and (point := a.compared)}
    opt_f = _within(references.opt_f, [f for f, _ in seen], references.opt_f.hi)
    opt_g = _within(references.opt_g, [g for _, g in seen], opt_f.hi if g_below_f else references.opt_g.hi)
    ceiling = opt_f.hi
    for place, at in enumerate(by_tau):
        # The fairest selection is feasible at every τ.
        reached = [
            opt_g.lo if g_below_f else 0.0,
            *(f for f, g in seen if meets(g, at.attempt.tau, opt_g.hi)),
        ]
        by_tau[place] = replace(at, optimum=_within(at.optimum, reached, ceiling))
        ceiling = by_tau[place].optimum.hi  # a larger τ allows fewer selections
    return replace(references, opt_f=opt_f, opt_g=opt_g, by_tau=tuple(by_tau))


def _within(known: Known, reached: list[float], ceiling: float) -> Known:
    lo = max([known.lo, *reached])
    if lo > known.hi * (1 + 2 * OPTIMALITY_GAP):
        warnings.warn(
            f"a selection reaches {lo:.9g}, above the bound {known.hi:.9g}, so the report's bounds cannot be "
            "trusted; they need a monotone submodular utility",
            InputWarning,
            stacklevel=1,
        )
    return known if known.optimal else Known(lo, max(lo, min(known.hi, ceiling)), False)
