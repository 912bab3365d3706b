"""A given selection beside the best possible ones."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from approx.base.deadline import Deadline
from approx.base.goal import FAIRNESS, UTILITY, Goal
from approx.base.problem import Problem
from approx.base.thresholds import BLUR, Tau, Threshold
from bsmilp.exact.optima import Optimum
from bsmilp.exact.proof import distance, excess
from bsmilp.methods.floors import verdict_on
from bsmilp.methods.workspace import Workspace
from bsmilp.report.text.amounts import amount
from bsmilp.report.text.lead import demand, named_items
from bsmilp.report.text.sections import Section, figure_columns
from bsmilp.report.text.terms import Terms
from bsmilp.results import Result
from bsmilp.service.assignment import Assignment
from bsmilp.service.summary import Service, describe_service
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
        if not cutoff:
            return cls(least, most, optimum.settled)
        own, best = (distance(problem, goal, items) for items in (selection, optimum.selection))
        shortest = best if optimum.settled else max(cutoff - optimum.bound - BLUR * cutoff, 0.0)
        least_excess, most_excess = (max(excess(own, end), 0.0) for end in (best, shortest))
        return cls(least, most, optimum.settled, (least_excess, most_excess))

    def __str__(self) -> str:
        if self.most == 0:
            return "is the best possible"
        least, most = self.excess or (self.least, self.most)
        worse = "longer than the least possible" if self.excess else "below the best possible"
        if math.isinf(most):
            return f"is {worse}, which is 0" if self.proven else f"may be far {worse}"
        if self.proven:
            return f"is {amount(float(f'{100 * most:.3g}'))}% {worse}"
        # Rounded outward, since they are bounds.
        least, most = math.floor(1e4 * least) / 100, math.ceil(1e4 * most) / 100
        return f"is between {least:g}% and {most:g}% {worse}" if least else f"is at most {most:g}% {worse}"


@dataclass(frozen=True, eq=False)
class Comparison:
    """`best` and `losses` go by objective. A loss is missing where the selection does not compete."""

    instance: Instance
    threshold: Threshold
    given: Service
    best: dict[str, Result]
    services: dict[str, Service]
    losses: dict[str, Loss]
    feasible: bool | None
    notes: tuple[str, ...]

    @classmethod
    def of(
        cls,
        instance: Instance,
        given: Service,
        workspace: Workspace,
        threshold: Threshold,
        solver: str,
        deadline: Deadline,
    ) -> Comparison:
        optima, problem = workspace.optima("exact", solver), workspace.problem
        found = {
            "utility": optima.utility(deadline.share(1 / 3)),
            "fairness": optima.fairness(deadline.share(0.6)),
        }
        found["bsm"] = optima.bsm(threshold, deadline)
        selection = instance.indices_of(given.items)
        competes = problem.admits(selection)
        feasible, notes = (
            verdict_on(optima, threshold, selection, deadline) if competes or threshold.fixed else (None, ())
        )
        found["fairness"] = opt_g = optima.opt_g
        best = {
            name: workspace.result_of(optimum, "exact", name, threshold, opt_g if name == "bsm" else None)
            for name, optimum in found.items()
        }
        services = {name: describe_service(instance, result.items) for name, result in best.items()}
        goals = {"utility": UTILITY, "fairness": FAIRNESS} if competes else {}
        if competes and feasible and best["bsm"].feasible is not False:
            goals["bsm"] = UTILITY
        losses = {name: Loss.of(problem, goal, selection, found[name]) for name, goal in goals.items()}
        return cls(instance, threshold, given, best, services, losses, feasible, notes)

    def to_dict(self) -> dict[str, Any]:
        def entry(objective: str) -> dict[str, Any]:
            loss = self.losses.get(objective)
            return self.best[objective].to_dict() | {
                "service": self.services[objective].to_dict(),
                "loss_lo": loss and loss.least,
                "loss_hi": loss and loss.most,
            }

        floor = {"tau": None, self.threshold.keyword: self.threshold.value}
        verdict = {"feasible": self.feasible, "notes": list(self.notes)}
        return floor | verdict | {"best": {name: entry(name) for name in self.best}}

    def __str__(self) -> str:
        goals = {"utility": "best f", "fairness": "best g", "bsm": f"best at {self.threshold}"}
        names = ["yours", *(goals[name] for name in self.best)]
        services = [self.given, *self.services.values()]
        figures = figure_columns(Assignment(self.instance, ()), pd.DataFrame([s.overall for s in services]))
        terms = Terms.of(self.instance)
        worst = [terms.figure(service.g, fairness=True) for service in services if terms.known]
        columns = {
            f"k = {self.best['utility'].k}": names,
            **(figures if self.instance.geometry else {}),
            **({"worst group": worst} if worst else {}),
            "f": [f"{service.f:.6g}" for service in services],
            "g": [f"{service.g:.6g}" for service in services],
            **figures,
            "status": ["", *(result.status for result in self.best.values())],
        }
        chosen = [
            f"{name}: {', '.join(named_items(service.items, service.names))}"
            for name, service in zip(names, services, strict=True)
        ]
        return "\n\n".join(
            [Section(columns, []).as_text(), "\n".join(chosen[1:]), "\n".join(self._verdict())]
        )

    def _verdict(self) -> list[str]:
        terms, lines = Terms.of(self.instance), list[str]()
        f, g = ("mean distance", "worst group's mean distance") if terms.cutoff is not None else ("f", "g")
        if self.losses:
            lines.append(f"Your {f} {self.losses['utility']}. Your {g} {self.losses['fairness']}.")
        else:
            lines.append(
                "Your selection has another size, or breaks --required or --forbidden, so it has no loss."
            )
        floor = demand(self.threshold, terms)
        floor = floor if isinstance(self.threshold, Tau) else f"the floor: {floor}"
        if self.losses or self.threshold.fixed:
            verdict = {True: "You meet", False: "You miss", None: "It is open whether you meet"}[
                self.feasible
            ]
            loss = (
                f" Among selections that do, your {f} {self.losses['bsm']}." if "bsm" in self.losses else ""
            )
            lines.append(f"{verdict} {floor}.{loss}")
        lines += [f"Note: {note}." for note in dict.fromkeys([*self.notes, *self.best["bsm"].notes])]
        if self.best["bsm"].status == "infeasible":
            lines.append("No selection of this size meets the floor, so its row shows the fairest one.")
        if any(result.status == "stopped" and not result.notes for result in self.best.values()):
            lines.append(
                "A stopped row is the best found so far, not the optimum. Raise --time-limit for a proof."
            )
        if self.best["utility"].sample_f is not None:
            lines.append(
                "Status and losses hold on the sample; the table's figures come from fresh simulations."
            )
        return lines
