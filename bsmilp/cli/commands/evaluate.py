"""`bsmilp evaluate`."""

from typing import Annotated

from typer import Option

from bsmilp.base.choices import checked_solver
from bsmilp.base.lists import item_labels
from bsmilp.cli import flags
from bsmilp.cli.destination import Destination
from bsmilp.cli.output import PLAN_SUFFIXES
from bsmilp.cli.progress import working
from bsmilp.cli.rule_flags import RuleFlags, with_rules
from bsmilp.cli.selection import OUT_HELP, check_drawable, selection_output
from bsmilp.cli.source_flags import with_source
from instances.errors import InputError
from instances.sources.loading import read
from instances.sources.source import Source


@with_source
@with_rules
def evaluate(
    source: Source,
    *,
    items: Annotated[list[str], flags.items_flag("--items", "Your selection, such as the present sites.")],
    k: Annotated[
        int | None,
        Option(
            "-k",
            "--k",
            metavar="K",
            help="The size to compare with. Default: yours, or any under a budget or quotas.",
        ),
    ] = None,
    rules: RuleFlags,
    tau: flags.Tau = None,
    min_g: flags.MinG = None,
    max_group_distance: flags.MaxGroupDistance = None,
    stretch: flags.Stretch = None,
    compare: Annotated[bool, Option(help="Whether to solve for the best possible selections.")] = True,
    solver: flags.Solver = "highs",
    time_limit: Annotated[float, flags.time_limit_flag("For the whole comparison.")] = 60,
    threads: flags.Threads = None,
    json: flags.Json = False,
    out: Annotated[str | None, flags.out_flag(OUT_HELP)] = None,
) -> None:
    import bsmilp
    from approx.base.deadline import Deadline
    from bsmilp.gap.comparison import Comparison
    from bsmilp.methods.rules import Rules
    from bsmilp.methods.workspace import Workspace
    from bsmilp.report.text.comparison import comparison_record, comparison_text

    fairness, solver = flags.fairness(tau, min_g, max_group_distance, stretch), checked_solver(solver)
    destination = None if out is None else Destination.checked(out, PLAN_SUFFIXES, rules.inputs(source))
    with working("reading") as status:
        instance = status.about(read(source).instance)
        check_drawable(instance, destination)
        if not (labels := item_labels(instance, items)):
            raise InputError("--items names no item")
        floor, allowed = fairness.floor(instance), rules.keywords(instance)
        alone = floor.fixed or not compare  # else the comparison solves for OPT_g, and judges
        floors = {name: getattr(fairness, name) for name in fairness.given if alone and name != "tau"}
        evaluation = bsmilp.evaluate(instance, labels, k=k, time_limit=time_limit, **floors, **allowed)
        service = bsmilp.describe_service(instance, labels)
        record, beside = evaluation.to_dict(), ""
        if compare:
            deadline = Deadline.start(time_limit, threads, status)
            with deadline.stopping_on_interrupt():
                workspace = Workspace(instance, Rules(k, **allowed).sized(len(labels)), deadline.threads)
                comparison = Comparison.of(instance, service, workspace, floor, solver, deadline)
            record |= comparison_record(comparison)
            beside = comparison_text(comparison, evaluation.breaches)
    selection_output(instance, evaluation, service, record, beside).deliver(json, destination)
