"""What a study returns."""

from __future__ import annotations

import os
import textwrap
from collections.abc import Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import pandas as pd

from bsmilp.gap.records import Records
from bsmilp.gap.summary import by_case, summarise
from bsmilp.gap.table import joined
from bsmilp.gap_reports import GapReport, without_old_tables
from bsmilp.report.gap.documents import read_study_records, report_document
from bsmilp.report.gap.finding import finding
from bsmilp.report.gap.sheets import summary_sheet
from bsmilp.report.gap.view import View
from bsmilp.report.text.escaping import Printable, for_stdout, printable
from instances.kernels.jit import available_threads


class StudyReport:
    """The gap reports of several instances, as one.

    Attributes
    ----------
    reports
        Each instance's `GapReport`, by name.
    computed, reused
        How many pieces this run computed, and how many it found in the store.
    out
        Where the run wrote the report, if it did.
    """

    def __init__(
        self,
        records: Mapping[str, Records],
        title: str | None = None,
        computed: int = 0,
        reused: int = 0,
        out: Path | None = None,
    ) -> None:
        self._records, self._title = dict(records), title
        self.reports = {name: GapReport(own) for name, own in records.items()}
        self.computed, self.reused, self.out = computed, reused, out

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(without_old_tables(state))

    @cached_property
    def table(self) -> pd.DataFrame:
        """The gap tables one after another, with a first column `instance`."""
        return joined({name: report.table for name, report in self.reports.items()})

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each method, over all instances."""
        return summarise(self.table)

    @cached_property
    def by_case(self) -> pd.DataFrame:
        """As `GapReport.by_case`, with a first column `instance`."""
        return by_case(self.table)

    @property
    def finding(self) -> str:
        """The result in plain words."""
        return Printable(" ".join(finding(self._view)))

    def save(self, path: str | os.PathLike[str], *, title: str | None = None) -> list[Path]:
        """Write the page, the tables and the figures, as `GapReport.save` does, and return their paths."""
        from bsmilp.report.gap.saving import save_reports
        from bsmilp.study.workers.drawing import draw_on

        draw_all = partial(draw_on, available_threads())
        return save_reports(self._records, path, title=title or self._title, draw_all=draw_all)

    def to_dict(self) -> dict[str, Any]:
        """What gap.json holds."""
        return report_document(self._records)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> StudyReport:
        """Open a study's gap.json, or the folder that holds it."""
        return cls(read_study_records(path))

    def __repr__(self) -> str:
        parts = [textwrap.fill(self.finding, 100, break_on_hyphens=False), str(summary_sheet(self._view))]
        if self.computed or self.reused:
            where = f" The report is in {printable(self.out)}" if self.out else ""
            parts.append(f"{self.computed:,} pieces computed, {self.reused:,} reused.{where}")
        return for_stdout("\n\n".join(parts))

    def _repr_html_(self) -> str:
        from bsmilp.report.gap.page import notebook_html

        return notebook_html(self._view)

    @property
    def _view(self) -> View:
        return View(self.table, self._records.values())
