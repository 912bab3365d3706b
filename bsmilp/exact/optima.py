"""The three optima of one problem. For BSM, rounds bound f and narrow OPT_g in turn.

OPT_g starts as an estimate by swaps, and is narrowed only until the best selection is surely in or out.
"""

from __future__ import annotations

import math
from dataclasses import replace

from approx.base.deadline import Deadline
from approx.base.floors import Floor
from approx.base.goal import FAIRNESS, TOLERANCE, UTILITY, Goal
from approx.base.problem import Problem
from approx.bounds.certificate import submodular_bound
from approx.swaps.search import LocalSearch
from bsmilp.base.approximations import Approximations
from bsmilp.exact.findings import Candidate, Findings, best_allowed, best_known, loose_and_sure
from bsmilp.exact.method import ExactMethod
from bsmilp.exact.opt_g import OptG
from bsmilp.exact.proof import OPTIMALITY_GAP, Proof
from instances.base.arrays import Selection
from instances.instance import Score
from instances.kernels import clock

# The shares trade a stopped answer against its bound on OPT_g. Set on towns and precincts.
_SHARE_OF_OPT_G = 0.7
"""Of a time limit, for a method that cannot resume, and so must prove OPT_g before it starts on f."""
_SHARE_BEFORE_POLISHING = 0.05
"""Easy problems are settled within this share of a time limit, and are spared a run of bsm-polish."""
_SHARES_OF_THE_ROUNDS = (0.5, 0.95)
"""Of the time left. A second round gives f what OPT_g did not need. `_seek_sure` follows each."""
_WORK_ON_A_SURE_SELECTION = 1e9
"""Half of what bsm-polish spends, since it starts from a good selection."""


class Optima:
    """Solves each optimum once. With a `mip_gap`, a solve ends once it is certified within that share."""

    def __init__(
        self,
        problem: Problem,
        method: str = "exact",
        solver: str = "highs",
        approximations: Approximations | None = None,
    ) -> None:
        self.problem, self.method = problem, ExactMethod(problem, method, solver, approximations)
        self._findings = Findings()
        self._opt_g = OptG(self.method, self._findings)
        self._utility: Proof | None = None
        self._seconds_on_f = 0.0

    @property
    def opt_g(self) -> Proof:
        """What is known of OPT_g by now. A BSM solve may have narrowed it."""
        return self._opt_g.known

    def utility(self, deadline: Deadline, mip_gap: float | None = None) -> Proof:
        if self._utility is not None:
            return self._utility
        first, seconds = self.method.approximate("greedy", "utility", deadline)
        start, goal = clock.now(), replace(UTILITY, tolerance=_tolerance(mip_gap))
        proof = self._prove_utility(goal, first, deadline.named("OPT_f"))
        return self._keep_utility(replace(proof, seconds=seconds + clock.now() - start))

    def fairness(self, deadline: Deadline, mip_gap: float | None = None) -> Proof:
        self._opt_g.prove(_tolerance(mip_gap), deadline)
        return self.opt_g

    def offer_fairer(self, selection: Selection) -> Proof:
        """What is known of OPT_g, with a selection from elsewhere."""
        self._opt_g.resume(Proof.of(self.problem, FAIRNESS, selection, math.inf, self.opt_g.route))
        return self.opt_g

    def exact_fairness(self, deadline: Deadline) -> Proof:
        """OPT_g with no tolerance, as every floor and the frontier's last point can rest on."""
        self._opt_g.prove_exactly(deadline)
        return self.opt_g

    def bsm(self, floor: Floor, deadline: Deadline, mip_gap: float | None = None) -> Proof:
        """Settle f first, with OPT_g narrowed only as far as that needs, and then finish OPT_g.

        OPT_g is left open with a `mip_gap`, under a fixed floor, and where `fairness` was called before.
        """
        opt_g, findings = self._opt_g, self._findings
        start, kept = clock.now() - opt_g.elapsed, len(findings.proofs)
        deadline = deadline.named(f"BSM at {floor}")
        if floor.fixed and (missed := self._start_within(Goal.under(floor), deadline)):
            return replace(missed, seconds=opt_g.seconds + clock.now() - opt_g.elapsed - start)
        self._settle(floor, _tolerance(mip_gap), deadline)
        if mip_gap is None and not (floor.fixed or opt_g.had_its_turn):
            self.fairness(deadline)
            if not (deadline.expired or self._known(floor).optimal):  # a proven OPT_g can break a last tie
                self._round(floor, TOLERANCE, deadline)
        found = self._known(floor)
        seconds = self._seconds_on_f + clock.now() - opt_g.elapsed - start
        if self.method.shares_work:
            self._seconds_on_f = seconds
        else:
            del findings.proofs[kept:], findings.others[:]
        return replace(found, seconds=opt_g.seconds + seconds)

    def meets(self, floor: Floor, score: Score, deadline: Deadline) -> bool | None:
        """Whether the floor is met, with OPT_g solved for. None if the deadline leaves that open."""
        self.fairness(deadline)
        return self._opt_g.decide(floor, score, deadline)

    def _start_within(self, goal: Goal, deadline: Deadline) -> Proof | None:
        """Find a selection that meets fixed floors, for the rounds to start from. Else give the nearest."""
        nearest, out_of_reach = self._opt_g.nearest(goal, deadline)
        if goal.allows(nearest.score):
            self._offer(nearest.selection)
            return None
        bound = submodular_bound(self.problem, UTILITY, nearest.selection, deadline.limited(0))
        return replace(
            nearest, value=0.0, bound=bound, optimal=False, feasible=False, out_of_reach=out_of_reach
        )

    def _prove_utility(self, goal: Goal, start: Selection, deadline: Deadline) -> Proof:
        return self.method.prove(goal, start, deadline)

    def _keep_utility(self, proof: Proof) -> Proof:
        self._utility = proof
        if self.method.shares_work:
            self._findings.proofs.append((UTILITY, proof))
            self._seconds_on_f += proof.seconds
        return proof

    def _settle(self, floor: Floor, tolerance: float, deadline: Deadline) -> None:
        """Share the time among the rounds."""
        method = self.method
        if method.resumes or floor.fixed:
            self._opt_g.begin(deadline)
        else:
            self.fairness(deadline.share(_SHARE_OF_OPT_G))
        shares: tuple[float, ...] = _SHARES_OF_THE_ROUNDS[-1:]
        if method.shares_work and math.isfinite(deadline.end):
            if method.resumes and self._round(floor, tolerance, deadline.share(_SHARE_BEFORE_POLISHING)):
                return
            self._offer(method.approximate("bsm-polish", "bsm", deadline, floor)[0])
            shares = _SHARES_OF_THE_ROUNDS
        for share in shares:
            if self._round(floor, tolerance, deadline.share(share)):
                return
            self._seek_sure(floor, deadline.share(share))

    def _round(self, floor: Floor, tolerance: float, deadline: Deadline) -> bool:
        """Bound f under the loose floor, and narrow OPT_g until the best selection is in or out.

        Returns whether the answer is as good as was asked.
        """
        while True:
            loose = Goal(floor=floor.at(self.opt_g.value), tolerance=tolerance)
            start, score = self._best_allowed(loose)
            is_sure = self.opt_g.optimal or self._opt_g.meets(floor, score)
            in_doubt = self.method.shares_work and not is_sure
            proof = self._under_floor(loose, start, deadline.share(0.5) if in_doubt else deadline)
            if tolerance > TOLERANCE:  # a slightly worse selection may spare all work on OPT_g
                self._seek_sure(floor, deadline)
            if self._is_answered(floor, loose):
                return True
            if self._opt_g.decide(floor, proof.score, deadline) is not False:
                return self._is_answered(floor, loose)

    def _under_floor(self, goal: Goal, start: Selection, deadline: Deadline) -> Proof:
        tightest = self._findings.tightest(goal)
        if tightest and tightest.optimal and goal.allows(tightest.score):
            return tightest
        proof = tightest and Proof.of(self.problem, goal, start, tightest.bound, tightest.route)
        if not (proof and proof.optimal):
            fresh = self.method.prove(goal, start, deadline.named(deadline.task))
            proof = fresh.joined(self.problem, goal, proof) if proof else fresh
        self._findings.proofs.append((goal, proof))
        return proof

    def _seek_sure(self, floor: Floor, deadline: Deadline) -> None:
        """Improve by swaps on the selections that meet the floor wherever in its interval OPT_g lies."""
        loose, sure = loose_and_sure(self.problem, floor, self.opt_g)
        best, score = self._best_allowed(loose)
        if sure.allows(self.opt_g.score) and not sure.allows(score):
            search = LocalSearch(self.problem, sure, self._best_allowed(sure)[0])
            search.descend_from([best], _WORK_ON_A_SURE_SELECTION, deadline)
            search.perturb(30, _WORK_ON_A_SURE_SELECTION, deadline)
            self._offer(search.best)

    def _is_answered(self, floor: Floor, goal: Goal) -> bool:
        known = self._known(floor)
        near = goal.tolerance > TOLERANCE and goal.is_answered(self.problem, known.value, known.bound)
        return known.optimal or (near and bool(known.feasible))

    def _known(self, floor: Floor) -> Proof:
        proof = self._findings.tightest(Goal.under(floor, self.opt_g.value))
        assert proof is not None
        return best_known(self.problem, floor, self.opt_g, proof, self._findings.candidates)

    def _best_allowed(self, goal: Goal) -> Candidate:
        return best_allowed(goal, self._findings.candidates, self.opt_g)

    def _offer(self, selection: Selection) -> None:
        self._findings.others.append((selection, self.problem.instance.score(selection)))


def _tolerance(mip_gap: float | None) -> float:
    """A little less than the gap, since a proof's bound lies a step above its target."""
    return max(TOLERANCE, (mip_gap or 0.0) - OPTIMALITY_GAP)
