"""The table and the summary in words and rounded figures, the same in the terminal, the page and a paper."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from bsmilp.gap.summary import BROKEN, FAILURES
from bsmilp.report.text.amounts import aligned, money
from bsmilp.report.text.escaping import printable


@dataclass(frozen=True)
class Cell:
    """`kind` is "", "proven", "bounded", "broken" or "failed". `order` is the number to sort by."""

    text: str
    kind: str = ""
    order: float | None = None


@dataclass(frozen=True)
class Sheet:
    """Columns of cells, by heading."""

    columns: dict[str, list[Cell]]
    left: Sequence[str] = ("instance", "method", "note", "items")

    @property
    def rows(self) -> list[tuple[Cell, ...]]:
        return list(zip(*self.columns.values(), strict=True))

    @property
    def right(self) -> list[bool]:
        return [name not in self.left for name in self.columns]

    def without(self, *names: str) -> Sheet:
        return Sheet({name: cells for name, cells in self.columns.items() if name not in names}, self.left)

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame({name: [cell.text for cell in cells] for name, cells in self.columns.items()})

    def __str__(self) -> str:
        rows = ([cell.text for cell in row] for row in self.rows)
        return aligned([list(self.columns), *rows], [not right for right in self.right])


def table_sheet(table: pd.DataFrame) -> Sheet:
    return _sheet([_table_row(row) for row in table.to_dict("records")])


def summary_sheet(summary: pd.DataFrame) -> Sheet:
    return _sheet([_summary_row(row) for row in summary.reset_index().to_dict("records")])


def percent(share: float, bounded: bool = False) -> str:
    """A bound is rounded up, and a loss that is not 0 never shows as 0."""
    if bounded:
        return f"≤ {math.ceil(share * 1e4 - 1e-8) / 100:.2f}%".replace("-", "−")
    if abs(share) < 5e-5:
        return "0%" if abs(share) <= 1e-12 else f"{share * 100:.1g}%".replace("-", "−")
    return f"{share * 100:.2f}%".replace("-", "−")


def number(value: float) -> str:
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e15 else f"{value:#.4g}".rstrip(".") if value else "0"


def _sheet(rows: list[dict[str, Cell]]) -> Sheet:
    """Columns with nothing in them are left out."""
    columns = {name: [row[name] for row in rows] for name in rows[0]}
    return Sheet({name: cells for name, cells in columns.items() if any(cell.text for cell in cells)})


def _table_row(row: dict[Any, Any]) -> dict[str, Cell]:
    mark = row["mark"]
    broken = mark in BROKEN

    def shortfall(share: float) -> Cell:
        cell = _loss(share, row["reference_lo"] < row["reference_hi"], row["optimal"])
        return Cell(cell.text, "broken", cell.order) if broken else cell

    return {
        "instance": Cell(printable(row.get("instance", ""))),
        "k": Cell("") if pd.isna(row["k"]) else Cell(str(row["k"]), order=row["k"]),
        "budget": _money(row.get("budget") if "instance" in row else None),
        "τ": Cell(f"{row['tau']:g}", order=row["tau"]),
        "method": Cell(printable(row["method"])),
        "extra distance": shortfall(row["distance_excess"]),
        "f": _value(row["f"]),
        "g": _value(row["g"]),
        "sample f": _value(row["sample_f"]),
        "sample g": _value(row["sample_g"]),
        "cost": _money(row.get("cost")),
        "loss": shortfall(row["loss"]),
        "α": _ratio(row["alpha"], row["opt_f_lo"] < row["opt_f_hi"]),
        "β": _ratio(row["beta"], row["opt_g_lo"] < row["opt_g_hi"]),
        "feasible": Cell("") if mark in FAILURES else _verdict(row["feasible"]),
        "seconds": _seconds(row["seconds"]),
        "note": Cell(_note(row), "failed" if mark in FAILURES else "broken" if broken else ""),
        "items": Cell(", ".join(map(printable, row["items"]))),
    }


def _note(row: dict[Any, Any]) -> str:
    if row["mark"] in (*FAILURES, "disallowed"):
        return f"{row['mark']}: {printable(row['error'])}"
    if row["mark"] in ("oversize", "undersize"):
        return f"{row['mark']}: {row['size']} item{'s' * (row['size'] != 1)}"
    return "optimal" if row["optimal"] else "stopped" if row["status"] == "stopped" else ""


def _summary_row(row: dict[Any, Any]) -> dict[str, Cell]:
    feasible, rows, optimal = row["feasible"], row["rows"], row["optimal"]
    broken = row["infeasible"] or row["wrong_size"] or row.get("disallowed")
    met = "proven" if feasible == rows else "broken" if broken else ""
    bounded, all_optimal = row["bounded"] > 0, 0 < optimal == feasible
    return {
        "method": Cell(printable(row["method"])),
        "feasible": Cell(f"{feasible} of {rows}", met, feasible / rows),
        "undecided": _count(row["undecided"], "bounded"),
        "wrong size": _count(row["wrong_size"], "broken"),
        "disallowed": _count(row.get("disallowed", 0), "broken"),
        "failed": _count(row["failed"], "failed"),
        "optimal": Cell(
            f"{'≥ ' * bounded}{optimal} of {feasible}" if feasible else "–",
            "proven" if all_optimal else "bounded" if bounded else "",
            optimal,
        ),
        "mean extra distance": _loss(row["mean_distance_excess"], bounded, all_optimal),
        "worst extra distance": _loss(row["worst_distance_excess"], bounded, all_optimal),
        "mean loss": _loss(row["mean_loss"], bounded, all_optimal),
        "worst loss": _loss(row["worst_loss"], bounded, all_optimal),
        "loss where undecided": _loss(row["undecided_loss"], True, False),
        "mean seconds": _seconds(row["mean_seconds"]),
    }


def _count(count: int, kind: str) -> Cell:
    return Cell(str(count), kind, count) if count else Cell("", order=0)


def _value(value: float) -> Cell:
    return Cell("") if math.isnan(value) else Cell(number(value), order=value)


def _money(amount: float | None) -> Cell:
    return Cell("") if amount is None or math.isnan(amount) else Cell(money(amount), order=amount)


def _loss(loss: float, bounded: bool, optimal: bool) -> Cell:
    if math.isnan(loss):
        return Cell("")
    if optimal:
        return Cell("0%", "proven", 0.0)
    return Cell(percent(loss, bounded), "bounded" if bounded else "", loss)


def _ratio(ratio: float, bounded: bool) -> Cell:
    """Rounded down where it is a bound, or where it would else seem to reach 1."""
    if math.isnan(ratio):
        return Cell("")
    low = math.floor(ratio * 1e3 + 1e-6) / 1e3
    if bounded:
        return Cell(f"≥ {low:.3f}", "bounded", ratio)
    return Cell(f"{low if low == 0.999 else ratio:.3f}", order=ratio)


def _verdict(feasible: Any) -> Cell:
    if pd.isna(feasible):
        return Cell("undecided", "bounded", 0.5)
    return Cell("yes", order=1) if feasible else Cell("no", "broken", 0)


def _seconds(seconds: float) -> Cell:
    if math.isnan(seconds):
        return Cell("")
    return Cell(f"{max(seconds, 1e-4):.4f}" if seconds < 10 else f"{seconds:,.1f}", order=seconds)
