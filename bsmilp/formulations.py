"""The paper's ILP for an instance, to read, to relax, or to hand to another solver."""

from __future__ import annotations

import json
import os
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
import pandas as pd

from approx.base.deadline import Deadline
from approx.base.floors import NO_FLOOR, Tau
from approx.base.goal import FAIRNESS, UTILITY, Goal
from approx.base.problem import Problem
from bsmilp.base.by_group import PerGroup, check_amount
from bsmilp.base.choices import OBJECTIVES, checked_choice
from bsmilp.base.files import replacing
from bsmilp.base.options import DEFAULT_TAU, Fairness
from bsmilp.base.quotas import Quotas
from bsmilp.base.version import FORMAT_VERSION
from bsmilp.ilp import algebra, names
from bsmilp.ilp.encoding import Encoding
from bsmilp.ilp.program import Program, paper_program
from bsmilp.methods.answers import quota_records
from bsmilp.methods.rules import Rules
from bsmilp.methods.stored import State, restored_problem, state_of, stored_problem
from bsmilp.report.text.escaping import Printable, for_stdout
from bsmilp.report.text.results import understood_lines
from bsmilp.solvers import Termination, run_model
from instances.errors import InputError
from instances.instance import Instance

if TYPE_CHECKING:
    import pulp

_Series: TypeAlias = "pd.Series[float]"

_MOST_NONZEROS_SHOWN = 400


@dataclass(frozen=True, eq=False)
class Relaxation:
    """The LP relaxation's optimum, which bounds f (g for "fairness"), and its fractional x by item label."""

    bound: float
    x: _Series


@dataclass(frozen=True, eq=False, repr=False)
class Formulation:
    """An integer linear program from the paper's appendix. Make one with `formulate`.

    Attributes
    ----------
    objective
        "bsm", "utility" or "fairness".
    tau, opt_g
        The two factors of BSM's floor; None where they play no part.
    """

    objective: str
    tau: float | None
    opt_g: float | None
    _goal: Goal
    _encoding: Encoding
    _program: Program = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_program", paper_program(self._encoding, self._goal))

    @property
    def floor(self) -> float:
        """The least mean utility that the model allows any group; 0 where some group has no such row."""
        return float(self._goal.floors.min())

    @property
    def floors(self) -> dict[Hashable, float]:
        """The least mean utility that it allows each group, by label."""
        problem = self._encoding.problem
        return dict(
            zip(problem.instance.groups.tolist(), self._goal.floor_of_each(problem).tolist(), strict=True)
        )

    @property
    def understood(self) -> str | None:
        """As a result's."""
        return self._encoding.problem.instance.understood

    @property
    def n_variables(self) -> int:
        return self._program.model.n_variables

    @property
    def n_constraints(self) -> int:
        return self._program.model.n_rows

    @property
    def n_nonzeros(self) -> int:
        return int(self._program.model.matrix.nnz)

    @property
    def objective_scale(self) -> float:
        """Multiply a saved model's objective value by this to get f, or g for "fairness"."""
        return -float(self._program.unit)

    @property
    def labels(self) -> Mapping[str, Mapping[str, Hashable]]:
        """Each variable's name, with the labels of the "user" and the "item" that it is about."""
        return names.meanings(self._encoding, self._goal)

    def algebra(self, *, general: bool = False, latex: bool = False) -> str:
        """The program as algebra.

        Parameters
        ----------
        general
            Give the formulation in symbols, and not every constraint with its numbers.
        latex
            Give LaTeX, and not plain text.
        """
        if general:
            floor = f"{self.floor:.6g}" if self.tau is None else "τ·OPT_g"
            lines = algebra.general(self._encoding, self.objective, "φ_i" if self._by_group else floor)
        else:
            lines = algebra.written_out(self._encoding, self._goal)
        return algebra.as_latex(lines) if latex else Printable(algebra.as_text(lines))

    def relaxation(self) -> Relaxation:
        """Solve the program with fractional variables allowed."""
        model, items = self._program.model, self._encoding.problem.instance.items
        outcome = run_model(model.relaxed(), "highs", Deadline())
        if outcome.termination is not Termination.OPTIMAL or outcome.values is None:
            if self._by_group:
                raise InputError("no selection gives every group its floor, so some floor is too high")
            cause = "the floor is too high" if self.opt_g is None else f"opt_g={self.opt_g} is too large"
            raise InputError(f"no selection reaches g = {self.floor:.6g}, so {cause}")
        x = pd.Series(np.clip(outcome.values[: len(items)], 0, 1) + 0.0, items, name="x")
        return Relaxation(float(model.objective @ outcome.values * self._program.unit), x)

    def to_pulp(self) -> tuple[pulp.LpProblem, dict[Hashable, pulp.LpVariable]]:
        """The program as a PuLP problem, and each item's 0/1 variable by its label.

        Add rows of your own, solve it, and score the chosen items with `evaluate`. It maximises f, or g for
        "fairness", with at most k items, and within the budget and the quotas.
        """
        from bsmilp.ilp.to_pulp import as_pulp

        instance = self._encoding.problem.instance
        problem, variables = as_pulp(self._program, *self._names)
        return problem, dict(zip(instance.labels_of(range(instance.n_items)), variables, strict=False))

    @property
    def _by_group(self) -> bool:
        return len(self._goal.floors) > 1

    @property
    def _names(self) -> tuple[list[str], list[str]]:
        return names.variable_names(self._encoding, self._goal), names.row_names(self._encoding, self._goal)

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the model as a minimisation, and beside it the map from its variables to labels.

        Parameters
        ----------
        path
            The model's file, ending in .mps or .lp.

        Returns
        -------
        Path
            The map's file: `path` with ".labels.json" added.
        """
        from bsmilp.solvers import highs

        target = Path(path)
        if target.suffix.lower() not in (".mps", ".lp"):
            raise InputError(f"a model's file must end in .mps or .lp, not {target.name!r}")
        beside = target.with_name(f"{target.name}.labels.json")
        with replacing(beside) as map_file, replacing(target) as model_file:
            map_file.write_text(self._map(), encoding="utf-8", newline="")
            highs.write(self._program.model, model_file, *self._names)
        return beside

    def _map(self) -> str:
        groups, constraints = self._encoding.problem.instance.groups, self._encoding.problem.constraints
        content = {
            "format_version": FORMAT_VERSION,
            "objective": self.objective,
            "k": constraints.k,
            "budget": constraints.budget.amount if constraints.budget else None,
            "quotas": quota_records(constraints),
            "tau": self.tau,
            "opt_g": self.opt_g,
            "floor": self.floor,
            "floors": {f"group{index}": floor for index, floor in enumerate(self.floors.values())},
            "objective_scale": self.objective_scale,
            "understood": self.understood,
            "groups": {f"group{index}": names.for_json(label) for index, label in enumerate(groups)},
            "variables": {
                name: {kind: names.for_json(label) for kind, label in about.items()}
                for name, about in self.labels.items()
            },
        }
        return json.dumps(content) + "\n"

    def __getstate__(self) -> State:
        asked = {name: getattr(self, name) for name in ("objective", "tau", "opt_g")}
        problem = stored_problem(self._encoding.problem)
        return asked | {"_goal": {"floor": self._goal.floor}, "_encoding": {"problem": problem}}

    def __setstate__(self, state: State) -> None:
        goal = Goal(state["objective"] == "fairness", state_of(state["_goal"])["floor"])
        encoding = Encoding.of(restored_problem(state_of(state["_encoding"])["problem"]), margin=False)
        vars(self).update(vars(Formulation(state["objective"], state["tau"], state["opt_g"], goal, encoding)))

    def __repr__(self) -> str:
        sizes = f"variables={self.n_variables:,}, constraints={self.n_constraints:,}"
        return f"Formulation(objective={self.objective!r}, {sizes}, nonzeros={self.n_nonzeros:,})"

    def _brief_algebra(self, latex: bool = False) -> str:
        return self.algebra(general=self.n_nonzeros > _MOST_NONZEROS_SHOWN, latex=latex)

    def __str__(self) -> str:
        return for_stdout("\n\n".join([self._brief_algebra(), *understood_lines(self.understood)]))

    def _repr_latex_(self) -> str:
        return self._brief_algebra(latex=True)


def formulate(
    instance: Instance,
    k: int | None = None,
    tau: float = DEFAULT_TAU,
    *,
    budget: float | None = None,
    quotas: Quotas = None,
    min_g: PerGroup | None = None,
    max_group_distance: PerGroup | None = None,
    stretch: float | None = None,
    objective: str = "bsm",
    opt_g: float | None = None,
    required: Iterable[Hashable] = (),
    forbidden: Iterable[Hashable] = (),
    time_limit: float | None = None,
) -> Formulation:
    """Build the paper's integer linear program.

    Parameters
    ----------
    instance
        A coverage, facility location or influence instance.
    k, budget, quotas
        What limits the selection, as for `solve`. Each gives the model rows of its own.
    tau
        The share of OPT_g that every group must get, for "bsm".
    min_g, max_group_distance, stretch
        Floors in place of `tau`, as for `solve`. In the model, no trip counts as longer than the cutoff.
    objective
        "utility" maximises f, "fairness" maximises g, and "bsm" maximises f subject to the floor.
    opt_g
        OPT_g, for `tau` or `stretch`. Without it, it is solved for.
    required, forbidden
        Labels of items that must, or must not, be chosen.
    time_limit
        Seconds to spend on OPT_g.

    Raises
    ------
    InputError
        On bad input, and when OPT_g is not proven in time.
    """
    fairness = Fairness(tau, min_g, max_group_distance, stretch)
    fairness.check_use(checked_choice("objective", objective, OBJECTIVES))
    problem = Rules(k, required, forbidden, budget, quotas).problem(instance)
    floor, encoding = fairness.floor(instance), Encoding.of(problem, margin=False)
    check_amount("opt_g", opt_g)
    if objective != "bsm":
        goal = FAIRNESS if objective == "fairness" else UTILITY
        return Formulation(objective, None, None, goal, encoding)
    if floor.fixed and opt_g is not None:
        raise InputError(f"{floor.keyword} needs no opt_g")
    if opt_g is None and not (floor.fixed or floor == NO_FLOOR):
        opt_g = _proven_opt_g(problem, time_limit)
    goal = Goal.under(floor, opt_g or 0.0)
    share = floor.value if isinstance(floor, Tau) else None
    known = None if opt_g is None else float(opt_g)
    return Formulation(objective, share, known, goal, encoding)


def _proven_opt_g(problem: Problem, time_limit: float | None) -> float:
    from bsmilp.exact.optima import Optima

    deadline = Deadline.start(time_limit)
    with deadline.stopping_on_interrupt():
        opt_g = Optima(problem).exact_fairness(deadline)
    if not opt_g.is_exact(problem):
        raise InputError(
            f"the floor needs OPT_g, which is only known to lie between {opt_g.value:.10g} and "
            f"{opt_g.bound:.10g}; allow more time, or give the value to use as opt_g"
        )
    return opt_g.value
