"""bsm-polish: improve the paper's selections by swaps."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from approx.base.deadline import Deadline
from approx.base.goal import Goal
from approx.base.outcome import Outcome, Run
from approx.base.problem import Problem
from approx.swaps.search import LocalSearch

# More rounds miss the optimum less often, and take longer. Set on the paper's instances.
_CHEAP_ROUNDS, _CHEAP_WORK = 200, 4e6
"""Where rounds are cheap, a few milliseconds of them nearly always reach the optimum."""
_LEAST_ROUNDS = 10
_MOST_WORK = 2e9
"""About two seconds. Counting operations, not time, keeps the answer the same on every machine."""


def polish(
    problem: Problem,
    goal: Goal,
    starts: Sequence[Outcome],
    seed: int,
    deadline: Deadline,
    most_work: float = _MOST_WORK,
) -> Outcome:
    """A selection at least as good as every start that the goal allows. There must be one."""
    first = max((start for start in starts if goal.allows(start.score)), key=lambda s: goal.value(s.score))
    search = LocalSearch(problem, goal, first.selection, seed)
    search.descend_from(dict.fromkeys(start.selection for start in starts), most_work, deadline)
    search.perturb(_CHEAP_ROUNDS, _CHEAP_WORK, deadline)
    search.perturb(_LEAST_ROUNDS + search.size**2, most_work, deadline)

    score, items = problem.instance.score(search.best), tuple(problem.open_part(search.best).tolist())
    stage = "swaps for g" if goal.fairness else "swaps for f"
    value, f, g = (np.full(len(items), reached) for reached in (search.value, score.f, score.g))
    swaps = Run(stage, items, value, f, g)
    earlier = dict.fromkeys(run for start in starts for run in start.trace)
    return Outcome(search.best, score, (*earlier, swaps))
