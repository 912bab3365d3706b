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
_SHARE_OF_THE_OTHER_TREE = 0.15
"""With an equal gap. It shrinks as that tree falls behind."""
_LEAST_SHARE = 0.03
_SHARE_OF_SEARCH_IN_COVERAGE, _SHARE_OF_SEARCH = 1 / 3, 1 / 12
_SHARE_OF_SWAPS = 0.5
_IDLE_SWAPS = 2e8
"""After this much work without a better selection, the share of swaps has halved."""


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
    clocks, value, found_at = dict.fromkeys(spent, 0.0), 0.0, 0.0
    while True:
        if enumeration.work <= sum(spent.values()):
            yield enumeration, math.inf
        if standing.incumbent.value > value:
            value, found_at = standing.incumbent.value, spent[swaps]
        shares: dict[Route | None, float] = {
            swaps: _SHARE_OF_SWAPS / (1 + (spent[swaps] - found_at) / _IDLE_SWAPS),
            search: _SHARE_OF_SEARCH_IN_COVERAGE if coverage else _SHARE_OF_SEARCH,
            lagrangian: 1.0,
        }
        if cuts and not cuts.finished:
            # The first rounds of cuts have a poor bound, which says nothing of where they will end.
            lead = (lagrangian.bound - value) / max(cuts.bound - value, 1e-300) if cuts.nodes else 1.0
            shares[cuts] = 1.0 if lead >= 1 else _SHARE_OF_THE_OTHER_TREE * lead
            shares[lagrangian] = 1.0 if lead < 1 else _SHARE_OF_THE_OTHER_TREE / lead
        # The search starts an unfinished branch afresh, so its turns keep growing.
        works = {r: 2 * work if r is search else min(work, _LONGEST_TURN) for r, work in spent.items()}
        ends = {r: clocks[r] + works[r] / max(shares.get(r, 0.0), _LEAST_SHARE) for r in spent}
        route = min(ends, key=ends.__getitem__)
        clocks[route], spent[route] = ends[route], spent[route] + works[route]
        yield route, works[route]
