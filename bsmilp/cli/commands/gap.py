"""`bsmilp gap`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from bsmilp.base.by_group import PerGroup, parsed_per_group
from bsmilp.base.choices import EXACT_METHODS
from bsmilp.base.lists import amounts, shares, sizes
from bsmilp.cli import flags
from bsmilp.cli.destination import Destination
from bsmilp.cli.output import SUFFIXES, Output, tell_written
from bsmilp.cli.progress import working
from bsmilp.cli.rule_flags import RuleFlags, with_rules
from bsmilp.cli.source_flags import with_source
from bsmilp.cli.terminal import stray_output_diverted
from instances.errors import InputError
from instances.sources.loading import read
from instances.sources.source import Source
from instances.sources.values import listed

if TYPE_CHECKING:
    from bsmilp.gap_reports import GapReport

_METHODS = "Built-in methods, module:function or path.py:function. Default: those for the objective."
_BY_GROUP = "Or GROUP=NUMBER, repeated, for one floor by group."
_OUT = "A folder for the page, tables and figures, or one file such as gap.html, gap.csv or gap.pdf."


@with_source
@with_rules
def gap(
    source: Source,
    *,
    k: Annotated[
        list[str] | None,
        Option(
            "-k", "--k", metavar="LIST", help="Sizes, as 5,10 or 5:50:5; with a budget or quotas, the most."
        ),
    ] = None,
    rules: RuleFlags,
    tau: Annotated[
        list[str] | None,
        Option("--tau", metavar="LIST", help="Such as 0.2,0.8 or 0.1:0.9:0.1. Default: 0.8."),
    ] = None,
    min_g: Annotated[
        list[str] | None,
        Option(
            "--min-g",
            metavar="LIST",
            help=f"Least mean utilities of every group, in place of --tau. {_BY_GROUP}",
        ),
    ] = None,
    max_group_distance: Annotated[
        list[str] | None,
        Option(
            "--max-group-distance", metavar="LIST", help=f"Longest mean distances of any group. {_BY_GROUP}"
        ),
    ] = None,
    stretch: Annotated[
        list[str] | None,
        Option("--stretch", metavar="LIST", help="Those distances, as multiples of the least possible."),
    ] = None,
    objective: flags.Objective = "bsm",
    methods: Annotated[
        list[str] | None, Option("--method", "--methods", metavar="A,B", help=_METHODS)
    ] = None,
    repeats: Annotated[
        int | None,
        Option("--repeats", metavar="N", help="Runs of each random method in each case. Default: 1."),
    ] = None,
    selections: Annotated[
        list[str] | None,
        Option("--selections", metavar="FILE", help="Selections made elsewhere, to grade too."),
    ] = None,
    reference: Annotated[
        str,
        Option("--reference", metavar="NAME", help=f"What proves the optima: {', '.join(EXACT_METHODS)}."),
    ] = "exact",
    solver: flags.Solver = "highs",
    time_limit: Annotated[
        float, flags.time_limit_flag("For each solve of the reference; inf for none.")
    ] = 60,
    mip_gap: Annotated[
        float | None,
        Option(
            "--mip-gap", metavar="SHARE", help="End each solve of the reference at this gap, such as 0.01."
        ),
    ] = None,
    threads: flags.Threads = None,
    epsilon: flags.Epsilon = 0.05,
    theorem_size: flags.TheoremSize = False,
    seed: Annotated[
        int,
        Option("--seed", metavar="N", help="Of a random method's first run. The others are drawn from it."),
    ] = 0,
    title: Annotated[str | None, Option("--title", metavar="TEXT", help="The page's heading.")] = None,
    frontier_time_limit: Annotated[
        float, Option("--frontier-time-limit", metavar="SECONDS", help="For the frontier on the page.")
    ] = 2,
    json: flags.Json = False,
    out: Annotated[str | None, flags.out_flag(_OUT)] = None,
) -> None:
    rules.check_limit(k or None, source)
    ks, taus = sizes(k) if k else None, shares(tau) if tau else None
    floors: dict[str, Any] = {
        "min_g": _floors("--min-g", min_g, "0.3,0.4 or 0.1:0.5:0.1"),
        "max_group_distance": _floors("--max-group-distance", max_group_distance, "800,900 or 500:900:100"),
        "stretch": amounts("--stretch", stretch, "1.1,1.5 or 1:2:0.25") if stretch else None,
    }
    inputs = [*rules.inputs(source), *map(Path, selections or ())]
    destination = None if out is None else Destination.checked(out, (".html", *SUFFIXES), inputs)
    if destination is not None:
        tables = destination.path / "gap.csv", destination.path / "summary.csv"
        replace(destination, inputs=tuple(rules.inputs(source))).spare_inputs(tables)

    import bsmilp
    from approx.base.deadline import Deadline
    from bsmilp.gap.asks import checked_asks

    Deadline.start(frontier_time_limit)
    checked_asks(objective, taus, **floors)  # before the data is read
    with stray_output_diverted(), working("reading") as status:
        graded = [bsmilp.Method(name.strip()) for text in methods or () for name in listed(text)]
        instance = status.about(read(source).instance)
        report = bsmilp.gap_report(
            instance,
            ks,
            taus,
            graded or None,
            objective=objective,
            **floors,
            repeats=repeats,
            reference=reference,
            solver=solver,
            time_limit=time_limit,
            mip_gap=mip_gap,
            threads=threads,
            **rules.keywords(instance),
            epsilon=epsilon,
            theorem_size=theorem_size,
            seed=seed,
            selections=selections or None,
            progress=status,
        )
    with Output(lambda: _text(report, every_row=out is None), report.to_dict).shown_after(json):
        if destination is not None:
            with working("writing the report"):
                limit = 0 if report.interrupted else frontier_time_limit
                files = report.save(destination.typed, title=title, frontier_time_limit=limit)
            tell_written(destination.path, files)


def _floors(flag: str, texts: list[str] | None, sample: str) -> "list[float] | PerGroup | None":
    """Several floors for every group, or one floor by group."""
    if not texts or any("=" in text for text in texts):
        if sum("=" not in text for text in texts or ()) > 1:
            raise InputError(
                f"{flag} by group takes one bare number, for the rest; a report has one such floor"
            )
        return parsed_per_group(flag, texts)
    return amounts(flag, texts, sample)


def _text(report: "GapReport", every_row: bool) -> str:
    """A long table is printed only if no file will hold it."""
    from bsmilp.report.gap.sheets import table_sheet

    text = repr(report)
    rows = str(table_sheet(report._view).without("items")) if every_row else ""
    return text if rows in text else f"{text}\n\n{rows}"
