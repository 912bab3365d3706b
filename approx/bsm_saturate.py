"""BSM-Saturate: the paper's Algorithm 2."""

import math

from approx.base.bisection import bisect_alpha
from approx.base.deadline import Deadline
from approx.base.outcome import Outcome, Pass
from approx.base.problem import Problem
from approx.base.truncated import Truncated
from approx.greedy import maximise
from instances.errors import InputError


def bsm_saturate(
    problem: Problem, tau: float, s_f: Outcome, s_g: Outcome, epsilon: float, size: int, deadline: Deadline
) -> Outcome:
    """Find the largest α at which Greedy nearly reaches both α·OPT'_f and τ·OPT'_g with `size` items."""
    opt_f, opt_g, c = s_f.score.f, s_g.score.g, problem.instance.n_groups
    if tau * opt_g == 0:  # the constraint is empty
        return s_f

    def probe(alpha: float) -> Pass:
        objective = Truncated.progress(problem, tau * opt_g, 1 / c, f_target=alpha * opt_f)
        return maximise(problem, objective, "bsm-saturate", deadline, size)

    selection, probes = bisect_alpha(probe, 2 * (1 - epsilon / c), epsilon, deadline)
    return Outcome.of(problem, selection or s_g.selection, *s_f.trace, *s_g.trace, *probes)


def theorem_size(problem: Problem, epsilon: float) -> int:
    """k·ln(c/ε), the size at which the guarantee on f holds."""
    if not problem.constraints.size_only:
        raise InputError("theorem_size takes more than k items, so it cannot go with a budget or quotas")
    allowed = problem.instance.n_items - len(problem.constraints.barred)
    return min(allowed, max(problem.k, math.ceil(problem.k * math.log(problem.instance.n_groups / epsilon))))
