"""The report as one HTML page that loads nothing from outside, and as a notebook's output."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from bsmilp.gap.records import Records
from bsmilp.gap.summary import has_rules, summarise
from bsmilp.report.gap.figures import PendingFigure
from bsmilp.report.gap.finding import finding
from bsmilp.report.gap.limits import k_sign
from bsmilp.report.gap.sheets import Cell, Sheet, summary_sheet, table_sheet
from bsmilp.report.rendering import rendered
from bsmilp.report.text.amounts import money
from bsmilp.report.text.escaping import printable
from bsmilp.report.text.results import understood_lines
from instances.base.labels import some

_MOST_NOTEBOOK_ROWS = 500
_MODELS = {"FacilityLocation": "Facility location", "CustomUtility": "A utility of the user's own"}


@dataclass(frozen=True, eq=False)
class Part:
    """One instance of the page."""

    name: str
    records: Records
    table: pd.DataFrame
    figures: Sequence[PendingFigure]

    @property
    def understood(self) -> list[str]:
        return understood_lines(self.records.subject.understood)

    @property
    def facts(self) -> list[str]:
        subject = self.records.subject
        counts = {"item": subject.n_items, "user": subject.n_users, "group": len(subject.groups)}
        facts = [_MODELS.get(subject.model, subject.model)]
        facts += [f"{count:,} {noun}{'s' * (count != 1)}" for noun, count in counts.items()]
        if len(ks := self.table["k"].dropna()):
            facts.append(f"k {k_sign(self.table.iloc[0])} {_span(ks)}")
        facts += [] if subject.budget is None else [f"budget {money(subject.budget)}"]
        facts += [*map(printable, subject.quotas), f"τ = {_span(self.table['tau'])}"]
        pins = {"required": subject.required, "forbidden": subject.forbidden}
        facts += [f"{kind}: {some(labels)}" for kind, labels in pins.items() if labels]
        limits = {known.time_limit for known in self.records.references if not known.optimal}
        return facts + [f"{limit:g} s for each proof" for limit in sorted(filter(None, limits))]


def page_html(
    title: str,
    sentences: Sequence[str],
    table: pd.DataFrame,
    parts: Sequence[Part],
    overall: Sequence[PendingFigure],
    svgs: Mapping[str, bytes],
) -> str:
    """`svgs` holds the figures, drawn, by their stems."""
    study = "instance" in table
    return rendered(
        "page.html",
        ("page.css", "cells.css"),
        "page.js",
        title=printable(title),
        finding=sentences,
        study=study,
        rules=has_rules(table),
        sized=bool(table["k"].notna().any()),
        cases=int(table["is_reference"].sum()),
        summary=summary_sheet(summarise(table)),
        by_instance=_by_instance(parts) if study else None,
        table=table_sheet(table),
        in_distances=bool(table["distance_excess"].notna().any()),
        parts=parts,
        overall=overall,
        svgs=svgs,
    )


def notebook_html(table: pd.DataFrame, sources: Collection[Records], understood: str | None = None) -> str:
    return rendered(
        "notebook.html",
        ("cells.css",),
        finding=finding(table, sources),
        understood=understood_lines(understood),
        summary=summary_sheet(summarise(table)),
        table=table_sheet(table) if len(table) <= _MOST_NOTEBOOK_ROWS else None,
    )


def _by_instance(parts: Sequence[Part]) -> Sheet:
    """Each method's worst loss on each instance, and in how many cases it was not proven feasible."""
    methods = dict.fromkeys(name for part in parts for name in part.table["method"])
    columns = {"instance": [Cell(printable(part.name)) for part in parts]}
    # The zero-width space keeps a method's name apart from the first heading.
    columns |= {f"{printable(name)}\u200b": [] for name in methods}
    for part in parts:
        summary = summarise(part.table)
        losses = dict(zip(summary.index, summary_sheet(summary).columns.get("worst loss", []), strict=False))
        for name, cells in zip(methods, list(columns.values())[1:], strict=True):
            loss = losses.get(name, Cell(""))
            if name in summary.index and (row := summary.loc[name])["feasible"] < row["rows"]:
                kind = "bounded" if row["feasible"] + row["undecided"] == row["rows"] else "broken"
                loss = Cell(f"{loss.text or '–'} ({row['feasible']:.0f}/{row['rows']:.0f})", kind, loss.order)
            cells.append(loss)
    return Sheet(columns)


def _span(column: pd.Series[float]) -> str:
    values = [f"{value:g}" for value in sorted(set(column))]
    return ", ".join(values if len(values) <= 4 else [*values[:2], "…", values[-1]])
