"""A row for each method, or for each case and method, over one instance's table or a study's."""

from __future__ import annotations

import pandas as pd

from bsmilp.gap.asks import FLOORS

FAILURES = ("crashed", "invalid", "missing")
MISFITS = ("oversize", "undersize", "disallowed")
BROKEN = ("infeasible", *MISFITS)

_CASE = ("instance", "k", "budget", "quotas", "objective", *FLOORS)
_LOSSES = ("loss", "distance_excess")
_MEASURES = ("f", "g", "sample_f", "sample_g", "seconds", "evaluations")


def has_rules(table: pd.DataFrame) -> bool:
    """Whether any of it is under a budget or quotas."""
    return "budget" in table


def case_columns(table: pd.DataFrame) -> list[str]:
    """The columns that tell its cases apart. They can hold missing values."""
    return [name for name in _CASE if name in table]


def case_numbers(table: pd.DataFrame) -> pd.Series[int]:
    """Each row's case, counted from 0 in their order."""
    cells = table[case_columns(table)].astype(object)
    numbers: dict[tuple[object, ...], int] = {}
    cases = cells.where(cells.notna(), None).itertuples(index=False, name=None)
    return pd.Series([numbers.setdefault(case, len(numbers)) for case in cases], table.index, dtype="int64")


def floor_column(table: pd.DataFrame) -> str | None:
    """None under the objectives that have no floor."""
    return next((name for name in FLOORS if name in table and table[name].notna().any()), None)


def by_case(table: pd.DataFrame) -> pd.DataFrame:
    """A row for each case and method, over its repeats. Losses cover only the runs with no mark."""
    facts = _facts(table)
    runs = facts.groupby(["case", "method"], sort=False)
    kinds = {"mean": "mean", "sd": "std", "min": "min", "max": "max", "count": "count"}
    found = runs.agg(
        runs=("feasible", "size"),
        feasible=("feasible", "sum"),
        feasible_share=("feasible", "mean"),
        optimal=("optimal", "sum"),
        bounded=("bounded", "any"),
        **{f"{name}_{kind}": (name, how) for name in (*_LOSSES, *_MEASURES) for kind, how in kinds.items()},
    )
    first = table.loc[~facts.duplicated(["case", "method"]), [*case_columns(table), "method", "is_reference"]]
    return pd.concat([first.reset_index(drop=True), found.reset_index(drop=True)], axis=1)


def summarise(table: pd.DataFrame) -> pd.DataFrame:
    """Losses and optima cover only the rows with no mark: those allowed, and proven feasible."""
    facts = _facts(table)
    counts = ["feasible", "undecided", "infeasible", "wrong_size", *["disallowed"] * has_rules(table)]
    counts += ["failed", "weak_feasible", "optimal"]
    summary = facts.groupby("method", sort=False).agg(
        rows=("feasible", "size"),
        **{name: (name, "sum") for name in counts},
        mean_loss=("loss", "mean"),
        worst_loss=("loss", "max"),
        bounded=("bounded", "sum"),
        undecided_loss=("undecided_loss", "max"),
        mean_seconds=("seconds", "mean"),
        mean_distance_excess=("distance_excess", "mean"),
        worst_distance_excess=("distance_excess", "max"),
        cases=("case", "nunique"),
        feasible_share=("feasible", "mean"),
        mean_evaluations=("evaluations", "mean"),
    )
    return summary.assign(**{f"sd_{name}": _pooled_sd(facts, name) for name in _LOSSES})


def _facts(table: pd.DataFrame) -> pd.DataFrame:
    """What each row adds to the counts and the means."""
    mark = table["mark"]
    counted, undecided = mark == "", mark == "undecided"
    scored = ~mark.isin(FAILURES)
    return pd.DataFrame(
        {
            "case": case_numbers(table),
            "method": table["method"],
            "feasible": counted,
            "undecided": undecided,
            "infeasible": mark == "infeasible",
            "wrong_size": mark.isin(["oversize", "undersize"]),
            "disallowed": mark == "disallowed",
            "failed": ~scored,
            "weak_feasible": table["weak_feasible"].fillna(False).astype(bool),
            "optimal": table["optimal"],
            **{name: table[name].where(counted).clip(lower=0) for name in _LOSSES},
            "bounded": counted & (table["reference_lo"] < table["reference_hi"]),
            "undecided_loss": table["loss"].where(undecided).clip(lower=0),
            **{name: table[name].astype("float64").where(scored) for name in _MEASURES},
        }
    )


def _pooled_sd(facts: pd.DataFrame, name: str) -> pd.Series[float]:
    """The spread over repeats: each case adds its squares about its own mean, and its degrees of freedom."""
    runs = facts.groupby(["method", "case"], sort=False)[name]
    freedom = (runs.count() - 1).clip(lower=0)
    squares, total = (part.groupby("method").sum() for part in (runs.var() * freedom, freedom))
    return (squares / total.where(total > 0)) ** 0.5
