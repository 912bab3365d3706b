"""The report as one HTML page that loads nothing from outside, and as a notebook's output."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from bsmilp.gap.summary import has_rules
from bsmilp.report.gap.cases import cases_note, cases_sheet, method_heading
from bsmilp.report.gap.figures import Formats, PendingFigure
from bsmilp.report.gap.finding import finding
from bsmilp.report.gap.limits import floor_sign, k_sign, level_words
from bsmilp.report.gap.sheets import Cell, Sheet, summary_sheet, table_sheet
from bsmilp.report.gap.view import View
from bsmilp.report.rendering import rendered
from bsmilp.report.text.amounts import amount, counted, money
from bsmilp.report.text.escaping import printable, shortened
from bsmilp.report.text.results import understood_lines
from instances.base.labels import some

_MOST_NOTEBOOK_ROWS = 500
_MOST_INSTANCES_NAMED = 8
_LONGEST_FLOOR = 300
_MODELS = {"FacilityLocation": "Facility location", "CustomUtility": "A utility of the user's own"}


@dataclass(frozen=True, eq=False)
class Part:
    """One instance of the page."""

    name: str
    view: View
    figures: Sequence[PendingFigure]

    @property
    def understood(self) -> list[str]:
        return understood_lines(self.view.sources[0].subject.understood)

    @property
    def facts(self) -> list[str]:
        view, (records,) = self.view, self.view.sources
        subject, rows = records.subject, view.rows
        counts = {"item": subject.n_items, "user": subject.n_users, "group": len(subject.groups)}
        facts = [printable(subject.name)] * (subject.name not in (None, self.name))
        facts += [_MODELS.get(subject.model, subject.model)]
        facts += [counted(count, noun) for noun, count in counts.items()]
        if subject.cutoff is not None:
            facts.append(f"k-median, cutoff {amount(subject.cutoff)}{' m' * subject.metres}")
        if len(ks := rows["k"].dropna()):
            facts.append(f"k {k_sign(rows.iloc[0])} {_span(ks, 'k')}")
        facts += [] if subject.budget is None else [f"budget {money(subject.budget)}"]
        facts += map(printable, subject.quotas)
        facts += _objective(view)
        if view.floor and rows["level"].isna().all():
            facts.append(f"{view.floor}: {shortened(rows[view.floor].iloc[0], _LONGEST_FLOOR)}")
        elif view.floor:
            facts.append(f"{floor_sign(view.floor)} = {_span(rows['level'], view.floor)}")
        pins = {"required": subject.required, "forbidden": subject.forbidden}
        facts += [f"{kind}: {some(labels)}" for kind, labels in pins.items() if labels]
        stopped = [known for known in records.references if not known.optimal]
        limits, gaps = {known.time_limit for known in stopped}, {known.mip_gap for known in stopped}
        facts += [f"proofs may end at a gap of {100 * gap:g}%" for gap in sorted(filter(None, gaps))]
        return facts + [f"{limit:g} s for each proof" for limit in sorted(filter(None, limits))]


def page_html(
    title: str,
    sentences: Sequence[str],
    view: View,
    parts: Sequence[Part],
    overall: Sequence[PendingFigure],
    drawn: Mapping[str, Formats],
) -> str:
    """`drawn` holds the figures by their stems."""
    cases = len(view.references)
    names = [shortened(part.name, 40) for part in parts] * (len(parts) <= _MOST_INSTANCES_NAMED)
    return rendered(
        "page.html",
        ("page.css", "cells.css"),
        "page.js",
        title=printable(title),
        finding=sentences,
        view=view,
        rules=has_rules(view.rows),
        sized=bool(view.rows["k"].notna().any()),
        study_facts=[counted(len(parts), "instance"), counted(cases, "case"), *_objective(view), *names],
        summary=summary_sheet(view),
        by_case=(cases_sheet(view), cases_note(view)) if has_cases_shown(view) else None,
        by_instance=_by_instance(view, parts) if view.study else None,
        table=table_sheet(view),
        menus=["instance", "k", "budget", floor_sign(view.floor or ""), "method", "seed"],
        counted=bool(view.rows["evaluations"].notna().any()),
        parts=parts,
        overall=overall,
        drawn=drawn,
    )


def has_cases_shown(view: View) -> bool:
    """Whether the cases' sheet says more than the table does, or says it much more briefly."""
    return view.repeated or (view.study and len(view.references) == len(view.sources))


def notebook_html(view: View, understood: str | None = None) -> str:
    return rendered(
        "notebook.html",
        ("cells.css",),
        finding=finding(view),
        understood=understood_lines(understood),
        summary=summary_sheet(view),
        table=table_sheet(view) if len(view.rows) <= _MOST_NOTEBOOK_ROWS else None,
    )


def _by_instance(view: View, parts: Sequence[Part]) -> Sheet:
    """Each method's worst loss on each instance, and in how many rows it was not proven feasible."""
    methods = view.rows["method"].unique()
    columns = {"instance": [Cell(printable(part.name)) for part in parts]}
    columns |= {method_heading(name): [] for name in methods}
    for part in parts:
        summary, sheet = part.view.summary, summary_sheet(part.view)
        losses = dict(zip(summary.index, sheet.columns.get(f"worst {part.view.loss_name}", []), strict=False))
        for name, cells in zip(methods, list(columns.values())[1:], strict=True):
            loss = losses.get(name, Cell(""))
            if name in summary.index and (row := summary.loc[name])["feasible"] < row["rows"]:
                kind = "bounded" if row["feasible"] + row["undecided"] == row["rows"] else "broken"
                loss = Cell(f"{loss.text or '–'} ({row['feasible']:.0f}/{row['rows']:.0f})", kind, loss.order)
            cells.append(loss)
    return Sheet(columns)


def _objective(view: View) -> list[str]:
    """A floor says by itself that it is BSM."""
    return [f"objective: {view.objective}"] * (view.floor is None)


def _span(column: pd.Series[float], keyword: str) -> str:
    values = [level_words(keyword, value) for value in sorted(set(column))]
    return ", ".join(values if len(values) <= 4 else [*values[:2], "…", values[-1]])
