"""Greedy (Nemhauser, Wolsey and Fisher 1978), which all the other algorithms call."""

from __future__ import annotations

from dataclasses import replace

from approx.base.deadline import Deadline
from approx.base.lazy_greedy import TIE, LazyGreedy
from approx.base.outcome import Outcome, Pass, Run
from approx.base.problem import Problem
from approx.base.truncated import Truncated


def greedy(problem: Problem, deadline: Deadline) -> Outcome:
    """S_f: while there is room, add the item that raises f most."""
    found = maximise(problem, Truncated.mean(problem), "greedy", deadline)
    return Outcome.of(problem, found.selection, found.run)


def maximise(
    problem: Problem,
    objective: Truncated,
    stage: str,
    deadline: Deadline,
    size: int | None = None,
    fill: bool = True,
) -> Pass:
    """Add the item of largest gain, the lowest on a tie, until there are `size` (k by default).

    An item must leave an allowed selection within reach. If none gains, `fill` goes on to such a selection.
    Under a budget, it is the better of that by gain per cost, and the best single item.
    """

    def run(size: int | None, per_cost: bool = False) -> Pass:
        chosen = LazyGreedy(problem, deadline, size, per_cost)
        chosen.extend(objective)
        if fill:
            chosen.fill()
        return describe(problem, objective, stage, chosen)

    constraints = problem.constraints
    if constraints.budget is None:
        return run(size)
    per_cost = run(size, per_cost=True)
    # Beside k or quotas, cheap items can use up the places. So the best single item is followed by more.
    by_gain = run(len(problem.required) + 1 if constraints.k is None and not constraints.quotas else size)
    if abs(by_gain.value - per_cost.value) > TIE * per_cost.value:
        better = max(per_cost, by_gain, key=lambda found: found.value)
    else:
        better = by_gain if fill and by_gain.f > per_cost.f * (1 + TIE) else per_cost
    both = per_cost.run.evaluations + by_gain.run.evaluations
    return replace(better, run=replace(better.run, evaluations=both))


def describe(problem: Problem, objective: Truncated, stage: str, chosen: LazyGreedy, start: int = 0) -> Pass:
    """The run leaves out the picks before `start`."""
    picks, levels = chosen.picks, chosen.levels[start:]
    values, means = objective.at(levels), levels / problem.level_weights
    f, g = means[:, -1].copy(), means[:, :-1].min(axis=1)
    run = Run(stage, picks[start:], values[1:], f[1:], g[1:], evaluations=chosen.evaluations)
    reached = values[-1], f[-1], g[-1], means[-1, :-1].copy(), objective.saturated(levels[-1])
    return Pass(problem.required + picks, *reached, run)
