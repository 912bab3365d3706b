"""Searching small instances for the one on which a method loses most."""

from __future__ import annotations

import html
import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from approx.base.deadline import Deadline
from approx.base.goal import Goal
from approx.base.thresholds import Tau
from bsmilp.base.choices import OBJECTIVES, checked_choice
from bsmilp.base.options import Options, checked_tau
from bsmilp.gap.measuring import measure_method
from bsmilp.gap.methods import Method, MethodLike
from bsmilp.gap.small_cases import LARGEST_BENEFIT, SmallCase, anneal, shrunk
from bsmilp.methods.workspace import Workspace
from bsmilp.report.text.escaping import for_stdout
from bsmilp.results import Evaluation, Result
from instances.base.checks import whole_number
from instances.errors import InputError
from instances.instance import Instance

_MOST_ENUMERATED = 100_000


@dataclass(frozen=True, kw_only=True, repr=False)
class WorstCase:
    """The worst instance that a search found. A worse one may exist.

    Attributes
    ----------
    instance, table
        The instance, and its users × items benefits, indexed by group and user.
    selection, optimum
        What the method chose, and the proven optimum.
    ratio, loss
        The selection's value over the optimum's (g for "fairness", else f), and 1 − `ratio`.
    feasible
        Whether the selection meets the fairness constraint. False only if the method never met it.
    tried, broken
        The number of instances tried, and of those on which the method broke the constraint.
    violation
        Of the latter, the one where g is the least share of τ·OPT_g; None if there was none.
    """

    method: str
    instance: Instance
    selection: Evaluation
    optimum: Result
    ratio: float
    feasible: bool
    tried: int = 0
    broken: int = 0
    violation: WorstCase | None = None
    _case: SmallCase = field(compare=False)

    @property
    def loss(self) -> float:
        return 1 - self.ratio

    @property
    def table(self) -> pd.DataFrame:
        users = pd.MultiIndex.from_arrays([self._case.groups, self.instance.users], names=["group", "user"])
        return pd.DataFrame(self._case.benefits, users, self.instance.items.rename("item"))

    def _lines(self) -> list[str]:
        best = self.optimum
        goal = f"τ = {best.tau:g}" if best.objective == "bsm" else best.objective
        verdict = (
            f"gets {self.ratio:.1%} of the optimum" if self.feasible else "breaks the fairness constraint"
        )
        lines = [f"{self.method} {verdict} (k = {best.k}, {goal})."]
        for name, chosen in (("It selects", self.selection), ("The proven optimum is", best)):
            lines.append(f"{name} {list(chosen.items)}, with f = {chosen.f:.4g} and g = {chosen.g:.4g}.")
        if not self.feasible:
            lines.append(f"The constraint is g ≥ {_threshold(best):.4g}.")
        if self.broken:
            lines.append(f"It broke the constraint on {self.broken:,} of the {self.tried:,} instances tried.")
        return lines

    def __repr__(self) -> str:
        return for_stdout("\n".join([*self._lines(), "", self.table.to_string()]))

    def _repr_html_(self) -> str:
        return f"<p>{'<br>'.join(map(html.escape, self._lines()))}</p>{self.table.to_html()}"


def worst_case(
    method: MethodLike,
    k: int = 2,
    tau: float = 0.8,
    objective: str = "bsm",
    *,
    model: str = "coverage",
    users: int | None = None,
    items: int | None = None,
    groups: int = 2,
    steps: int = 2000,
    time_limit: float | None = None,
    seed: int = 0,
) -> WorstCase:
    """Search from random starts for a small instance on which a method loses most, and shrink it.

    A selection that breaks the fairness constraint has no loss to speak of, so it is counted apart.

    Parameters
    ----------
    method
        A built-in method's name, a function `(instance, k, tau)` that returns k item labels, or a `Method`.
    k, tau, objective
        As for `solve`. A function gets τ = 0 for "utility" and τ = 1 for "fairness".
    model
        "coverage", or "facility" with whole benefits from 0 to 9.
    users, items, groups
        The sizes to search at; by default 4k users and 2k items. Shrinking keeps the number of groups.
    steps
        How many changes to try.
    time_limit
        Seconds. The limit, or Ctrl-C, gives the worst case so far, which may not be shrunk.
    seed
        Fixes the answer, unless the search is stopped.

    Raises
    ------
    InputError
        For bad input, or if the method crashes or selects anything but k items. It shows the instance.
    """
    k, groups = whole_number(k, "k", 1), whole_number(groups, "groups", 1)
    users = whole_number(max(4 * k, 2 * groups) if users is None else users, "users", max(2, groups))
    items = whole_number(max(2 * k, 3) if items is None else items, "items", k + 1)
    model, steps = checked_choice("model", model, list(LARGEST_BENEFIT)), whole_number(steps, "steps", 1)
    objective, tau = checked_choice("objective", objective, OBJECTIVES), checked_tau(tau)
    tau = {"utility": 0.0, "fairness": 1.0}.get(objective, tau)
    judge = _Judge(method if isinstance(method, Method) else Method(method), k, tau, objective)
    rng, deadline = np.random.default_rng(whole_number(seed, "seed")), Deadline.start(time_limit)
    with deadline.stopping_on_interrupt():
        anneal(lambda: SmallCase.random(model, users, items, groups, rng), judge.ratio, steps, rng, deadline)
        tried = list(judge.seen.values())
        broken = [found for found in tried if not found.feasible]
        violation = None
        if broken:
            start = min(broken, key=lambda found: judge.fairness(found._case))
            violation = judge(shrunk(start._case, k, judge.fairness, deadline))
        start = min(tried, key=lambda found: judge.ratio(found._case))
        worst = judge(shrunk(start._case, k, judge.ratio, deadline)) if start.feasible else violation
    assert worst
    return replace(worst, tried=len(tried), broken=len(broken), violation=violation)


@dataclass
class _Judge:
    """Holds the method against the optimum, once for each case."""

    method: Method
    k: int
    tau: float
    objective: str
    seen: dict[Any, WorstCase] = field(default_factory=dict)

    def ratio(self, case: SmallCase) -> float:
        found = self(case)
        return found.ratio if found.feasible else math.inf

    def fairness(self, case: SmallCase) -> float:
        found = self(case)
        return math.inf if found.feasible else found.selection.g / _threshold(found.optimum)

    def __call__(self, case: SmallCase) -> WorstCase:
        if (key := case.key()) not in self.seen:
            self.seen[key] = self._judged(case)
        return self.seen[key]

    def _judged(self, case: SmallCase) -> WorstCase:
        instance = case.instance()
        workspace = Workspace(instance, self.k)
        prover = "enumerate" if math.comb(instance.n_items, self.k) <= _MOST_ENUMERATED else "exact"
        best = workspace.solve(Options(prover), self.objective, Tau(self.tau), Deadline())
        chosen = self._selection(workspace, case)
        value = chosen.g if self.objective == "fairness" else chosen.f
        return WorstCase(
            method=self.method.name,
            instance=instance,
            selection=chosen,
            optimum=best,
            ratio=value / best.value if best.value else 1.0,
            feasible=chosen.g >= Goal.bsm(self.tau, best.opt_g or 0.0).floor,
            _case=case,
        )

    def _selection(self, workspace: Workspace, case: SmallCase) -> Evaluation:
        method, instance, error = self.method, workspace.problem.instance, None
        if method.builtin:
            chosen = workspace.solve(method.options(), self.objective, Tau(self.tau), Deadline()).items
        else:
            attempt = measure_method(workspace, instance, method, self.tau, Deadline())
            chosen, error = attempt.items, attempt.error
        if error or len(chosen) != self.k:
            raise InputError(
                f"{method.name} failed: {error or f'it selected {len(chosen)} items, but k is {self.k}'}. "
                f"The benefits were {case.benefits.tolist()}, and the groups {case.groups.tolist()}"
            )
        return Evaluation.of(instance, instance.indices_of(chosen))


def _threshold(optimum: Result) -> float:
    return (optimum.tau or 0.0) * (optimum.opt_g or 0.0)
