"""A given selection beside the best possible ones."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from approx.base.deadline import Deadline
from approx.base.floors import Floor
from approx.base.goal import FAIRNESS, UTILITY, Goal
from approx.base.problem import Problem
from approx.constraints.constraints import Constraints
from bsmilp.exact.proof import Proof, distance, excess
from bsmilp.methods.answers import Answer, Caveat
from bsmilp.methods.floors import verdict_on
from bsmilp.methods.stops import with_cause
from bsmilp.methods.workspace import Workspace
from bsmilp.service.summary import Served
from instances.base.arrays import Selection
from instances.instance import Instance

_TIED = 1e-9


@dataclass(frozen=True)
class Loss:
    """What is known of 1 − a selection's value / the optimum."""

    least: float
    most: float
    proven: bool
    excess: tuple[float, float] | None = None
    """Under k-median, the least and the most share by which the distance exceeds the optimum's."""

    @classmethod
    def of(cls, problem: Problem, goal: Goal, selection: Selection, optimum: Proof) -> Loss:
        """The optimum's problem allows the selection."""
        value, scale = goal.value(problem.instance.score(selection)), problem.instance.distance_scale
        least, most = (
            1 - value / end if end > value * (1 + _TIED) else 0.0 for end in (optimum.value, optimum.hi)
        )
        if not scale:
            return cls(least, most, optimum.optimal)
        own, best = (distance(problem, goal, items) for items in (selection, optimum.selection))
        if not most:  # values that tie can stand for distances that do not
            least = (own - best) / scale.cutoff if own > best * (1 + _TIED) else 0.0
            most = least if optimum.optimal else own / scale.cutoff
        shortest = best if optimum.optimal else scale.least_distance(optimum.bound)
        least_excess, most_excess = (max(excess(own, end), 0.0) for end in (best, shortest))
        return cls(least, most, optimum.optimal, (least_excess, most_excess))


@dataclass(frozen=True, eq=False)
class Comparison:
    """`best` and `losses` go by objective. A loss is missing where the selection does not compete."""

    instance: Instance
    constraints: Constraints
    floor: Floor
    given: Served
    best: dict[str, Answer]
    services: dict[str, Served]
    losses: dict[str, Loss]
    feasible: bool | None
    caveats: tuple[Caveat, ...]
    no_choice: bool
    """Whether the selection is allowed and holds every item that can be selected."""

    @classmethod
    def of(
        cls,
        instance: Instance,
        given: Served,
        workspace: Workspace,
        floor: Floor,
        solver: str,
        deadline: Deadline,
    ) -> Comparison:
        optima, problem = workspace.optima("exact", solver), workspace.problem
        found = {
            "utility": optima.utility(deadline.share(1 / 3)),
            "fairness": optima.fairness(deadline.share(0.6)),
        }
        found["bsm"] = optima.bsm(floor, deadline)
        selection = instance.indices_of(given.items)
        competes = problem.constraints.admits(selection)
        feasible, caveats = (
            verdict_on(optima, floor, selection, deadline) if competes or floor.fixed else (None, ())
        )
        found["fairness"], opt_g = workspace.fairest(optima, deadline), optima.opt_g
        best = {
            name: workspace.answer_of(optimum, "exact", name, floor, opt_g if name == "bsm" else None)
            for name, optimum in found.items()
        }
        best = {name: with_cause(answer, problem, deadline) for name, answer in best.items()}
        services = {
            name: Served.of(instance, instance.indices_of(result.items)) for name, result in best.items()
        }
        goals = {"utility": UTILITY, "fairness": FAIRNESS} if competes else {}
        if competes and feasible and best["bsm"].feasible is not False:
            goals["bsm"] = UTILITY
        losses = {name: Loss.of(problem, goal, selection, found[name]) for name, goal in goals.items()}
        no_choice = competes and _holds_all_allowed(problem.constraints, selection, deadline.at_least(1))
        return cls(
            instance, problem.constraints, floor, given, best, services, losses, feasible, caveats, no_choice
        )


def _holds_all_allowed(constraints: Constraints, selection: Selection, deadline: Deadline) -> bool:
    """False if the deadline leaves that open."""
    if constraints.size_only:
        return constraints.selections() == 1
    others = np.setdiff1d(np.flatnonzero(constraints.free), selection).tolist()
    return not any(constraints.extended([item], deadline) is not None or deadline.expired for item in others)
