"""A given selection beside the best possible ones."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from approx.budget import Budget
from approx.goal import FAIRNESS, UTILITY, Goal, Threshold
from approx.problem import Problem
from bsmilp.optima import Optimum
from bsmilp.output.text import printable
from bsmilp.proof import distance
from bsmilp.results import Result
from bsmilp.service.assignment import Assignment
from bsmilp.service.summary import Service, describe_service
from bsmilp.service.wording import Section, figure_columns
from bsmilp.workspace import Workspace
from instances.arrays import Selection
from instances.instance import Instance

_TIED = 1e-9


@dataclass(frozen=True)
class Loss:
    """What is known of 1 − a selection's value / the optimum."""

    least: float
    most: float
    proven: bool

    @classmethod
    def of(cls, problem: Problem, goal: Goal, selection: Selection, optimum: Optimum) -> Loss:
        """The optimum's problem allows the selection."""
        value, cutoff = goal.value(problem.instance.score(selection)), problem.instance.kmedian_cutoff
        least, most = (
            1 - value / end if end > value * (1 + _TIED) else 0.0 for end in (optimum.lo, optimum.hi)
        )
        if cutoff and not most:  # values that tie can stand for distances that do not
            own, best = (distance(problem, goal, items) for items in (selection, optimum.selection))
            least = (own - best) / cutoff if own > best * (1 + _TIED) else 0.0
            most = least if optimum.settled else own / cutoff
        return cls(least, most, optimum.settled)

    def __str__(self) -> str:
        if self.most == 0:
            return "is the best possible"
        if self.proven:
            return f"is {100 * self.most:.3g}% below the best possible"
        # Rounded outward, since they are bounds.
        least, most = math.floor(1e4 * self.least) / 100, math.ceil(1e4 * self.most) / 100
        span = f"between {least:g}% and {most:g}%" if least else f"at most {most:g}%"
        return f"is {span} below the best possible"


@dataclass(frozen=True, eq=False)
class Comparison:
    """`best` and `losses` go by objective. A loss is missing where the selection does not compete."""

    instance: Instance
    tau: float
    given: Service
    best: dict[str, Result]
    services: dict[str, Service]
    losses: dict[str, Loss]
    feasible: bool | None

    @classmethod
    def of(
        cls, instance: Instance, given: Service, workspace: Workspace, tau: float, solver: str, budget: Budget
    ) -> Comparison:
        optima, problem = workspace.optima("exact", solver), workspace.problem
        found = {
            "utility": optima.utility(budget.share(1 / 3)),
            "fairness": optima.fairness(budget.share(0.6)),
        }
        found["bsm"] = optima.bsm(tau, budget)
        selection = instance.indices_of(given.items)
        if problem.admits(selection):
            optima.decide(Threshold(tau), problem.instance.score(selection), budget)
        found["fairness"] = opt_g = optima.opt_g
        best = {
            name: workspace.result_of(optimum, "exact", name, tau, opt_g if name == "bsm" else None)
            for name, optimum in found.items()
        }
        services = {name: describe_service(instance, result.items) for name, result in best.items()}
        losses, feasible = {}, None
        if problem.admits(selection):
            score = problem.instance.score(selection)
            goals = {"utility": UTILITY, "fairness": FAIRNESS}
            losses = {name: Loss.of(problem, goal, selection, found[name]) for name, goal in goals.items()}
            if Goal.bsm(tau, opt_g.top(problem)).allows(score):
                feasible, losses["bsm"] = True, Loss.of(problem, UTILITY, selection, found["bsm"])
            elif not Goal.bsm(tau, opt_g.lo).allows(score):
                feasible = False
        return cls(instance, tau, given, best, services, losses, feasible)

    def to_dict(self) -> dict[str, Any]:
        def entry(objective: str) -> dict[str, Any]:
            loss = self.losses.get(objective)
            return self.best[objective].to_dict() | {
                "service": self.services[objective].to_dict(),
                "loss_lo": loss and loss.least,
                "loss_hi": loss and loss.most,
            }

        return {"tau": self.tau, "feasible": self.feasible, "best": {name: entry(name) for name in self.best}}

    def __str__(self) -> str:
        goals = {"utility": "best f", "fairness": "best g", "bsm": f"best at τ = {self.tau:g}"}
        names = ["yours", *(goals[name] for name in self.best)]
        services = [self.given, *self.services.values()]
        columns = {
            f"k = {self.best['utility'].k}": names,
            "f": [f"{service.f:.6g}" for service in services],
            "g": [f"{service.g:.6g}" for service in services],
            **figure_columns(Assignment(self.instance, ()), pd.DataFrame([s.overall for s in services])),
            "status": ["", *(result.status for result in self.best.values())],
        }
        chosen = [f"{name}: {_listed(service.items)}" for name, service in zip(names, services, strict=True)]
        return "\n\n".join(
            [Section(columns, []).as_text(), "\n".join(chosen[1:]), "\n".join(self._verdict())]
        )

    def _verdict(self) -> list[str]:
        if not self.losses:
            lines = [
                "Your selection has another size, or breaks --required or --forbidden, so it has no loss."
            ]
        else:
            lines = [f"Your f {self.losses['utility']}. Your g {self.losses['fairness']}."]
            constraint = f"g ≥ τ·OPT_g at τ = {self.tau:g}"
            if self.feasible:
                lines.append(f"You meet {constraint}. Among selections that do, your f {self.losses['bsm']}.")
            else:
                lines.append(
                    f"You miss {constraint}."
                    if self.feasible is False
                    else f"It is open whether you meet {constraint}."
                )
        if any(result.status != "optimal" for result in self.best.values()):
            lines.append(
                "A stopped row is the best found so far, not the optimum. Raise --time-limit for a proof."
            )
        if self.best["utility"].sample_f is not None:
            lines.append(
                "Status and losses hold on the sample; the table's figures come from fresh simulations."
            )
        return lines


def _listed(items: Sequence[Hashable]) -> str:
    return ", ".join(map(printable, items))
