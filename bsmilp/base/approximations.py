"""Runs the approximations on one problem, sharing the steps that they have in common."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from approx.base.deadline import Deadline
from approx.base.floors import NO_FLOOR, Floor, MinG, Tau
from approx.base.goal import FAIRNESS, UTILITY, Goal
from approx.base.outcome import Outcome
from approx.base.problem import Problem
from approx.base.shares import in_shares
from approx.bsm_polish import polish
from approx.bsm_saturate import bsm_saturate, theorem_size
from approx.bsm_tsgreedy import bsm_tsgreedy
from approx.greedy import greedy
from approx.greedy_cover import toward
from approx.mwu import mwu
from approx.myopic import myopic
from approx.saturate import saturate
from approx.smsc import smsc
from approx.stochastic_greedy import stochastic_greedy
from bsmilp.base.options import Options
from instances.kernels import clock


@dataclass(frozen=True, eq=False)
class Timed:
    """An outcome, its seconds and evaluations as if it ran alone, and the OPT'_g that it used, if any."""

    outcome: Outcome
    seconds: float
    opt_g: float | None
    evaluations: int | None


@dataclass(eq=False)
class Approximations:
    problem: Problem
    _shared: dict[str, tuple[Outcome, float]] = field(default_factory=dict)

    def run(self, options: Options, objective: str, floor: Floor, deadline: Deadline) -> Timed:
        problem, used = self.problem, dict[str, tuple[Outcome, float]]()
        earlier, start = set(self._shared), clock.now()

        def shared(name: str, compute: Callable[[Deadline], Outcome], share: float = 1.0) -> Outcome:
            if name not in used:
                used[name] = self._step(name, compute, deadline.share(share))
            return used[name][0]

        def s_f() -> Outcome:
            return shared("Greedy", lambda deadline: greedy(problem, deadline))

        def s_g() -> Outcome:
            return shared("Saturate", lambda deadline: saturate(problem, deadline))

        def fairest(share: float) -> Outcome:
            starts, seed = [s_g(), s_f()], options.seed
            return shared(
                f"swaps for g, seed {seed}", lambda b: polish(problem, FAIRNESS, starts, seed, b), share
            )

        def tau() -> float:
            """The paper's algorithms know no other floor."""
            if isinstance(floor, Tau):
                return floor.value
            g = s_g().score.g
            return min(Goal.under(floor, g).floors.min() / g, 1.0) if g else 0.0

        def two_stage() -> Outcome:
            return bsm_tsgreedy(problem, tau(), s_f(), s_g(), deadline)

        def bisected() -> Outcome:
            size = theorem_size(problem, options.epsilon) if options.theorem_size else problem.k
            return bsm_saturate(problem, tau(), s_f(), s_g(), options.epsilon, size, deadline)

        def polished() -> Outcome:
            if objective == "fairness":
                return fairest(1.0)
            if objective == "utility" or floor == NO_FLOOR:
                return polish(problem, UTILITY, [s_f()], options.seed, deadline)
            if isinstance(floor.at(0), tuple):
                return self._polished_by_group(Goal.under(floor), s_f(), options, deadline)
            starts = [s_f(), two_stage(), bisected(), fairest(0.5)]
            goal = Goal.under(floor, starts[-1].score.g)
            if not any(goal.allows(start.score) for start in starts):
                return max(starts, key=lambda start: start.score.g)
            return polish(problem, goal, [*starts, s_g()], options.seed, deadline)

        methods: dict[str, Callable[[], Outcome]] = {
            "greedy": s_f,
            "saturate": s_g,
            "smsc": lambda: smsc(problem, tau(), s_g, deadline),
            "bsm-tsgreedy": two_stage,
            "bsm-saturate": bisected,
            "bsm-polish": polished,
            "stochastic-greedy": lambda: stochastic_greedy(problem, options.epsilon, options.seed, deadline),
            "mwu": lambda: mwu(problem, options.epsilon, deadline),
            "myopic": lambda: myopic(problem, deadline),
        }
        outcome = methods[options.method]()
        if (kept := problem.trimmed(outcome.selection)) != outcome.selection:
            outcome = replace(outcome, selection=kept, score=problem.instance.score(kept))
        borrowed = sum(seconds for name, (_, seconds) in used.items() if name in earlier)
        opt_g = max((step.score.g for name, (step, _) in used.items() if name != "Greedy"), default=None)
        evaluations = self._evaluations(options.method, [outcome, *(step for step, _ in used.values())])
        return Timed(outcome, clock.now() - start + borrowed, opt_g, evaluations)

    def _evaluations(self, method: str, steps: list[Outcome]) -> int | None:
        """How often one item's gains were computed. Swaps are priced from tables, which is other work."""
        if method == "bsm-polish":
            return None
        origin, runs = self.problem.origin, {run for step in steps for run in step.trace}
        reads_first_gains = len(origin.gains) > 0 and method != "stochastic-greedy"
        at_origin = len(self.problem.required) + reads_first_gains * int(origin.free.sum())
        return at_origin + sum(run.evaluations for run in runs)

    def _polished_by_group(self, goal: Goal, s_f: Outcome, options: Options, deadline: Deadline) -> Outcome:
        """The starts come from the problem in which the groups' floors are one."""
        problem, (shares, least) = self.problem, in_shares(self.problem, goal.floor)
        inner, quiet = Approximations(shares), replace(deadline, listener=None)
        runs = ("bsm-tsgreedy", "bsm", 1.0), ("bsm-saturate", "bsm", 1.0), ("bsm-polish", "fairness", 0.5)
        found = [toward(problem, goal.floor, deadline)]
        for method, objective, share in runs:
            timed = inner.run(replace(options, method=method), objective, MinG(least), quiet.share(share))
            found.append(timed.outcome.selection)
        found.sort(key=lambda selection: -shares.instance.score(selection).g)
        starts = [*(Outcome.of(problem, selection) for selection in found), s_f]
        if not any(goal.allows(start.score) for start in starts):
            return starts[0]
        return polish(problem, goal, starts, options.seed, deadline)

    def _step(
        self, name: str, compute: Callable[[Deadline], Outcome], deadline: Deadline
    ) -> tuple[Outcome, float]:
        if name in self._shared:
            return self._shared[name]
        start = clock.now()
        step = compute(deadline.named(name)), clock.now() - start
        if not deadline.expired:  # a step that was cut short must not stand in for the whole one later
            self._shared[name] = step
        return step
