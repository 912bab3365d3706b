"""Which route runs when.

Turns are measured in operations, each about a nanosecond, and never in time. So a finished run's answer is
the same on any machine and thread count.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from approx.base.deadline import Deadline
from bsmilp.exact.routes.every_selection import Enumeration
from bsmilp.exact.routes.lagrangian import Lagrangian
from bsmilp.exact.routes.polish import Polish
from bsmilp.exact.routes.route import FIRST_TURN, LONGEST_TURN, SearchState, Turn
from bsmilp.exact.routes.search import Search
from bsmilp.exact.routes.submodular import SubmodularBound
from bsmilp.exact.routes.swaps import Swaps
from instances.base.arrays import Selection
from instances.matrix import MatrixInstance

if TYPE_CHECKING:
    from bsmilp.exact.routes.core import Core


# Set on the paper's instances and, for the root and the core, TSPLIB's p-median problems.
_MOST_SLOTS_TO_SEARCH = 12
"""With more, the search finished first on none of the paper's graphs."""
_MOST_BYTES_TO_SEARCH = 2**27
"""For the gains at every depth, on each thread."""
_MOST_CALLS_TO_ENUMERATE = 20_000
"""For a user's function, enumeration is preferred while it is quick: it needs no submodularity."""
_SWEEPS_BEFORE_THE_ROOT = 100
"""Swaps, in passes over the matrix. With fewer the root converges slowly, since it aims at the incumbent."""
_MOST_WORK_BEFORE_POLISHING = 1e9
"""Of one run of the core: half of what bsm-polish takes."""
_SHARE_OF_THE_ROOT, _SHARE_BEFORE_POLISHING = 0.2, 0.05
"""Of a time limit, for the root and for each other turn that delays bsm-polish."""


def turns(state: SearchState, polished: Callable[[Deadline], Selection]) -> Iterator[Turn]:
    """Each route with the work that it may do next. The caller stops once the goal is answered."""
    problem = state.problem
    matrix = isinstance(problem.instance, MatrixInstance)
    enumeration = Enumeration(state)
    if not matrix and enumeration.selections <= _MOST_CALLS_TO_ENUMERATE:
        yield Turn(enumeration)
    yield Turn(Swaps(state), 0)
    stack_bytes = 8 * problem.open_slots * problem.instance.n_items * len(problem.level_weights)
    few_slots = problem.open_slots <= _MOST_SLOTS_TO_SEARCH and stack_bytes <= _MOST_BYTES_TO_SEARCH
    search = Search(state) if few_slots or not matrix else None
    if search:
        yield Turn(search, FIRST_TURN)
    if matrix and enumeration.work <= FIRST_TURN:
        yield Turn(enumeration)
    one_level = not state.goal.fairness or len(problem.instance.groups) == 1
    linear = _Linear(state)
    if isinstance(problem.instance, MatrixInstance) and not problem.instance.binary and one_level:
        yield from _before_polishing(state, linear)
    yield Turn(Swaps(state), FIRST_TURN) if state.goal.has_floor else Turn(Polish(state, polished))
    yield Turn(SubmodularBound(state))
    if search and not matrix:
        yield Turn(search)
    elif state.goal.fairness and problem.instance.population.one_user_a_group:
        from bsmilp.exact.routes.center import Center

        yield Turn(Center(state))
    else:
        yield from _in_a_race(state, linear, search, enumeration)


class _Linear:
    """The two routes that start from the Lagrangian root. Each is made, and loaded, on first use."""

    def __init__(self, state: SearchState) -> None:
        self._state = state

    @cached_property
    def lagrangian(self) -> Lagrangian:
        return Lagrangian(self._state)

    @cached_property
    def core(self) -> Core:
        from bsmilp.exact.routes.core import Core

        return Core(self._state)


def _before_polishing(state: SearchState, linear: _Linear) -> Iterator[Turn]:
    """On one level of a facility problem the root is nearly tight, and often ends sooner than bsm-polish."""
    problem = state.problem
    swaps = min(LONGEST_TURN, _SWEEPS_BEFORE_THE_ROOT * problem.gain_work * problem.instance.n_items)
    yield Turn(Swaps(state), swaps, _SHARE_BEFORE_POLISHING)
    yield Turn(linear.lagrangian, FIRST_TURN, _SHARE_OF_THE_ROOT)
    while linear.lagrangian.nodes and (work := linear.core.work) <= _MOST_WORK_BEFORE_POLISHING:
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
