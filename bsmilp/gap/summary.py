"""A row for each method, over one instance's table or a study's."""

import pandas as pd

FAILURES = ("crashed", "invalid", "missing")
MISFITS = ("oversize", "undersize", "disallowed")
BROKEN = ("infeasible", *MISFITS)


def has_rules(table: pd.DataFrame) -> bool:
    """Whether any of it is under a budget or quotas."""
    return "budget" in table


def summarise(table: pd.DataFrame) -> pd.DataFrame:
    """Losses and optima cover only the rows with no mark: those allowed, and proven feasible."""
    mark = table["mark"]
    counted, undecided = mark == "", mark == "undecided"
    scored = ~mark.isin(FAILURES)
    loss = table["loss"].where(counted).clip(lower=0)
    facts = pd.DataFrame(
        {
            "method": table["method"],
            "feasible": counted,
            "undecided": undecided,
            "infeasible": mark == "infeasible",
            "wrong_size": mark.isin(["oversize", "undersize"]),
            "disallowed": mark == "disallowed",
            "failed": ~scored,
            "weak_feasible": table["weak_feasible"].fillna(False).astype(bool),
            "optimal": table["optimal"],
            "loss": loss,
            "distance_excess": table["distance_excess"].where(counted).clip(lower=0),
            "bounded": counted & (table["reference_lo"] < table["reference_hi"]),
            "undecided_loss": table["loss"].where(undecided).clip(lower=0),
            "seconds": table["seconds"].where(scored),
        }
    )
    counts = ["feasible", "undecided", "infeasible", "wrong_size", *["disallowed"] * has_rules(table)]
    counts += ["failed", "weak_feasible", "optimal"]
    return facts.groupby("method", sort=False).agg(
        rows=("feasible", "size"),
        **{name: (name, "sum") for name in counts},
        mean_loss=("loss", "mean"),
        worst_loss=("loss", "max"),
        bounded=("bounded", "sum"),
        undecided_loss=("undecided_loss", "max"),
        mean_seconds=("seconds", "mean"),
        mean_distance_excess=("distance_excess", "mean"),
        worst_distance_excess=("distance_excess", "max"),
    )
