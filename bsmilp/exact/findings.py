"""What has been shown of f under floors on g, and the BSM optimum that follows from it.

OPT_g is only ever known to lie in an interval. So a BSM optimum is bounded under the loose floor, that of the
interval's lower end, and a selection counts as feasible only under the sure floor, that of its upper end.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from approx.base.floors import Floor
from approx.base.goal import Goal
from approx.base.problem import Problem
from bsmilp.exact.proof import Proof
from instances.base.arrays import Selection
from instances.instance import Score

Candidate = tuple[Selection, Score]


@dataclass(eq=False)
class Findings:
    """Proofs about f, each with its goal, and selections that came with no proof."""

    proofs: list[tuple[Goal, Proof]] = field(default_factory=list)
    others: list[Candidate] = field(default_factory=list)

    @property
    def candidates(self) -> list[Candidate]:
        return [*((proof.selection, proof.score) for _, proof in self.proofs), *self.others]

    def tightest(self, goal: Goal) -> Proof | None:
        """A lower floor allows more selections, so its bound holds here too."""
        lower = [proof for own, proof in self.proofs if own.is_looser_than(goal)]
        return min(lower, key=lambda p: (not (p.optimal and goal.allows(p.score)), p.bound), default=None)


def loose_and_sure(problem: Problem, floor: Floor, opt_g: Proof) -> tuple[Goal, Goal]:
    return Goal.under(floor, opt_g.value), Goal.under(floor, opt_g.top(problem))


def best_allowed(goal: Goal, candidates: list[Candidate], opt_g: Proof) -> Candidate:
    """The one of the highest f. The fairest selection competes too."""
    known = [*candidates, (opt_g.selection, opt_g.score)]
    return max((pair for pair in known if goal.allows(pair[1])), key=lambda pair: pair[1].f)


def best_known(problem: Problem, floor: Floor, opt_g: Proof, found: Proof, others: list[Candidate]) -> Proof:
    """The BSM optimum as far as it is known, from a proof under the loose floor and any other selections.

    It prefers a selection that meets the floor wherever in its interval OPT_g lies.
    """
    loose, sure = loose_and_sure(problem, floor, opt_g)
    known = [(found.selection, found.score), *others]
    feasible = sure.allows(opt_g.score) or any(sure.allows(score) for _, score in known)
    goal = sure if feasible else loose
    if not (found.optimal and goal.allows(found.score)):
        found = Proof.of(problem, goal, best_allowed(goal, known, opt_g)[0], found.bound, found.route)
    if feasible:
        return found
    # The fairest selection is feasible, and its f is at least OPT_g, except under head counts.
    least = min(opt_g.value if problem.instance.population.counts is None else 0.0, found.bound)
    return replace(found, value=least, optimal=False, feasible=None)
