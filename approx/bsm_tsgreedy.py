"""BSM-TSGreedy: the paper's Algorithm 1."""

from dataclasses import replace

import numpy as np

from approx.base.deadline import Deadline
from approx.base.origin import add_items
from approx.base.outcome import Outcome, Run
from approx.base.problem import Problem
from approx.base.truncated import Truncated
from approx.greedy import describe, maximise
from instances.base.arrays import Selection


def bsm_tsgreedy(problem: Problem, tau: float, s_f: Outcome, s_g: Outcome, deadline: Deadline) -> Outcome:
    """Lift every group to τ·OPT'_g, then spend what is left on Greedy's items, in Greedy's order."""
    opt_g, c = s_g.score.g, problem.instance.n_groups
    if tau * opt_g == 0:  # the constraint is empty
        return replace(s_f, greedy_steps=problem.open_slots)

    first = maximise(problem, Truncated.progress(problem, tau * opt_g, 1 / c), "cover", deadline, fill=False)
    trace = (*s_f.trace, *s_g.trace, first.run.judged(tau * opt_g, first.saturated))
    if not first.saturated:
        return replace(s_g, trace=trace, greedy_steps=0)

    selection, steps = first.selection, 0
    for item in s_f.selection[len(problem.required) :]:
        if len(selection) == problem.k:
            break
        steps += 1
        if item not in selection:
            selection += (item,)
    second = _second_stage(problem, selection, len(first.selection))
    return replace(Outcome.of(problem, selection, *trace, second), greedy_steps=steps)


def _second_stage(problem: Problem, selection: Selection, start: int) -> Run:
    layout, state, levels = problem.instance.layout, problem.origin.state.copy(), problem.origin.levels.copy()
    path = []
    for items in [selection[len(problem.required) : start], *zip(selection[start:], strict=True)]:
        add_items(layout, state, levels, np.array(items, np.int64))
        path.append(levels.copy())
    return describe(problem, Truncated.mean(problem), "top-up", selection[start:], np.array(path)).run
