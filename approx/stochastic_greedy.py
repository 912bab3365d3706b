"""Stochastic Greedy (Mirzasoleiman et al. 2015), which looks at a few random items a step."""

import math

import numpy as np

from approx.base.deadline import Deadline
from approx.base.lazy_greedy import LazyGreedy
from approx.base.outcome import Outcome
from approx.base.problem import Problem
from approx.base.truncated import Truncated
from approx.greedy import describe


def stochastic_greedy(problem: Problem, epsilon: float, seed: int, deadline: Deadline) -> Outcome:
    """While there is room, draw (n/k)·ln(1/ε) of the items left, and add the one that raises f most."""
    rng, f, left = np.random.default_rng(seed), Truncated.mean(problem), np.flatnonzero(problem.free)
    size = math.ceil(len(left) / max(problem.open_slots, 1) * -math.log(epsilon))
    chosen = LazyGreedy(problem, deadline, per_cost=problem.constraints.budget is not None)
    while len(left) and not chosen.is_full and not deadline.expired:
        drawn = rng.choice(len(left), min(size, len(left)), replace=False)
        item = chosen.pick(f, among=left[drawn])
        # What gains nothing now, or has no room, will be no better later.
        left = np.delete(left, drawn) if item is None else left[left != item]
    if len(left):
        chosen.fill()  # if the deadline came first
    chosen.pad()
    found = describe(problem, f, "stochastic-greedy", chosen)
    return Outcome.of(problem, found.selection, found.run)
