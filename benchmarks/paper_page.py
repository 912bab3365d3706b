"""Puts the results of `bsmilp paper` into docs/paper.md: python -m benchmarks.paper_page FOLDER."""

from __future__ import annotations

import re
import sys
from pathlib import Path

import pandas as pd
from PIL import Image

from bsmilp.base.files import write_text
from bsmilp.paper.claims import compare_with_paper, epsilons
from bsmilp.paper.experiments import with_sweeps
from bsmilp.report.figures.style import write_figure
from bsmilp.report.gap.documents import read_study_records
from bsmilp.report.gap.plots.epsilon import plot_epsilon
from bsmilp.report.gap.plots.values import plot_values
from bsmilp.report.gap.sheets import percent, summary_sheet
from bsmilp.report.gap.view import View
from bsmilp.report.tables import as_markdown
from bsmilp.study.report import StudyReport

DOCS = Path(__file__).parents[1] / "docs"
_DRAWN = (
    "mc-rand-c2 by tau",
    "mc-dblp by tau",
    "im-rand-c2 by tau",
    "fl-rand-c2 by tau",
    "fl-adult-race by k",
)


def write_page(folder: Path, docs: Path = DOCS) -> None:
    """Replace what stands between each pair of markers, and draw docs/figures/paper-*.png."""
    report, epsilon = StudyReport.load(folder), StudyReport.load(folder / "epsilon")
    table = with_sweeps(report.table)
    exact_in_paper = (table["sweep"] == "tau") & (table["application"] != "im")
    figures = {name: plot_values(report.reports[name]._view) for name in _DRAWN if name in report.reports}
    figures["epsilon"] = plot_epsilon(epsilons(epsilon.table))
    pictures = []
    for name, figure in figures.items():
        path, caption = (
            f"figures/paper-{name.replace(' ', '-')}.png",
            name.replace("tau", "τ").replace("epsilon", "ε"),
        )
        write_figure(figure, docs / path)
        Image.open(docs / path).convert("RGB").quantize().save(docs / path, optimize=True)  # a third the size
        pictures.append(f"**{caption}**<br>![f and g: {caption}]({path})\n")
    blocks = {
        "claims": as_markdown(
            compare_with_paper(pd.concat([report.table, epsilon.table], ignore_index=True))
        ),
        "exact": _summary(table[exact_in_paper]),
        "beyond": _summary(table[~exact_in_paper]),
        "optima": _optima(table[~exact_in_paper], folder),
        "figures": "\n".join(pictures),
    }
    page = (docs / "paper.md").read_text("utf-8")
    for name, text in blocks.items():
        before, _, after = re.split(rf"(?s)(<!-- {name} -->.*<!-- /{name} -->)", page)
        page = f"{before}<!-- {name} -->\n\n{text}\n<!-- /{name} -->{after}"
    write_text(docs / "paper.md", page)


def _summary(table: pd.DataFrame) -> str:
    sheet = summary_sheet(View(table))
    return as_markdown(sheet.frame(), sheet.right)


def _optima(table: pd.DataFrame, folder: Path) -> str:
    records, rows = read_study_records(folder), []
    for name, own in table[table["is_reference"]].groupby("instance", sort=False):
        widths = {
            part: (1 - own[f"{part}_lo"] / own[f"{part}_hi"]).max()
            for part in ("reference", "opt_f", "opt_g")
        }
        limit = min(known.time_limit or float("inf") for known in records[str(name)].references)
        proven = f"{(own['reference_status'] == 'optimal').sum()} of {len(own)}"
        rows.append(
            [
                str(name).replace("tau", "τ"),
                f"{limit:g} s",
                proven,
                *(percent(w, w > 0) for w in widths.values()),
            ]
        )
    header = ["sweep", "limit", "proven", "widest interval: BSM", "OPT_f", "OPT_g"]
    return as_markdown(pd.DataFrame(rows, columns=header), [False] + [True] * 5)


if __name__ == "__main__":
    write_page(Path(sys.argv[1]))
