"""`bsmilp solve`."""

from typing import Annotated

from typer import Option

from bsmilp.base.choices import METHODS, OBJECTIVES, checked_choice
from bsmilp.base.options import Options, check_mip_gap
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
def solve(
    source: Source,
    *,
    k: flags.K = None,
    rules: RuleFlags,
    tau: flags.Tau = None,
    min_g: flags.MinG = None,
    max_group_distance: flags.MaxGroupDistance = None,
    stretch: flags.Stretch = None,
    objective: flags.Objective = "bsm",
    method: Annotated[str, Option("--method", metavar="NAME", help=f"{', '.join(METHODS)}.")] = "exact",
    solver: flags.Solver = "highs",
    time_limit: Annotated[
        float | None, flags.time_limit_flag("Then, or at Ctrl-C, give the best so far and a bound.")
    ] = None,
    mip_gap: flags.MipGap = None,
    threads: flags.Threads = None,
    epsilon: flags.Epsilon = 0.05,
    theorem_size: flags.TheoremSize = False,
    seed: flags.Seed = 0,
    json: flags.Json = False,
    out: Annotated[str | None, flags.out_flag(OUT_HELP)] = None,
) -> None:
    import bsmilp

    # A mistyped name should not wait for a large file to be read.
    Options(method, solver, epsilon, theorem_size, seed)
    check_mip_gap(mip_gap)
    rules.check_limit(k, source)
    fairness = flags.fairness(tau, min_g, max_group_distance, stretch)
    fairness.check_use(checked_choice("objective", objective, OBJECTIVES), method)
    destination = None if out is None else Destination.checked(out, PLAN_SUFFIXES, rules.inputs(source))
    with working("reading") as status:
        instance = status.about(read(source).instance)
        check_drawable(instance, destination)
        result = bsmilp.solve(
            *(instance, k, fairness.tau, objective, method, solver, time_limit, threads),
            **rules.keywords(instance),
            min_g=fairness.min_g,
            max_group_distance=fairness.max_group_distance,
            stretch=stretch,
            mip_gap=mip_gap,
            epsilon=epsilon,
            theorem_size=theorem_size,
            seed=seed,
            progress=status,
        )
        record, service = (
            result.to_dict(),
            bsmilp.Service.of(instance, instance.indices_of(result.items), result.estimate),
        )
    selection_output(instance, result, service, record).deliver(json, destination)
