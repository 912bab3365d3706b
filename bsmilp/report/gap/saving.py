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
from bsmilp.report.gap.cases import cases_note, cases_sheet
from bsmilp.report.gap.documents import FILE_NAME, report_document
from bsmilp.report.gap.figures import (
    Drawing,
    Formats,
    PendingFigure,
    across_figures,
    instance_figures,
    overall_figures,
)
from bsmilp.report.gap.finding import finding
from bsmilp.report.gap.latex import sheet_latex
from bsmilp.report.gap.limits import rules_sentence
from bsmilp.report.gap.page import Part, has_cases_shown, page_html
from bsmilp.report.gap.plots.looks import method_looks
from bsmilp.report.gap.sheets import Sheet, summary_sheet, table_sheet
from bsmilp.report.gap.view import View
from bsmilp.report.tables import TABLE_SUFFIXES, as_json, as_markdown, table_bytes
from bsmilp.report.text.escaping import markdown_text
from instances.errors import InputError

DrawAll = Callable[[Sequence[Drawing]], list[Formats]]
MOST_INSTANCES_DRAWN = 24
_MOST_INSTANCES_DRAWN_TWICE = 6
"""For a phone too. The figures of more instances are only scaled down there."""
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
        data = reports.subject.name if isinstance(reports, Records) else None
        self.title = title or ("Study" if self.study else "Gap report" + f": {data}" * bool(data))
        named = {"": reports} if isinstance(reports, Records) else reports
        if not named:
            raise InputError("there is nothing to report: no instance has a result")
        tables = {name: gap_table(records) for name, records in named.items()}
        self.table: pd.DataFrame = joined(tables) if self.study else tables[""]
        self.view = View(self.table, named.values())
        self.finding = finding(self.view)
        self.rules = rules_sentence(named.values())
        looks = method_looks(self.table)
        self.overall = overall_figures(self.view, looks)
        self.across = across_figures(self.view, looks)
        self.parts = []
        for number, (name, records) in enumerate(named.items(), 1):
            prefix = f"{number:02}-{re.sub(r'[^A-Za-z0-9_-]+', '-', name)[:60].strip('-')}-" * self.study
            view = View(tables[name], [records]) if self.study else self.view
            figures = instance_figures(view, looks, prefix) if number <= MOST_INSTANCES_DRAWN else []
            self.parts.append(Part(name, view, figures))
        self.figures = [figure for part in self.parts for figure in part.figures]
        self.figures += [*self.overall, *self.across]

    def file(self, suffix: str) -> bytes:
        if suffix in FIGURE_SUFFIXES:
            return (self.overall[-1] if self.study else self.figures[0]).formats([suffix])[suffix]
        if suffix == ".html":
            return self._page(self._drawn(lambda _: ()))
        if suffix == ".json":
            return _encoded(as_json(report_document(self.reports)))
        if suffix == ".tex":
            return _encoded(sheet_latex(table_sheet(self.view).without("items"), self.rules))
        if suffix == ".md":
            return _encoded(self._markdown())
        return table_bytes(self.table, suffix)

    def folder(self) -> dict[str, bytes]:
        drawn = self._drawn(self._suffixes)
        files = {
            "report.html": self._page(drawn),
            FILE_NAME: self.file(".json"),
            **{f"gap{suffix}": self.file(suffix) for suffix in (".csv", ".md", ".tex")},
            "summary.csv": table_bytes(summarise(self.table), ".csv"),
            "summary.tex": self._summary(),
            "cases.tex": self._cases(simulated=False),
        }
        if self.view.sampled:
            files["cases-simulated.tex"] = self._cases(simulated=True)
        for stem, formats in drawn.items():
            files |= {f"figures/{stem}{s}": formats[s] for s in FIGURE_SUFFIXES if s in formats}
        return files

    def _markdown(self) -> str:
        def table(sheet: Sheet) -> str:
            frame = sheet.frame().rename(columns=lambda name: name.removesuffix("\u200b"))
            return as_markdown(frame, sheet.right)

        lines = [" ".join(self.finding), *([] if self.study else self.parts[0].understood)]
        blocks = [f"# {markdown_text(self.title)}\n", *(f"{markdown_text(line)}\n" for line in lines)]
        blocks.append(table(summary_sheet(self.view)))
        if has_cases_shown(self.view):
            blocks += [f"{markdown_text(cases_note(self.view))}\n", table(cases_sheet(self.view))]
        return "\n".join([*blocks, table(table_sheet(self.view))])

    def _summary(self) -> bytes:
        repeated = self.view.repeated
        note = "The standard deviation (sd) is that of the repeats within a case. " * repeated + self.rules
        return _encoded(sheet_latex(summary_sheet(self.view), note.strip(), compact=repeated))

    def _cases(self, simulated: bool) -> bytes:
        note = f"{cases_note(self.view, simulated=simulated)} {self.rules}".strip()
        sheet = cases_sheet(self.view, simulated=simulated)
        return _encoded(sheet_latex(sheet, note, compact=True, bold=True))

    def _is_of_one_instance(self, figure: PendingFigure) -> bool:
        """A study's many figures of single instances are the slow part."""
        return self.study and figure not in (*self.overall, *self.across)

    def _suffixes(self, figure: PendingFigure) -> Sequence[str]:
        return (".pdf", ".svg") if self._is_of_one_instance(figure) else FIGURE_SUFFIXES

    def _drawn(self, suffixes: Callable[[PendingFigure], Sequence[str]]) -> dict[str, Formats]:
        few = len(self.parts) <= _MOST_INSTANCES_DRAWN_TWICE
        drawn = self.draw_all(
            [
                partial(figure.formats, suffixes(figure), few or not self._is_of_one_instance(figure))
                for figure in self.figures
            ]
        )
        return {figure.stem: formats for figure, formats in zip(self.figures, drawn, strict=True)}

    def _page(self, drawn: Mapping[str, Formats]) -> bytes:
        overall = [*self.overall, *self.across]
        return _encoded(page_html(self.title, self.finding, self.view, self.parts, overall, drawn))


def _encoded(text: str) -> bytes:
    return text.encode(errors="backslashreplace")
