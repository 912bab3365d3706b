"""Greedy for submodular cover (Wolsey 1982): within a logarithmic factor of the fewest items."""

import numpy as np

from approx.base.deadline import Deadline
from approx.base.floors import FLOOR_SLACK, Floors, Targets
from approx.base.lazy_greedy import LazyGreedy
from approx.base.problem import Problem
from approx.base.truncated import Truncated
from approx.greedy import maximise
from instances.base.arrays import Selection


def greedy_cover(problem: Problem, targets: Targets, deadline: Deadline) -> Selection:
    """Add the item that brings f and the groups nearest their targets, until none brings them nearer.

    Under a budget, that is for each unit of cost. Upper limits can leave the targets unmet.
    """
    chosen = LazyGreedy(problem, deadline, per_cost=problem.constraints.budget is not None)
    chosen.extend(progress_to(problem, targets))
    chosen.meet_quotas()
    return problem.required + chosen.picks


def toward(problem: Problem, floors: Floors, deadline: Deadline) -> Selection:
    """An allowed selection that brings the groups near their floors, even if one of them can get nothing."""
    return maximise(problem, progress_to(problem, Targets(g=floors)), "cover", deadline).selection


def progress_to(problem: Problem, targets: Targets) -> Truncated:
    """Σ_i min(1, f_i / target_i) / c + min(1, f / target f)."""
    f, g = targets.f / (1 - FLOOR_SLACK), np.array(targets.g) / (1 - FLOOR_SLACK)  # it has a slack of its own
    return Truncated.progress(problem, g, 1 / problem.instance.n_groups, f_target=f)
