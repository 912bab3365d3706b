"""The bisection on α that BSM-Saturate and SMSC share."""

from collections.abc import Callable

from approx.base.deadline import Deadline
from approx.base.lazy_greedy import TIE
from approx.base.outcome import Pass, Run
from instances.base.arrays import Selection

MOST_PROBES = 40
"""A bisection that never accepts would never end."""


def bisect_alpha(
    probe: Callable[[float], Pass], accept_at: float, precision: float, deadline: Deadline
) -> tuple[Selection | None, list[Run]]:
    """The set of the largest α whose probe reached `accept_at`, if any did, and all the probes."""
    alpha_min, alpha_max = 0.0, 1.0
    selection = None
    trace: list[Run] = []
    while (1 - precision) * alpha_max > alpha_min and len(trace) < MOST_PROBES and not deadline.expired:
        alpha = (alpha_max + alpha_min) / 2
        found = probe(alpha)
        accepted = bool(found.value >= accept_at * (1 - TIE))
        if accepted:
            alpha_min, selection = alpha, found.selection
        else:
            alpha_max = alpha
        trace.append(found.run.judged(alpha, accepted))
    return selection, trace
