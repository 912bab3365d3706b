"""Running the reference and the methods, and keeping what they give as records."""

from __future__ import annotations

import math
import traceback
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from approx.base.deadline import Deadline
from approx.base.floors import FLOOR_SLACK, Tau
from bsmilp.base.choices import EXACT_METHODS
from bsmilp.base.options import Options
from bsmilp.base.quotas import Quota, listed_quotas
from bsmilp.exact.proof import Proof
from bsmilp.gap.intervals import meets
from bsmilp.gap.methods import Method, rule_arguments
from bsmilp.gap.records import (
    Attempt,
    FrontierPoints,
    Known,
    Label,
    Reference,
    References,
    Subject,
    case_name,
)
from bsmilp.methods.answers import Answer, Scored, scored
from bsmilp.methods.rules import Rules
from bsmilp.methods.workspace import Workspace
from instances.base.labels import json_label, python_value
from instances.errors import InputError
from instances.instance import Instance
from instances.kernels import clock

_LONGEST_ERROR = 500
_MOST_BREACHES = 4


def describe_subject(instance: Instance, rules: Rules) -> Subject:
    return Subject(
        model=type(instance).__name__,
        n_items=instance.n_items,
        n_users=instance.n_users,
        groups=_labels(instance.groups),
        group_weights=tuple(instance.population.group_weights.tolist()),
        total_weight=None if instance.population.counts is None else instance.population.total_weight,
        cutoff=scale.cutoff if (scale := instance.distance_scale) else None,
        required=_labels(rules.required),
        forbidden=_labels(rules.forbidden),
        budget=None if rules.budget is None else float(rules.budget),
        quotas=tuple(_in_words(quota, instance) for quota in listed_quotas(rules.quotas)),
        understood=instance.understood,
    )


def _in_words(quota: Quota, instance: Instance) -> str:
    first = Rules(quotas=quota).unchecked(instance).quotas[0]
    of_each = quota.category is None and quota.items is None
    return str(replace(first, name="each category", is_category=False) if of_each else first)


def measure_references(
    workspace: Workspace,
    taus: Sequence[float],
    deadline: Deadline,
    method: str = "exact",
    solver: str = "highs",
    time_limit: float | None = None,
    attempts: Iterable[Attempt] = (),
) -> References:
    """`time_limit` covers each solve. Once the deadline has passed, the rest get quick, valid bounds.

    A proven OPT_g is made exact if one of the `attempts` lies within its tolerance of a floor.
    """
    greedy, saturate = (
        workspace.solve(Options(name), "bsm", Tau(0), deadline) for name in ("greedy", "saturate")
    )
    optima = workspace.optima(method, solver)
    opt_f = optima.utility(deadline.limited(time_limit))
    optima.fairness(deadline.limited(time_limit))
    by_tau = []
    for tau in sorted(taus):
        found = optima.bsm(Tau(tau), deadline.limited(time_limit))
        answer = workspace.answer_of(found, method, "bsm", Tau(tau), optima.opt_g)
        attempt = _of_answer(answer, workspace, method, tau)
        by_tau.append(Reference(_known(found, workspace, optima.opt_g.optimal), attempt))
    opt_g = _known_opt_g(optima.opt_g, workspace)
    k = workspace.problem.constraints.k
    tried = ((a.compared[1], a.tau) for a in attempts if a.compared and a.k == k and not a.breaches)
    if any(meets(g, tau, opt_g.lo) and not meets(g, tau, opt_g.most) for g, tau in tried):
        optima.exact_fairness(deadline.limited(time_limit))
    return References(
        k=k,
        opt_f=_known(opt_f, workspace),
        opt_g=_known_opt_g(optima.opt_g, workspace),
        greedy_f=None if greedy.status == "stopped" else greedy.value,
        saturate_g=None if saturate.status == "stopped" else replace(saturate, objective="fairness").value,
        by_tau=tuple(by_tau),
        time_limit=None if time_limit is None or math.isinf(time_limit) else float(time_limit),
    )


def measure_method(
    workspace: Workspace,
    instance: Instance,
    rules: Rules,
    method: Method,
    tau: float,
    deadline: Deadline,
    time_limit: float | None = None,
) -> Attempt:
    """Run a method. A failure is recorded, not raised; only Ctrl-C gets through.

    `instance` is what a user's function gets: the model itself, where the workspace holds a sample of it.
    It may also ask for the `rules`, which have all pins. `time_limit` covers an exact method only.
    """
    k = workspace.problem.constraints.k
    deadline, start = deadline.named(f"{method.name} at {case_name(k, tau)}"), clock.now()
    try:
        if method.builtin is not None:
            limited = deadline.limited(time_limit if method.builtin in EXACT_METHODS else None)
            options = method.options()
            attempt = _of_answer(
                workspace.solve(options, "bsm", Tau(tau), limited), workspace, method.name, tau
            )
            return replace(attempt, epsilon=float(options.epsilon), theorem_size=bool(options.theorem_size))
        function = method.function
        keywords = rule_arguments(function, rules) | {**method.parameters}
        start = clock.now()
        items = _listed(function(instance, k or max(workspace.problem.k, 1), tau, **keywords))
    except KeyboardInterrupt:
        raise
    except BaseException as error:
        seconds = clock.now() - start
        return Attempt(
            method=method.name, k=k, tau=tau, status="crashed", seconds=seconds, error=_told(error)
        )
    return measure_selection(workspace, method.name, tau, items, clock.now() - start)


def measure_selection(
    workspace: Workspace, name: str, tau: float, items: Any, seconds: float | None = None
) -> Attempt:
    """Score labels that were chosen elsewhere, also if they break k, the budget or a quota."""
    problem, instance = workspace.problem, workspace.problem.instance
    constraints = problem.constraints
    attempt = Attempt(method=name, k=constraints.k, tau=tau, status="approximate", seconds=seconds)
    try:
        if items is None:
            raise InputError("expected a list of item labels, got None")
        selection = instance.indices_of(items)
        if not selection and constraints.size_only:
            raise InputError("the selection is empty")
        if broken_pins := replace(constraints, budget=None, quotas=()).breaches(selection, instance.items):
            raise InputError(broken_pins[0])
    except InputError as error:
        return replace(attempt, status="invalid", error=str(error)[:_LONGEST_ERROR])
    score = instance.score(selection)
    evaluation = scored(
        instance, selection, score, instance.estimate(selection, Deadline(threads=problem.threads))
    )
    if evaluation.f_interval is not None:
        attempt = replace(attempt, sample_f=score.f, sample_g=score.g)
    return _evaluated(attempt, evaluation, workspace)


def measure_frontier(
    instance: Instance, rules: Rules, time_limit: float | None, threads: int | None = None
) -> FrontierPoints:
    unlimited = Deadline.start(None, threads)  # the time limit must not cut a sample short
    whole = rules.problem(instance, unlimited.threads, unlimited).instance
    deadline = Deadline.start(time_limit, threads)
    with deadline.stopping_on_interrupt():
        found = Workspace(whole, rules, deadline.threads).frontier("highs", deadline)
    f, g = (tuple(getattr(point.score, value) for point in found.points) for value in "fg")
    return FrontierPoints(rules.k, f, g, bool(found.complete))


def _listed(returned: Any) -> Any:
    """Run a generator to its end, since its time and its crashes are the method's."""
    if isinstance(returned, Scored):
        return returned.items
    return list(returned) if isinstance(returned, Iterable) and not isinstance(returned, str) else returned


def _told(error: BaseException) -> str:
    """The error and the line that raised it."""
    if isinstance(error, InputError):
        return str(error)[:_LONGEST_ERROR]
    frame = traceback.extract_tb(error.__traceback__)[-1]
    text = traceback.format_exception_only(error)[-1].strip()[:_LONGEST_ERROR]
    return f"{text} ({Path(frame.filename).name}, line {frame.lineno})"


def _of_answer(answer: Answer, workspace: Workspace, name: str, tau: float) -> Attempt:
    attempt = Attempt(
        method=name,
        k=workspace.problem.constraints.k,
        tau=tau,
        status=answer.status,
        seconds=answer.seconds,
        sample_f=answer.sample_f,
        sample_g=answer.sample_g,
        algorithm=answer.method,
        greedy_steps=answer.greedy_steps,
    )
    return _evaluated(attempt, answer, workspace)


def _evaluated(attempt: Attempt, evaluation: Scored, workspace: Workspace) -> Attempt:
    instance, constraints = workspace.problem.instance, workspace.problem.constraints
    breaches = constraints.breaches(instance.indices_of(evaluation.items), instance.items)
    if len(breaches) > _MOST_BREACHES:
        breaches[_MOST_BREACHES - 1 :] = [f"it breaks {len(breaches) - _MOST_BREACHES + 1:,} more quotas"]
    f_interval, g_interval = evaluation.f_interval, evaluation.g_interval
    return replace(
        attempt,
        items=_labels(evaluation.items),
        cost=evaluation.cost,
        breaches=tuple(breaches),
        f=evaluation.f,
        g=evaluation.g,
        group_values=tuple(evaluation.group_values.values()),
        f_interval=f_interval and tuple(map(float, f_interval)),
        g_interval=g_interval and tuple(map(float, g_interval)),
    )


def _known_opt_g(opt_g: Proof, workspace: Workspace) -> Known:
    return replace(
        _known(opt_g, workspace), top=float(opt_g.top(workspace.problem)) if opt_g.optimal else None
    )


def _known(optimum: Proof, workspace: Workspace, floor_is_proven: bool = True) -> Known:
    hi, problem = optimum.hi, workspace.problem
    if math.isinf(hi):  # JSON holds no infinity, and the best mean with every item selected bounds all optima
        hi = max(optimum.value, (problem.ceiling / problem.level_weights).max() * (1 + FLOOR_SLACK))
    if not optimum.optimal:  # equal ends would say that it is
        hi = max(hi, math.nextafter(optimum.value, math.inf))
    return Known(float(optimum.value), float(hi), bool(optimum.optimal and floor_is_proven))


def _labels(labels: Iterable[Hashable]) -> tuple[Label, ...]:
    return tuple(json_label(python_value(label)) for label in labels)
