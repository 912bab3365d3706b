"""Greedy (Nemhauser, Wolsey and Fisher 1978), which all the other algorithms call."""

from __future__ import annotations

from approx.base.deadline import Deadline
from approx.base.lazy_greedy import Path, extend
from approx.base.outcome import Outcome, Pass, Run
from approx.base.problem import Problem
from approx.base.truncated import Truncated
from instances.base.arrays import Floats, Selection


def greedy(problem: Problem, deadline: Deadline) -> Outcome:
    """S_f: k times, add the item that raises f most."""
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

    If no item gains before that, `fill` goes on by gain in f.
    """
    path = Path.empty(problem.origin, (size or problem.k) - len(problem.required))
    count = extend(problem, objective, path, 0, False, deadline)
    if fill and count < len(path.picks):
        count = extend(problem, Truncated.mean(problem), path, count, True, deadline)
    return describe(problem, objective, stage, tuple(path.picks[:count].tolist()), path.levels[: count + 1])


def describe(problem: Problem, objective: Truncated, stage: str, picks: Selection, levels: Floats) -> Pass:
    """`levels` has a row before the first pick, and one after each."""
    values, means = objective.at(levels), levels / problem.level_weights
    f, g = means[:, -1].copy(), means[:, :-1].min(axis=1)
    run = Run(stage, picks, values[1:], f[1:], g[1:])
    return Pass(problem.required + picks, values[-1], g[-1], objective.saturated(levels[-1]), run)
