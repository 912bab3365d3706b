"""What every route of the exact method looks like, and what the routes share."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, NamedTuple, Protocol

from approx.base.deadline import Deadline
from approx.base.goal import Goal
from approx.base.problem import Problem
from approx.bounds.relaxation import LagrangianRelaxation
from approx.swaps.search import LocalSearch
from instances.base.arrays import Bools
from instances.matrix import MatrixInstance

# Operations. Set on the paper's instances, towns and precincts.
FIRST_TURN = 3e7
"""Enough for the search to prove most cells of the paper's sweeps, which are then spared all else."""
LONGEST_TURN = 3e8
"""Longer turns would be slower to notice that another route has taken the lead."""


@dataclass(eq=False)
class SearchState:
    """The best selection so far, and the free items that a better one may hold."""

    incumbent: LocalSearch
    solver: str
    candidates: Bools = field(init=False)

    def __post_init__(self) -> None:
        self.candidates = self.problem.free.copy()

    @cached_property
    def relaxation(self) -> LagrangianRelaxation:
        return LagrangianRelaxation(self.incumbent)

    @property
    def problem(self) -> Problem:
        return self.incumbent.problem

    @property
    def goal(self) -> Goal:
        return self.incumbent.goal

    @property
    def has_matrix(self) -> bool:
        return isinstance(self.problem.instance, MatrixInstance)

    @property
    def is_coverage(self) -> bool:
        return isinstance(self.problem.instance, MatrixInstance) and self.problem.instance.binary

    @property
    def size(self) -> int:
        return self.incumbent.size

    @property
    def to_beat(self) -> float:
        return self.goal.to_beat(self.problem, self.incumbent.value)


class Route(Protocol):
    """A way to a proof. It offers its finds to the incumbent, and may rule out candidates."""

    name: ClassVar[str]

    @property
    def bound(self) -> float:
        """No allowed selection above `state.to_beat` exceeds this. Minus infinity if there is none."""

    def run(self, deadline: Deadline, most_work: float) -> bool:
        """Spend about this many operations. Whether it is done; if not, a later call goes on."""


class ProofRoute(Route, Protocol):
    """A route that may not suit. The schedule asks before it makes one."""

    def __init__(self, state: SearchState) -> None: ...

    @staticmethod
    def suits(state: SearchState) -> bool:
        """Whether it knows this kind of instance, goal and constraints, and can take their size."""


class Turn(NamedTuple):
    """A route, the work that it may do, and the share of a time limit that it may take."""

    route: Route
    work: float = math.inf
    share: float = 1.0
