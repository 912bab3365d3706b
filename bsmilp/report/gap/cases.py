"""A paper's table: a row for each case and a column for each method, with the optimum beside them."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd

from bsmilp.report.gap.limits import floor_sign, floor_words, k_sign
from bsmilp.report.gap.sheets import Cell, Sheet, case_cells, sheet_of
from bsmilp.report.gap.view import View, compared, is_open
from bsmilp.report.text.escaping import printable


def cases_sheet(view: View, *, simulated: bool = False) -> Sheet:
    """For influence it has the sample's values, or the `simulated` ones, of which no optimum is known."""
    rows = view.rows if simulated else compared(view.rows)
    methods = rows["method"][simulated | ~rows["is_reference"]].unique()
    lines = []
    for _, case in rows.groupby("case"):
        reference = case.iloc[:1].to_dict("records")[0]
        shown = _decimals(case[view.value].abs().max())
        line = case_cells(view, reference) | ({} if simulated else {"optimum": _optimum(reference, shown)})
        runs = {name: own for name, own in case.groupby("method", sort=False) if name in methods}
        best = set() if simulated else _best(runs, view.value, lowest=not math.isnan(reference["cutoff"]))
        for name in methods:
            cell = _mean(runs[name], view.value, shown) if name in runs else Cell("")
            if name in best:
                cell = replace(cell, kind="proven" if runs[name]["optimal"].all() else "best")
            line[method_heading(name)] = cell
        lines.append(line)
    sheet = sheet_of(lines)
    return sheet.without(*_shared(view)) if len(lines) > 1 else sheet


def cases_note(view: View, *, simulated: bool = False) -> str:
    """How to read that sheet."""
    utility, distance = {
        "f": ("the mean utility f", "the mean distance"),
        "g": ("the worst-off group's utility g", "the worst group's mean distance"),
    }[view.value]
    what = distance + view.unit if view.in_distance else utility
    what += f" (under k-median, {distance})" * (view.any_distance and not view.in_distance)
    what += ", in fresh simulations" if simulated else ", on the sample" * view.sampled
    cases, shared = view.references, _shared(view)
    floor = bool(view.floor and floor_sign(view.floor) in shared)
    first = cases.iloc[0]
    size = f"k {k_sign(first)} {first['k']}" * ("k" in shared and pd.notna(first["k"]))
    where = ", ".join(filter(None, [size, floor_words(first) * floor]))
    sentences = [f"T{what[1:]}{f' ({where})' * bool(where and len(cases) > 1)}."]
    if view.repeated:
        sentences.append(f"A random method has the mean ± standard deviation of {view.repeats} runs.")
    if not simulated:
        unproven = " An optimum is proven, or lies in the interval given." * bool(is_open(cases).any())
        sentences.append(f"The best method of each row is in bold.{unproven}")
    if view.has_marks:
        good = "feasible" if view.floor else "valid"
        sentences.append(f"Only {good} selections count; brackets say how many are, where not all.")
    return " ".join(sentences)


def method_heading(name: str) -> str:
    """The zero-width space keeps a method's name apart from the other headings."""
    return f"{printable(name)}\u200b"


def _shared(view: View) -> list[str]:
    """The headings under which all cases agree. The note tells those, but for a budget: the rules do."""
    cells = [case_cells(view, row) for row in view.references.to_dict("records")]
    return [name for name in cells[0] if name != "instance" and len({own[name] for own in cells}) == 1]


def _best(runs: dict[Any, pd.DataFrame], value: str, lowest: bool) -> set[str]:
    """Those with the best mean, among the methods whose every run counts."""
    means = {name: own[value].mean() for name, own in runs.items() if (own["mark"] == "").all()}
    best = (min if lowest else max)(means.values(), default=math.nan)
    return {name for name, mean in means.items() if math.isclose(mean, best, rel_tol=1e-12)}


def _decimals(largest: float) -> Callable[..., str]:
    """One format for a whole row: four digits, or three from 0.1 down."""
    power = math.floor(math.log10(largest)) if 0 < largest < math.inf else 0
    places = max(0, 3 - power if power >= -1 else 2 - power)

    def shown(value: float, rounded: Callable[[float], float] = round) -> str:
        scale = 10.0 ** min(places, 300)
        return f"{rounded(round(max(value, 0) * scale, 6)) / scale:,.{places}f}"

    return shown


def _optimum(reference: dict[Any, Any], shown: Callable[..., str]) -> Cell:
    if reference["reference_status"] == "infeasible":
        return Cell("none")
    low, high = sorted([reference["reference_lo"], reference["reference_hi"]])
    if low == high:
        return Cell(shown(low), order=low)
    return Cell(f"[{shown(low, math.floor)}, {shown(high, math.ceil)}]", "bounded", low)


def _mean(runs: pd.DataFrame, value: str, shown: Callable[..., str]) -> Cell:
    values = runs[value][runs["mark"] == ""]
    text = "–" if values.empty else shown(values.mean())
    text += f" ± {shown(values.std())}" if len(values) > 1 else ""
    order = None if values.empty else values.mean()
    if len(values) < len(runs):
        kind = "bounded" if runs["mark"].isin(["", "undecided"]).all() else "broken"
        return Cell(f"{text} ({len(values)}/{len(runs)})", kind, order)
    return Cell(text, order=order)
