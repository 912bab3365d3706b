"""From records to the gap table. docs/gap-report.md says what each column means."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping

import pandas as pd

from bsmilp.exact.proof import near_in_distance
from bsmilp.gap.intervals import meets, narrowed
from bsmilp.gap.records import Attempt, Known, Records, Reference, References, Subject
from instances.distance_scale import DistanceScale

COLUMN_TYPES = {
    "k": "int64",
    "tau": "float64",
    "method": "object",
    **dict.fromkeys(["f", "g", "loss", "alpha", "beta"], "float64"),
    **dict.fromkeys(["feasible", "weak_feasible"], "boolean"),
    "optimal": "bool",
    "mark": "object",
    "seconds": "float64",
    "size": "int64",
    "items": "object",
    **dict.fromkeys(["price_of_fairness", "alpha_guarantee", "beta_guarantee"], "float64"),
    "is_reference": "bool",
    "reference_status": "object",
    **{f"{name}_{end}": "float64" for name in ("opt_f", "opt_g", "reference") for end in ("lo", "hi")},
    **dict.fromkeys(["greedy_f", "saturate_g", "sample_f", "sample_g"], "float64"),
    **{f"{name}_{end}": "float64" for name in "fg" for end in ("lo", "hi")},
    "status": "object",
    "error": "object",
    "distance_excess": "float64",
    **dict.fromkeys(["cost", "budget"], "float64"),
    "quotas": "object",
}
"""A table has `cost` only if the items have costs, and the last two only under a budget or quotas."""
_ROUNDING = 1e-12
_COARSEST_EXCESS = 1e-4
"""The last digit that a report prints."""


def gap_table(records: Records) -> pd.DataFrame:
    """A row for each attempt, by k, then τ, with the reference first."""
    at_k: dict[int | None, dict[float, list[Attempt]]] = defaultdict(lambda: defaultdict(list))
    order = {name: place for place, name in enumerate(dict.fromkeys(a.method for a in records.attempts))}
    for attempt in sorted(records.attempts, key=lambda attempt: order[attempt.method]):
        at_k[attempt.k][attempt.tau].append(attempt)
    rows, subject = [], records.subject
    for measured in sorted(records.references, key=lambda references: references.k or 0):
        at_tau = at_k[measured.k]
        attempts = [attempt for cell in at_tau.values() for attempt in cell]
        references = narrowed(measured, attempts, subject)
        for at in references.by_tau:
            for place, attempt in enumerate([at.attempt, *at_tau[at.attempt.tau]]):
                rows.append(_row(attempt, references, at, subject) | {"is_reference": place == 0})
    absent = ["cost"] * all(row.get("cost") is None for row in rows) + [
        "budget",
        "quotas",
    ] * subject.size_only
    kinds = {name: kind for name, kind in COLUMN_TYPES.items() if name not in absent}
    if any(row["k"] is None for row in rows):
        kinds["k"] = "Int64"
    return pd.DataFrame(
        {name: pd.Series([row.get(name) for row in rows], dtype=kind) for name, kind in kinds.items()}
    )


def joined(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The tables of several instances as one, with their names in a first column, `instance`."""
    table = pd.concat([table.assign(instance=name) for name, table in tables.items()], ignore_index=True)
    if "quotas" in table:
        table["quotas"] = table["quotas"].where(table["quotas"].notna(), "")
    return table[["instance", *(name for name in COLUMN_TYPES if name in table)]]


def _row(attempt: Attempt, references: References, at: Reference, subject: Subject) -> dict[str, object]:
    opt_f, opt_g, best, tau = references.opt_f, references.opt_g, at.optimum, attempt.tau
    row: dict[str, object] = {
        name: value for name, value in vars(attempt).items() if name in COLUMN_TYPES
    } | {
        "size": len(attempt.items),
        "optimal": False,
        "mark": attempt.status,
        "error": attempt.error or "; ".join(attempt.breaches),
        "budget": subject.budget,
        "quotas": "; ".join(subject.quotas),
        "price_of_fairness": 1 - _ratio(best.lo, opt_f.lo) if best.lo == best.hi and opt_f.optimal else None,
        "reference_status": "optimal" if best.optimal else "stopped",
        "greedy_f": references.greedy_f,
        "saturate_g": references.saturate_g,
    }
    ends = {"opt_f": opt_f, "opt_g": opt_g, "reference": best}
    intervals = {name: (known.lo, known.hi) for name, known in ends.items()}
    for name, interval in (intervals | {"f": attempt.f_interval, "g": attempt.g_interval}).items():
        row[f"{name}_lo"], row[f"{name}_hi"] = interval or (None, None)
    if attempt.compared is None:
        return row
    if attempt.breaches:  # it has no ratios, which would show it ahead of the optimum
        return row | {"mark": subject.misfit(attempt), "feasible": False, "weak_feasible": False}
    (f, g), scale = attempt.compared, subject.scale
    feasible = True if meets(g, tau, opt_g.most) else None if meets(g, tau, opt_g.lo) else False
    mark = subject.misfit(attempt) or {True: "", False: "infeasible", None: "undecided"}[feasible]
    alpha_guarantee, beta_guarantee = _guarantees(attempt, references, best, subject)
    optimal = not mark and _reaches(attempt, f, at, scale)
    return row | {
        "distance_excess": None if scale is None else 0.0 if optimal else distance_excess(f, best.hi, scale),
        "loss": 1 - _ratio(f, best.hi),
        "alpha": _ratio(f, opt_f.hi),
        "beta": _ratio(g, tau * opt_g.hi),
        "feasible": feasible,
        "weak_feasible": None if references.saturate_g is None else meets(g, tau, references.saturate_g),
        "optimal": optimal,
        "mark": mark,
        "alpha_guarantee": alpha_guarantee if opt_f.hi > 0 else None,
        "beta_guarantee": beta_guarantee if tau > 0 else None,
    }


def distance_excess(f: float, best_f: float, scale: DistanceScale | None) -> float:
    """Missing where the optimum's distance is 0, or too short beside the cutoff for values to tell it."""
    if scale is None:
        return math.nan
    least = scale.distance(best_f)
    return (best_f - f) / least if least * _COARSEST_EXCESS > scale.rounding else math.nan


def _reaches(attempt: Attempt, f: float, at: Reference, scale: DistanceScale | None) -> bool:
    """Whether f is a settled optimum. Where values cannot tell distances apart, the items must agree."""
    lo, hi = at.optimum.lo, at.optimum.hi
    if lo < hi or f < hi * (1 - _ROUNDING):
        return False
    same = set(attempt.items) == set(at.attempt.items) and f >= hi - (scale.rounding if scale else 0.0)
    return same or near_in_distance(f, hi, scale)


def _guarantees(
    attempt: Attempt, references: References, best: Known, subject: Subject
) -> tuple[float, float]:
    """The theorems' lower bounds on α and β. An unproven optimum counts at the end that weakens them.

    They are about k alone, and about a run that was not cut short.
    """
    if attempt.k is None or not subject.size_only or attempt.status != "approximate":
        return math.nan, math.nan
    opt_f, epsilon = references.opt_f.hi, attempt.epsilon or 0.0
    error_f, error_g = (
        1 - _ratio(references.greedy_f, opt_f),
        1 - _ratio(references.saturate_g, references.opt_g.hi),
    )
    match attempt.algorithm:
        case "greedy":
            return 1 - 1 / math.e, math.nan
        case "bsm-tsgreedy":
            return 1 - math.exp(-(attempt.greedy_steps or 0) / attempt.k), 1 - error_g
        case "bsm-saturate":
            alpha = (1 - 3 * epsilon - error_f) * _ratio(best.lo, opt_f) if attempt.theorem_size else math.nan
            return alpha, 1 - 2 * epsilon - error_g
    return math.nan, math.nan


def _ratio(value: float | None, whole: float) -> float:
    return value / whole if value is not None and whole > 0 else math.nan
