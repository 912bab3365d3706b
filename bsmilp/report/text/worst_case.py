"""A method's worst case in sentences."""

from bsmilp.gap.worst_cases import floor_of
from bsmilp.methods.answers import Answer, Scored


def worst_case_lines(
    method: str, selection: Scored, best: Answer, ratio: float | None, broken: int, tried: int
) -> list[str]:
    """`ratio` is None where the selection breaks the constraint."""
    goal = f"τ = {best.tau:g}" if best.objective == "bsm" else best.objective
    verdict = "breaks the fairness constraint" if ratio is None else f"gets {ratio:.1%} of the optimum"
    lines = [f"{method} {verdict} (k = {best.k}, {goal})."]
    for name, chosen in (("It selects", selection), ("The proven optimum is", best)):
        lines.append(f"{name} {list(chosen.items)}, with f = {chosen.f:.4g} and g = {chosen.g:.4g}.")
    if ratio is None:
        lines.append(f"The constraint is g ≥ {floor_of(best):.4g}.")
    if broken:
        lines.append(f"It broke the constraint on {broken:,} of the {tried:,} instances tried.")
    return lines
