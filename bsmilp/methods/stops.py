"""Why a proof is missing, where no limit of the user's ended the work."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from approx.base.deadline import Deadline
from approx.base.problem import Problem
from bsmilp.exact.vast_cutoffs import is_vast
from bsmilp.methods.answers import Answer, Caveat


def ended_by_itself(deadline: Deadline, seconds: float) -> bool:
    """Whether work of this length had time to spare. Steps get shares of a limit, and so end short of it."""
    return deadline.remaining > seconds


def stopped_by_cutoff(problem: Problem, values: Iterable[float], deadline: Deadline, seconds: float) -> bool:
    """For work that left one of these values unproven."""
    return ended_by_itself(deadline, seconds) and any(is_vast(problem, value) for value in values)


def with_cause(answer: Answer, problem: Problem, deadline: Deadline, mip_gap: float | None = None) -> Answer:
    """An exact method's answer, with a caveat if it is stopped and nothing else says why."""
    as_asked = mip_gap is not None and answer.gap is not None and answer.gap <= mip_gap
    if answer.status != "stopped" or answer._caveats or answer.estimate or as_asked:
        return answer
    if answer.feasible is False and ended_by_itself(deadline, answer.seconds):
        return replace(answer, _caveats=(Caveat.UNDECIDED,))
    if stopped_by_cutoff(problem, (answer.value, answer.opt_g or 0.0), deadline, answer.seconds):
        return replace(answer, _caveats=(Caveat.VAST_CUTOFF,))
    return answer
