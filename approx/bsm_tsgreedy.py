"""BSM-TSGreedy: the paper's Algorithm 1."""

from dataclasses import replace

from approx.base.deadline import Deadline
from approx.base.lazy_greedy import LazyGreedy
from approx.base.outcome import Outcome
from approx.base.problem import Problem
from approx.base.truncated import Truncated
from approx.greedy import describe, maximise


def bsm_tsgreedy(problem: Problem, tau: float, s_f: Outcome, s_g: Outcome, deadline: Deadline) -> Outcome:
    """Lift every group to τ·OPT'_g, then spend what is left on Greedy's items, in Greedy's order."""
    opt_g, c = s_g.score.g, problem.instance.n_groups
    if tau * opt_g == 0:  # the constraint is empty
        return _after(problem, problem.open_slots, s_f)

    first = maximise(problem, Truncated.progress(problem, tau * opt_g, 1 / c), "cover", deadline, fill=False)
    trace = (*s_f.trace, *s_g.trace, first.run.judged(tau * opt_g, first.saturated))
    if not first.saturated:
        return _after(problem, 0, replace(s_g, trace=trace))

    chosen, steps = LazyGreedy(problem, deadline, per_cost=problem.constraints.budget is not None), 0
    for item in first.run.items:
        chosen.offer(item)
    for item in s_f.selection[len(problem.required) :]:
        if chosen.is_full:
            break
        chosen.offer(item)
        steps += 1
    chosen.fill()  # a budget or quotas may have turned some of them away
    second = describe(problem, Truncated.mean(problem), "top-up", chosen, start=len(first.run.items))
    return _after(problem, steps, Outcome.of(problem, second.selection, *trace, second.run))


def _after(problem: Problem, steps: int, outcome: Outcome) -> Outcome:
    """Greedy's first so many items guarantee a share of OPT_f, though only under k alone."""
    return replace(outcome, greedy_steps=steps if problem.constraints.size_only else None)
