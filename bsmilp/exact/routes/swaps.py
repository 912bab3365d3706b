"""The route that seeks a better selection, and proves nothing. With no work to spend, it only descends."""

from __future__ import annotations

import math
from typing import ClassVar

from approx.base.deadline import Deadline
from bsmilp.exact.routes.route import SearchState

MOST_WORK_TO_DESCEND = 3e8
"""More gives the routes a better first incumbent, and delays them. By estimate."""


class Swaps:
    name: ClassVar[str] = "swaps"
    bound = math.inf

    def __init__(self, state: SearchState) -> None:
        self._incumbent = state.incumbent

    def run(self, deadline: Deadline, most_work: float) -> bool:
        if most_work:
            self._incumbent.perturb(1000 + self._incumbent.size**2, most_work, deadline)
        else:
            self._incumbent.descend_from([self._incumbent.best], MOST_WORK_TO_DESCEND, deadline.share(0.3))
        return False
