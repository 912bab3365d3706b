"""The table and the summary in words and rounded figures, the same in the terminal, the page and a paper."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from bsmilp.gap.summary import BROKEN, FAILURES
from bsmilp.report.gap.limits import floor_sign, level_words
from bsmilp.report.gap.view import View
from bsmilp.report.text.amounts import aligned, amount, money
from bsmilp.report.text.amounts import share as percentage
from bsmilp.report.text.escaping import printable
from instances.distance_scale import DistanceScale


@dataclass(frozen=True)
class Cell:
    """`kind` is "", "proven", "best", "bounded", "broken" or "failed". `order` is the number to sort by."""

    text: str
    kind: str = ""
    order: float | None = None


@dataclass(frozen=True)
class Sheet:
    """Columns of cells, by heading. `tags` are each row's verdicts, for a page to filter by."""

    columns: dict[str, list[Cell]]
    left: Sequence[str] = ("instance", "method", "note", "items")
    tags: Sequence[str] = ()

    @property
    def rows(self) -> list[tuple[Cell, ...]]:
        return list(zip(*self.columns.values(), strict=True))

    @property
    def right(self) -> list[bool]:
        return [name not in self.left for name in self.columns]

    def without(self, *names: str) -> Sheet:
        return replace(self, columns={name: own for name, own in self.columns.items() if name not in names})

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame({name: [cell.text for cell in cells] for name, cells in self.columns.items()})

    def __str__(self) -> str:
        rows = ([cell.text for cell in row] for row in self.rows)
        return aligned([list(self.columns), *rows], [not right for right in self.right])


def table_sheet(view: View) -> Sheet:
    rows = view.rows.to_dict("records")
    return replace(sheet_of([_table_row(view, row) for row in rows]), tags=[_tags(view, row) for row in rows])


def summary_sheet(view: View) -> Sheet:
    return sheet_of([_summary_row(view, row) for row in view.summary.reset_index().to_dict("records")])


def percent(share: float, bounded: bool = False) -> str:
    """A bound is rounded up, and a loss that is not 0 never shows as 0."""
    if bounded:
        return f"≤ {math.ceil(share * 1e4 - 1e-8) / 100:.2f}%".replace("-", "−")
    if abs(share) < 5e-5:
        return "0%" if abs(share) <= 1e-12 else f"{share * 100:.1g}%".replace("-", "−")
    return f"{share * 100:.2f}%".replace("-", "−")


def number(value: float) -> str:
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e15 else f"{value:#.4g}".rstrip(".") if value else "0"


def sheet_of(rows: list[dict[str, Cell]]) -> Sheet:
    """Columns with nothing in them are left out."""
    columns = {name: [row[name] for row in rows] for name in rows[0]}
    return Sheet({name: cells for name, cells in columns.items() if any(cell.text for cell in cells)})


def case_cells(view: View, row: dict[Any, Any]) -> dict[str, Cell]:
    """The cells that say which case a row is of."""
    cells = {
        "instance": Cell(printable(row.get("instance", ""))),
        "k": _whole(row["k"]),
        "budget": _money(row.get("budget") if view.study else None),
    }
    if view.floor and math.isnan(level := row["level"]):
        cells[floor_sign(view.floor)] = Cell("by group")
    elif view.floor:
        cells[floor_sign(view.floor)] = Cell(level_words(view.floor, level), order=level)
    return cells


def _table_row(view: View, row: dict[Any, Any]) -> dict[str, Cell]:
    """Under k-median a row has distances in place of utilities and their ratios."""
    mark, blank = row["mark"], Cell("")
    broken, in_distance = mark in BROKEN, not math.isnan(row["cutoff"])

    def shortfall(share: float) -> Cell:
        cell = _loss(share, row["reference_lo"] != row["reference_hi"], row["optimal"])
        return Cell(cell.text, "broken", cell.order) if broken else cell

    limit = row["floor_hi"] if view.floor != "max_group_distance" and row["level"] else math.nan
    lengths = {"mean distance": row["f"], "worst group's": row["g"], "limit": limit}
    distances = {name: _distance(value, row["cutoff"]) for name, value in lengths.items()}
    if distances["limit"].text and row["floor_lo"] != limit:
        longest = _distance(row["floor_lo"], row["cutoff"]).text
        distances["limit"] = Cell(f"{distances['limit'].text} to {longest}", "bounded", limit)
    utilities = {name.replace("_", " "): _value(row[name]) for name in ("f", "g", "sample_f", "sample_g")}
    ratios = {
        "α": _ratio(row["alpha"], row["opt_f_lo"] < row["opt_f_hi"]),
        "β": _ratio(row["beta"], row["opt_g_lo"] < row["opt_g_hi"]),
    }
    return case_cells(view, row) | {
        "method": Cell(printable(row["method"])),
        "seed": _whole(row["seed"]) if view.repeated else blank,
        **{name + view.unit: cell for name, cell in distances.items()},
        **{name: blank if in_distance else cell for name, cell in utilities.items()},
        "cost": _money(row.get("cost")),
        "extra distance": shortfall(row["distance_excess"]),
        "loss": blank if view.excess else shortfall(row["loss"]),
        **{name: blank if in_distance else cell for name, cell in ratios.items()},
        "feasible": _verdict(row["feasible"]) if view.floor and mark not in FAILURES else blank,
        "seconds": _seconds(row["seconds"]),
        "evaluations": _evaluations(row["evaluations"]),
        "note": Cell(_note(row), "failed" if mark in FAILURES else "broken" if broken else ""),
        "items": Cell(", ".join(map(printable, row["items"]))),
    }


def _tags(view: View, row: dict[Any, Any]) -> str:
    mark = row["mark"]
    kind = "broken" if mark in BROKEN else "failed" if mark in FAILURES else "optimal" * row["optimal"]
    return f"{mark or 'feasible' * bool(view.floor)} {kind}".strip()


def _note(row: dict[Any, Any]) -> str:
    if row["mark"] in (*FAILURES, "disallowed"):
        return f"{row['mark']}: {printable(row['error'])}"
    if row["mark"] in ("oversize", "undersize"):
        return f"{row['mark']}: {row['size']} item{'s' * (row['size'] != 1)}"
    if row["reference_status"] == "infeasible":
        return "no selection meets the floor" if row["is_reference"] else ""
    if row["error"]:
        return printable(row["error"])
    return "optimal" if row["optimal"] else "stopped" if row["status"] == "stopped" else ""


def _summary_row(view: View, row: dict[Any, Any]) -> dict[str, Cell]:
    feasible, rows, optimal = row["feasible"], row["rows"], row["optimal"]
    broken = row["infeasible"] or row["wrong_size"] or row.get("disallowed")
    met = "proven" if feasible == rows else "broken" if broken else ""
    bounded, all_optimal = row["bounded"] > 0, 0 < optimal == feasible
    share = f" ({percentage(feasible / rows)})" * (rows > row["cases"] and 0 < feasible < rows)
    counted = Cell(f"{feasible} of {rows}{share}", met, feasible / rows)
    names = {"loss": view.loss_name} if view.excess else {"distance_excess": "extra distance", "loss": "loss"}
    losses: dict[str, Cell] = {}
    for column, name in names.items():
        sd = row[f"sd_{column}"]
        losses |= {
            f"mean {name}": _loss(row[f"mean_{column}"], bounded, all_optimal),
            "sd" if column == "loss" else f"sd of {name}": _loss(sd, False, False),
            f"worst {name}": _loss(row[f"worst_{column}"], bounded, all_optimal),
        }
    return {
        "method": Cell(printable(row["method"])),
        "feasible" if view.floor else "valid": counted if view.floor or view.has_marks else Cell(""),
        "undecided": _count(row["undecided"], "bounded"),
        "wrong size": _count(row["wrong_size"], "broken"),
        "disallowed": _count(row.get("disallowed", 0), "broken"),
        "failed": _count(row["failed"], "failed"),
        "optimal": Cell(
            f"{'≥ ' * bounded}{optimal} of {feasible}" if feasible else "–",
            "proven" if all_optimal else "bounded" if bounded else "",
            optimal,
        ),
        **losses,
        f"{view.loss_name} where undecided": _loss(row["undecided_loss"], True, False),
        "mean seconds": _seconds(row["mean_seconds"]),
        "mean evaluations": _evaluations(row["mean_evaluations"]),
    }


def _count(count: int, kind: str) -> Cell:
    return Cell(str(count), kind, count) if count else Cell("", order=0)


def _value(value: float) -> Cell:
    return Cell("") if math.isnan(value) else Cell(number(value), order=value)


def _whole(count: Any) -> Cell:
    return Cell("") if pd.isna(count) else Cell(str(count), order=count)


def _evaluations(count: Any) -> Cell:
    return Cell("") if pd.isna(count) else Cell(f"{count:,.0f}", order=count)


def _distance(distance: float, cutoff: float) -> Cell:
    """What the cutoff's rounding leaves of a distance of 0 shows as 0."""
    if math.isnan(distance + cutoff):
        return Cell("")
    distance = 0.0 if distance <= DistanceScale(cutoff).rounding else distance
    return Cell(amount(distance) if distance >= 1000 else number(distance), order=distance)


def _money(cost: float | None) -> Cell:
    return Cell("") if cost is None or math.isnan(cost) else Cell(money(cost), order=cost)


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
