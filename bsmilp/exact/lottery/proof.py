"""The best lottery of a problem, beside its fairest single selection."""

from __future__ import annotations

from dataclasses import dataclass

from approx.base.deadline import Deadline
from approx.base.goal import FAIRNESS, TOLERANCE
from approx.base.problem import Problem
from bsmilp.exact.findings import Findings
from bsmilp.exact.lottery.generation import Generation
from bsmilp.exact.lottery.pricing import Trips, Utilities
from bsmilp.exact.method import ExactMethod
from bsmilp.exact.opt_g import OptG
from bsmilp.exact.proof import OPTIMALITY_GAP, Proof
from instances.base.arrays import Floats, Selection
from instances.kernels import clock

_SHARE_OF_THE_START = 0.15
"""Of a time limit, for swaps to find a fair selection. By estimate."""
_LEAST_SECONDS_FOR_OPT_G = 2.0
"""It gets these, or as long as the lottery took. It is only shown, and is often far harder to prove."""


@dataclass(frozen=True, eq=False)
class LotteryProof:
    """The likeliest selection comes first. No lottery's g exceeds `bound`."""

    selections: tuple[Selection, ...]
    chances: Floats
    bound: float
    least_distance: float | None
    """Under k-median, the bound with all its digits."""
    optimal: bool
    stuck: bool
    opt_g: Proof


def best_lottery(problem: Problem, solver: str, mip_gap: float, deadline: Deadline) -> LotteryProof:
    start, method = clock.now(), ExactMethod(problem, "exact", solver)
    fair, _ = method.approximate("bsm-polish", "fairness", deadline.share(_SHARE_OF_THE_START))
    deadline = deadline.named("lottery", "g")
    found = Generation(Utilities(problem), [fair], solver, mip_gap)
    found.raise_g(deadline)
    scale, least = problem.instance.distance_scale, None
    if scale and not found.measure.resolves(found.best.g):
        least = scale.least_distance(found.bound)
        found = Generation(Trips(problem), found.pool.selections, solver, mip_gap)
        found.bound = -least
        found.raise_g(deadline)
    found.raise_f(deadline)

    bound = found.measure.bound(max(found.bound, found.best.g))
    fairest = found.pool.selections[found.pool.fairest().places[0]]
    opt_g = OptG(method, Findings())
    opt_g.resume(Proof.of(problem, FAIRNESS, fairest, bound, "lottery"))  # a selection is a lottery too
    if not deadline.expired:
        seconds = max(_LEAST_SECONDS_FOR_OPT_G, clock.now() - start)
        opt_g.prove(max(TOLERANCE, mip_gap - OPTIMALITY_GAP), deadline.limited(seconds))
    found.offer(opt_g.known.selection)

    if scale:
        least = scale.least_distance(bound) if least is None else max(-found.bound, 0.0)
    selections = tuple(problem.trimmed(found.pool.selections[place]) for place in found.best.places)
    return LotteryProof(
        selections,
        found.best.chances,
        bound,
        least,
        found.is_within(OPTIMALITY_GAP),
        found.is_stuck,
        opt_g.known,
    )
