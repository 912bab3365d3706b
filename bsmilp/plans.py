"""`save_plan`: an answer as a page with a map, or as GeoJSON."""

from __future__ import annotations

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from approx.base.problem import checked_instance
from bsmilp.base.files import write_files
from bsmilp.base.options import DEFAULT_TAU
from bsmilp.frontiers import Frontier
from bsmilp.methods.answers import scored
from bsmilp.report.plan import geojson, sentences
from bsmilp.report.plan.page import Plan, plan_html
from bsmilp.report.text.rules import rule_rows
from bsmilp.results import Evaluation
from bsmilp.service.summary import Served
from instances.errors import InputError
from instances.instance import Instance


def save_plan(
    instance: Instance,
    answer: Evaluation | Frontier,
    path: str | os.PathLike[str],
    *,
    title: str | None = None,
    tau: float = DEFAULT_TAU,
) -> None:
    """Write what `solve`, `fewest`, `evaluate` or `frontier` returned for this instance.

    Parameters
    ----------
    path
        Ending in .html, a page with the answer in words, a map and each group's figures; for a frontier, a
        slider moves through the proven plans. Ending in .geojson, the sites and the users.
    title
        The page's heading.
    tau
        For a frontier, the plan that the page opens at, and whose users the GeoJSON has.
    """
    plans, suffix = Plans(checked_instance(instance), answer, tau), Path(path).suffix.lower()
    if not isinstance(answer, Evaluation | Frontier):
        raise InputError("save_plan takes what solve, fewest, evaluate or frontier returned")
    if suffix not in (".html", ".geojson"):
        raise InputError(f"cannot write {path}: end a plan's name in .html or .geojson")
    write_files({Path(path): plans.page(title) if suffix == ".html" else plans.geojson()})


@dataclass(frozen=True, eq=False)
class Plans:
    """An answer's selections, and the files that show them."""

    instance: Instance
    answer: Evaluation | Frontier
    tau: float = DEFAULT_TAU

    def page(self, title: str | None = None) -> bytes:
        usual = "Every best trade-off" if isinstance(self.answer, Frontier) else "The plan"
        return plan_html(title or usual, self._plans, self._first).encode(errors="backslashreplace")

    def geojson(self, *, sites: bool = True, users: bool = True) -> bytes:
        if reason := geojson.geojson_obstacle(self.instance):
            raise InputError(reason)
        services = [plan.service for plan in self._plans]
        number = self._first + 1 if len(services) > 1 else None
        parts = [geojson.site_features(services)] if sites else []
        parts += [geojson.user_features(services[self._first], number)] if users else []
        return geojson.collection(*parts)

    @cached_property
    def _plans(self) -> list[Plan]:
        instance, answer = self.instance, self.answer
        if isinstance(answer, Evaluation):
            service = Served.of(
                instance, instance.indices_of(answer.items), getattr(answer, "estimate", None)
            )
            return [Plan(service, answer, sentences.verdict(rows := answer._rows()), rows)]
        points, verdict = answer.table, sentences.frontier_verdict(answer._proof) + answer._remarks()
        shown = points[points["proven"]] if points["proven"].any() else points
        plans, constraints = [], answer._proof.problem.constraints
        for selection in map(instance.indices_of, shown["items"]):
            service = Served.of(instance, selection)
            found = scored(instance, selection, None, service._assignment.estimate, constraints)
            plans.append(Plan(service, found, [*sentences.verdict(rule_rows(found)), *verdict]))
        return plans

    @cached_property
    def _first(self) -> int:
        if isinstance(self.answer, Evaluation):
            return 0
        g = self.answer.at(self.tau)
        below = self.answer.table["g"] < (g.g if g.sample_g is None else g.sample_g)
        return min(int(below.sum()), len(self._plans) - 1)
