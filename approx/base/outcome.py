"""What an approximation returns: its selection, and the runs that led there."""

from __future__ import annotations

from dataclasses import dataclass, replace

from approx.base.problem import Problem
from instances.base.arrays import Floats, Selection
from instances.instance import Score


@dataclass(frozen=True, eq=False)
class Run:
    """One pass that adds items in order, with the objective, f and g after each.

    A bisection's pass has the `target` that it tried, and says whether it was `accepted`.
    `evaluations` counts the items' gains that it computed, beyond those in the problem's origin.
    """

    stage: str
    items: Selection
    objective: Floats
    f: Floats
    g: Floats
    target: float | None = None
    accepted: bool | None = None
    evaluations: int = 0

    def judged(self, target: float, accepted: bool) -> Run:
        return replace(self, target=target, accepted=accepted)


@dataclass(frozen=True, eq=False)
class Pass:
    """What one greedy pass reached. The selection includes the required items."""

    selection: Selection
    value: float
    f: float
    g: float
    group_values: Floats
    saturated: bool
    run: Run


@dataclass(frozen=True, eq=False)
class Outcome:
    """A selection in the order chosen. `greedy_steps` is the k′ of BSM-TSGreedy's guarantee, if it holds."""

    selection: Selection
    score: Score
    trace: tuple[Run, ...]
    greedy_steps: int | None = None

    @classmethod
    def of(cls, problem: Problem, selection: Selection, *trace: Run) -> Outcome:
        return cls(selection, problem.instance.score(selection), trace)
