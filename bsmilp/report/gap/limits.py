"""A report's k, budget, quotas and floor in words."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import pandas as pd

from bsmilp.gap.asks import FLOORS
from bsmilp.gap.records import Records
from bsmilp.report.text.amounts import money
from bsmilp.report.text.escaping import printable

_MOST_QUOTAS_TOLD = 6


def k_sign(row: Any) -> str:
    """How the size of a selection stands to k, in the case of this row of a table."""
    return "≤" if pd.notna(row.get("budget")) or row.get("quotas") else "="


def case_words(row: Any, *, k: bool = True, floor: bool = True) -> str:
    """The case of a table's row, short enough for a title: "k ≤ 5, budget 400, quotas, τ = 0.8"."""
    parts = [f"k {k_sign(row)} {row['k']}"] * (k and pd.notna(row["k"]))
    parts += [f"budget {money(row['budget'])}"] if pd.notna(row.get("budget")) else []
    return ", ".join(
        parts + ["quotas"] * bool(row.get("quotas")) + list(filter(None, [floor_words(row) * floor]))
    )


def floor_sign(keyword: str) -> str:
    return "τ" if keyword == "tau" else keyword


def level_words(keyword: str, level: float) -> str:
    return f"{level:g}" if keyword == "tau" else f"{level:.10g}"


def floor_words(row: Any) -> str:
    """The floor of a table's row, or nothing."""
    for keyword in FLOORS:
        if isinstance(level := row.get(keyword), str):
            return f"{keyword} by group"
        if pd.notna(level):
            return f"{floor_sign(keyword)} = {level_words(keyword, level)}"
    return ""


def rules_of(records: Records) -> list[str]:
    """What an allowed selection has, pins apart. Nothing under k alone."""
    subject = records.subject
    rules = [] if subject.budget is None else [f"a cost of at most {money(subject.budget)}"]
    quotas = [printable(quota) for quota in subject.quotas]
    if len(quotas) > _MOST_QUOTAS_TOLD:
        quotas[_MOST_QUOTAS_TOLD - 1 :] = [f"what {len(quotas) - _MOST_QUOTAS_TOLD + 1:,} more quotas ask"]
    sized = not subject.size_only and records.references[0].k is not None
    return ["at most k items"] * sized + rules + quotas


def rules_sentence(sources: Collection[Records]) -> str:
    """Empty under k alone."""
    first, *others = (rules_of(records) for records in sources)
    if any(other != first for other in others):
        return "Each instance's optima are those of the selections that its own budget and quotas allow."
    return f"The optima are those of the allowed selections, which have {'; '.join(first)}." * bool(first)


def listed(names: list[str], again: str = "") -> str:
    """`again` is the preposition to repeat, where the names hold lists of their own."""
    if len(names) < 2:
        return "".join(names)
    return f"{f',{again} '.join(names[:-1])}{',' * bool(again)} and{again} {names[-1]}"
