"""Which route runs when.

Turns are measured in operations, each about a nanosecond, and never in time. So a finished run's answer is
the same on any machine and thread count.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

from approx.budget import Budget
from bsmilp.exact.lagrangian import Lagrangian
from bsmilp.exact.route import Route, Standing
from bsmilp.exact.search import Search
from bsmilp.exact.simple_routes import Enumeration, Polish, SubmodularBound, Swaps
from instances.arrays import Selection
from instances.matrix import MatrixInstance

Turn = tuple[Route, float]

_FIRST_TURN = 3e7
"""Enough for the search to prove most cells of the paper's sweeps, which are then spared all else."""
_LONGEST_TURN = 3e8
"""Longer turns would be slower to notice that another route has taken the lead."""
_MOST_SLOTS_TO_SEARCH = 12
"""With more, the search finished first on none of the paper's graphs."""
_MOST_BYTES_TO_SEARCH = 2**27
_MOST_CALLS_TO_ENUMERATE = 20_000
"""For a user's function, enumeration is preferred while it is quick: it needs no submodularity."""

# Shares of the work, beside 1 for the tree with the lower bound. A larger one slows every proof that its
# route does not finish. Set on places, where cuts win, and on the paper's graphs, where the others do.
_SHARE_OF_THE_OTHER_TREE = 0.1
_SHARE_OF_SWAPS = 0.2
_SHARE_OF_SEARCH = {True: 1 / 3, False: 1 / 12}
"""For coverage, and for other benefits."""


def turns(standing: Standing, polished: Callable[[Budget], Selection]) -> Iterator[Turn]:
    """Each route with the work that it may do next. The caller stops once the goal is answered."""
    problem = standing.problem
    matrix = isinstance(problem.instance, MatrixInstance)
    enumeration = Enumeration(standing)
    if not matrix and enumeration.selections <= _MOST_CALLS_TO_ENUMERATE:
        yield enumeration, math.inf
    yield Swaps(standing), 0
    stack_bytes = 8 * problem.open_slots * problem.instance.n_items * len(problem.level_weights)
    few_slots = problem.open_slots <= _MOST_SLOTS_TO_SEARCH and stack_bytes <= _MOST_BYTES_TO_SEARCH
    search = Search(standing) if few_slots or not matrix else None
    if search:
        yield search, _FIRST_TURN
    if matrix and enumeration.work <= _FIRST_TURN:
        yield enumeration, math.inf
    yield (Swaps(standing), _FIRST_TURN) if standing.goal.floor else (Polish(standing, polished), math.inf)
    yield SubmodularBound(standing), math.inf
    if search and not matrix:
        yield search, math.inf
    elif standing.goal.fairness and problem.instance.population.one_user_a_group:
        from bsmilp.exact.center import Center

        yield Center(standing), math.inf
    else:
        yield from _race(standing, search, enumeration)


def _race(standing: Standing, search: Search | None, enumeration: Enumeration) -> Iterator[Turn]:
    """No route is always the fastest, so all take turns, and the tree whose bound is lower gets most."""
    instance, lagrangian, swaps = standing.problem.instance, Lagrangian(standing), Swaps(standing)
    coverage = isinstance(instance, MatrixInstance) and instance.binary
    yield lagrangian, _FIRST_TURN
    # These load solvers and much of scipy, which a quick proof is spared.
    from bsmilp.exact.covering import TightenedIlp
    from bsmilp.exact.cuts.tree import BranchAndCut

    cuts = BranchAndCut(standing) if BranchAndCut.suits(standing) else None
    if not cuts and TightenedIlp.suits(standing):
        yield lagrangian, _LONGEST_TURN
        yield TightenedIlp(standing), math.inf

    spent = dict.fromkeys((route for route in (cuts, lagrangian, search, swaps) if route), _FIRST_TURN)
    clocks = dict.fromkeys(spent, 0.0)
    while True:
        if enumeration.work <= sum(spent.values()):
            yield enumeration, math.inf
        # The first rounds of cuts have a poor bound, which says nothing of where they will end.
        cuts_lead = cuts and not cuts.finished and (not cuts.nodes or cuts.bound <= lagrangian.bound)
        shares = {
            cuts if cuts_lead else lagrangian: 1.0,
            swaps: _SHARE_OF_SWAPS,
            search: _SHARE_OF_SEARCH[coverage],
        }
        # The search starts an unfinished branch afresh, so its turns keep growing.
        works = {
            route: 2 * work if route is search else min(work, _LONGEST_TURN) for route, work in spent.items()
        }
        ends = {
            route: clocks[route] + works[route] / shares.get(route, _SHARE_OF_THE_OTHER_TREE)
            for route in spent
        }
        route = min(ends, key=ends.__getitem__)
        clocks[route], spent[route] = ends[route], spent[route] + works[route]
        yield route, works[route]
