"""What a pickle holds of an answer, a proof and a problem: plain values, so that inner classes may move.

Releases 0.1.0 and 0.2.0 pickled those classes themselves. They are read here by their fields alone, whether
they arrive as today's classes or as the stand-ins of `load_pickle`.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import fields
from functools import partial
from typing import Any

from approx.base.floors import Floor, Tau
from approx.base.problem import Problem
from approx.constraints.constraints import Constraints
from approx.constraints.limits import Budget, ItemQuota
from bsmilp.base.options import Demands, Fairness
from bsmilp.exact.frontier import FrontierPoint, FrontierProof
from bsmilp.exact.proof import Proof
from bsmilp.methods.answers import Answer, FewestAnswer, Scored, by_label
from bsmilp.methods.rules import by_solver
from bsmilp.methods.workspace import Workspace, _trace_rows  # named so in pickles of 0.2.0
from instances.distance_scale import DistanceScale

State = dict[str, Any]

_KEYWORDS = {"Tau": "tau", "MinG": "min_g", "MaxGroupDistance": "max_group_distance", "Stretch": "stretch"}
"""Of the classes of floors in 0.2.0."""


def state_of(stored: object) -> State:
    return dict(stored if isinstance(stored, dict) else vars(stored))


def stored_answer(found: Scored) -> State:
    """An approximation's bound and trace are computed now, since they need its problem."""
    state = {own.name: getattr(found, own.name) for own in fields(found)}
    if floor := found._floor:
        state["_floor"] = {
            "keyword": floor.keyword,
            "value": by_label(floor.value),
            "cutoff": _cutoff(vars(floor).get("scale")),
        }
    if isinstance(found, Answer):
        state |= {
            "_bound": float(found.bound),
            "_trace": found._trace(),
            "_cutoff": _cutoff(state.pop("_scale")),
        }
    if isinstance(found, FewestAnswer):
        state["_demands"] = {name: by_label(value) for name, value in vars(found._demands).items()}
    return state


def restored_answer(state: State) -> State:
    """The fields. One that an earlier release lacked is left out, and so gets its class's default."""
    groups = list(state["group_values"])
    if floor := state.pop("_threshold", None) or state.get("_floor"):
        state["_floor"] = _restored_floor(floor, groups)
    if "_cutoff" in state:
        state["_scale"] = _scale(state.pop("_cutoff"))
    if "_demands" in state:
        state |= {"_demands": Demands.among(groups, **state_of(state["_demands"])), "k": len(state["items"])}
    if isinstance(bound := state.get("_bound"), partial):
        workspace: Any = bound.func.__self__  # type: ignore[attr-defined]
        state["_bound"] = partial(_earlier_bound, restored_problem(workspace.problem), *bound.args)
    if isinstance(trace := state.get("_trace"), partial | list):
        state["_trace"] = partial(list, _trace_rows(*trace.args) if isinstance(trace, partial) else trace)
    return state


def stored_problem(problem: Problem) -> State:
    constraints = problem.constraints
    return {
        "instance": problem.instance,
        "threads": problem.threads,
        **{name: getattr(constraints, name) for name in ("k", "required", "forbidden")},
        "budget": constraints.budget and (constraints.budget.costs, constraints.budget.amount),
        "quotas": [tuple(vars(quota).values()) for quota in constraints.quotas],
    }


def restored_problem(stored: object) -> Problem:
    state = state_of(stored)
    instance, budget = state["instance"], Budget(*state["budget"]) if state.get("budget") else None
    quotas = tuple(ItemQuota(*quota) for quota in state.get("quotas", ()))
    pins = state["required"], state["forbidden"]
    constraints = Constraints(instance.n_items, state["k"], *pins, budget, quotas, by_solver)
    return Problem(instance, constraints, state["threads"])


def stored_frontier(proof: FrontierProof) -> State:
    return {
        "problem": stored_problem(proof.problem),
        "points": [state_of(point) for point in proof.points],
        "steps": [(floor, state_of(step)) for floor, step in proof.steps],
        "opt_g": state_of(proof.opt_g),
        "complete": proof.complete,
    }


def restored_frontier(stored: object) -> FrontierProof:
    state = state_of(stored)
    return FrontierProof(
        restored_problem(state["problem"]),
        [FrontierPoint(**state_of(point)) for point in state["points"]],
        [(floor, _restored_proof(step)) for floor, step in state["steps"]],
        _restored_proof(state["opt_g"]),
        state["complete"],
    )


def _restored_proof(stored: object) -> Proof:
    state = state_of(stored)
    value = state["lo" if "lo" in state else "value"]
    return Proof(state["selection"], state["score"], value, state["bound"], state["optimal"], state["route"])


def _restored_floor(stored: object, groups: Sequence[Hashable] = ()) -> Floor:
    if isinstance(stored, int | float):  # the τ of 0.1.0
        return Tau(stored)
    state = state_of(stored)
    keyword = state.get("keyword") or _KEYWORDS[type(stored).__name__]
    return Fairness(**{keyword: state["value"]}).floor_among(groups, scale=_scale(state.get("cutoff")))


def _cutoff(scale: DistanceScale | None) -> float | None:
    return None if scale is None else scale.cutoff


def _scale(cutoff: float | None) -> DistanceScale | None:
    return None if cutoff is None else DistanceScale(cutoff)


def _earlier_bound(problem: Problem, selection: Any, objective: str, floor: object, hurried: bool) -> float:
    return Workspace.of(problem)._certificate(selection, objective, _restored_floor(floor), hurried)
