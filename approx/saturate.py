"""Saturate (Krause, McMahan, Guestrin and Gupta 2008), held to the allowed selections."""

from approx.base.bisection import MOST_PROBES
from approx.base.deadline import Deadline
from approx.base.lazy_greedy import TIE
from approx.base.outcome import Outcome, Pass, Run
from approx.base.problem import Problem
from approx.base.truncated import Truncated
from approx.greedy import maximise

_PRECISION = 1e-3
"""Each halving costs a greedy pass, and raises OPT′_g by that share at most."""


def saturate(problem: Problem, deadline: Deadline) -> Outcome:
    """S_g: bisect the level t that Greedy can lift every group to, and keep the fairest set of all probes."""
    trace: list[Run] = []

    def probe(t: float) -> Pass:
        objective = Truncated.progress(problem, t, 1 / problem.instance.n_groups)
        found = maximise(problem, objective, "saturate", deadline)
        trace.append(found.run.judged(t, found.saturated))
        return found

    t_max = float((problem.ceiling / problem.level_weights)[:-1].min())
    best = probe(t_max)
    t_min = t_max if best.saturated else 0.0
    while t_min < (1 - _PRECISION) * t_max and len(trace) < MOST_PROBES and not deadline.expired:
        t = (t_min + t_max) / 2
        found = probe(t)
        if found.saturated:
            t_min = t
        else:
            t_max = t
        if found.g > best.g * (1 + TIE):
            best = found
    return Outcome.of(problem, best.selection, *trace)
