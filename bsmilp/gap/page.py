"""The report as one HTML page that loads nothing from outside, and as a notebook's output."""

from __future__ import annotations

import base64
import hashlib
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import resources

import jinja2
import pandas as pd

from bsmilp import __version__
from bsmilp.gap.cells import Cell, Sheet, summary_sheet, table_sheet
from bsmilp.gap.exhibits import Exhibit
from bsmilp.gap.finding import finding
from bsmilp.gap.records import Records
from bsmilp.gap.summary import summarise
from bsmilp.output.text import printable
from instances.labels import some

_MOST_NOTEBOOK_ROWS = 500
_MODELS = {"FacilityLocation": "Facility location", "CustomUtility": "A utility of the user's own"}


@dataclass(frozen=True, eq=False)
class Part:
    """One instance of the page."""

    name: str
    records: Records
    table: pd.DataFrame
    exhibits: Sequence[Exhibit]

    @property
    def facts(self) -> list[str]:
        subject = self.records.subject
        counts = {"item": subject.n_items, "user": subject.n_users, "group": len(subject.groups)}
        facts = [_MODELS.get(subject.model, subject.model)]
        facts += [f"{count:,} {noun}{'s' * (count != 1)}" for noun, count in counts.items()]
        facts += [f"k = {_span(self.table['k'])}", f"τ = {_span(self.table['tau'])}"]
        pins = {"required": subject.required, "forbidden": subject.forbidden}
        facts += [f"{kind}: {some(labels)}" for kind, labels in pins.items() if labels]
        limits = {known.time_limit for known in self.records.references if not known.optimal}
        return facts + [f"{limit:g} s for each proof" for limit in sorted(filter(None, limits))]


def page_html(
    title: str,
    sentences: Sequence[str],
    table: pd.DataFrame,
    parts: Sequence[Part],
    overall: Sequence[Exhibit],
    svgs: Mapping[str, bytes],
) -> str:
    """`svgs` holds the exhibits, drawn, by their stems."""
    script, study = _asset("page.js"), "instance" in table
    return (
        _templates()
        .get_template("page.html")
        .render(
            title=printable(title),
            finding=sentences,
            study=study,
            cases=int(table["is_reference"].sum()),
            summary=summary_sheet(summarise(table)),
            by_instance=_by_instance(parts) if study else None,
            table=table_sheet(table),
            parts=parts,
            overall=overall,
            svgs=svgs,
            version=__version__,
            style=_asset("page.css") + _asset("cells.css"),
            script=script,
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        )
    )


def notebook_html(table: pd.DataFrame, sources: Collection[Records]) -> str:
    return (
        _templates()
        .get_template("notebook.html")
        .render(
            finding=finding(table, sources),
            summary=summary_sheet(summarise(table)),
            table=table_sheet(table) if len(table) <= _MOST_NOTEBOOK_ROWS else None,
            style=_asset("cells.css"),
        )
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


def _inline(svg: bytes) -> str:
    """Without the XML prologue, and without the ids that every figure of matplotlib's repeats."""
    text = svg.decode()
    return re.sub(r'<g id="[^"]*"', "<g", text[text.index("<svg") :])


def _asset(name: str) -> str:
    return (resources.files("bsmilp.report") / "templates" / name).read_text("utf-8")


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["inline"] = _inline
    return environment
