"""Rounds of search on the tables, in cycles of doubling length.

A cycle first kicks the record and keeps what descends to no worse, which mends a large selection place by
place. Then it anneals, which lets tightly packed items shift together, and kicks the outcome of that.
The constants were set on towns, precincts, TSPLIB and city blocks together.
"""

from __future__ import annotations

import numpy as np

from approx.swaps.descent import Scratch, descend, land
from approx.swaps.links import Links, Shares
from approx.swaps.penalty import Penalty, aim, penalty_at, reprice
from approx.swaps.random_moves import Chance, any_slot, draw, jiggle, kick
from approx.swaps.record import Record
from approx.swaps.tables import Tables, copy, fill
from approx.swaps.tolls import Tolls, adapt, meets_limits, soften
from instances.kernels.jit import compiled, portable

# Set on towns and city blocks.
_LEAST_REACH, _MOST_REACH = 0.002, 0.2
"""A round for g draws its aim between these: a far one reshapes the selection, and a near one tunes it."""
_FIRST_CYCLE = 6
"""In rounds a slot."""
_ANNEALING_FROM, _ANNEALING_TO = 0.15, 0.85
"""The part of a cycle that anneals. More helps coverings, and leaves fewer kicks, which suit p-median."""
_FIRST_HEAT, _LAST_HEAT = 0.045, 0.008
"""From 0.01 down, a covering hardly rearranges. Well above 0.05, the time goes on random selections."""
_JIGGLES_A_ROUND = 30
"""About the work of a kick with its descent."""
_LONGEST_DESCENT = 500_000_000
"""The clock is not read within a round."""
_LEAST_WIDTH, _MOST_WIDTH = 0.3, 3.0
"""Of the toll, in items. A wide one lets the number of items change, and leaves further to come back."""
_PRICE_STEP = 1.05


@compiled
def run_rounds(
    links: Links,
    shares: Shares,
    tables: Tables,
    scratch: Scratch,
    penalty: Penalty,
    tolls: Tolls | None,
    record: Record,
    home: Tables,
    chance: Chance,
    size: int,
    from_record: bool,
    first_round: int,
    last_round: int,
    most_work: int,
) -> tuple[int, int]:
    """Go on from `home`, unless `from_record`. Return the number of the next round, and the work done.

    `size` is about how many slots are filled.
    """
    slots, work = len(record.items), copy(home, tables)
    no_slot, longest = int(np.int64(-1)), int(np.int64(_LONGEST_DESCENT))  # a literal would compile apart
    for number in range(first_round, last_round):
        if work >= most_work and number > first_round:
            return number, work
        aim(penalty, record, _LEAST_REACH * (_MOST_REACH / _LEAST_REACH) ** draw(chance))
        length, place, slot = _FIRST_CYCLE * size, number, any_slot(tables, tolls, chance, slots)
        while place >= length:
            length, place = 2 * length, place - length
        hot, cold = int(_ANNEALING_FROM * length), int(_ANNEALING_TO * length)
        if place == 0 or (from_record and number == first_round):
            for index in range(slots):
                tables.chosen[index] = record.items[index]
            work += fill(links, shares, tables)
            if tolls is not None:
                soften(tolls, tables.chosen, 0.0)
            work += descend(links, shares, tables, scratch, penalty, tolls, record, slot, no_slot, longest)
            work += copy(tables, home)
        if tolls is not None:
            soften(tolls, tables.chosen, _LEAST_WIDTH * (_MOST_WIDTH / _LEAST_WIDTH) ** draw(chance))

        annealing = hot <= place < cold
        if annealing:
            heat = _FIRST_HEAT * (_LAST_HEAT / _FIRST_HEAT) ** ((place - hot) / (cold - hot))
            for _ in range(min(_JIGGLES_A_ROUND, 2 * size)):
                work += jiggle(links, shares, tables, scratch, penalty, tolls, record, chance, heat)
        elif place == cold:
            work += descend(links, shares, tables, scratch, penalty, tolls, record, slot, no_slot, longest)
        else:
            work += kick(links, shares, tables, scratch, penalty, tolls, chance, slot, slots)
            for held in (slot, no_slot):  # the others adapt before the kicked item may go back
                work += descend(links, shares, tables, scratch, penalty, tolls, record, slot, held, longest)
        if tolls is not None and not annealing:
            adapt(tolls, tables.chosen, _PRICE_STEP)
            work += land(links, shares, tables, scratch, penalty, tolls, record, slot, longest)
        if hot <= place <= cold or _penalty_of(tables, penalty, tolls) <= _penalty_of(home, penalty, tolls):
            work += copy(tables, home)
        else:
            reprice(penalty, record, tables.levels)
            work += copy(home, tables)
        reprice(penalty, record, home.levels)
    return last_round, work


@portable
def _penalty_of(tables: Tables, penalty: Penalty, tolls: Tolls | None) -> float:
    return penalty_at(penalty, tables.levels) if meets_limits(tolls, tables.chosen) else np.inf
