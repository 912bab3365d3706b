"""Searching small instances for the one on which a method loses most."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from approx.base.deadline import Deadline
from bsmilp.base.options import Options
from bsmilp.gap.asks import Ask
from bsmilp.gap.measuring import measure_method
from bsmilp.gap.methods import Method
from bsmilp.gap.small_cases import SmallCase, anneal, shrunk
from bsmilp.methods.answers import Answer, Scored, scored
from bsmilp.methods.rules import Rules
from bsmilp.methods.workspace import Workspace
from instances.errors import InputError
from instances.instance import Instance

_MOST_ENUMERATED = 100_000
"""Up to here enumeration is quicker than setting up the routes. By estimate."""


@dataclass(frozen=True, kw_only=True)
class Trial:
    """A method on one case."""

    case: SmallCase
    instance: Instance
    selection: Scored
    optimum: Answer
    ratio: float
    feasible: bool


def search(
    judge: Judge, start: Callable[[], SmallCase], steps: int, rng: np.random.Generator, deadline: Deadline
) -> tuple[Trial, Trial | None, list[Trial]]:
    """The worst trial and the least fair one, both shrunk, and all that were tried before shrinking."""
    anneal(start, judge.ratio, steps, rng, deadline)
    tried, violation = list(judge.seen.values()), None
    if broken := [trial.case for trial in tried if not trial.feasible]:
        violation = judge(shrunk(min(broken, key=judge.fairness), judge.k, judge.fairness, deadline))
    lowest = min(tried, key=lambda trial: judge.ratio(trial.case))
    worst = judge(shrunk(lowest.case, judge.k, judge.ratio, deadline)) if lowest.feasible else violation
    assert worst
    return worst, violation, tried


@dataclass
class Judge:
    """Holds the method against the optimum, once for each case."""

    method: Method
    k: int
    ask: Ask
    seed: int | None
    """For a random method: the same in every case, so that a case has one answer."""
    seen: dict[Any, Trial] = field(default_factory=dict)

    def ratio(self, case: SmallCase) -> float:
        found = self(case)
        return found.ratio if found.feasible else math.inf

    def fairness(self, case: SmallCase) -> float:
        found = self(case)
        return math.inf if found.feasible else found.selection.g / floor_of(found.optimum)

    def __call__(self, case: SmallCase) -> Trial:
        if (key := case.key()) not in self.seen:
            self.seen[key] = self._judged(case)
        return self.seen[key]

    def _judged(self, case: SmallCase) -> Trial:
        instance = case.instance()
        workspace = Workspace(instance, Rules(self.k))
        prover = "enumerate" if math.comb(instance.n_items, self.k) <= _MOST_ENUMERATED else "exact"
        best = workspace.solve(Options(prover), self.ask.objective, self.ask.floor(instance), Deadline())
        chosen = self._selection(workspace, case)
        value = chosen.g if self.ask.objective == "fairness" else chosen.f
        return Trial(
            instance=instance,
            selection=chosen,
            optimum=best,
            ratio=value / best.value if best.value else 1.0,
            feasible=chosen.g >= self.ask.least_g(None, best.opt_g or 0.0),
            case=case,
        )

    def _selection(self, workspace: Workspace, case: SmallCase) -> Scored:
        method, instance, rules = self.method, workspace.problem.instance, Rules(self.k)
        attempt = measure_method(workspace, instance, rules, method, self.ask, Deadline(), seed=self.seed)
        chosen, error = attempt.items, attempt.error
        if error or len(chosen) != self.k:
            raise InputError(
                f"{method.name} failed: {error or f'it selected {len(chosen)} items, but k is {self.k}'}. "
                f"The benefits were {case.benefits.tolist()}, and the groups {case.groups.tolist()}"
            )
        return scored(instance, instance.indices_of(chosen))


def floor_of(optimum: Answer) -> float:
    return (optimum.tau or 0.0) * (optimum.opt_g or 0.0)
