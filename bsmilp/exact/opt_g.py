"""OPT_g as an interval, which is narrowed only as far as each question needs."""

from __future__ import annotations

import math
from dataclasses import replace

from approx.base.deadline import Deadline
from approx.base.floors import Floor
from approx.base.goal import FAIRNESS, LEAST_IMPROVEMENT, Goal
from approx.bounds.certificate import submodular_bound
from approx.greedy_cover import toward
from bsmilp.exact.findings import Findings
from bsmilp.exact.method import ExactMethod
from bsmilp.exact.proof import Proof
from bsmilp.exact.vast_cutoffs import deciding, is_vast, under_one_floor
from instances.instance import Score
from instances.kernels import clock

_EXACTLY = replace(FAIRNESS, tolerance=0.0)


class OptG:
    """Each step starts from the fairest selection so far, which may be one of the `findings`."""

    def __init__(self, method: ExactMethod, findings: Findings) -> None:
        self._method, self._problem, self._findings = method, method.problem, findings
        self._proof: Proof | None = None
        self.had_its_turn = False
        """Whether a proof was sought for its own sake. Another try would only fail again."""
        self.seconds = 0.0
        """As if it ran alone, and so with the steps that it borrowed."""
        self.elapsed = 0.0

    @property
    def known(self) -> Proof:
        assert self._proof is not None
        return replace(self._proof, seconds=self.seconds)

    def resume(self, proof: Proof) -> None:
        """Take in what an earlier run showed."""
        self._proof = proof.joined(self._problem, FAIRNESS, self._proof) if self._proof else proof

    def begin(self, deadline: Deadline) -> None:
        """A first interval, with no proof."""
        if self._proof is not None:
            return
        self._estimate("bsm-polish" if self._method.resumes else "saturate", deadline.share(0.5))
        if self._method.resumes:
            start, fairest = clock.now(), self.known.selection
            bound = submodular_bound(self._problem, FAIRNESS, fairest, deadline.share(0.1))
            self._keep(Proof.of(self._problem, FAIRNESS, fairest, bound, "submodular bound"), start)

    def prove(self, tolerance: float, deadline: Deadline) -> None:
        if not self.had_its_turn:
            self.had_its_turn = True
            if not (self._proof and self._proof.optimal):
                self._narrow(replace(FAIRNESS, tolerance=tolerance), deadline)

    def prove_exactly(self, deadline: Deadline) -> None:
        if self._proof is None or (self.known.optimal and not self.known.is_exact(self._problem)):
            self.had_its_turn = True
            self._narrow(_EXACTLY, deadline)

    def nearest(self, goal: Goal, deadline: Deadline) -> tuple[Proof, bool]:
        """A selection that meets the goal's floors or comes nearest, and whether it is proven that none does.

        That is a question about OPT_g: under unequal floors, that of another problem. The proof is about this
        problem's, and may have no bound.
        """
        problem, method = self._problem, self._method
        starts = [selection for selection, _ in self._findings.candidates]
        for posed, least in under_one_floor(problem, goal):
            if posed is problem:
                self._seek(least, deadline)
                return self.known, self.known.bound < least
            findings = Findings(others=[(start, posed.instance.score(start)) for start in starts])
            other = OptG(ExactMethod(posed, method.name, method.solver), findings)
            other._seek(least, replace(deadline, listener=None))  # its values would mean nothing to the user
            # A least share of 0 is the same for all selections, however many floors they meet.
            starts.append(
                other.known.selection if other.known.value else toward(problem, goal.floor, deadline)
            )
            found = Proof.of(problem, FAIRNESS, starts[-1], math.inf, other.known.route)
            if other.known.bound < least or goal.allows(found.score) or deadline.expired:
                break
        self._proof = self._proof or found  # no fixed floor needs a better first interval
        return found, other.known.bound < least

    def _seek(self, g: float, deadline: Deadline) -> None:
        """Narrow until a selection has this g, or none can."""
        self.begin(deadline)
        if self.known.value < g <= self.known.bound:
            self._narrow(deciding(self._problem, FAIRNESS, g), deadline)
        if self.known.value < g <= self.known.bound and self.known.optimal and not deadline.expired:
            self._narrow(_EXACTLY, deadline)

    def meets(self, floor: Floor, score: Score) -> bool | None:
        """Whether the floor is met. None if that depends on where in its interval OPT_g lies."""
        if Goal.under(floor, self.known.top(self._problem)).allows(score):
            return True
        return None if Goal.under(floor, self.known.value).allows(score) else False

    def decide(self, floor: Floor, score: Score, deadline: Deadline) -> bool | None:
        """Narrow until `meets` can tell."""
        # The other methods cannot resume, and would only fail again.
        may_go_on = self._method.shares_work or self.known.optimal
        if self.meets(floor, score) is None and not deadline.expired and may_go_on:
            limit = floor.highest_opt_g(score.g)
            goal = replace(FAIRNESS.deciding(limit), objective_limit=limit * (1 + LEAST_IMPROVEMENT))
            self._narrow(FAIRNESS if floor.on_distance and is_vast(self._problem, limit) else goal, deadline)
        return self.meets(floor, score)

    def _estimate(self, algorithm: str, deadline: Deadline) -> None:
        start = clock.now()
        fairest, seconds = self._method.approximate(algorithm, "fairness", deadline)
        self.seconds += seconds - (clock.now() - start)
        self._keep(Proof.of(self._problem, FAIRNESS, fairest, math.inf, "submodular bound"), start)

    def _narrow(self, goal: Goal, deadline: Deadline) -> None:
        if self._proof is None:
            self._estimate("saturate", deadline.share(0.5))
        start, known = clock.now(), self.known
        first, _ = max([(known.selection, known.score), *self._findings.candidates], key=lambda c: c[1].g)
        found = self._method.prove(goal, first, deadline.named("OPT_g", "g"))
        self._keep(found.joined(self._problem, goal, known), start)

    def _keep(self, proof: Proof, start: float) -> None:
        self._proof, seconds = proof, clock.now() - start
        self.seconds += seconds
        self.elapsed += seconds
