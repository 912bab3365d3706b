"""`bsmilp study` and `bsmilp paper`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from bsmilp.cli import flags
from bsmilp.cli.destination import Destination
from bsmilp.cli.output import SUFFIXES, Output
from bsmilp.cli.progress import working
from bsmilp.cli.terminal import stray_output_diverted, tell

if TYPE_CHECKING:
    from bsmilp.study.report import StudyReport

_Jobs = Annotated[int, Option("--jobs", metavar="N", help="How many processes share this machine's cores.")]
_Scheduler = Annotated[str | None, Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")]
_OUT = "The folder for the report and the finished pieces."


def study(
    file: Annotated[Path, Argument(metavar="FILE.toml", help="The instances, sizes, floors and methods.")],
    data: Annotated[
        Path | None,
        Option("--data", metavar="DIR", help="Where data paths start. Default: the file's folder."),
    ] = None,
    jobs: _Jobs = 1,
    scheduler: _Scheduler = None,
    json: flags.Json = False,
    out: Annotated[str | None, flags.out_flag(f"{_OUT} Default: NAME-report beside NAME.toml.")] = None,
) -> None:
    place = None if out is None else Destination.checked(out, (".html", *SUFFIXES)).path

    from bsmilp.study.running import run_study

    _carry_out(partial(run_study, file, out=place, jobs=jobs, scheduler=scheduler, data=data), json)


def paper(
    data: Annotated[Path | None, Option("--data", metavar="DIR", help="The paper's data sets.")] = None,
    quick: Annotated[bool, Option("--quick", help="A small version that needs no files.")] = False,
    pokec: Annotated[
        Path | None, Option("--pokec", metavar="DIR", help="SNAP's Pokec files, to add it.")
    ] = None,
    time_limit: Annotated[
        float | None, flags.time_limit_flag("For each proof. Default: 10, or 1 with --quick.")
    ] = None,
    jobs: _Jobs = 1,
    scheduler: _Scheduler = None,
    json: flags.Json = False,
    out: Annotated[str, flags.out_flag(f"{_OUT} Default: paper-report.")] = "paper-report",
) -> None:
    folder = Destination.checked(out).path

    from bsmilp.paper.running import run_paper

    run = partial(run_paper, data, out=folder, quick=quick, pokec=pokec, time_limit=time_limit)
    _carry_out(partial(run, jobs=jobs, scheduler=scheduler), json)


def _carry_out(run: "Callable[..., StudyReport]", json: bool) -> None:
    try:
        with stray_output_diverted(), working("reading") as status:
            report = run(progress=status)
    except KeyboardInterrupt:
        tell("Stopped. The finished pieces are kept, and the same command goes on from there.")
        raise
    Output(lambda: repr(report), report.to_dict).deliver(json)
