"""Which route runs when.

Turns are measured in operations, each about a nanosecond, and never in time. So a finished run's answer is
the same on any machine and thread count.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from approx.base.deadline import Deadline
from bsmilp.exact.routes.lagrangian import Lagrangian
from bsmilp.exact.routes.route import Route, Standing
from bsmilp.exact.routes.search import Search
from bsmilp.exact.routes.swaps import Enumeration, Polish, SubmodularBound, Swaps
from instances.base.arrays import Selection
from instances.matrix import MatrixInstance

if TYPE_CHECKING:
    from bsmilp.exact.routes.core import Core


class Turn(NamedTuple):
    """A route, the work that it may do, and the share of a time limit that it may take."""

    route: Route
    work: float = math.inf
    share: float = 1.0


_FIRST_TURN = 3e7
"""Enough for the search to prove most cells of the paper's sweeps, which are then spared all else."""
_LONGEST_TURN = 3e8
"""Longer turns would be slower to notice that another route has taken the lead."""
_MOST_SLOTS_TO_SEARCH = 12
"""With more, the search finished first on none of the paper's graphs."""
_MOST_BYTES_TO_SEARCH = 2**27
_MOST_CALLS_TO_ENUMERATE = 20_000
"""For a user's function, enumeration is preferred while it is quick: it needs no submodularity."""
_SWEEPS_BEFORE_THE_ROOT = 100
"""Swaps, in passes over the matrix. With fewer the root converges slowly, since it aims at the incumbent."""
_MOST_WORK_BEFORE_POLISHING = 1e9
"""Of one run of the core: half of what bsm-polish takes."""
_SHARE_OF_THE_ROOT, _SHARE_BEFORE_POLISHING = 0.2, 0.05
"""Of a time limit, for the root and for each other turn that delays bsm-polish."""

# Shares of the work, beside 1 for the tree with the lower bound. A larger one slows every proof that its
# route does not finish. Set on places, where cuts win, and on the paper's graphs, where the others do.
_SHARE_OF_THE_OTHER_TREE = 0.15
"""With an equal gap. It shrinks as that tree falls behind."""
_LEAST_SHARE = 0.03
_SHARE_OF_SEARCH_IN_COVERAGE, _SHARE_OF_SEARCH = 1 / 3, 1 / 12
_SHARE_OF_SWAPS = 0.5
_IDLE_SWAPS = 2e8
"""After this much work without a better selection, the share of swaps has halved."""
_IDLE_SWAPS_A_PAIR_OF_SLOTS = 1e6
"""A covering improves for longer, since its items must shift together. Set on city blocks."""


def turns(standing: Standing, polished: Callable[[Deadline], Selection]) -> Iterator[Turn]:
    """Each route with the work that it may do next. The caller stops once the goal is answered."""
    problem = standing.problem
    matrix = isinstance(problem.instance, MatrixInstance)
    enumeration = Enumeration(standing)
    if not matrix and enumeration.selections <= _MOST_CALLS_TO_ENUMERATE:
        yield Turn(enumeration)
    yield Turn(Swaps(standing), 0)
    stack_bytes = 8 * problem.open_slots * problem.instance.n_items * len(problem.level_weights)
    few_slots = problem.open_slots <= _MOST_SLOTS_TO_SEARCH and stack_bytes <= _MOST_BYTES_TO_SEARCH
    search = Search(standing) if few_slots or not matrix else None
    if search:
        yield Turn(search, _FIRST_TURN)
    if matrix and enumeration.work <= _FIRST_TURN:
        yield Turn(enumeration)
    one_level = not standing.goal.fairness or len(problem.instance.groups) == 1
    linear = _Linear(standing)
    if isinstance(problem.instance, MatrixInstance) and not problem.instance.binary and one_level:
        yield from _before_polishing(standing, linear)
    yield Turn(Swaps(standing), _FIRST_TURN) if standing.goal.floor else Turn(Polish(standing, polished))
    yield Turn(SubmodularBound(standing))
    if search and not matrix:
        yield Turn(search)
    elif standing.goal.fairness and problem.instance.population.one_user_a_group:
        from bsmilp.exact.routes.center import Center

        yield Turn(Center(standing))
    else:
        yield from _race(standing, linear, search, enumeration)


class _Linear:
    """The two routes that start from the Lagrangian root. Each is made, and loaded, on first use."""

    def __init__(self, standing: Standing) -> None:
        self._standing = standing

    @cached_property
    def lagrangian(self) -> Lagrangian:
        return Lagrangian(self._standing)

    @cached_property
    def core(self) -> Core:
        from bsmilp.exact.routes.core import Core

        return Core(self._standing)


def _before_polishing(standing: Standing, linear: _Linear) -> Iterator[Turn]:
    """On one level of a facility problem the root is nearly tight, and often ends sooner than bsm-polish."""
    problem = standing.problem
    swaps = min(_LONGEST_TURN, _SWEEPS_BEFORE_THE_ROOT * problem.cost * problem.instance.n_items)
    yield Turn(Swaps(standing), swaps, _SHARE_BEFORE_POLISHING)
    yield Turn(linear.lagrangian, _FIRST_TURN, _SHARE_OF_THE_ROOT)
    while linear.lagrangian.nodes and (work := linear.core.work) <= _MOST_WORK_BEFORE_POLISHING:
        yield Turn(linear.core, work, _SHARE_BEFORE_POLISHING)
        if linear.core.work == work:
            return


def _race(
    standing: Standing, linear: _Linear, search: Search | None, enumeration: Enumeration
) -> Iterator[Turn]:
    """No route is always the fastest, so all take turns, and the tree whose bound is lower gets most."""
    instance, lagrangian, swaps = standing.problem.instance, linear.lagrangian, Swaps(standing)
    coverage = isinstance(instance, MatrixInstance) and instance.binary
    yield Turn(lagrangian, _FIRST_TURN)
    # These load solvers and much of scipy, which a quick proof is spared.
    from bsmilp.exact.routes.cuts.tree import BranchAndCut
    from bsmilp.exact.routes.tightened_ilp import TightenedIlp

    cuts = BranchAndCut(standing) if BranchAndCut.suits(standing) else None
    if not cuts and TightenedIlp.suits(standing):
        yield Turn(lagrangian, _LONGEST_TURN)
        yield Turn(TightenedIlp(standing))

    spent = dict.fromkeys((route for route in (cuts, lagrangian, search, swaps) if route), _FIRST_TURN)
    clocks, value, found_at = dict.fromkeys(spent, 0.0), 0.0, 0.0
    idle = max(_IDLE_SWAPS, coverage * _IDLE_SWAPS_A_PAIR_OF_SLOTS * standing.problem.open_slots**2)
    while True:
        if enumeration.work <= sum(spent.values()):
            yield Turn(enumeration)
        if standing.incumbent.value > value:
            value, found_at = standing.incumbent.value, spent[swaps]
        shares: dict[Route | None, float] = {
            swaps: _SHARE_OF_SWAPS / (1 + (spent[swaps] - found_at) / idle),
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
        if not coverage and linear.core.spent + (work := linear.core.work) <= ends[route]:
            yield Turn(linear.core, work)
            continue
        before = cuts.work if cuts else 0
        yield Turn(route, works[route])
        # One large linear program can take many turns' worth.
        done = max(works[route], cuts.work - before if cuts else 0)
        clocks[route] += (ends[route] - clocks[route]) * done / works[route]
        spent[route] += done
