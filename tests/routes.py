"""One call of the exact method, with a route forced or not, and a deadline that ends at a chosen point."""

from dataclasses import dataclass, field

import numpy as np

from approx.base.deadline import Deadline
from bsmilp.exact.engine import ExactProver
from bsmilp.exact.routes.center import Center
from bsmilp.exact.routes.core import Core
from bsmilp.exact.routes.cuts.tree import BranchAndCut
from bsmilp.exact.routes.lagrangian import Lagrangian
from bsmilp.exact.routes.search import Search
from bsmilp.exact.routes.tightened_ilp import TightenedIlp


class CoreThenTree(Core):
    """The core knows one level only. Where that does not answer the goal, the tree finishes."""

    def run(self, deadline, most_work):
        state = self._state
        super().run(deadline, most_work)
        if not (deadline.expired or state.goal.is_answered(state.problem, state.incumbent.value, self.bound)):
            tree = Lagrangian(state)
            tree.run(deadline, most_work)
            self.bound = min(self.bound, tree.bound)
        return not deadline.expired


ROUTES = {
    route.name: route for route in (Search, Lagrangian, BranchAndCut, CoreThenTree, TightenedIlp, Center)
}


def prove_exactly(problem, goal, start, deadline, route=None):
    return ExactProver(forced=route and ROUTES[route])(problem, goal, start, deadline)


@dataclass(frozen=True)
class Fuse(Deadline):
    """A deadline that ends after it has been asked so many times."""

    asks: list = field(default_factory=list)

    @property
    def remaining(self):
        self.asks[0] -= 1
        return np.inf if self.asks[0] >= 0 else 0.0


def one_step_at_the_root(relaxation, deadline, most_work=None):
    """In place of `solve_root`, which leaves a small case nothing to branch on."""
    relaxation.tighten(relaxation.root, 1)
    relaxation.take_find(relaxation.root, deadline)
