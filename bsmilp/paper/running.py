"""The paper's experiments, redone as a study."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from pathlib import Path

import pandas as pd

from approx.base.deadline import Progress
from bsmilp.base.folders import CLAIMS, REPORT, write_folder
from bsmilp.gap.records import Records
from bsmilp.paper.claims import compare_with_paper, epsilons
from bsmilp.paper.experiments import data_folder, full_experiments, pokec_experiments, quick_experiments
from bsmilp.paper.pokec import pokec_sources
from bsmilp.report.figures.style import FIGURE_SUFFIXES, figure_bytes
from bsmilp.report.gap.plots.epsilon import plot_epsilon
from bsmilp.report.gap.saving import single_suffix
from bsmilp.report.tables import table_bytes
from bsmilp.report.text.escaping import for_stdout
from bsmilp.study.asked.settings import read_settings
from bsmilp.study.publishing import publish
from bsmilp.study.report import StudyReport
from bsmilp.study.running import PathLike, Workers, carry_out, store_for
from instances.base.checks import real_number
from instances.errors import InputError, warn

_TITLE = "Balancing Utility and Fairness in Submodular Maximization"
_SECONDS, _QUICK_SECONDS = 10, 1


class PaperReport(StudyReport):
    """The τ and k sweeps. `claims` sets them, and the ε sweep, beside what the paper says."""

    epsilon: StudyReport
    quick: bool

    @cached_property
    def claims(self) -> pd.DataFrame:
        claims = compare_with_paper(pd.concat([self.table, self.epsilon.table], ignore_index=True))
        return claims.assign(verdict="not judged in a quick run") if self.quick else claims

    def __repr__(self) -> str:
        lines = [
            f"{claim}\n    paper: {paper}; here: {ours} [{verdict}]"
            for claim, paper, ours, verdict in self.claims.itertuples(index=False)
        ]
        return for_stdout("\n".join([*lines, "", super().__repr__()]))


def run_paper(
    data: PathLike | None,
    *,
    out: PathLike,
    quick: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    time_limit: float | None = None,
    pokec: PathLike | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> PaperReport:
    """Run the τ, k and ε sweeps, and write their reports and claims.md into the folder `out`.

    Parameters
    ----------
    data
        The authors' data folder, or its parent. With `quick` it may be None.
    quick
        A few cases on one small instance of each application.
    time_limit
        Seconds for each solve of the reference: by default 10, or 1 with `quick`. The τ sweeps that the paper
        solves exactly get at least 60.
    pokec
        A folder with SNAP's soc-pokec-relationships.txt and soc-pokec-profiles.txt, gzipped or not.
    jobs, scheduler, progress
        As for `run_study`.
    """
    workers, out = Workers.checked(jobs, scheduler), Path(out).expanduser()
    limit = (_QUICK_SECONDS if quick else _SECONDS) if time_limit is None else time_limit
    if limit != float("inf"):
        real_number(limit, "time_limit")
    if single_suffix(out):
        raise InputError(f"the paper's experiments make several reports, so {out} must name a folder")
    folder = None if data is None else data_folder(Path(data).expanduser())
    if quick:
        entries = quick_experiments(folder)
    elif folder:
        entries = full_experiments(folder, limit)
    else:
        raise InputError("give the paper's data with --data DIR, or use --quick, which needs no files")
    store = store_for(out)
    if pokec is not None:
        entries += pokec_experiments(pokec_sources(Path(pokec).expanduser(), store.folder), quick)
    run = carry_out(read_settings({"instances": entries, "time_limit": limit}), store, workers, progress)
    run.raise_failures()

    title = f"{_TITLE}: {'a quick trial' if quick else 'the experiments redone'}"
    parts: dict[str, dict[str, Records]] = {}
    for name, records in run.records.items():
        part = "epsilon" if name.endswith(" by epsilon") else "pokec" if "pokec" in name else ""
        parts.setdefault(part, {})[name] = records
    for part, named in parts.items():
        publish(named, title, out / part, store, workers.jobs, with_claims=True)
    if "pokec" not in parts and (out / "pokec" / REPORT.record).exists():
        warn(f"{out} also holds files of an earlier run: 'pokec'")
    report = PaperReport(parts[""] | parts.get("pokec", {}), title, run.computed, run.reused, out)
    report.epsilon, report.quick = StudyReport(parts["epsilon"], title), quick
    _write_comparison(report, out)
    return report


def _write_comparison(report: PaperReport, out: Path) -> None:
    figure = plot_epsilon(epsilons(report.epsilon.table))
    files = {f"claims{suffix}": table_bytes(report.claims, suffix) for suffix in (".md", ".csv")}
    files |= {f"figures/epsilon{suffix}": figure_bytes(figure, suffix) for suffix in FIGURE_SUFFIXES}
    write_folder(out, CLAIMS, files, beside=[REPORT])
