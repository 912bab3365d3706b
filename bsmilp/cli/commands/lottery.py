"""`bsmilp lottery`."""

from typing import Annotated

from typer import Option

from bsmilp.base.choices import checked_solver, refuse_for_lottery
from bsmilp.base.options import check_mip_gap
from bsmilp.cli import flags
from bsmilp.cli.destination import Destination
from bsmilp.cli.output import SUFFIXES, Output
from bsmilp.cli.progress import working
from bsmilp.cli.rule_flags import RuleFlags, with_rules
from bsmilp.cli.source_flags import with_source
from instances.sources.loading import read
from instances.sources.source import Source

_OUT = (
    "A folder for all files, or one file: .json, .csv or .xlsx (the selections and their chances), .png, "
    ".pdf or .svg (each group's expectation)."
)
_Refused = Annotated[str | None, Option(hidden=True)]
"""A flag of `solve`, which is taken only to say why it has no use here."""


@with_source
@with_rules
def lottery(
    source: Source,
    *,
    k: flags.K = None,
    rules: RuleFlags,
    solver: flags.Solver = "highs",
    time_limit: Annotated[
        float | None, flags.time_limit_flag("Then, or at Ctrl-C, give the best lottery so far and a bound.")
    ] = None,
    mip_gap: flags.MipGap = None,
    threads: flags.Threads = None,
    json: flags.Json = False,
    out: Annotated[str | None, flags.out_flag(_OUT)] = None,
    tau: _Refused = None,
    min_g: _Refused = None,
    max_group_distance: _Refused = None,
    stretch: _Refused = None,
    objective: _Refused = None,
    method: _Refused = None,
    seed: _Refused = None,
) -> None:
    import bsmilp

    floors = {"tau": tau, "min_g": min_g, "max_group_distance": max_group_distance, "stretch": stretch}
    refused = floors | {"objective": objective, "method": method, "seed": seed}
    refuse_for_lottery(name for name, value in refused.items() if value is not None)
    checked_solver(solver)
    check_mip_gap(mip_gap)
    rules.check_limit(k, source)
    destination = None if out is None else Destination.checked(out, SUFFIXES, rules.inputs(source))
    with working("reading") as status:
        instance = status.about(read(source).instance)
        found = bsmilp.lottery(
            instance,
            k,
            solver=solver,
            time_limit=time_limit,
            mip_gap=mip_gap,
            threads=threads,
            **rules.keywords(instance),
            progress=status,
        )
    tables = {"lottery": lambda: found.table, "by_group": lambda: found.groups}
    Output(found.__repr__, found.to_dict, tables, {"lottery": found.plot}).deliver(json, destination)
