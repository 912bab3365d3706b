"""Which route runs when.

Turns are measured in operations, each about a nanosecond, and never in time. So a finished run's answer is
the same on any machine and thread count. No route is always the fastest, and of `lagrangian` and `cuts` the
one with the lower bound gets most.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from approx.base.deadline import Deadline
from bsmilp.exact.routes.center import Center
from bsmilp.exact.routes.every_selection import Enumeration
from bsmilp.exact.routes.lagrangian import Lagrangian
from bsmilp.exact.routes.polish import Polish
from bsmilp.exact.routes.route import FIRST_TURN, LONGEST_TURN, SearchState, Turn
from bsmilp.exact.routes.search import Search
from bsmilp.exact.routes.submodular import SubmodularBound
from bsmilp.exact.routes.swaps import Swaps
from instances.base.arrays import Selection

if TYPE_CHECKING:
    from bsmilp.exact.routes.core import Core


# Set on the paper's instances and, for the root and the core, TSPLIB's p-median problems.
_SWEEPS_BEFORE_THE_ROOT = 100
"""Swaps, in passes over the matrix. With fewer the root converges slowly, since it aims at the incumbent."""
_MOST_WORK_BEFORE_POLISHING = 1e9
"""Of one run of the core: half of what bsm-polish takes."""
_SHARE_OF_THE_ROOT, _SHARE_BEFORE_POLISHING = 0.2, 0.05
"""Of a time limit, for the root and for each other turn that delays bsm-polish."""


def turns(state: SearchState, polished: Callable[[Deadline], Selection]) -> Iterator[Turn]:
    """Each route with the work that it may do next. The caller stops once the goal is answered."""
    enumeration, linear = Enumeration(state), Lagrangian.suits(state)
    if enumeration.is_quick and not linear:
        yield Turn(enumeration)
    yield Turn(Swaps(state), 0)
    search = Search(state) if Search.suits(state) else None
    if search:
        yield Turn(search, FIRST_TURN)
    if enumeration.is_quick and linear:
        yield Turn(enumeration)
    routes = _Linear(state)
    if linear and not state.is_coverage and (not state.goal.fairness or state.problem.instance.n_groups == 1):
        yield from _before_polishing(state, routes)
    yield Turn(Swaps(state), FIRST_TURN) if state.goal.has_floor else Turn(Polish(state, polished))
    yield Turn(SubmodularBound(state))
    if search and not linear:
        yield Turn(search)
    elif Center.suits(state):
        yield Turn(Center(state))
    else:
        yield from _in_a_race(state, routes, search, enumeration)


class _Linear:
    """The two routes that start from the Lagrangian root. Each is made, and loaded, on first use."""

    def __init__(self, state: SearchState) -> None:
        self._state = state

    @cached_property
    def lagrangian(self) -> Lagrangian:
        return Lagrangian(self._state)

    @cached_property
    def core(self) -> Core | None:
        from bsmilp.exact.routes.core import Core

        return Core(self._state) if Core.suits(self._state) else None


def _before_polishing(state: SearchState, linear: _Linear) -> Iterator[Turn]:
    """On one level of a facility problem the root is nearly tight, and often ends sooner than bsm-polish."""
    problem = state.problem
    swaps = min(LONGEST_TURN, _SWEEPS_BEFORE_THE_ROOT * problem.gain_work * problem.instance.n_items)
    yield Turn(Swaps(state), swaps, _SHARE_BEFORE_POLISHING)
    yield Turn(linear.lagrangian, FIRST_TURN, _SHARE_OF_THE_ROOT)
    while (
        linear.lagrangian.nodes and linear.core and (work := linear.core.work) <= _MOST_WORK_BEFORE_POLISHING
    ):
        yield Turn(linear.core, work, _SHARE_BEFORE_POLISHING)
        if linear.core.work == work:
            return


def _in_a_race(
    state: SearchState, linear: _Linear, search: Search | None, enumeration: Enumeration
) -> Iterator[Turn]:
    yield Turn(linear.lagrangian, FIRST_TURN)
    # These load solvers and much of scipy, which a quick proof is spared.
    from bsmilp.exact.race import race
    from bsmilp.exact.routes.cuts.tree import BranchAndCut
    from bsmilp.exact.routes.tightened_ilp import TightenedIlp

    cuts = BranchAndCut(state) if BranchAndCut.suits(state) else None
    if not cuts and TightenedIlp.suits(state):
        yield Turn(linear.lagrangian, LONGEST_TURN)
        yield Turn(TightenedIlp(state))
    yield from race(state, linear.lagrangian, cuts, search, linear.core, enumeration)
