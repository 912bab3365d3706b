"""SMSC (Ohsaka and Matsuoka 2021), as the paper's experiments use it."""

import math
from collections.abc import Callable

import numpy as np

from approx.base.bisection import bisect_alpha
from approx.base.deadline import Deadline
from approx.base.outcome import Outcome, Pass
from approx.base.problem import Problem
from approx.base.truncated import Truncated
from approx.greedy import maximise
from instances.errors import InputError


def smsc(problem: Problem, tau: float, s_g: Callable[[], Outcome], deadline: Deadline) -> Outcome:
    """Serve group 1 as well as can be, while group 2 gets τ of its own optimum. S_g is the fallback."""
    if problem.instance.n_groups != 2:
        raise InputError(f"SMSC needs exactly two groups, and this instance has {problem.instance.n_groups}")
    first, second = (
        maximise(problem, Truncated.mean(problem, i), f"group {i + 1}", deadline) for i in (0, 1)
    )

    def probe(alpha: float) -> Pass:
        targets = np.array([alpha * first.value, tau * second.value])
        return maximise(problem, Truncated.progress(problem, targets, 1.0), "smsc", deadline)

    selection, probes = bisect_alpha(probe, 2 * (1 - 1 / math.e), math.exp(-4), deadline)
    return Outcome.of(problem, selection or s_g().selection, first.run, second.run, *probes)
