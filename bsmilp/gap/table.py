"""From records to the gap table. docs/gap-report.md says what each column means."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping

import pandas as pd

from bsmilp.exact.proof import near_in_distance
from bsmilp.gap.asks import FLOORS, Ask
from bsmilp.gap.intervals import meets, narrowed, verdict
from bsmilp.gap.records import Attempt, Known, Records, Reference, References, Subject
from bsmilp.methods.answers import Caveat
from instances.distance_scale import DistanceScale

COLUMN_TYPES = {
    "k": "int64",
    **dict.fromkeys(FLOORS, "float64"),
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
    "objective": "object",
    **dict.fromkeys(["seed", "evaluations"], "Int64"),
    **dict.fromkeys(["cost", "budget"], "float64"),
    "quotas": "object",
}
"""A table has `tau` and its own floor's column, `cost` only if the items have costs, and the last two only
under a budget or quotas."""
_ROUNDING = 1e-12
_COARSEST_EXCESS = 1e-4
"""The last digit that a report prints."""


def gap_table(records: Records) -> pd.DataFrame:
    """A row for each attempt, by k, then by the floor's number, with the reference first."""
    at_k: dict[int | None, dict[Ask, list[Attempt]]] = defaultdict(lambda: defaultdict(list))
    order = {name: place for place, name in enumerate(dict.fromkeys(a.method for a in records.attempts))}
    for attempt in sorted(records.attempts, key=lambda attempt: order[attempt.method]):
        at_k[attempt.k][attempt.ask].append(attempt)
    rows, subject = [], records.subject
    for measured in sorted(records.references, key=lambda references: references.k or 0):
        by_ask = at_k[measured.k]
        attempts = [attempt for case in by_ask.values() for attempt in case]
        references = narrowed(measured, attempts, subject)
        for at in sorted(references.by_tau, key=lambda at: at.attempt.ask.value or 0):
            shared = _of_case(references, at, subject)
            for place, attempt in enumerate([at.attempt, *by_ask[at.attempt.ask]]):
                rows.append(_row(attempt, references, at, subject) | shared | {"is_reference": place == 0})
    optional = ["cost", *FLOORS[1:]]
    absent = [name for name in optional if all(row.get(name) is None for row in rows)]
    absent += ["budget", "quotas"] * subject.size_only
    kinds = {name: kind for name, kind in COLUMN_TYPES.items() if name not in absent}
    kinds |= {name: "object" for name in FLOORS if any(isinstance(row.get(name), str) for row in rows)}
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


def _of_case(references: References, at: Reference, subject: Subject) -> dict[str, object]:
    """The cells that are the same in all the rows of a case."""
    ask, opt_f, best = at.attempt.ask, references.opt_f, None if at.out_of_reach else at.optimum
    cells: dict[str, object] = {
        "objective": ask.objective,
        "budget": subject.budget,
        "quotas": "; ".join(subject.quotas),
        "reference_status": "infeasible" if best is None else "optimal" if best.optimal else "stopped",
        "greedy_f": references.greedy_f if ask.needs_opt_f else None,
        "saturate_g": references.saturate_g if ask.needs_opt_g else None,
    }
    ends = {
        "opt_f": ask.needs_opt_f and opt_f,
        "opt_g": ask.needs_opt_g and references.opt_g,
        "reference": best,
    }
    for name, known in ends.items():
        cells[f"{name}_lo"], cells[f"{name}_hi"] = (known.lo, known.hi) if known else (None, None)
    if ask.keyword:
        cells[ask.keyword] = ask.cell
        if best and best.lo == best.hi and opt_f and opt_f.optimal:
            cells["price_of_fairness"] = 1 - _ratio(best.lo, opt_f.lo)
    return cells


def _row(attempt: Attempt, references: References, at: Reference, subject: Subject) -> dict[str, object]:
    row: dict[str, object] = {name: value for name, value in vars(attempt).items() if name in COLUMN_TYPES}
    row |= {
        "size": len(attempt.items),
        "optimal": False,
        "mark": attempt.status,
        "error": attempt.error or "; ".join(attempt.breaches),
    }
    for name, interval in {"f": attempt.f_interval, "g": attempt.g_interval}.items():
        row[f"{name}_lo"], row[f"{name}_hi"] = interval or (None, None)
    if attempt.compared is None or (value := attempt.value) is None:
        return row
    if attempt.breaches:  # it has no ratios, which would show it ahead of the optimum
        weak = None if attempt.tau is None else False
        return row | {"mark": subject.misfit(attempt), "feasible": False, "weak_feasible": weak}
    (f, g), scale, tau = attempt.compared, subject.scale, attempt.tau
    opt_f, opt_g = references.opt_f if attempt.ask.needs_opt_f else None, references.opt_g
    feasible = verdict(attempt, at, opt_g, scale)
    mark = subject.misfit(attempt) or {True: "", False: "infeasible", None: "undecided"}[feasible]
    row |= {"feasible": feasible, "mark": mark}
    if not feasible and Caveat.SHORTENED_TRIPS.name in attempt.caveats:
        row["error"] = "a trip is longer than the cutoff, so f and g understate its distances"
    if not at.out_of_reach:
        optimal, best = not mark and _reaches(attempt, value, at, scale), at.optimum.hi
        excess = 0.0 if optimal and scale else distance_excess(value, best, scale)
        row |= {"optimal": optimal, "loss": 1 - _ratio(value, best), "distance_excess": excess}
    alpha_guarantee, beta_guarantee = _guarantees(attempt, references, at.optimum, subject)
    if opt_f and opt_f.hi > 0:
        row |= {"alpha": f / opt_f.hi, "alpha_guarantee": alpha_guarantee}
    if tau is not None and opt_g:
        row |= {
            "beta": _ratio(g, tau * opt_g.hi),
            "weak_feasible": None if references.saturate_g is None else meets(g, tau, references.saturate_g),
            "beta_guarantee": beta_guarantee if tau > 0 else None,
        }
    return row


def distance_excess(value: float, best: float, scale: DistanceScale | None) -> float:
    """Missing where the optimum's distance is 0, or too short beside the cutoff for values to tell it."""
    if scale is None:
        return math.nan
    least = scale.distance(best)
    return (best - value) / least if least * _COARSEST_EXCESS > scale.rounding else math.nan


def _reaches(attempt: Attempt, value: float, at: Reference, scale: DistanceScale | None) -> bool:
    """Whether this is a settled optimum. Where values cannot tell distances apart, the items must agree."""
    lo, hi = at.optimum.lo, at.optimum.hi
    if lo < hi or value < hi * (1 - _ROUNDING):
        return False
    same = set(attempt.items) == set(at.attempt.items) and value >= hi - (scale.rounding if scale else 0.0)
    return same or near_in_distance(value, hi, scale)


def _guarantees(
    attempt: Attempt, references: References, best: Known, subject: Subject
) -> tuple[float, float]:
    """The theorems' lower bounds on α and β. An unproven optimum counts at the end that weakens them.

    They are about k alone, and about a run that was not cut short. All but Greedy's are about a τ.
    """
    if attempt.k is None or not subject.size_only or attempt.status != "approximate":
        return math.nan, math.nan
    if attempt.algorithm == "greedy":
        return 1 - 1 / math.e, math.nan
    if attempt.tau is None or not (references.opt_f and references.opt_g):
        return math.nan, math.nan
    opt_f, epsilon = references.opt_f.hi, attempt.epsilon or 0.0
    error_f, error_g = (
        1 - _ratio(references.greedy_f, opt_f),
        1 - _ratio(references.saturate_g, references.opt_g.hi),
    )
    match attempt.algorithm:
        case "bsm-tsgreedy":
            return 1 - math.exp(-(attempt.greedy_steps or 0) / attempt.k), 1 - error_g
        case "bsm-saturate":
            alpha = (1 - 3 * epsilon - error_f) * _ratio(best.lo, opt_f) if attempt.theorem_size else math.nan
            return alpha, 1 - 2 * epsilon - error_g
    return math.nan, math.nan


def _ratio(value: float | None, whole: float) -> float:
    return value / whole if value is not None and whole > 0 else math.nan
