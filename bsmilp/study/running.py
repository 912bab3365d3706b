"""Running a study."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from approx.base.deadline import Progress
from bsmilp.gap.records import Records
from bsmilp.report.gap.saving import check_destination, single_suffix
from bsmilp.study.asked.settings import Settings, read_settings
from bsmilp.study.catalogue import Catalogue
from bsmilp.study.dispatch import Dispatcher
from bsmilp.study.publishing import publish
from bsmilp.study.report import StudyReport
from bsmilp.study.stored.store import Store
from bsmilp.study.workers.jobs import Pool
from bsmilp.study.workers.local import LocalPool
from instances.base.checks import whole_number
from instances.errors import InputError
from instances.kernels.jit import available_threads

PathLike = str | os.PathLike[str]
_MOST_FAILURES_TOLD = 5


def run_study(
    study: PathLike | Mapping[str, Any],
    *,
    out: PathLike | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    data: PathLike | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> StudyReport:
    """Grade methods on many instances. Pieces are stored as they end, so a rerun does only what is missing.

    Parameters
    ----------
    study
        A TOML file, or a mapping with the same keys, which docs/studies.md lists. In a mapping, instances may
        be `Instance`s, and methods may be functions or `Method`s.
    out
        The folder for the report and the store. By default NAME-report beside NAME.toml; for a mapping, the
        default keeps nothing.
    jobs
        How many worker processes share this machine's cores.
    scheduler
        The address of a Dask scheduler, whose workers then do the work. They need none of the files.
    data
        Where relative paths of data files start; by default at the study file's folder.
    progress
        Called after each piece, with an object whose `task` says how far the study is.

    Raises
    ------
    InputError
        For bad input, before any long work, and if the store cannot be written. Also if a reference could not
        be computed, after the rest is stored and reported. A method's failure is a marked row instead.
    """
    workers = Workers.checked(jobs, scheduler)
    settings = read_settings(study, data)
    if out is None and not isinstance(study, Mapping):
        out = Path(study).with_name(f"{Path(study).stem}-report")
    if out is None:
        with tempfile.TemporaryDirectory(prefix="bsmilp-") as scratch:
            run = carry_out(settings, Store(Path(scratch)), workers, progress)
    else:
        out = Path(out).expanduser()
        store = store_for(out)
        run = carry_out(settings, store, workers, progress)
        if run.records:
            publish(run.records, settings.title, out, store, workers.jobs)
    run.raise_failures()
    return StudyReport(run.records, settings.title, run.computed, run.reused, out)


def store_for(out: Path) -> Store:
    check_destination(out)
    return Store(out.with_name(f"{out.stem}-store") if single_suffix(out) else out / "store")


@dataclass(frozen=True)
class Workers:
    jobs: int
    scheduler: str | None

    @classmethod
    def checked(cls, jobs: int, scheduler: str | None) -> Workers:
        if not (scheduler is None or (isinstance(scheduler, str) and scheduler.strip())):
            raise InputError(f"scheduler must be an address such as tcp://HOST:8786, not {scheduler!r}")
        if whole_number(jobs, "jobs", 1) > 1 and scheduler:
            raise InputError(
                "--jobs and --scheduler cannot be used together: the cluster has its own workers"
            )
        return cls(int(jobs), scheduler)

    def pool(self, threads: int | None) -> Pool:
        if self.scheduler is None:
            return LocalPool(self.jobs, threads or max(1, available_threads() // self.jobs))
        from bsmilp.study.workers.cluster import ClusterPool

        return ClusterPool(self.scheduler, threads or 1)


@dataclass(frozen=True)
class StudyRun:
    records: dict[str, Records]
    computed: int
    reused: int
    failures: list[str]

    def raise_failures(self) -> None:
        if self.failures:
            told, more = self.failures[:_MOST_FAILURES_TOLD], len(self.failures) - _MOST_FAILURES_TOLD
            lines = ["these references failed, so the report leaves out their rows:", *told]
            raise InputError("\n".join([*lines, f"and {more:,} more"] if more > 0 else lines))


def carry_out(
    settings: Settings, store: Store, workers: Workers, progress: Callable[[Progress], object] | None
) -> StudyRun:
    with closing(Catalogue(store)) as catalogue:
        dispatcher = Dispatcher(store, catalogue, progress)
        plans = [dispatcher.add(settings, entry) for entry in settings.entries]
        _refuse_idle_smsc(settings, [len(plan.note.subject.groups) for plan in plans])
        if dispatcher.missing:
            with closing(workers.pool(settings.threads)) as pool:
                dispatcher.run(pool)
    if progress:
        progress(Progress("writing the report"))
    records = {plan.entry.name: own for plan in plans if (own := plan.records(dispatcher.pieces))}
    return StudyRun(records, dispatcher.computed, dispatcher.reused, dispatcher.failures)


def _refuse_idle_smsc(settings: Settings, group_counts: list[int]) -> None:
    asked = {graded.method.builtin for entry in settings.entries for graded in entry.methods or ()}
    if "smsc" in asked and 2 not in group_counts:
        raise InputError("SMSC needs exactly two groups, and no instance of the study has two")
