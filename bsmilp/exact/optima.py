"""What is known of OPT_f, OPT_g and the BSM optima of one problem.

OPT_g is only ever known to lie in an interval. So a BSM optimum is bounded under the loose floor, that of the
interval's lower end, and a selection counts as feasible only under the sure floor, that of its upper end.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial

from approx.base.deadline import Deadline
from approx.base.floors import NO_FLOOR, Floor
from approx.base.goal import FAIRNESS, LEAST_IMPROVEMENT, TOLERANCE, UTILITY, Goal, just_above
from approx.base.problem import Problem
from approx.bounds.certificate import submodular_bound, upper_bound
from approx.swaps.search import LocalSearch
from bsmilp.base.approximations import Approximations
from bsmilp.base.options import Options
from bsmilp.exact.proof import OPTIMALITY_GAP, Proof, Prover
from bsmilp.exact.vast_cutoffs import InDistances, deciding, is_vast
from instances.base.arrays import Selection
from instances.distance_scale import CUTOFF_ROUNDING
from instances.instance import Score
from instances.kernels import clock
from instances.matrix import MatrixInstance

# The shares trade a stopped answer against its bound on OPT_g. Set on towns and precincts.
_SHARE_OF_OPT_G = 0.7
"""Of a time limit, for a method that cannot resume, and so must prove OPT_g before it starts on f."""
_SHARE_BEFORE_POLISHING = 0.05
"""Easy problems are settled within this share of a time limit, and are spared a run of bsm-polish."""
_SHARES_OF_THE_ROUNDS = (0.5, 0.95)
"""Of the time left. A second round gives f what OPT_g did not need. `_seek_sure` follows each."""
_WORK_ON_A_SURE_SELECTION = 1e9
"""Half of what bsm-polish spends, since it starts from a good selection."""
SECONDS_FOR_A_LATE_BOUND = 0.1
"""Past the deadline: more gives a stopped solver a tighter bound, and overruns the time limit further."""


@dataclass(frozen=True, eq=False)
class Optimum:
    """The best selection found, and the interval [lo, hi] that holds the optimum.

    For BSM, `feasible` is None if no selection is known to meet the threshold of every possible OPT_g, and
    `settled` can hold while OPT_g is open. It is False where none was found that meets a fixed floor, and the
    selection is then the fairest. `seconds` counts the earlier solves that were needed.
    """

    selection: Selection
    score: Score
    lo: float
    bound: float
    optimal: bool
    route: str
    seconds: float
    settled: bool = False
    feasible: bool | None = True
    out_of_reach: bool = False
    """Whether it is proven that no selection meets the floor."""

    @classmethod
    def of(cls, proof: Proof, seconds: float) -> Optimum:
        proven = proof.optimal
        return cls(
            proof.selection, proof.score, proof.value, proof.bound, proven, proof.route, seconds, proven
        )

    @property
    def hi(self) -> float:
        """The bound, or the selection's value once that is proven best. Too coarse to set a threshold by."""
        return self.lo if self.settled else self.bound

    def top(self, problem: Problem) -> float:
        """The most that the optimum can be: the bound, unless that only ties with the proven value."""
        tie = just_above(problem, self.lo) * (
            1 + 2 * CUTOFF_ROUNDING if problem.instance.kmedian_cutoff else 1
        )
        return self.lo if self.settled and self.bound <= tie else self.bound


def best_known(
    problem: Problem,
    floor: Floor,
    opt_g: Optimum,
    found: Proof,
    others: list[tuple[Selection, Score]],
) -> Optimum:
    """The BSM optimum as far as it is known, from a proof under the loose floor and any other selections.

    It prefers a selection that meets the threshold wherever in its interval OPT_g lies.
    """
    loose, sure = (Goal(floor=floor.at(end)) for end in (opt_g.lo, opt_g.top(problem)))
    known = [(found.selection, found.score), *others, (opt_g.selection, opt_g.score)]
    feasible = any(sure.allows(score) for _, score in known)
    goal = sure if feasible else loose
    if not (found.optimal and goal.allows(found.score)):
        best, _ = max((pair for pair in known if goal.allows(pair[1])), key=lambda pair: pair[1].f)
        found = Proof.of(problem, goal, best, found.bound, found.route)
    if feasible:
        return replace(Optimum.of(found, 0.0), optimal=found.optimal and (floor.fixed or opt_g.optimal))
    # The fairest selection is feasible, and its f is at least OPT_g, except under head counts.
    least = min(opt_g.lo if problem.instance.population.counts is None else 0.0, found.bound)
    return replace(Optimum.of(found, 0.0), lo=least, optimal=False, settled=False, feasible=None)


class Optima:
    """Solves each of a problem's optima once. With `exact`, what one τ shows is used for the others.

    With a `mip_gap`, a solve ends once its answer is certified within that share.
    """

    def __init__(
        self,
        problem: Problem,
        method: str = "exact",
        solver: str = "highs",
        approximations: Approximations | None = None,
    ) -> None:
        self.problem, self.method, self.solver = problem, method, solver
        self._shares_work = method == "exact"
        self._approximations = approximations or Approximations(problem)
        self.prove = InDistances(_prover(method, solver, self._approximations))
        self._utility: Optimum | None = None
        self._fairest: Proof | None = None
        self._opt_g_had_its_turn = False
        self._proofs: list[tuple[Goal, Proof]] = []
        self._others: list[tuple[Selection, Score]] = []
        self._seconds_on_g = self._seconds_on_floors = self._elapsed_on_g = 0.0

    @property
    def opt_g(self) -> Optimum:
        """What is known of OPT_g by now. A BSM solve may have narrowed it."""
        assert self._fairest is not None
        return Optimum.of(self._fairest, self._seconds_on_g)

    def utility(self, deadline: Deadline, mip_gap: float | None = None) -> Optimum:
        if self._utility is None:
            first, seconds = self._approximate("greedy", "utility", deadline)
            start, deadline = clock.now(), deadline.named("OPT_f")
            proof = self._proof(replace(UTILITY, tolerance=_tolerance(mip_gap)), first, deadline)
            self._utility = Optimum.of(proof, seconds + clock.now() - start)
            if self._shares_work:
                self._proofs.append((UTILITY, proof))
                self._seconds_on_floors += self._utility.seconds
        return self._utility

    def fairness(self, deadline: Deadline, mip_gap: float | None = None) -> Optimum:
        if not self._opt_g_had_its_turn:
            self._opt_g_had_its_turn = True
            if not (self._fairest and self._fairest.optimal):
                self._narrow(replace(FAIRNESS, tolerance=_tolerance(mip_gap)), deadline)
        return self.opt_g

    def exact_fairness(self, deadline: Deadline) -> Optimum:
        """OPT_g with no tolerance, as every threshold and the frontier's last point can rest on."""
        if self._fairest is None or (self.opt_g.optimal and self.opt_g.top(self.problem) > self.opt_g.lo):
            self._opt_g_had_its_turn = True
            self._narrow(replace(FAIRNESS, tolerance=0.0), deadline)
        return self.opt_g

    def bsm(self, floor: Floor, deadline: Deadline, mip_gap: float | None = None) -> Optimum:
        """Settle f first, with OPT_g narrowed only as far as that needs, and then finish OPT_g.

        OPT_g is left open with a `mip_gap`, under a fixed floor, and where `fairness` was called before.
        """
        start, kept = clock.now() - self._elapsed_on_g, len(self._proofs)
        deadline = deadline.named(f"BSM at {floor}")
        if floor.fixed and not self._reaches(floor.at(0), deadline):
            return self._missed(floor.at(0), deadline)
        self._answer(floor, _tolerance(mip_gap), deadline)
        if mip_gap is None and not (floor.fixed or self._opt_g_had_its_turn):
            self.fairness(deadline)
            if not (deadline.expired or self._known(floor).settled):  # a proven OPT_g can break a last tie
                self._round(floor, TOLERANCE, deadline)
        found = self._known(floor)
        seconds = self._seconds_on_floors + clock.now() - self._elapsed_on_g - start
        if self._shares_work:
            self._seconds_on_floors = seconds
        else:
            del self._proofs[kept:], self._others[:]
        return replace(found, seconds=self._seconds_on_g + seconds)

    def decide(self, floor: Floor, score: Score, deadline: Deadline) -> None:
        """Narrow OPT_g until it is plain whether this score meets the threshold."""
        in_doubt = score.g >= floor.at(self.opt_g.lo) and not self._surely_meets(floor, score)
        # The other methods cannot resume, and would only fail again.
        if in_doubt and not deadline.expired and (self._shares_work or self.opt_g.optimal):
            limit = floor.highest_opt_g(score.g)
            goal = replace(FAIRNESS.deciding(limit), objective_limit=limit * (1 + LEAST_IMPROVEMENT))
            self._narrow(FAIRNESS if floor.on_distance and is_vast(self.problem, limit) else goal, deadline)

    @property
    def _resumes(self) -> bool:
        return self._shares_work and isinstance(self.problem.instance, MatrixInstance)

    def _reaches(self, floor: float, deadline: Deadline) -> bool:
        """Narrow OPT_g until a selection meets the floor, or none can."""
        self._begin_opt_g(deadline)
        if self.opt_g.lo < floor <= self.opt_g.bound:
            self._narrow(deciding(self.problem, FAIRNESS, floor), deadline)
        if self.opt_g.lo < floor <= self.opt_g.bound and self.opt_g.optimal and not deadline.expired:
            self._narrow(replace(FAIRNESS, tolerance=0.0), deadline)
        return self.opt_g.lo >= floor

    def _missed(self, floor: float, deadline: Deadline) -> Optimum:
        fairest = self.opt_g
        bound = submodular_bound(self.problem, UTILITY, fairest.selection, deadline.limited(0))
        return replace(
            fairest,
            lo=0.0,
            bound=bound,
            optimal=False,
            settled=False,
            feasible=False,
            out_of_reach=fairest.bound < floor,
        )

    def _begin_opt_g(self, deadline: Deadline) -> None:
        if self._fairest is None:
            self._estimate_opt_g("bsm-polish" if self._resumes else "saturate", deadline.share(0.5))
            if self._resumes:
                self._bound_opt_g_quickly(deadline)

    def _answer(self, floor: Floor, tolerance: float, deadline: Deadline) -> None:
        if self._resumes or floor.fixed:
            self._begin_opt_g(deadline)
        else:
            self.fairness(deadline.share(_SHARE_OF_OPT_G))
        shares: tuple[float, ...] = _SHARES_OF_THE_ROUNDS[-1:]
        if self._shares_work and math.isfinite(deadline.end):
            if self._resumes and self._round(floor, tolerance, deadline.share(_SHARE_BEFORE_POLISHING)):
                return
            self._offer(self._approximate("bsm-polish", "bsm", deadline, floor)[0])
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
            loose = Goal(floor=floor.at(self.opt_g.lo), tolerance=tolerance)
            start, score = self._best_allowed(loose)
            in_doubt = self._shares_work and not (self.opt_g.optimal or self._surely_meets(floor, score))
            proof = self._under_floor(loose, start, deadline.share(0.5) if in_doubt else deadline)
            if tolerance > TOLERANCE:  # a slightly worse selection may spare all work on OPT_g
                self._seek_sure(floor, deadline)
            if self._is_answer(self._known(floor), loose):
                return True
            self.decide(floor, proof.score, deadline)
            if proof.score.g >= floor.at(self.opt_g.lo):
                return self._is_answer(self._known(floor), loose)

    def _is_answer(self, known: Optimum, goal: Goal) -> bool:
        near = goal.tolerance > TOLERANCE and goal.is_answered(self.problem, known.lo, known.bound)
        return known.settled or (near and bool(known.feasible))

    def _surely_meets(self, floor: Floor, score: Score) -> bool:
        return score.g >= floor.at(self.opt_g.top(self.problem))

    def _known(self, floor: Floor) -> Optimum:
        opt_g = self.opt_g
        proof = self._tightest(Goal(floor=floor.at(opt_g.lo)))
        assert proof is not None
        return best_known(self.problem, floor, opt_g, proof, self._selections())

    def _tightest(self, goal: Goal) -> Proof | None:
        """A lower floor allows more selections, so its bound holds here too."""
        lower = [proof for own, proof in self._proofs if own.is_looser_than(goal)]
        return min(lower, key=lambda p: (not (p.optimal and goal.allows(p.score)), p.bound), default=None)

    def _selections(self) -> list[tuple[Selection, Score]]:
        return [*((proof.selection, proof.score) for _, proof in self._proofs), *self._others]

    def _best_allowed(self, goal: Goal) -> tuple[Selection, Score]:
        known = [*self._selections(), (self.opt_g.selection, self.opt_g.score)]
        return max((pair for pair in known if goal.allows(pair[1])), key=lambda pair: pair[1].f)

    def _under_floor(self, goal: Goal, start: Selection, deadline: Deadline) -> Proof:
        tightest = self._tightest(goal)
        if tightest and tightest.optimal and goal.allows(tightest.score):
            return tightest
        proof = tightest and Proof.of(self.problem, goal, start, tightest.bound, tightest.route)
        if not (proof and proof.optimal):
            fresh = self._proof(goal, start, deadline.named(deadline.task))
            proof = fresh.joined(self.problem, goal, proof) if proof else fresh
        self._proofs.append((goal, proof))
        return proof

    def _seek_sure(self, floor: Floor, deadline: Deadline) -> None:
        """Improve by swaps on the selections that meet the threshold wherever in its interval OPT_g lies."""
        opt_g = self.opt_g
        loose, sure = (Goal(floor=floor.at(end)) for end in (opt_g.lo, opt_g.top(self.problem)))
        best, score = self._best_allowed(loose)
        if sure.allows(opt_g.score) and not sure.allows(score):
            search = LocalSearch(self.problem, sure, self._best_allowed(sure)[0])
            search.descend_from([best], _WORK_ON_A_SURE_SELECTION, deadline)
            search.perturb(30, _WORK_ON_A_SURE_SELECTION, deadline)
            self._offer(search.best)

    def _offer(self, selection: Selection) -> None:
        self._others.append((selection, self.problem.instance.score(selection)))

    def _estimate_opt_g(self, method: str, deadline: Deadline) -> None:
        start = clock.now()
        fairest, seconds = self._approximate(method, "fairness", deadline)
        self._seconds_on_g += seconds - (clock.now() - start)  # the steps that it borrowed
        self._fairest = Proof.of(self.problem, FAIRNESS, fairest, math.inf, "submodular bound")
        self._spent_on_g(start)

    def _bound_opt_g_quickly(self, deadline: Deadline) -> None:
        start, fairest = clock.now(), self.opt_g.selection
        bound = submodular_bound(self.problem, FAIRNESS, fairest, deadline.share(0.1))
        self._fairest = Proof.of(self.problem, FAIRNESS, fairest, bound, "submodular bound")
        self._spent_on_g(start)

    def _narrow(self, goal: Goal, deadline: Deadline) -> None:
        if self._fairest is None:
            self._estimate_opt_g("saturate", deadline.share(0.5))
        start, known = clock.now(), self._fairest
        assert known is not None
        first, _ = max([(known.selection, known.score), *self._selections()], key=lambda pair: pair[1].g)
        self._fairest = self._proof(goal, first, deadline.named("OPT_g", "g")).joined(
            self.problem, goal, known
        )
        self._spent_on_g(start)

    def _spent_on_g(self, start: float) -> None:
        self._seconds_on_g += (seconds := clock.now() - start)
        self._elapsed_on_g += seconds

    def _approximate(
        self, method: str, objective: str, deadline: Deadline, floor: Floor = NO_FLOOR
    ) -> tuple[Selection, float]:
        timed = self._approximations.run(Options(method), objective, floor, deadline)
        return timed.outcome.selection, timed.seconds

    def _proof(self, goal: Goal, start: Selection, deadline: Deadline) -> Proof:
        proof = self.prove(self.problem, goal, start, deadline)
        if proof.optimal or self._shares_work:
            return proof
        # A solver that was stopped early may have no bound at all.
        late = Deadline(threads=deadline.threads).limited(SECONDS_FOR_A_LATE_BOUND)
        bound = min(proof.bound, upper_bound(self.problem, goal, proof.selection, late))
        return Proof.of(self.problem, goal, proof.selection, bound, proof.route)


def _tolerance(mip_gap: float | None) -> float:
    """A little less than the gap, since a proof's bound lies a step above its target."""
    return max(TOLERANCE, (mip_gap or 0.0) - OPTIMALITY_GAP)


def _prover(method: str, solver: str, approximations: Approximations) -> Prover:
    if method == "enumerate":
        from bsmilp.exact.enumeration import prove_by_enumeration

        return prove_by_enumeration
    if method == "ilp":
        from bsmilp.exact.ilp_prover import prove_by_ilp

        return partial(prove_by_ilp, solver=solver)
    from bsmilp.exact.engine import ExactProver

    return ExactProver(solver, approximations)
