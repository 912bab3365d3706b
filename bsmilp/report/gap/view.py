"""A gap table as its reader sees it: about the objective and the floor that were asked, and in distances."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import pandas as pd

from bsmilp.gap.records import Records
from bsmilp.gap.summary import case_numbers, floor_column, summarise

_OPTIMA = [f"{name}_{end}" for name in ("opt_f", "opt_g", "reference") for end in ("lo", "hi")]
_VALUES = ["f", "g", "sample_f", "sample_g", "saturate_g", *_OPTIMA]


class View:
    """`sources` are the records of the table's instances, in its order. With none, nothing is a distance.

    Attributes
    ----------
    rows
        The table, with each row's `case`, `cutoff` and `metres`; its floor's number, `level`; and what
        every group must get, from `floor_lo` to `floor_hi`. Under k-median all values are distances, so
        that an optimum's `_hi`, its bound, is the lower end.
    value
        What the objective maximises: "f" or "g".
    floor
        The floor's keyword, if there is one.
    in_distance, any_distance
        Whether every instance, and whether any, is under k-median.
    excess
        Whether the `loss` of `rows` is the extra distance. It cannot be if an optimum's distance may be 0.
    unit
        For a heading: " (m)", if all distances are known to be in metres.
    repeated
        Whether a method has several runs in one case.
    """

    def __init__(self, table: pd.DataFrame, sources: Iterable[Records] = ()) -> None:
        self.sources = list(sources)
        self.objective: str = table["objective"].iloc[0]
        self.value = "g" if self.objective == "fairness" else "f"
        self.floor = floor_column(table)
        self.study, self.sampled = "instance" in table, bool(table["sample_f"].notna().any())
        subjects = {place: records.subject for place, records in enumerate(self.sources)}
        places = pd.Series(pd.factorize(table["instance"])[0] if self.study else 0, table.index)
        rows = table.assign(
            case=case_numbers(table),
            cutoff=places.map({place: own.cutoff for place, own in subjects.items()}).astype("float64"),
            metres=places.isin([place for place, own in subjects.items() if own.metres]),
            level=pd.to_numeric(table[self.floor], errors="coerce") if self.floor else math.nan,
        )
        self.in_distance = bool(rows["cutoff"].notna().all())
        self.any_distance = bool(rows["cutoff"].notna().any())
        excess = rows["distance_excess"].mask(rows["optimal"], 0.0)
        counted = rows["loss"].notna() & rows["mark"].isin(["", "undecided"])
        self.excess = self.in_distance and bool(excess[counted].notna().all())
        self.unit = " (m)" * bool(rows["metres"][rows["cutoff"].notna()].all())
        self.has_marks = bool((rows["mark"] != "").any())
        self.repeated = bool(rows.duplicated(["case", "method"]).any())
        rows = rows.assign(loss=excess) if self.excess else rows
        self.summary = summarise(rows)
        self.rows = rows.assign(
            **{name: _as_shown(rows, rows[name]) for name in _VALUES},
            **{f"floor_{end}": self._floors(rows, rows[f"opt_g_{end}"]) for end in ("lo", "hi")},
            weak_floor=_as_shown(rows, rows["tau"] * rows["saturate_g"]),
        )

    @property
    def references(self) -> pd.DataFrame:
        """A row for each case."""
        return self.rows[self.rows["is_reference"]]

    @property
    def graded(self) -> pd.DataFrame:
        """The rows of the methods, or the reference's if it stands alone."""
        return self.rows if self.rows["is_reference"].all() else self.rows[~self.rows["is_reference"]]

    @property
    def repeats(self) -> str:
        """How many runs a repeated method has in a case: "10", or "3 to 10"."""
        counts = self.rows.groupby(["case", "method"]).size()
        return " to ".join(map(str, dict.fromkeys(counts[counts > 1].agg(["min", "max"]))))

    @property
    def loss_name(self) -> str:
        return "extra distance" if self.excess else "loss"

    def _floors(self, rows: pd.DataFrame, opt_g: pd.Series[float]) -> pd.Series[float]:
        if self.floor == "stretch":
            return rows["level"] * _as_shown(rows, opt_g)
        if self.floor == "max_group_distance":
            return rows["level"]
        return _as_shown(rows, rows["level"] * opt_g if self.floor == "tau" else rows["level"])


def compared(rows: pd.DataFrame) -> pd.DataFrame:
    """With the f and g that can be held against the optima: for influence, the sample's."""
    return rows.assign(f=rows["sample_f"].fillna(rows["f"]), g=rows["sample_g"].fillna(rows["g"]))


def is_open(rows: pd.DataFrame, optimum: str = "reference") -> pd.Series[bool]:
    """Where this is known only as an interval."""
    return (rows[f"{optimum}_hi"] - rows[f"{optimum}_lo"]).abs() > 0


def value_name(row: Any, value: str) -> str:
    """What f or g is on the instance of this row."""
    if pd.isna(row["cutoff"]):
        return "g: worst-off group" if value == "g" else "f: mean utility"
    return "worst group's " * (value == "g") + "mean distance" + unit(row)


def unit(row: Any) -> str:
    return " (m)" * bool(row["metres"])


def _as_shown(rows: pd.DataFrame, values: pd.Series[float]) -> pd.Series[float]:
    return values.where(rows["cutoff"].isna(), rows["cutoff"] - values)
