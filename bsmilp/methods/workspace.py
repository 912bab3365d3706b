"""Any method on one instance and size, with shared steps computed once."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from approx.base.deadline import Deadline
from approx.base.floors import NO_FLOOR, Floor, Tau
from approx.base.goal import FAIRNESS, UTILITY, Goal
from approx.base.outcome import Outcome, Run
from approx.base.problem import Problem
from approx.bounds.certificate import submodular_bound, upper_bound
from bsmilp.base.approximations import Approximations
from bsmilp.base.choices import EXACT_METHODS
from bsmilp.base.options import Options
from bsmilp.exact.frontier import FrontierProof, climb
from bsmilp.exact.optima import Optima
from bsmilp.exact.proof import Proof
from bsmilp.methods.answers import Answer, Status, scored
from bsmilp.methods.floors import Verdict, judged, loosest_floor
from bsmilp.methods.rules import Rules
from bsmilp.methods.stops import with_cause
from bsmilp.methods.ties import SHARE_BEFORE_RAISING, raises_f, with_higher_f
from instances.base.arrays import Selection
from instances.instance import Instance, Score
from instances.kernels import clock

SHARE_BEFORE_SIMULATING = 0.9
"""Of a time limit: more gives a tighter bound on the sample, and wider intervals. By estimate."""
LEAST_SECONDS_TO_SIMULATE = 0.2
"""Also after the deadline or Ctrl-C. It is enough for all the default simulations on the paper's graphs."""


class Workspace:
    """Turns indices and scores into answers. `problem.instance` is the sample, for influence.

    `limits` may cut short the drawing of that sample, and the simulations of `solve`.
    """

    def __init__(
        self, instance: Instance, rules: Rules, threads: int = 1, limits: Deadline | None = None
    ) -> None:
        start = clock.now()
        self._set_up(rules.problem(instance, threads, limits or Deadline(threads=threads)), limits)
        self.problem.origin  # noqa: B018  (every method needs it, so each one's time counts it)
        self.setup_seconds = clock.now() - start

    @classmethod
    def of(cls, problem: Problem) -> Workspace:
        """With no limits, and nothing computed yet."""
        workspace = cls.__new__(cls)
        workspace._set_up(problem, None)
        return workspace

    def _set_up(self, problem: Problem, limits: Deadline | None) -> None:
        self.problem, self._limits, self.setup_seconds = problem, limits, 0.0
        self._approximations = Approximations(problem)
        self._optima: dict[tuple[str, str], Optima] = {}

    def optima(self, method: str = "exact", solver: str = "highs") -> Optima:
        if (method, solver) not in self._optima:
            self._optima[method, solver] = Optima(self.problem, method, solver, self._approximations)
        return self._optima[method, solver]

    def solve(
        self,
        options: Options,
        objective: str,
        floor: Floor,
        deadline: Deadline,
        mip_gap: float | None = None,
    ) -> Answer:
        """`objective` and `mip_gap` have been checked. Only "bsm" heeds the floor."""
        if self._limits and self.problem.instance.accuracy:
            deadline = deadline.share(SHARE_BEFORE_SIMULATING)
        if options.method not in EXACT_METHODS:
            return self._approximate(options, objective, floor, deadline)
        optima = self.optima(options.method, options.solver)
        if objective == "bsm":
            found = optima.bsm(floor, deadline, mip_gap)
        elif objective == "fairness":
            found = self.fairest(optima, deadline, mip_gap)
        else:
            found = optima.utility(deadline, mip_gap)
        opt_g = optima.opt_g if objective == "bsm" else None
        answer = self.answer_of(found, options.method, objective, floor, opt_g)
        return with_cause(answer, self.problem, deadline, mip_gap)

    def fairest(self, optima: Optima, deadline: Deadline, mip_gap: float | None = None) -> Proof:
        """OPT_g as an answer for the user, and so with f raised. A floor needs only `optima.fairness`."""
        found, start = optima.fairness(deadline.share(SHARE_BEFORE_RAISING), mip_gap), clock.now()
        better = with_higher_f(self.problem, Outcome(found.selection, found.score, ()), deadline)
        selection, seconds = tuple(sorted(better.selection)), found.seconds + clock.now() - start
        if better.score.g > found.value:  # by luck, where g was left open
            found = optima.offer_fairer(selection)
        return replace(found, selection=selection, score=better.score, seconds=seconds)

    def answer_of(
        self, found: Proof, method: str, objective: str, floor: Floor, opt_g: Proof | None = None
    ) -> Answer:
        """For "bsm", `opt_g` is what is known of OPT_g."""
        instance = self.problem.instance
        verdict: Verdict = None, ()
        status: Status = "optimal" if found.optimal else "stopped"
        if objective == "bsm":
            assert opt_g is not None
            opt_g = None if floor.by_group or (floor.fixed and found.feasible) else opt_g
            verdict = judged(instance, floor, found.selection, found.feasible, opt_g)
            if (
                opt_g
                and floor.on_distance
                and not Goal.under(floor, opt_g.score.g).is_looser_than(
                    loosest_floor(instance, floor, opt_g.selection)
                )
            ):
                # What was proven holds under too high a floor.
                bound = submodular_bound(self.problem, UTILITY, found.selection, Deadline().limited(0))
                found = replace(found, bound=bound, optimal=False)
            elif not verdict[0]:
                found = replace(found, optimal=False)
            proven = found.optimal and (opt_g is None or opt_g.optimal)
            status = "optimal" if proven else "infeasible" if found.out_of_reach else "stopped"
        result = Answer(
            **self._shared_fields(
                found.selection, found.score, found.seconds, method, objective, floor, verdict
            ),
            status=status,
            route=found.route,
            settled=found.optimal,
            opt_g=opt_g.value if opt_g else None,
            opt_g_bound=opt_g.bound if opt_g else None,
            _bound=found.bound,
        )
        return self._stopped_if_cut_short(result)

    def frontier(self, solver: str, deadline: Deadline) -> FrontierProof:
        """The frontier. None of it is proven on a sample that was cut short."""
        frontier_proof, accuracy = (
            climb(self.optima("exact", solver), deadline),
            self.problem.instance.accuracy,
        )
        if not (accuracy and accuracy.cut_short):
            return frontier_proof
        return replace(
            frontier_proof,
            points=[replace(point, proven=False) for point in frontier_proof.points],
            complete=False,
        )

    def _approximate(self, options: Options, objective: str, floor: Floor, deadline: Deadline) -> Answer:
        raising = raises_f(options.method, objective)
        first = deadline.share(SHARE_BEFORE_RAISING) if raising else deadline
        timed = self._approximations.run(options, objective, floor, first)
        stopped, start = first.expired, clock.now()
        if raising:
            better = with_higher_f(self.problem, timed.outcome, deadline, options.seed)
            timed = replace(timed, outcome=better, seconds=timed.seconds + clock.now() - start)
        outcome, stopped, bsm = timed.outcome, stopped or deadline.expired, objective == "bsm"
        decided = bsm and (floor.fixed or floor == NO_FLOOR)
        feasible = floor.is_met(outcome.score.group_values) if decided else None
        needs_opt_g = bsm and not (floor.by_group or (floor.fixed and feasible))
        verdict = judged(self.problem.instance, floor, outcome.selection, feasible)
        result = Answer(
            **self._shared_fields(
                outcome.selection, outcome.score, timed.seconds, options.method, objective, floor, verdict
            ),
            status="stopped" if stopped else "approximate",
            opt_g=timed.opt_g if needs_opt_g else None,
            greedy_steps=outcome.greedy_steps,
            evaluations=timed.evaluations,
            _bound=partial(self._certificate, outcome.selection, objective, floor, stopped),
            _trace=partial(_trace_rows, self.problem.instance, outcome.trace),
        )
        return self._stopped_if_cut_short(result)

    def _stopped_if_cut_short(self, result: Answer) -> Answer:
        if result.sample_cut_short:
            return replace(result, status="stopped", settled=False)
        return replace(result, status="stopped") if result.simulations_cut_at else result

    def _for_simulating(self) -> Deadline:
        return (self._limits or Deadline(threads=self.problem.threads)).at_least(LEAST_SECONDS_TO_SIMULATE)

    def _shared_fields(
        self,
        selection: Selection,
        score: Score,
        seconds: float,
        method: str,
        objective: str,
        floor: Floor,
        verdict: Verdict,
    ) -> dict[str, Any]:
        instance = self.problem.instance
        accuracy, estimate = instance.accuracy, instance.estimate(selection, self._for_simulating())
        return vars(scored(instance, selection, score, estimate, self.problem.constraints)) | {
            "feasible": verdict[0],
            "_caveats": verdict[1],
            "sample_f": score.f if estimate else None,
            "sample_g": score.g if estimate else None,
            "sample_epsilon": accuracy.epsilon if accuracy else None,
            "sample_cut_short": bool(accuracy and accuracy.cut_short),
            "estimate": estimate,
            "seconds": self.setup_seconds + seconds,
            "method": method,
            "objective": objective,
            "_scale": instance.distance_scale,
            "tau": floor.value if objective == "bsm" and isinstance(floor, Tau) else None,
            "_floor": floor if objective == "bsm" and not isinstance(floor, Tau) else None,
        }

    def _certificate(self, selection: Selection, objective: str, floor: Floor, hurried: bool) -> float:
        problem = self.problem
        deadline = Deadline(threads=problem.threads).limited(0 if hurried else None)
        goal, start = FAIRNESS if objective == "fairness" else UTILITY, selection
        if not problem.constraints.admits(start):  # at its theorem's size, BSM-Saturate takes too many
            start = problem.constraints.completed(start)
        if objective == "bsm" and floor != NO_FLOOR:
            # Any selection's g is a lower bound on OPT_g, and a lower floor only raises the bound.
            fairest = self._approximations.run(Options("bsm-polish"), "fairness", NO_FLOOR, deadline).outcome
            goal = loosest_floor(problem.instance, floor, fairest.selection)
            if not goal.allows(problem.instance.score(start)):
                goal, start = (goal, fairest.selection) if goal.allows(fairest.score) else (UTILITY, start)
        return upper_bound(problem, goal, start, deadline)


def _trace_rows(instance: Instance, trace: tuple[Run, ...]) -> list[tuple[Any, ...]]:
    return [
        (number, run.stage, run.target, run.accepted, step, *values)
        for number, run in enumerate(trace, 1)
        for step, values in enumerate(
            zip(instance.labels_of(run.items), run.objective, run.f, run.g, strict=True), 1
        )
    ]
