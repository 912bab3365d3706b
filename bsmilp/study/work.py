"""What a worker does. Each function gets ready, and returns the work that makes one piece."""

from __future__ import annotations

import copy
import math
import pickle
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from approx.base.deadline import Deadline
from approx.base.floors import Tau
from bsmilp.base.choices import EXACT_METHODS
from bsmilp.base.options import Options
from bsmilp.exact.optima import Optima
from bsmilp.gap.asks import Ask
from bsmilp.gap.measuring import measure_frontier, measure_method, measure_references
from bsmilp.gap.precompiling import precompiled_workspace
from bsmilp.gap.records import Known
from bsmilp.gap.selections import FiledMethod
from bsmilp.methods.rules import Rules
from bsmilp.methods.workspace import Workspace
from bsmilp.study.stored.pieces import FrontierPiece, MethodPiece, OptimaPiece, ReferencePiece
from bsmilp.study.stored.resuming import ResumedOptima, incumbent, resumable
from instances.instance import Instance


@dataclass(frozen=True)
class Setting:
    """A size, the seconds for each exact solve, and the built-in methods to have compiled."""

    k: int | None
    time_limit: float
    reference: Options
    builtins: tuple[str, ...]

    def stamp(self, stopped: bool) -> dict[str, Any]:
        limit = None if math.isinf(self.time_limit) else self.time_limit
        return {"stopped": stopped, "time_limit": limit, "threads": Deadline.start().threads, "strict": True}


@dataclass
class Goods:
    """An instance with its rules and filed selections. A worker keeps the last k's shared steps here."""

    instance: Instance
    rules: Rules
    """All but k, which each job's setting has."""
    filed: Sequence[FiledMethod]
    _workspace: Workspace | None = None

    def rules_at(self, setting: Setting) -> Rules:
        return replace(self.rules, k=setting.k)

    def workspace(self, setting: Setting, optima: Optima | None = None) -> Workspace:
        """Shares Greedy and Saturate with earlier jobs, but no proofs: those would depend on the order."""
        if self._workspace is None or self._workspace.problem.constraints.k != setting.k:
            self._workspace = None
            self._workspace = precompiled_workspace(
                self.instance, self.rules_at(setting), Deadline.start(), setting.builtins
            )
        own, reference = copy.copy(self._workspace), setting.reference
        own._optima = {(reference.method, reference.solver): optima} if optima else {}
        return own


def optima_work(setting: Setting, earlier: OptimaPiece | None, goods: Goods) -> Callable[[], OptimaPiece]:
    reference, deadline = setting.reference, Deadline.start()
    problem = goods.workspace(setting).problem
    optima = ResumedOptima(problem, reference, resumable(earlier, problem), retry=True)

    def work() -> OptimaPiece:
        workspace = goods.workspace(setting, optima)
        found = measure_references(
            workspace, [], deadline, reference.method, reference.solver, setting.time_limit
        )
        return OptimaPiece(
            references=found,
            utility=incumbent(optima.utility(deadline)),
            fairness=incumbent(optima.fairness(deadline)),
            **setting.stamp(stopped=not found.optimal),
        )

    return work


def reference_work(
    setting: Setting, tau: float, known: OptimaPiece, earlier: Sequence[ReferencePiece], goods: Goods
) -> Callable[[], ReferencePiece]:
    """`earlier` holds pieces of this τ or lower ones."""
    reference, deadline = setting.reference, Deadline.start()
    problem = goods.workspace(setting).problem
    optima = ResumedOptima(problem, reference, resumable(known, problem), retry=False)
    earlier = [piece for piece in earlier if resumable(piece, problem)]
    lower = [piece.incumbent.seconds for piece in earlier if piece.reference.attempt.tau < tau]
    for piece in earlier:
        if piece.fairness and piece.opt_g:
            optima.resume_fairness(piece.fairness, piece.opt_g.optimal)
    optima.resume_floors([piece.incumbent for piece in earlier], max(lower, default=0.0))

    def work() -> ReferencePiece:
        workspace = goods.workspace(setting, optima)
        limit = setting.time_limit
        found = measure_references(
            workspace, [Ask.at_tau(tau)], deadline, reference.method, reference.solver, limit
        )
        (at,) = found.by_tau
        for piece in earlier:
            if piece.reference.attempt.tau == tau and at.optimum.lo < at.optimum.hi:
                lo = max(at.optimum.lo, piece.reference.optimum.lo)
                at = replace(at, optimum=Known(lo, max(lo, at.optimum.hi), False))
        return ReferencePiece(
            reference=at,
            incumbent=incumbent(optima.last_bsm, Tau(tau).at(optima.opt_g.value)),
            opt_g=found.opt_g,
            fairness=incumbent(optima.opt_g),
            **setting.stamp(stopped=not at.optimum.optimal),
        )

    return work


def method_work(
    setting: Setting, tau: float, seed: int, goods: Goods, packed: bytes
) -> Callable[[], MethodPiece]:
    method, workspace = pickle.loads(packed), goods.workspace(setting)
    # So that a function that draws from the global generators gives the same on any worker, in any order.
    random.seed(seed)
    np.random.seed(seed)

    def work() -> MethodPiece:
        rules, deadline = goods.rules_at(setting), Deadline.start()
        ask, limit, (own,) = Ask.at_tau(tau), setting.time_limit, method.seeds(seed)
        attempt = measure_method(workspace, goods.instance, rules, method, ask, deadline, limit, own)
        limited = setting if method.builtin in EXACT_METHODS else replace(setting, time_limit=math.inf)
        used = int(method.options().seed) if method.builtin else seed
        return MethodPiece(attempt=attempt, seed=used, **limited.stamp(attempt.status == "stopped"))

    return work


def filed_work(setting: Setting, tau: float, place: int, goods: Goods) -> Callable[[], MethodPiece]:
    workspace = goods.workspace(setting)
    return lambda: MethodPiece(attempt=goods.filed[place].measure(workspace, Ask.at_tau(tau)))


def frontier_work(setting: Setting, goods: Goods) -> Callable[[], FrontierPiece]:
    def work() -> FrontierPiece:
        found = measure_frontier(goods.instance, goods.rules_at(setting), setting.time_limit)
        return FrontierPiece(frontier=found, **setting.stamp(stopped=not found.complete))

    return work
