"""Checking again what release 0.1.0 stored as proven.

It took an OPT_g that was proven to 1e-6 for exact, and under k-median it held that 1e-6 to the value and not
to the distance. Its bounds are valid, so they show which of its claims stand. The others become work to do.
"""

from __future__ import annotations

from dataclasses import replace

from approx.base.goal import LEAST_IMPROVEMENT
from bsmilp.exact.proof import near_in_distance
from bsmilp.gap.intervals import meets
from bsmilp.gap.records import Attempt, Known, Reference, Subject
from bsmilp.study.stored.pieces import (
    FrontierPiece,
    Incumbent,
    MethodPiece,
    OptimaPiece,
    Piece,
    ReferencePiece,
)
from instances.distance_scale import DistanceScale

_NEVER_ENOUGH = -1.0
"""A time limit below any that a study can ask for."""


def rechecked(piece: Piece, optima: OptimaPiece | None, subject: Subject) -> Piece | None:
    """The piece with only the claims that stand, or None if nothing of it is worth keeping.

    `optima` is the piece of the same k, already rechecked.
    """
    scale, opt_g = subject.scale, optima.references.opt_g if optima else None
    if isinstance(piece, OptimaPiece):
        return _optima(piece, scale)
    if isinstance(piece, ReferencePiece):
        return _reference(piece, opt_g, scale)
    if isinstance(piece, MethodPiece) and piece.attempt.status == "optimal":
        return piece if scale is None and _surely_feasible(piece.attempt, opt_g) else None
    if isinstance(piece, FrontierPiece) and piece.frontier.complete:
        last = max(piece.frontier.g) * (1 + LEAST_IMPROVEMENT)
        return piece if scale is None and opt_g and opt_g.most <= last else None
    return piece


def _optima(piece: OptimaPiece, scale: DistanceScale | None) -> OptimaPiece:
    old = piece.references
    assert old.opt_f and old.opt_g and piece.utility and piece.fairness  # noqa: PT018  (0.1.0 had all four)
    opt_f, opt_g = _held(old.opt_f, piece.utility, scale), _held(old.opt_g, piece.fairness, scale)
    if opt_g.optimal:
        tied = piece.fairness.bound <= opt_g.lo * (1 + LEAST_IMPROVEMENT)
        opt_g = replace(opt_g, top=opt_g.lo if tied else piece.fairness.bound)
    piece = replace(piece, references=replace(old, opt_f=opt_f, opt_g=opt_g))
    stands = (opt_f.optimal, opt_g.optimal) == (old.opt_f.optimal, old.opt_g.optimal)
    return piece if stands else replace(piece, stopped=True, time_limit=_NEVER_ENOUGH)


def _reference(piece: ReferencePiece, opt_g: Known | None, scale: DistanceScale | None) -> ReferencePiece:
    old, attempt = piece.reference.optimum, piece.reference.attempt
    unclaimed = not old.optimal and opt_g is not None and old.lo <= opt_g.lo  # the fairest selection's f
    if unclaimed or (_surely_feasible(attempt, opt_g) and _held(old, piece.incumbent, scale) == old):
        return piece
    doubted = Reference(Known(0.0, _above(piece.incumbent, scale), False), replace(attempt, status="stopped"))
    return replace(piece, reference=doubted, stopped=True, time_limit=_NEVER_ENOUGH)


def _held(known: Known, incumbent: Incumbent, scale: DistanceScale | None) -> Known:
    if not known.optimal or near_in_distance(known.lo, incumbent.bound, scale):
        return known
    return Known(known.lo, _above(incumbent, scale), False)


def _above(incumbent: Incumbent, scale: DistanceScale | None) -> float:
    return incumbent.bound + (scale.rounding if scale else 0.0)


def _surely_feasible(attempt: Attempt, opt_g: Known | None) -> bool:
    return bool(attempt.compared and opt_g and meets(attempt.compared[1], attempt.tau or 0.0, opt_g.most))
