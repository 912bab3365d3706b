"""An exact method on one problem: where it gets a first selection, and how it proves a goal."""

from __future__ import annotations

from functools import partial

from approx.base.deadline import Deadline
from approx.base.floors import NO_FLOOR, Floor
from approx.base.goal import Goal
from approx.base.problem import Problem
from approx.bounds.certificate import upper_bound
from bsmilp.base.approximations import Approximations
from bsmilp.base.options import Options
from bsmilp.exact.proof import Proof, Prover
from bsmilp.exact.vast_cutoffs import InDistances
from instances.base.arrays import Selection
from instances.matrix import MatrixInstance

SECONDS_FOR_A_LATE_BOUND = 0.1
"""Past the deadline: more gives a stopped solver a tighter bound, and overruns the time limit further."""


class ExactMethod:
    """`name` is "exact", "ilp" or "enumerate"."""

    def __init__(
        self, problem: Problem, name: str, solver: str, approximations: Approximations | None = None
    ) -> None:
        self.problem, self.name, self.solver = problem, name, solver
        self.shares_work = name == "exact"
        """Whether one τ may use what another showed. The others are baselines, and solve each afresh."""
        self.resumes = self.shares_work and isinstance(problem.instance, MatrixInstance)
        """Whether a proof that was stopped goes on where it was."""
        self._approximations = approximations or Approximations(problem)
        self._prover = InDistances(_prover(name, solver, self._approximations))

    def approximate(
        self, algorithm: str, objective: str, deadline: Deadline, floor: Floor = NO_FLOOR
    ) -> tuple[Selection, float]:
        """A selection to start from, and its seconds as if it ran alone."""
        timed = self._approximations.run(Options(algorithm), objective, floor, deadline)
        return timed.outcome.selection, timed.seconds

    def prove(self, goal: Goal, start: Selection, deadline: Deadline) -> Proof:
        proof = self._prover(self.problem, goal, start, deadline)
        if proof.optimal or self.shares_work:
            return proof
        # A solver that was stopped early may have no bound at all.
        late = Deadline(threads=deadline.threads).limited(SECONDS_FOR_A_LATE_BOUND)
        bound = min(proof.bound, upper_bound(self.problem, goal, proof.selection, late))
        return Proof.of(self.problem, goal, proof.selection, bound, proof.route)


def _prover(name: str, solver: str, approximations: Approximations) -> Prover:
    if name == "enumerate":
        from bsmilp.exact.enumeration import prove_by_enumeration

        return prove_by_enumeration
    if name == "ilp":
        from bsmilp.exact.ilp_prover import prove_by_ilp

        return partial(prove_by_ilp, solver=solver)
    from bsmilp.exact.engine import ExactProver

    return ExactProver(solver, approximations)
