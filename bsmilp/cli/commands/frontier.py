"""`bsmilp frontier`."""

from dataclasses import replace
from typing import Annotated

from typer import Option

from bsmilp.base.options import DEFAULT_TAU, checked_tau
from bsmilp.cli import flags
from bsmilp.cli.destination import Destination
from bsmilp.cli.output import PLAN_SUFFIXES, Output
from bsmilp.cli.progress import working
from bsmilp.cli.rule_flags import RuleFlags, with_rules
from bsmilp.cli.selection import check_drawable, plans_of
from bsmilp.cli.source_flags import with_source
from instances.sources.loading import read
from instances.sources.source import Source

_OUT = (
    "A folder for all files, or one file: .html (page with a slider), .json, .csv or .xlsx (table), "
    ".geojson (for a GIS), .png, .pdf or .svg (plot)."
)


@with_source
@with_rules
def frontier(
    source: Source,
    *,
    k: flags.K = None,
    rules: RuleFlags,
    tau: Annotated[
        float | None, Option("--tau", metavar="T", help="Also give the best selection at this tau.")
    ] = None,
    solver: flags.Solver = "highs",
    time_limit: Annotated[
        float | None, flags.time_limit_flag("Then, or at Ctrl-C, give the part that is proven.")
    ] = None,
    threads: flags.Threads = None,
    json: flags.Json = False,
    out: Annotated[str | None, flags.out_flag(_OUT)] = None,
) -> None:
    import bsmilp

    rules.check_limit(k, source)
    tau = None if tau is None else checked_tau(tau)
    destination = None if out is None else Destination.checked(out, PLAN_SUFFIXES, rules.inputs(source))
    with working("reading") as status:
        instance = status.about(read(source).instance)
        check_drawable(instance, destination, figures=())
        front = bsmilp.frontier(
            instance,
            k,
            solver=solver,
            time_limit=time_limit,
            threads=threads,
            **rules.keywords(instance),
            progress=status,
        )
        record, texts = front.to_dict(), [repr(front)]
        if tau is not None:
            result = front.at(tau)
            record["at"] = result.to_dict()
            texts.append(repr(replace(result, understood=None)))  # the frontier has just said it
    tables, figures = {"frontier": lambda: front.table}, {"frontier": front.plot}
    plans = plans_of(instance, front, DEFAULT_TAU if tau is None else tau)
    Output(lambda: "\n\n".join(texts), lambda: record, tables, figures, plans).deliver(json, destination)
