"""How routes share the work once none has proven the goal in its first turn.

No route is always the fastest, so all take turns, and the tree whose bound is lower gets most.
"""

from __future__ import annotations

from collections.abc import Iterator

from bsmilp.exact.routes.core import Core
from bsmilp.exact.routes.cuts.tree import BranchAndCut
from bsmilp.exact.routes.every_selection import Enumeration
from bsmilp.exact.routes.lagrangian import Lagrangian
from bsmilp.exact.routes.route import FIRST_TURN, LONGEST_TURN, Route, SearchState, Turn
from bsmilp.exact.routes.search import Search
from bsmilp.exact.routes.swaps import Swaps

# Shares of the work, beside 1 for the tree with the lower bound. A larger one slows every proof that its
# route does not finish. Set on places, where cuts win, and on the paper's graphs, where the others do.
_SHARE_OF_THE_OTHER_TREE = 0.15
"""With an equal gap. It shrinks as that tree falls behind."""
_LEAST_SHARE = 0.03
"""No route starves, since one that lags may yet finish first."""
_SHARE_OF_SEARCH_IN_COVERAGE, _SHARE_OF_SEARCH = 1 / 3, 1 / 12
"""The search gives no bound until it ends, and ends first mostly on graphs."""
_SHARE_OF_SWAPS = 0.5
"""A better incumbent shrinks every tree, but swaps prove nothing."""
_IDLE_SWAPS = 2e8
"""After this much work without a better selection, the share of swaps has halved."""
_IDLE_SWAPS_A_PAIR_OF_SLOTS = 1e6
"""A covering improves for longer, since its items must shift together. Set on city blocks."""


def race(
    state: SearchState,
    lagrangian: Lagrangian,
    cuts: BranchAndCut | None,
    search: Search | None,
    core: Core | None,
    enumeration: Enumeration,
) -> Iterator[Turn]:
    """It never ends."""
    swaps, coverage = Swaps(state), state.is_coverage
    spent = dict.fromkeys((route for route in (cuts, lagrangian, search, swaps) if route), FIRST_TURN)
    clocks, value, found_at = dict.fromkeys(spent, 0.0), 0.0, 0.0
    idle = max(_IDLE_SWAPS, coverage * _IDLE_SWAPS_A_PAIR_OF_SLOTS * state.size**2)
    while True:
        if enumeration.work <= sum(spent.values()):
            yield Turn(enumeration)
        if state.incumbent.value > value:
            value, found_at = state.incumbent.value, spent[swaps]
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
        works = {r: 2 * work if r is search else min(work, LONGEST_TURN) for r, work in spent.items()}
        ends = {r: clocks[r] + works[r] / max(shares.get(r, 0.0), _LEAST_SHARE) for r in spent}
        route = min(ends, key=ends.__getitem__)
        if core and core.spent + (work := core.work) <= ends[route]:
            yield Turn(core, work)
            continue
        before = cuts.work if cuts else 0
        yield Turn(route, works[route])
        # One large linear program can take many turns' worth.
        done = max(works[route], cuts.work - before if cuts else 0)
        clocks[route] += (ends[route] - clocks[route]) * done / works[route]
        spent[route] += done
