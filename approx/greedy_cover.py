"""Greedy for submodular cover (Wolsey 1982): within a logarithmic factor of the fewest items."""

from approx.base.deadline import Deadline
from approx.base.floors import FLOOR_SLACK, Targets
from approx.base.problem import Problem
from approx.base.truncated import Truncated
from approx.greedy import maximise
from instances.base.arrays import Selection

_FIRST_ROOM = 32
"""Steps to make room for. Room for every item would take a row of levels each."""


def greedy_cover(problem: Problem, targets: Targets, deadline: Deadline) -> Selection:
    """Add the item that brings f and the groups nearest their targets, until none brings them nearer."""
    objective, room = progress_to(problem, targets), _FIRST_ROOM
    while True:
        size = min(len(problem.required) + room, problem.k)
        found = maximise(problem, objective, "cover", deadline, size, fill=False).selection
        if len(found) < size or size == problem.k:
            return found
        room *= 4


def progress_to(problem: Problem, targets: Targets) -> Truncated:
    """Σ_i min(1, f_i / target g) / c + min(1, f / target f)."""
    f, g = (target / (1 - FLOOR_SLACK) for target in (targets.f, targets.g))  # it has a slack of its own
    return Truncated.progress(problem, g, 1 / problem.instance.n_groups, f_target=f)
