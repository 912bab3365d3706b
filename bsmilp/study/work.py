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
from approx.base.problem import Problem
from bsmilp.base.choices import EXACT_METHODS
from bsmilp.base.options import Options
from bsmilp.exact.optima import Optima
from bsmilp.gap.asks import Ask
from bsmilp.gap.measuring import measure_frontier, measure_method, measure_references
from bsmilp.gap.precompiling import precompiled_workspace
from bsmilp.gap.records import Known, References, shown_count
from bsmilp.gap.selections import FiledMethod
from bsmilp.methods.rules import Rules
from bsmilp.methods.workspace import Workspace
from bsmilp.study.stored.pieces import FiledRun, FrontierPiece, MethodPiece, OptimaPiece, ReferencePiece
from bsmilp.study.stored.resuming import ResumedOptima, incumbent, resumable
from instances.instance import Instance


@dataclass(frozen=True)
class Setting:
    """A size, the limits of each exact solve, and the methods to have compiled, with None for a function."""

    k: int | None
    time_limit: float
    reference: Options
    builtins: tuple[str | None, ...]
    mip_gap: float | None = None

    def measure(self, workspace: Workspace, asks: Sequence[Ask], deadline: Deadline) -> References:
        method, solver = self.reference.method, self.reference.solver
        return measure_references(
            workspace, asks, deadline, method, solver, self.time_limit, mip_gap=self.mip_gap
        )

    def falls_short(self, problem: Problem, *optima: Known | None) -> bool:
        """Whether one of them is less closely known than was asked, so that more time might help."""
        gap, scale = self.mip_gap, problem.instance.distance_scale
        return any(
            gap is None or known.hi - known.lo > gap * (scale.distance(known.lo) if scale else known.lo)
            for known in optima
            if known and not known.optimal
        )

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


def optima_work(
    setting: Setting, asks: Sequence[Ask], earlier: OptimaPiece | None, goods: Goods
) -> Callable[[], OptimaPiece]:
    """`asks` holds the objective whose optimum is all that is needed, or nothing for both optima."""
    deadline, problem = Deadline.start(), goods.workspace(setting).problem
    optima = ResumedOptima(problem, setting.reference, resumable(earlier, problem), retry=True)

    def work() -> OptimaPiece:
        found = setting.measure(goods.workspace(setting, optima), asks, deadline)
        return OptimaPiece(
            references=found,
            utility=incumbent(optima.utility(deadline)) if found.opt_f else None,
            fairness=incumbent(optima.opt_g) if found.opt_g else None,
            **setting.stamp(setting.falls_short(problem, found.opt_f, found.opt_g)),
        )

    return work


def reference_work(
    setting: Setting, ask: Ask, known: OptimaPiece, earlier: Sequence[ReferencePiece], goods: Goods
) -> Callable[[], ReferencePiece]:
    """`earlier` holds pieces of this floor or looser ones."""
    deadline, problem = Deadline.start(), goods.workspace(setting).problem
    optima = ResumedOptima(problem, setting.reference, resumable(known, problem), retry=False)
    earlier = [piece for piece in earlier if resumable(piece, problem)]
    looser = [piece.incumbent.seconds for piece in earlier if piece.reference.attempt.ask != ask]
    for piece in earlier:
        if piece.fairness:
            optima.resume_fairness(piece.fairness, bool(piece.opt_g and piece.opt_g.optimal))
    optima.resume_floors([piece.incumbent for piece in earlier], max(looser, default=0.0))

    def work() -> ReferencePiece:
        found = setting.measure(goods.workspace(setting, optima), [ask], deadline)
        (at,), opt_g = found.by_tau, optima.opt_g
        for piece in earlier:
            if piece.reference.attempt.ask == ask and at.optimum.lo < at.optimum.hi:
                lo = max(at.optimum.lo, piece.reference.optimum.lo)
                at = replace(at, optimum=Known(lo, max(lo, at.optimum.hi), False))
        return ReferencePiece(
            reference=at,
            incumbent=incumbent(optima.last_bsm, ask.floor(problem.instance).at(opt_g.value)),
            opt_g=found.opt_g,
            fairness=incumbent(opt_g) if found.opt_g or math.isfinite(opt_g.bound) else None,
            **setting.stamp(setting.falls_short(problem, at.optimum)),
        )

    return work


def method_work(
    setting: Setting, ask: Ask, seed: int | None, global_seed: int, goods: Goods, packed: bytes
) -> Callable[[], MethodPiece]:
    method, workspace = pickle.loads(packed), goods.workspace(setting)
    # So that a function that draws from the global generators gives the same on any worker, in any order.
    random.seed(global_seed)
    np.random.seed(global_seed)

    def work() -> MethodPiece:
        rules, deadline, limit = goods.rules_at(setting), Deadline.start(), setting.time_limit
        attempt = measure_method(workspace, goods.instance, rules, method, ask, deadline, limit, seed)
        limited = setting if method.builtin in EXACT_METHODS else replace(setting, time_limit=math.inf)
        used = shown_count(int(method.options().seed)) if method.builtin else global_seed
        return MethodPiece(attempt=attempt, seed=used, **limited.stamp(attempt.status == "stopped"))

    return work


def filed_work(setting: Setting, run: FiledRun, goods: Goods) -> Callable[[], MethodPiece]:
    workspace, method = goods.workspace(setting), next(own for own in goods.filed if own.name == run.method)
    return lambda: MethodPiece(attempt=method.measure(workspace, run.ask, run.seed))


def frontier_work(setting: Setting, goods: Goods) -> Callable[[], FrontierPiece]:
    def work() -> FrontierPiece:
        found = measure_frontier(goods.instance, goods.rules_at(setting), setting.time_limit)
        return FrontierPiece(frontier=found, **setting.stamp(stopped=not found.complete))

    return work
