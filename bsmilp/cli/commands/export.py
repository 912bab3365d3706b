"""`bsmilp export`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from bsmilp.cli import flags
from bsmilp.cli.destination import Destination
from bsmilp.cli.output import Output
from bsmilp.cli.progress import working
from bsmilp.cli.rule_flags import RuleFlags, with_rules
from bsmilp.cli.source_flags import with_source
from instances.errors import InputError
from instances.sources.loading import read
from instances.sources.source import Source

_MODELS = (".mps", ".lp")


@with_source
@with_rules
def export(
    source: Source,
    *,
    k: flags.K = None,
    rules: RuleFlags,
    tau: flags.Tau = None,
    min_g: flags.MinG = None,
    max_group_distance: flags.MaxGroupDistance = None,
    stretch: flags.Stretch = None,
    objective: flags.Objective = "bsm",
    opt_g: Annotated[
        float | None, Option("--opt-g", metavar="G", help="OPT_g, for bsm. Without it, it is solved for.")
    ] = None,
    time_limit: Annotated[float | None, flags.time_limit_flag("For finding OPT_g.")] = None,
    general: Annotated[bool, Option("--general", help="Print the algebra in symbols, not numbers.")] = False,
    latex: Annotated[bool, Option("--latex", help="Print the algebra as LaTeX.")] = False,
    json: flags.Json = False,
    out: Annotated[str | None, flags.out_flag("An .mps or .lp file. Without it, algebra is printed.")] = None,
) -> None:
    import bsmilp
    from bsmilp.base.version import FORMAT_VERSION
    from bsmilp.methods.answers import quota_records
    from bsmilp.report.text.results import understood_lines

    rules.check_limit(k, source)
    if out is not None and not (
        out.lower().endswith(_MODELS) and Destination.checked(out, _MODELS, rules.inputs(source)).suffix
    ):
        raise InputError(f"--out takes a file ending in .mps or .lp, not {out!r}")
    fairness = flags.fairness(tau, min_g, max_group_distance, stretch)
    with working("building the model"):
        instance = read(source).instance
        model = bsmilp.formulate(
            instance,
            k,
            **vars(fairness),
            objective=objective,
            opt_g=opt_g,
            **rules.keywords(instance),
            time_limit=time_limit,
        )
        names = ["objective", "tau", "opt_g", "floor", "n_variables", "n_constraints", "n_nonzeros"]
        names += ["objective_scale", "understood"]
        quotas = quota_records(model._encoding.problem.constraints)
        record: dict[str, object] = {"format_version": FORMAT_VERSION, "k": k, "budget": rules.budget}
        record |= {"quotas": quotas} | {name: getattr(model, name) for name in names}
        record["floors"] = {str(group): floor for group, floor in model.floors.items()}
        texts: list[str] = []
        if out is None or general or latex:
            record["algebra"] = (
                model.algebra(general=general, latex=latex) if general or latex else model._brief_algebra()
            )
            texts.append(str(record["algebra"]))
        if out is not None:
            path = Path(out).expanduser()
            record |= {"model": str(path), "labels": str(model.save(path))}
            value = "g" if objective == "fairness" else "f"
            texts.append(
                f"Wrote {path}: {model.n_variables:,} variables, {model.n_constraints:,} constraints and "
                f"{model.n_nonzeros:,} nonzeros.\nIt is a minimisation: {value} is its objective value "
                f"times {model.objective_scale!r}.\nWrote {record['labels']}: what its variables stand for."
            )
        texts += ["% " * latex + line for line in understood_lines(model.understood)]
    Output(lambda: "\n\n".join(texts), lambda: record).deliver(json)
