"""Writing the report of one instance, or of a study's many, as a folder or as one file."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

import pandas as pd

from bsmilp.base.files import check_writable, write_files
from bsmilp.base.folders import CLAIMS, REPORT, write_folder
from bsmilp.gap.records import Records
from bsmilp.gap.summary import summarise
from bsmilp.gap.table import gap_table, joined
from bsmilp.report.figures.style import FIGURE_SUFFIXES
from bsmilp.report.gap.documents import FILE_NAME, report_document
from bsmilp.report.gap.figures import Drawing, Formats, PendingFigure, instance_figures, overall_figures
from bsmilp.report.gap.finding import finding
from bsmilp.report.gap.limits import rules_sentence
from bsmilp.report.gap.page import Part, page_html
from bsmilp.report.gap.plots.looks import method_looks
from bsmilp.report.gap.sheets import Sheet, summary_sheet, table_sheet
from bsmilp.report.tables import TABLE_SUFFIXES, as_json, as_latex, as_markdown, table_bytes
from bsmilp.report.text.escaping import latex_text, markdown_text
from instances.errors import InputError

DrawAll = Callable[[Sequence[Drawing]], list[Formats]]
MOST_INSTANCES_DRAWN = 24
_FILE_SUFFIXES = (".html", *TABLE_SUFFIXES, *FIGURE_SUFFIXES)


def single_suffix(path: str | os.PathLike[str]) -> str | None:
    """The format, if the path names one file and not a folder."""
    suffix = Path(path).suffix.lower()
    is_folder = os.path.isdir(path) or os.fspath(path).endswith(("/", os.sep))
    return suffix if suffix in _FILE_SUFFIXES and not is_folder else None


def needs_frontier(path: str | os.PathLike[str]) -> bool:
    return single_suffix(path) in (None, ".html")


def check_destination(path: str | os.PathLike[str]) -> None:
    check_writable(Path(path), as_folder=not single_suffix(path))


def _in_turn(drawings: Sequence[Drawing]) -> list[Formats]:
    return [draw() for draw in drawings]


def save_reports(
    reports: Records | Mapping[str, Records],
    path: str | os.PathLike[str],
    *,
    title: str | None = None,
    draw_all: DrawAll = _in_turn,
    with_claims: bool = False,
) -> list[Path]:
    """Save one instance's records, or a study's by instance. Nothing is written until all is made."""
    check_destination(path)
    contents = _Contents(reports, title, draw_all)
    if suffix := single_suffix(path):
        write_files({Path(path): contents.file(suffix)})
        return [Path(path)]
    return write_folder(Path(path), REPORT, contents.folder(), beside=[CLAIMS] * with_claims)


class _Contents:
    def __init__(
        self, reports: Records | Mapping[str, Records], title: str | None, draw_all: DrawAll
    ) -> None:
        self.draw_all = draw_all
        self.reports, self.study = reports, not isinstance(reports, Records)
        self.title = title or ("Study" if self.study else "Gap report")
        named = {"": reports} if isinstance(reports, Records) else reports
        if not named:
            raise InputError("there is nothing to report: no instance has a result")
        tables = {name: gap_table(records) for name, records in named.items()}
        self.table: pd.DataFrame = joined(tables) if self.study else tables[""]
        self.summary = summarise(self.table)
        self.finding = finding(self.table, named.values())
        self.rules = rules_sentence(named.values())
        looks = method_looks(self.table)
        self.overall = overall_figures(self.table, looks)
        self.parts = []
        for number, (name, records) in enumerate(named.items(), 1):
            prefix = f"{number:02}-{re.sub(r'[^A-Za-z0-9_-]+', '-', name)[:60].strip('-')}-" * self.study
            drawn = number <= MOST_INSTANCES_DRAWN
            figures = instance_figures(records, tables[name], looks, prefix) if drawn else []
            self.parts.append(Part(name, records, tables[name], figures))
        self.figures = [*(figure for part in self.parts for figure in part.figures), *self.overall]

    def file(self, suffix: str) -> bytes:
        if suffix in FIGURE_SUFFIXES:
            return (self.overall[-1] if self.study else self.figures[0]).formats([suffix])[suffix]
        if suffix == ".html":
            return self._page(self._drawn(lambda _: ()))
        if suffix == ".json":
            return _encoded(as_json(report_document(self.reports)))
        if suffix == ".tex":
            return _latex(table_sheet(self.table).without("items"), self.rules)
        if suffix == ".md":
            sheets = summary_sheet(self.summary), table_sheet(self.table)
            tables = [as_markdown(sheet.frame(), sheet.right) for sheet in sheets]
            opening = f"# {markdown_text(self.title)}\n\n{markdown_text(' '.join(self.finding))}\n"
            understood = [f"{markdown_text(line)}\n" for line in self.parts[0].understood if not self.study]
            return _encoded("\n".join([opening, *understood, *tables]))
        return table_bytes(self.table, suffix)

    def folder(self) -> dict[str, bytes]:
        drawn = self._drawn(self._suffixes)
        files = {
            "report.html": self._page(drawn),
            FILE_NAME: self.file(".json"),
            **{f"gap{suffix}": self.file(suffix) for suffix in (".csv", ".md", ".tex")},
            "summary.csv": table_bytes(self.summary, ".csv"),
            "summary.tex": _latex(summary_sheet(self.summary), self.rules),
        }
        for stem, formats in drawn.items():
            files |= {f"figures/{stem}{s}": formats[s] for s in FIGURE_SUFFIXES if s in formats}
        return files

    def _suffixes(self, figure: PendingFigure) -> Sequence[str]:
        # A study's many figures of single instances are the slow part, and a paper takes vectors.
        return (".pdf", ".svg") if self.study and figure not in self.overall else FIGURE_SUFFIXES

    def _drawn(self, suffixes: Callable[[PendingFigure], Sequence[str]]) -> dict[str, Formats]:
        drawn = self.draw_all([partial(figure.formats, suffixes(figure)) for figure in self.figures])
        return {figure.stem: formats for figure, formats in zip(self.figures, drawn, strict=True)}

    def _page(self, figures: Mapping[str, Formats]) -> bytes:
        svgs = {stem: formats[".svg"] for stem, formats in figures.items()}
        return _encoded(page_html(self.title, self.finding, self.table, self.parts, self.overall, svgs))


def _latex(sheet: Sheet, note: str) -> bytes:
    body, end, rest = as_latex(sheet.frame(), sheet.right).rpartition(r"\end{tabular}")
    if note:
        span = rf"\multicolumn{{{len(sheet.columns)}}}{{p{{0.8\linewidth}}}}"
        body += rf"{span}{{\footnotesize {latex_text(note)}}} \\" + "\n"
    return _encoded(body + end + rest)


def _encoded(text: str) -> bytes:
    return text.encode(errors="backslashreplace")
