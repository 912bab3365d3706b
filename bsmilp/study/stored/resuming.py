"""Going on from stored proofs, in a process that did not make them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeVar

from approx.base.deadline import Deadline
from approx.base.floors import Floor
from approx.base.goal import FAIRNESS, UTILITY, Goal
from approx.base.problem import Problem
from bsmilp.base.options import Options
from bsmilp.exact.optima import Optima
from bsmilp.exact.proof import Proof
from bsmilp.study.stored.pieces import Incumbent, OptimaPiece, ReferencePiece
from instances.base.arrays import Selection

_Solved = TypeVar("_Solved", OptimaPiece, ReferencePiece)


class ResumedOptima(Optima):
    """Starts where a stored piece ended. With `retry`, an optimum that was not proven is sought again."""

    def __init__(self, problem: Problem, options: Options, piece: OptimaPiece | None, retry: bool) -> None:
        super().__init__(problem, options.method, options.solver)
        self._unproven_utility: Proof | None = None
        if piece and piece.fairness and piece.references.opt_g:
            self.resume_fairness(piece.fairness, piece.references.opt_g.optimal)
            self._opt_g.had_its_turn = not retry
            self._opt_g.seconds = piece.fairness.seconds if self.opt_g.optimal or not retry else 0.0
        if piece and piece.utility and piece.references.opt_f:
            utility = self._as_proof(UTILITY, piece.utility, piece.references.opt_f.optimal)
            if retry and not utility.optimal:
                self._unproven_utility = utility
            else:
                self._keep_utility(utility)

    def resume_fairness(self, known: Incumbent, optimal: bool) -> None:
        self._opt_g.resume(self._as_proof(FAIRNESS, known, optimal))

    def resume_floors(self, incumbents: Sequence[Incumbent], seconds: float = 0.0) -> None:
        """Use what was shown of f under other floors. `seconds` is that of the last BSM solve."""
        self._findings.proofs += (
            (Goal(floor=known.floor), self._as_proof(UTILITY, known, False)) for known in incumbents
        )
        self._seconds_on_f = max(self._seconds_on_f, seconds - self._opt_g.seconds)

    def bsm(self, floor: Floor, deadline: Deadline, mip_gap: float | None = None) -> Proof:
        self.last_bsm = super().bsm(floor, deadline, mip_gap)
        return self.last_bsm

    def _as_proof(self, goal: Goal, known: Incumbent, optimal: bool) -> Proof:
        score = self.problem.instance.score(known.selection)
        return Proof(
            known.selection, score, goal.value(score), known.bound, optimal, known.route, known.seconds
        )

    def _prove_utility(self, goal: Goal, start: Selection, deadline: Deadline) -> Proof:
        known = self._unproven_utility
        if known is None:
            return super()._prove_utility(goal, start, deadline)
        start = max(start, known.selection, key=lambda items: self.problem.instance.score(items).f)
        return super()._prove_utility(goal, start, deadline).joined(self.problem, goal, known)


def resumable(piece: _Solved | None, problem: Problem) -> _Solved | None:
    """The piece, if all its selections are allowed. Else it is of another problem, and so are its bounds."""
    held = [part.selection for part in vars(piece).values() if isinstance(part, Incumbent)] if piece else []
    items, admits = range(problem.instance.n_items), problem.constraints.admits
    return piece if all(all(item in items for item in own) and admits(own) for own in held) else None


def incumbent(found: Proof, floor: float | tuple[float, ...] = 0.0) -> Incumbent:
    return Incumbent(
        selection=tuple(map(int, found.selection)),
        bound=float(found.bound),
        floor=tuple(map(float, floor)) if isinstance(floor, tuple) else float(floor),
        route=found.route,
        seconds=found.seconds,
    )
