"""Any method on one instance and size, with shared steps computed once."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from approx.budget import Budget
from approx.certificate import upper_bound
from approx.goal import FAIRNESS, UTILITY, Goal
from approx.outcome import Run
from approx.problem import Problem
from bsmilp.approximations import Approximations
from bsmilp.choices import EXACT_METHODS
from bsmilp.optima import Optima, Optimum
from bsmilp.options import Options
from bsmilp.results import Evaluation, Result
from instances.arrays import Selection
from instances.instance import Instance, Score
from instances.kernels import clock

_SHARE_BEFORE_SIMULATING = 0.9
_LEAST_SECONDS_TO_SIMULATE = 0.2
"""Also after the deadline or Ctrl-C. It is enough for all the default simulations on the paper's graphs."""


class Workspace:
    """Turns indices and scores into results. `problem.instance` is the sample, for influence.

    `limits` may cut short the drawing of that sample, and the simulations of `solve`.
    """

    def __init__(
        self,
        instance: Instance,
        k: int,
        required: Iterable[Hashable] = (),
        forbidden: Iterable[Hashable] = (),
        threads: int = 1,
        limits: Budget | None = None,
    ) -> None:
        start = clock.now()
        self._limits = limits
        self.problem = Problem.build(
            instance, k, required, forbidden, threads, limits or Budget(threads=threads)
        )
        self.problem.origin  # noqa: B018  (every method needs it, so each one's time counts it)
        self.setup_seconds = clock.now() - start
        self._approximations = Approximations(self.problem)
        self._optima: dict[tuple[str, str], Optima] = {}

    def optima(self, method: str = "exact", solver: str = "highs") -> Optima:
        if (method, solver) not in self._optima:
            self._optima[method, solver] = Optima(self.problem, method, solver, self._approximations)
        return self._optima[method, solver]

    def solve(
        self, options: Options, objective: str, tau: float, budget: Budget, mip_gap: float | None = None
    ) -> Result:
        """`objective`, `tau` and `mip_gap` have been checked."""
        if self._limits and self.problem.instance.accuracy:
            budget = budget.share(_SHARE_BEFORE_SIMULATING)
        if options.method not in EXACT_METHODS:
            return self._approximate(options, objective, tau, budget)
        optima = self.optima(options.method, options.solver)
        if objective != "bsm":
            found = (optima.fairness if objective == "fairness" else optima.utility)(budget, mip_gap)
            return self.result_of(found, options.method, objective, tau)
        found = optima.bsm(tau, budget, mip_gap)
        return self.result_of(found, options.method, objective, tau, optima.opt_g)

    def result_of(
        self, found: Optimum, method: str, objective: str, tau: float, opt_g: Optimum | None = None
    ) -> Result:
        result = Result(
            **self._shared_fields(found.selection, found.score, found.seconds, method, objective, tau),
            status="optimal" if found.optimal else "stopped",
            route=found.route,
            settled=found.settled,
            opt_g=opt_g.lo if opt_g else None,
            opt_g_bound=opt_g.bound if opt_g else None,
            feasible=found.feasible if objective == "bsm" else None,
            _bound=found.bound,
        )
        return self._stopped_if_cut_short(result)

    def _approximate(self, options: Options, objective: str, tau: float, budget: Budget) -> Result:
        timed = self._approximations.run(options, objective, tau, budget)
        outcome, stopped, bsm = timed.outcome, budget.expired, objective == "bsm"
        result = Result(
            **self._shared_fields(
                outcome.selection, outcome.score, timed.seconds, options.method, objective, tau
            ),
            status="stopped" if stopped else "approximate",
            opt_g=timed.opt_g if bsm else None,
            feasible=True if bsm and tau == 0 else None,
            greedy_steps=outcome.greedy_steps,
            _bound=partial(self._certificate, outcome.selection, objective, tau, stopped),
            _trace=partial(_trace_rows, self.problem.instance, outcome.trace),
        )
        return self._stopped_if_cut_short(result)

    def _stopped_if_cut_short(self, result: Result) -> Result:
        if result.sample_cut_short:
            return replace(result, status="stopped", settled=False)
        return replace(result, status="stopped") if result.simulations_cut_at else result

    def _for_simulating(self) -> Budget:
        fresh = Budget(threads=self.problem.threads)
        if self._limits is None:
            return fresh
        enough = self._limits.remaining > _LEAST_SECONDS_TO_SIMULATE
        return self._limits if enough else fresh.limited(_LEAST_SECONDS_TO_SIMULATE)

    def __getstate__(self) -> dict[str, Any]:
        """A result carries its workspace, for `bound`. Limits and open proofs belong to this process."""
        return vars(self) | {"_limits": None, "_optima": {}}

    def lift_limits(self) -> None:
        """Results that are asked for from now on get all their simulations."""
        self._limits = None

    def _shared_fields(
        self, selection: Selection, score: Score, seconds: float, method: str, objective: str, tau: float
    ) -> dict[str, Any]:
        instance = self.problem.instance
        accuracy, estimate = instance.accuracy, instance.estimate(selection, self._for_simulating())
        evaluation = Evaluation.of(instance, selection, score, estimate)
        sampled = evaluation.f_interval is not None
        return vars(evaluation) | {
            "sample_f": score.f if sampled else None,
            "sample_g": score.g if sampled else None,
            "sample_epsilon": accuracy.epsilon if accuracy else None,
            "sample_cut_short": bool(accuracy and accuracy.cut_short),
            "estimate": estimate,
            "seconds": self.setup_seconds + seconds,
            "method": method,
            "objective": objective,
            "k": self.problem.k,
            "_cutoff": self.problem.instance.kmedian_cutoff,
            "tau": tau if objective == "bsm" else None,
        }

    def _certificate(self, selection: Selection, objective: str, tau: float, hurried: bool) -> float:
        problem = self.problem
        budget = Budget(threads=problem.threads).limited(0 if hurried else None)
        goal, start = FAIRNESS if objective == "fairness" else UTILITY, selection[: problem.k]
        if objective == "bsm" and tau > 0:
            # Any selection's g is a lower bound on OPT_g, and a lower threshold only raises the bound.
            fairest = self._approximations.run(Options("bsm-polish"), "fairness", tau, budget).outcome
            goal = Goal.bsm(tau, fairest.score.g)
            if not goal.allows(problem.instance.score(start)):
                start = fairest.selection
        return upper_bound(problem, goal, start, budget)


def _trace_rows(instance: Instance, trace: tuple[Run, ...]) -> list[tuple[Any, ...]]:
    return [
        (number, run.stage, run.target, run.accepted, step, *values)
        for number, run in enumerate(trace, 1)
        for step, values in enumerate(
            zip(instance.labels_of(run.items), run.objective, run.f, run.g, strict=True), 1
        )
    ]
