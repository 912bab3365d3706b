"""What is known of OPT_f, OPT_g and the BSM optima of one problem."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

from approx.budget import Budget
from approx.certificate import upper_bound
from approx.goal import FAIRNESS, UTILITY, Goal
from approx.greedy import greedy
from approx.problem import Problem
from approx.saturate import saturate
from approx.swaps.search import LocalSearch
from bsmilp.proof import Proof, Prover
from instances.arrays import Selection
from instances.instance import Score
from instances.kernels import clock

_SHARE_OF_OPT_G = 0.7
_SECONDS_FOR_A_LATE_BOUND = 0.1


@dataclass(frozen=True, eq=False)
class Optimum:
    """The best selection found, and the interval [lo, hi] that holds the optimum.

    For BSM, `feasible` is None if no selection is known to meet the threshold of every possible OPT_g.
    Then `lo` rests on the fact that f is never below g. `seconds` counts the earlier solves that were needed.
    """

    selection: Selection
    score: Score
    lo: float
    bound: float
    optimal: bool
    route: str
    seconds: float
    feasible: bool | None = True

    @property
    def hi(self) -> float:
        """The bound, or the selection's value once that is proven optimal."""
        return self.lo if self.optimal else self.bound


class Optima:
    """Solves each of a problem's optima once. With `exact`, what one τ shows is used for the others."""

    def __init__(self, problem: Problem, method: str = "exact", solver: str = "highs") -> None:
        self.problem = problem
        self._prove = _prover(method, solver)
        self._shares_work = method == "exact"
        self._utility: Optimum | None = None
        self._fairness: Optimum | None = None
        self._proofs: list[tuple[Goal, Proof]] = []
        self._seconds_on_floors = 0.0

    def utility(self, budget: Budget) -> Optimum:
        if self._utility is None:
            start, budget = clock.now(), budget.named("OPT_f")
            proof = self._proof(UTILITY, greedy(self.problem, budget).selection, budget)
            self._utility = _optimum(proof, clock.now() - start)
            if self._shares_work:
                self._proofs.append((UTILITY, proof))
                self._seconds_on_floors += self._utility.seconds
        return self._utility

    def fairness(self, budget: Budget) -> Optimum:
        if self._fairness is None:
            start, budget = clock.now(), budget.named("OPT_g")
            proof = self._proof(FAIRNESS, saturate(self.problem, budget.share(0.5)).selection, budget)
            self._fairness = _optimum(proof, clock.now() - start)
        return self._fairness

    def bsm(self, tau: float, budget: Budget) -> Optimum:
        """The budget covers OPT_g too, unless `fairness` was called before."""
        opt_g = self.fairness(budget.share(_SHARE_OF_OPT_G))
        start, budget = clock.now(), budget.named(f"BSM at τ = {tau:g}")
        loose, sure = Goal.bsm(tau, opt_g.lo), Goal.bsm(tau, opt_g.hi)
        proof = self._under_floor(loose, opt_g, budget if sure == loose else budget.share(0.9))
        found = replace(_optimum(proof, 0.0), optimal=proof.optimal and opt_g.optimal)
        if not sure.allows(found.score):
            found = self._made_sure(found, sure, opt_g, budget)
        seconds = self._seconds_on_floors + clock.now() - start
        if self._shares_work:
            self._seconds_on_floors = seconds
        return replace(found, seconds=opt_g.seconds + seconds)

    def _under_floor(self, goal: Goal, opt_g: Optimum, budget: Budget) -> Proof:
        # A lower floor allows more selections, so its bound holds here too.
        lower = [proof for earlier, proof in self._proofs if earlier.floor <= goal.floor]
        tightest = min(lower, key=lambda proof: proof.bound, default=None)
        best = self._best_known(goal, opt_g).selection
        if (
            tightest
            and (reused := Proof.of(self.problem, goal, best, tightest.bound, tightest.route)).optimal
        ):
            return reused
        proof = self._proof(goal, best, budget)
        if tightest and tightest.bound < proof.bound:
            proof = Proof.of(self.problem, goal, proof.selection, tightest.bound, proof.route)
        if self._shares_work:
            self._proofs.append((goal, proof))
        return proof

    def _best_known(self, goal: Goal, fallback: Optimum) -> Optimum | Proof:
        allowed = [proof for _, proof in self._proofs if goal.allows(proof.score)]
        known: list[Optimum | Proof] = [*allowed, fallback]
        return max(known, key=lambda found: found.score.f)

    def _made_sure(self, found: Optimum, sure: Goal, opt_g: Optimum, budget: Budget) -> Optimum:
        """Prefer a selection that meets the threshold wherever in its interval OPT_g lies."""
        if not sure.allows(opt_g.score):
            # The fairest selection is feasible, and its f is at least OPT_g, except under head counts.
            least = opt_g.lo if self.problem.instance.population.counts is None else 0.0
            return replace(found, lo=min(least, found.bound), feasible=None)
        search = LocalSearch(self.problem, sure, self._best_known(sure, opt_g).selection)
        search.descend_from([found.selection], 1e9, budget)
        search.perturb(30, 1e9, budget)
        score = self.problem.instance.score(search.best)
        return replace(found, selection=search.best, score=score, lo=score.f, bound=max(found.bound, score.f))

    def _proof(self, goal: Goal, start: Selection, budget: Budget) -> Proof:
        proof = self._prove(self.problem, goal, start, budget)
        if proof.optimal or self._shares_work:
            return proof
        # A solver that was stopped early may have no bound at all.
        late = Budget(threads=budget.threads).limited(_SECONDS_FOR_A_LATE_BOUND)
        bound = min(proof.bound, upper_bound(self.problem, goal, proof.selection, late))
        return Proof.of(self.problem, goal, proof.selection, bound, proof.route)


def _optimum(proof: Proof, seconds: float) -> Optimum:
    return Optimum(
        proof.selection, proof.score, proof.value, proof.bound, proof.optimal, proof.route, seconds
    )


def _prover(method: str, solver: str) -> Prover:
    if method == "enumerate":
        from bsmilp.enumeration import prove_by_enumeration

        return prove_by_enumeration
    if method == "ilp":
        from bsmilp.ilp.prover import prove_by_ilp

        return partial(prove_by_ilp, solver=solver)
    from bsmilp.exact.engine import prove_exactly

    return partial(prove_exactly, solver=solver)
