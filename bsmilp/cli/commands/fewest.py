"""`bsmilp fewest`."""

from typing import Annotated

from typer import Option

from bsmilp.base.choices import FEWEST_BY, FEWEST_METHODS, checked_choice, checked_solver
from bsmilp.base.options import Demands
from bsmilp.cli import flags
from bsmilp.cli.destination import Destination
from bsmilp.cli.output import PLAN_SUFFIXES
from bsmilp.cli.progress import working
from bsmilp.cli.rule_flags import RuleFlags, with_rules
from bsmilp.cli.selection import OUT_HELP, check_drawable, selection_output
from bsmilp.cli.source_flags import with_source
from instances.sources.loading import read
from instances.sources.source import Source


@with_source
@with_rules
def fewest(
    source: Source,
    *,
    min_f: Annotated[
        float | None,
        Option("--min-f", metavar="F", help="The least mean utility of everyone; with a radius, a share."),
    ] = None,
    min_g: flags.MinG = None,
    max_mean_distance: Annotated[
        float | None,
        Option("--max-mean-distance", metavar="D", help="The longest mean distance of everyone."),
    ] = None,
    max_group_distance: flags.MaxGroupDistance = None,
    by: Annotated[
        str, Option("--by", metavar="NAME", help=f"What to minimise: {' or '.join(FEWEST_BY)}.")
    ] = "count",
    rules: RuleFlags,
    method: Annotated[
        str, Option("--method", metavar="NAME", help=f"{', '.join(FEWEST_METHODS)}.")
    ] = "exact",
    solver: flags.Solver = "highs",
    time_limit: Annotated[
        float | None, flags.time_limit_flag("Then, or at Ctrl-C, give the best so far and a bound.")
    ] = None,
    threads: flags.Threads = None,
    json: flags.Json = False,
    out: Annotated[str | None, flags.out_flag(OUT_HELP)] = None,
) -> None:
    import bsmilp

    demands = flags.group_floors(min_g, max_group_distance)
    demands |= {"min_f": min_f, "max_mean_distance": max_mean_distance}
    Demands.check(**demands)
    checked_choice("method", method, FEWEST_METHODS)
    checked_choice("measure", by, FEWEST_BY)
    checked_solver(solver)
    destination = None if out is None else Destination.checked(out, PLAN_SUFFIXES, rules.inputs(source))
    with working("reading") as status:
        instance = status.about(read(source).instance)
        check_drawable(instance, destination)
        found = bsmilp.fewest(
            instance,
            **demands,
            by=by,
            method=method,
            solver=solver,
            time_limit=time_limit,
            threads=threads,
            **rules.keywords(instance),
            progress=status,
        )
        service = bsmilp.Service.of(instance, instance.indices_of(found.items), found.estimate)
    selection_output(instance, found, service, found.to_dict()).deliver(json, destination)
