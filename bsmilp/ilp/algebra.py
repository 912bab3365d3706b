"""A formulation as algebra, in plain text or LaTeX, and in the paper's units rather than the solvers'."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

import numpy as np

from approx.base.goal import Goal
from approx.constraints.constraints import Constraints
from bsmilp.ilp.allowed import model_rows
from bsmilp.ilp.encoding import Encoding
from bsmilp.ilp.names import variable_names
from bsmilp.ilp.program import groups_with_rows

_LATEX = {
    "Σ": r"\sum",
    "≤": r"\leq ",
    "≥": r"\geq ",
    "∈": r"\in ",
    "∀": r"\quad\forall ",
    "τ": r"\tau ",
    "φ": r"\varphi",
    "·": r"\cdot ",
    "OPT": r"\mathrm{OPT}",
    "{0, 1}": r"\{0, 1\}",
}


def general(encoding: Encoding, objective: str, floor: str) -> list[str]:
    """The objective and then the constraints, as the appendix has them, with p for the users' weights.

    With head counts, p_ij of user j's people are in group i. Item l costs c_l, the budget is B, and quota q
    asks for a_q to z_q of the items Q_q. Where floors differ, group i's is φ_i.
    """
    population, constraints = encoding.problem.instance.population, encoding.problem.constraints
    weighted = population.counts is not None or bool((population.weights != 1).any())
    weight, size = ("p_j ", "P") if weighted else ("", "m")
    if encoding.items is None:
        y, utility = "y_j", f"{weight}y_j"
        links = ["y_j ≤ Σ_{l: j ∈ S_l} x_l  ∀j"]
    else:
        y, utility = "y_{jl}", f"Σ_l {weight}b_{{jl}} y_{{jl}}"
        links = ["Σ_l y_{jl} ≤ 1  ∀j", "y_{jl} ≤ x_l  ∀j, l"]
    target = {"fairness": "w", "bsm": floor}.get(objective)
    in_group = f"Σ_{{j ∈ U_i}} {utility}"
    if population.counts is not None:
        in_group = f"Σ_j {utility.replace('p_j', 'p_{ij}')}"
    return [
        "w" if objective == "fairness" else f"Σ_j {utility} / {size}",
        *["Σ_l x_l ≤ k"] * (constraints.k is not None),
        *["Σ_l c_l x_l ≤ B"] * (constraints.budget is not None),
        *["a_q ≤ Σ_{l ∈ Q_q} x_l ≤ z_q  ∀q"] * bool(constraints.quotas),
        *links,
        *([f"{in_group} / {size}_i ≥ {target}  ∀i"] if target else []),
        *_pins(encoding),
        f"x_l, {y} ∈ {{0, 1}}",
        *(["w ≥ 0"] if objective == "fairness" else []),
    ]


def written_out(encoding: Encoding, goal: Goal) -> list[str]:
    """The objective and then every constraint, with the instance's numbers."""
    instance, model = encoding.problem.instance, encoding.model
    names = np.array(variable_names(encoding, goal))
    y = names[instance.n_items : model.n_variables]
    lines = ["w" if goal.fairness else _mean(encoding.worth, y, instance.population.total_weight)]
    lines += _limits(constraints := encoding.problem.constraints)
    for row in range(len(model_rows(constraints).names), model.n_rows):
        entries = slice(model.matrix.indptr[row], model.matrix.indptr[row + 1])
        signs, variables = model.matrix.data[entries], names[model.matrix.indices[entries]]
        if len(variables):
            right = " + ".join(variables[signs < 0]) or f"{model.row_upper[row]:.0f}"
            lines.append(f"{' + '.join(variables[signs > 0])} ≤ {right}")
    floors, people = goal.floor_of_each(encoding.problem), instance.population.group_weights
    for group in groups_with_rows(encoding, goal):
        worth, target = encoding.group_worth, "w" if goal.fairness else f"{floors[group]:.6g}"
        entries = slice(worth.indptr[group], worth.indptr[group + 1])
        lines.append(f"{_mean(worth.data[entries], y[worth.indices[entries]], people[group])} ≥ {target}")
    return [*lines, *_pins(encoding), "x, y ∈ {0, 1}", *(["w ≥ 0"] if goal.fairness else [])]


def as_text(lines: Sequence[str]) -> str:
    return "\n".join(f"{lead:12}{line}".rstrip() for lead, line in _led(lines))


def as_latex(lines: Sequence[str]) -> str:
    rows = (rf"\text{{{lead}}}\quad & {_latex(line)}" for lead, line in _led(lines))
    return "$$\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}$$"


def _led(lines: Sequence[str]) -> Iterable[tuple[str, str]]:
    return zip(["maximise", "subject to", *[""] * len(lines)], lines, strict=False)


def _latex(line: str) -> str:
    line = re.sub(r"\b([xy])(\d+(?:_\d+)?)", lambda name: f"{name[1]}_{{{name[2].replace('_', ',')}}}", line)
    line = re.sub(r"(?<=\d)e([-+]\d+)", lambda power: f"·10^{{{int(power[1])}}}", line)
    for sign, command in _LATEX.items():
        line = line.replace(sign, command)
    return line


def _mean(worth: Iterable[float], variables: Iterable[str], people: float) -> str:
    terms = [y if a == 1 else f"{a:.6g} {y}" for a, y in zip(worth, variables, strict=True) if a]
    return f"({' + '.join(terms)}) / {people:.10g}" if terms else "0"


def _limits(constraints: Constraints) -> list[str]:
    """The size, the budget in the user's own unit, and the quotas."""

    def total(terms: Iterable[str]) -> str:
        return " + ".join(terms) or "0"

    lines = []
    if constraints.k is not None:
        lines.append(f"{total(f'x{item}' for item in range(constraints.n_items))} ≤ {constraints.k}")
    if budget := constraints.budget:
        spent = total(f"{cost:.15g} x{item}" for item, cost in enumerate(budget.costs) if cost)
        lines.append(f"{spent} ≤ {budget.amount:.15g}")
    for quota in constraints.quotas:
        count = total(f"x{item}" for item in quota.items)
        lines += [f"{count} ≥ {quota.at_least}"] * (quota.at_least > 0)
        lines += [f"{count} ≤ {quota.at_most}"] * (quota.at_most is not None)
    return lines


def _pins(encoding: Encoding) -> list[str]:
    problem = encoding.problem
    return [
        *(f"x{item} = 1" for item in problem.required),
        *(f"x{item} = 0" for item in problem.constraints.forbidden),
    ]
