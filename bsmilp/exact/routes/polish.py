"""The route that takes bsm-polish's selection, so that a stopped proof is never worse than that."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import ClassVar

from approx.base.deadline import Deadline
from bsmilp.exact.routes.route import SearchState
from bsmilp.exact.routes.swaps import MOST_WORK_TO_DESCEND
from instances.base.arrays import Selection


class Polish:
    name: ClassVar[str] = "bsm-polish"
    bound = math.inf

    def __init__(self, state: SearchState, polished: Callable[[Deadline], Selection]) -> None:
        self._incumbent, self._polished = state.incumbent, polished

    def run(self, deadline: Deadline, most_work: float) -> bool:
        selection = self._polished(deadline)
        self._incumbent.offer(selection)
        self._incumbent.descend_from([selection], MOST_WORK_TO_DESCEND, deadline)
        return not deadline.expired
