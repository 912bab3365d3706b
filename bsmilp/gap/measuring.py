"""Running the reference and the methods, and keeping what they give as records."""

from __future__ import annotations

import math
import sys
import traceback
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from approx.base.deadline import Deadline
from approx.base.floors import FLOOR_SLACK, NO_FLOOR
from approx.base.goal import FAIRNESS, Goal
from approx.base.problem import Problem
from bsmilp.base.choices import EXACT_METHODS
from bsmilp.base.options import Options
from bsmilp.base.quotas import Quota, listed_quotas
from bsmilp.exact.proof import Proof, distance
from bsmilp.gap.asks import FLOORS, STAND_IN_TAUS, Ask, Label, plain_label
from bsmilp.gap.functions import Wants
from bsmilp.gap.methods import Method
from bsmilp.gap.records import (
    Attempt,
    FrontierPoints,
    Known,
    Reference,
    References,
    Subject,
    case_name,
    shown_count,
)
from bsmilp.methods.answers import Answer, Caveat, Scored, scored
from bsmilp.methods.floors import judged, worst_distance
from bsmilp.methods.rules import Rules
from bsmilp.methods.workspace import Workspace
from bsmilp.service.assignment import Assignment
from instances.base.arrays import Selection
from instances.errors import InputError
from instances.instance import Instance
from instances.kernels import clock
from instances.oracle.counting import counting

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
        name=instance.data_name,
        metres=instance.geometry is not None and instance.geometry.in_metres,
    )


def _in_words(quota: Quota, instance: Instance) -> str:
    first = Rules(quotas=quota).unchecked(instance).quotas[0]
    of_each = quota.category is None and quota.items is None
    return str(replace(first, name="each category", is_category=False) if of_each else first)


def measure_references(
    workspace: Workspace,
    asks: Sequence[Ask],
    deadline: Deadline,
    method: str = "exact",
    solver: str = "highs",
    time_limit: float | None = None,
    attempts: Iterable[Attempt] = (),
    mip_gap: float | None = None,
) -> References:
    """Prove what these asks need; with none, OPT_f and OPT_g.

    `time_limit` covers each solve. Once the deadline has passed, the rest get quick, valid bounds. A proven
    OPT_g is made exact if one of the `attempts` lies within its tolerance of a floor.
    """
    problem, optima = workspace.problem, workspace.optima(method, solver)
    k, scale = problem.constraints.k, problem.instance.distance_scale
    needs_f = not asks or any(ask.needs_opt_f for ask in asks)
    needs_g = not asks or any(ask.needs_opt_g for ask in asks)
    greedy_f = _estimate(workspace, "greedy", "utility", deadline) if needs_f else None
    saturate_g = _estimate(workspace, "saturate", "fairness", deadline) if needs_g else None
    if all(ask.keyword for ask in asks):  # else the one optimum is the reference's own
        if needs_f:
            optima.utility(deadline.limited(time_limit), mip_gap)
        if needs_g:
            optima.fairness(deadline.limited(time_limit), mip_gap)
    by_tau = []
    for ask in sorted(asks, key=lambda ask: ask.tightness):
        floor, limited = ask.floor(problem.instance), deadline.limited(time_limit)
        answer = workspace.solve(Options(method, solver), ask.objective, floor, limited, mip_gap)
        by_tau.append(Reference(_optimum(answer, workspace), _of_answer(answer, workspace, method, ask)))
    if needs_g and mip_gap is None:
        known = _known_opt_g(optima.opt_g, workspace)
        tried = ((a.compared[1], a.ask) for a in attempts if a.compared and a.k == k and not a.breaches)
        if any(ask.least_g(scale, known.lo) <= g < ask.least_g(scale, known.most) for g, ask in tried):
            optima.exact_fairness(deadline.limited(time_limit))
    if any(ask.keyword == "stretch" for ask in asks):
        ends = _fairest_distance(optima.opt_g, problem)
        by_tau = [replace(at, fairest_distance=ends) for at in by_tau]
    return References(
        k=k,
        opt_f=_known(optima.utility(deadline), workspace) if needs_f else None,
        opt_g=_known_opt_g(optima.opt_g, workspace) if needs_g else None,
        greedy_f=greedy_f,
        saturate_g=saturate_g,
        by_tau=tuple(by_tau),
        time_limit=None if time_limit is None or math.isinf(time_limit) else float(time_limit),
        mip_gap=None if mip_gap is None else float(mip_gap),
    )


def measure_method(
    workspace: Workspace,
    instance: Instance,
    rules: Rules,
    method: Method,
    ask: Ask,
    deadline: Deadline,
    time_limit: float | None = None,
    seed: int | None = None,
) -> Attempt:
    """Run a method with one of its `seeds`. A failure is recorded, not raised; only Ctrl-C gets through.

    `instance` is what a user's function gets: the model itself, where the workspace holds a sample of it.
    It may also ask for the `rules`, which have all pins. `time_limit` covers an exact method only.
    """
    problem, k = workspace.problem, workspace.problem.constraints.k
    deadline, start = deadline.named(f"{method.name} at {case_name(k, ask)}"), clock.now()
    try:
        if method.builtin is not None:
            limited = deadline.limited(time_limit if method.builtin in EXACT_METHODS else None)
            options = (method if seed is None else method.with_defaults(seed=seed)).options()
            answer = workspace.solve(options, ask.objective, ask.floor(problem.instance), limited)
            return replace(
                _of_answer(answer, workspace, method.name, ask),
                seed=shown_count(seed),
                epsilon=float(options.epsilon),
                theorem_size=bool(options.theorem_size),
            )
        call = _call_of(method, workspace, instance, rules, ask, seed)
        start = clock.now()
        with counting(instance, problem.instance, deadline.threads) as counted:
            items = _listed(call())
    except KeyboardInterrupt:
        raise
    except BaseException as error:
        failed = Attempt.of(ask, method=method.name, k=k, status="crashed", seconds=clock.now() - start)
        return replace(failed, seed=shown_count(seed), error=_told(error))
    return measure_selection(
        workspace, method.name, ask, items, clock.now() - start, seed, counted.evaluations
    )


def measure_selection(
    workspace: Workspace,
    name: str,
    ask: Ask,
    items: Any,
    seconds: float | None = None,
    seed: int | None = None,
    evaluations: int | None = None,
) -> Attempt:
    """Score labels that were chosen elsewhere, also if they break k, the budget or a quota."""
    problem, instance = workspace.problem, workspace.problem.instance
    constraints = problem.constraints
    attempt = Attempt.of(ask, method=name, k=constraints.k, status="approximate", seconds=seconds)
    attempt = replace(attempt, seed=shown_count(seed), evaluations=evaluations)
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


def _estimate(workspace: Workspace, algorithm: str, objective: str, deadline: Deadline) -> float | None:
    """The paper's OPT'_f or OPT'_g."""
    answer = workspace.solve(Options(algorithm), "bsm", NO_FLOOR, deadline)
    return None if answer.status == "stopped" else replace(answer, objective=objective).value


def _call_of(
    method: Method, workspace: Workspace, instance: Instance, rules: Rules, ask: Ask, seed: int | None
) -> Callable[[], Any]:
    wants, problem = Wants.of(method.function, method.parameters, ask.tau is not None), workspace.problem
    tau = _tau_for(ask, workspace) if wants.tau else None
    offered = {name: getattr(rules, name) for name in ("required", "forbidden", "budget", "quotas")}
    offered |= {name: ask.amount(instance) if name == ask.keyword else None for name in FLOORS}
    offered |= {"objective": ask.objective, "tau": tau, "seed": seed}
    unused = [name for name, value in offered.items() if value is None]
    unused += ["quotas"] * (not rules.quotas) + ["objective"] * (ask.tau is not None)
    keywords = wants.keywords(offered, unused) | {**method.parameters}
    size = problem.constraints.k or max(problem.k, 1)
    return partial(method.function, instance, size, *[tau] * bool(wants.third), **keywords)


def _tau_for(ask: Ask, workspace: Workspace) -> float:
    """Under another floor it is the one that the paper's algorithms get: the floor over Saturate's g."""
    if ask.keyword is None or ask.tau is not None:
        return STAND_IN_TAUS.get(ask.objective, ask.tau or 0.0)
    problem = workspace.problem
    g = _estimate(workspace, "saturate", "fairness", Deadline(threads=problem.threads))
    return min(float(Goal.under(ask.floor(problem.instance), g).floors.min()) / g, 1.0) if g else 0.0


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


def _of_answer(answer: Answer, workspace: Workspace, name: str, ask: Ask) -> Attempt:
    attempt = Attempt.of(
        ask,
        method=name,
        k=workspace.problem.constraints.k,
        status=answer.status,
        seconds=answer.seconds,
        sample_f=answer.sample_f,
        sample_g=answer.sample_g,
        algorithm=answer.method,
        greedy_steps=answer.greedy_steps,
        evaluations=answer.evaluations,
        caveats=tuple(caveat.name for caveat in answer._caveats),
    )
    return _evaluated(attempt, answer, workspace)


def _evaluated(attempt: Attempt, evaluation: Scored, workspace: Workspace) -> Attempt:
    instance, constraints = workspace.problem.instance, workspace.problem.constraints
    selection = instance.indices_of(evaluation.items)
    breaches = constraints.breaches(selection, instance.items)
    if len(breaches) > _MOST_BREACHES:
        breaches[_MOST_BREACHES - 1 :] = [f"it breaks {len(breaches) - _MOST_BREACHES + 1:,} more quotas"]
    f_interval, g_interval = evaluation.f_interval, evaluation.g_interval
    return replace(
        _against_floor(attempt, instance, selection),
        items=_labels(evaluation.items),
        cost=evaluation.cost,
        breaches=tuple(breaches),
        f=evaluation.f,
        g=evaluation.g,
        group_values=tuple(evaluation.group_values.values()),
        f_interval=f_interval and tuple(map(float, f_interval)),
        g_interval=g_interval and tuple(map(float, g_interval)),
    )


def _against_floor(attempt: Attempt, instance: Instance, selection: Selection) -> Attempt:
    """With what its verdict needs of the instance, which the table does not have."""
    ask = attempt.ask
    if ask.keyword in (None, "tau"):
        return attempt
    if ask.keyword == "stretch":
        assignment = Assignment(instance, selection)
        attempt = replace(attempt, worst_distance=_worst_distance(assignment))
        caveats: tuple[Caveat, ...] = (Caveat.SHORTENED_TRIPS,) * bool(assignment.shortened.any())
    else:
        floor = ask.floor(instance)
        meets, caveats = judged(
            instance, floor, selection, floor.is_met(instance.score(selection).group_values)
        )
        attempt = replace(attempt, meets=meets if meets is None else bool(meets))
    return replace(attempt, caveats=tuple(dict.fromkeys([*attempt.caveats, *(one.name for one in caveats)])))


def _worst_distance(assignment: Assignment) -> float:
    """JSON holds no infinity."""
    return min(worst_distance(assignment), sys.float_info.max)


def _fairest_distance(opt_g: Proof, problem: Problem) -> tuple[float, float]:
    """OPT_g gives the least possible distance only if the cutoff shortens none of the worst group's trips."""
    most = _worst_distance(Assignment(problem.instance, opt_g.selection))
    exact = opt_g.optimal and most <= distance(problem, FAIRNESS, opt_g.selection) * (1 + FLOOR_SLACK)
    return most if exact else 0.0, most


def _optimum(answer: Answer, workspace: Workspace) -> Known:
    """A selection that is not surely feasible gives no lower end."""
    if answer.status == "infeasible":
        return Known(0.0, 0.0, True)
    if answer.settled:
        return Known(float(answer.value), float(answer.value), answer.status == "optimal")
    return _open(
        answer.value if answer.objective != "bsm" or answer.feasible else 0.0, answer.bound, workspace
    )


def _known_opt_g(opt_g: Proof, workspace: Workspace) -> Known:
    return replace(
        _known(opt_g, workspace), top=float(opt_g.top(workspace.problem)) if opt_g.optimal else None
    )


def _known(optimum: Proof, workspace: Workspace) -> Known:
    value = float(optimum.value)
    return Known(value, value, True) if optimum.optimal else _open(value, optimum.bound, workspace)


def _open(lo: float, hi: float, workspace: Workspace) -> Known:
    problem = workspace.problem
    if math.isinf(hi):  # JSON holds no infinity, and the best mean with every item selected bounds all optima
        hi = (problem.ceiling / problem.level_weights).max() * (1 + FLOOR_SLACK)
    return Known(float(lo), max(float(hi), math.nextafter(lo, math.inf)), False)  # equal ends say "settled"


def _labels(labels: Iterable[Hashable]) -> tuple[Label, ...]:
    return tuple(map(plain_label, labels))
