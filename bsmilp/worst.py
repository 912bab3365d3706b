"""`worst_case`: a small instance on which a method loses most."""

from __future__ import annotations

import html
import warnings
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from approx.base.deadline import Deadline
from bsmilp.base.choices import OBJECTIVES, checked_choice
from bsmilp.base.options import DEFAULT_TAU, checked_tau
from bsmilp.gap.asks import STAND_IN_TAUS, Ask
from bsmilp.gap.methods import Method, MethodLike
from bsmilp.gap.small_cases import LARGEST_BENEFIT, SmallCase
from bsmilp.gap.worst_cases import Judge, Trial, search
from bsmilp.report.text.escaping import for_stdout
from bsmilp.report.text.worst_case import worst_case_lines
from bsmilp.results import Evaluation, Result, worded
from instances.base.checks import whole_number
from instances.errors import InputWarning
from instances.instance import Instance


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
    seed
        The one that a random method ran with; None for any other.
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
    seed: int | None = None
    _case: SmallCase = field(compare=False)

    @property
    def loss(self) -> float:
        return 1 - self.ratio

    @property
    def table(self) -> pd.DataFrame:
        users = pd.MultiIndex.from_arrays([self._case.groups, self.instance.users], names=["group", "user"])
        return pd.DataFrame(self._case.benefits, users, self.instance.items.rename("item"))

    def _lines(self) -> list[str]:
        ratio = self.ratio if self.feasible else None
        method = self.method if self.seed is None else f"{self.method} with seed {self.seed}"
        return worst_case_lines(method, self.selection, self.optimum, ratio, self.broken, self.tried)

    def __repr__(self) -> str:
        return for_stdout("\n".join([*self._lines(), "", self.table.to_string()]))

    def _repr_html_(self) -> str:
        return f"<p>{'<br>'.join(map(html.escape, self._lines()))}</p>{self.table.to_html()}"


def worst_case(
    method: MethodLike,
    k: int = 2,
    tau: float = DEFAULT_TAU,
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
        A built-in method's name, a function that returns k item labels, or a `Method`, as for `gap_report`.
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
        Fixes the answer, unless the search is stopped. A random method gets it too, so the instance is bad
        for that one run, and need not be in the mean over seeds.

    Raises
    ------
    InputError
        For bad input, or if the method crashes or selects anything but k items. It shows the instance.
    """
    k, groups = whole_number(k, "k", 1), whole_number(groups, "groups", 1)
    users = whole_number(max(4 * k, 2 * groups) if users is None else users, "users", max(2, groups))
    items = whole_number(max(2 * k, 3) if items is None else items, "items", k + 1)
    model, steps = checked_choice("model", model, list(LARGEST_BENEFIT)), whole_number(steps, "steps", 1)
    ask, seed = Ask.at_tau(checked_tau(tau)), whole_number(seed, "seed")
    if checked_choice("objective", objective, OBJECTIVES) != "bsm":
        ask = Ask(objective)
        if tau is not DEFAULT_TAU and tau != STAND_IN_TAUS[objective]:
            warnings.warn(
                f"tau is for the objective 'bsm'; {objective!r} has no floor", InputWarning, stacklevel=2
            )
    graded = method if isinstance(method, Method) else Method(method)
    judge = Judge(graded, k, ask, graded.seeds(seed)[0])
    rng, deadline = np.random.default_rng(seed), Deadline.start(time_limit)
    with deadline.stopping_on_interrupt():
        random_case = partial(SmallCase.random, model, users, items, groups, rng)
        worst, violation, tried = search(judge, random_case, steps, rng, deadline)
    return replace(
        _as_case(judge, worst),
        tried=len(tried),
        broken=sum(not trial.feasible for trial in tried),
        violation=_as_case(judge, violation) if violation else None,
    )


def _as_case(judge: Judge, trial: Trial) -> WorstCase:
    return WorstCase(
        method=judge.method.name,
        seed=judge.seed,
        instance=trial.instance,
        selection=worded(Evaluation, trial.selection, trial.instance),
        optimum=worded(Result, trial.optimum, trial.instance),
        ratio=trial.ratio,
        feasible=trial.feasible,
        _case=trial.case,
    )
