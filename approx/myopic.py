"""Myopic (Fish et al. 2019), for groups: each step serves whoever is worst off."""

from dataclasses import replace

import numpy as np

from approx.base.deadline import Deadline
from approx.base.lazy_greedy import TIE, LazyGreedy
from approx.base.outcome import Outcome
from approx.base.problem import Problem
from approx.base.truncated import Truncated
from approx.greedy import describe


def myopic(problem: Problem, deadline: Deadline) -> Outcome:
    """From the required items, or else Greedy's first, add the item that raises the worst group most."""
    chosen = LazyGreedy(problem, deadline, per_cost=problem.constraints.budget is not None)
    if not problem.required:
        chosen.pick(Truncated.mean(problem))
    hopeful = np.arange(problem.instance.n_groups)
    while len(hopeful) and not chosen.is_full and not deadline.expired:
        values = (chosen.levels[-1] / problem.level_weights)[hopeful]
        worst = int(hopeful[np.argmax(values <= values.min() * (1 + TIE))])
        if chosen.pick(Truncated.mean(problem, worst)) is None:
            hopeful = hopeful[hopeful != worst]
    chosen.fill()
    found = describe(problem, Truncated.mean(problem), "myopic", chosen)
    return Outcome.of(problem, found.selection, replace(found.run, objective=found.run.g))
