"""What limits a selection, and how much of each limit it uses."""

from __future__ import annotations

import math
from collections.abc import Sequence, Sized

from bsmilp.methods.answers import QuotaUse, Scored
from bsmilp.report.text.amounts import counted, money
from bsmilp.report.text.escaping import printable

_MOST_NAMED = 5
_MOST_REASONS = 3


def limits_text(k: int | None, budget: float | None, quotas: Sized) -> str:
    """With a budget or quotas, k is only the most."""
    if budget is None and not len(quotas):
        return f"k = {k}"
    parts = [] if k is None else [f"at most {counted(k, 'item')}"]
    parts += [] if budget is None else [f"budget {money(budget)}"]
    return ", ".join(parts + [counted(len(quotas), "quota")] * bool(len(quotas)))


def rule_rows(found: Scored) -> list[tuple[str, str]]:
    rows = [] if found.cost is None else [("cost", _cost_text(found.cost, found.budget, found.budget_left))]
    rows += [("quotas", _quotas_text(found.quotas))] if found.quotas else []
    return rows


def breaches_text(breaches: Sequence[str]) -> str:
    more = len(breaches) - _MOST_REASONS
    return printable("; ".join(breaches[:_MOST_REASONS])) + f"; and {more:,} more" * (more > 0)


def standing(quota: QuotaUse) -> str:
    """Where a selection lies within a quota. Empty where it is at neither limit."""
    if not quota.at_least <= quota.count <= (math.inf if quota.at_most is None else quota.at_most):
        return "broken"
    if not quota.binds:
        return ""
    if quota.at_least == quota.at_most:
        return "fixed"
    return "at the most" if quota.count == quota.at_most else "at the least"


def _cost_text(cost: float, budget: float | None, left: float | None) -> str:
    if budget is None or left is None:
        return money(cost)
    if left < 0:
        return f"{money(cost)}, which is {money(-left)} over the budget of {money(budget)}"
    return f"{money(cost)} of {money(budget)}, which leaves {money(left) if left else 'nothing'}"


def _quotas_text(quotas: Sequence[QuotaUse]) -> str:
    """A few names for each way of binding, with the selection's count."""
    binding = sum(quota.binds for quota in quotas)
    parts = [f"{binding or 'none'} of {len(quotas):,} bind{'s' * (binding < 2)}"]
    for kind in ("broken", "at the most", "at the least", "fixed"):
        if alike := [quota for quota in quotas if standing(quota) == kind]:
            names = ", ".join(f"{printable(quota.name)} ({quota.count})" for quota in alike[:_MOST_NAMED])
            more = len(alike) - _MOST_NAMED
            parts.append(f"{kind}: {names}" + f" and {more:,} more" * (more > 0))
    return "; ".join(parts)
