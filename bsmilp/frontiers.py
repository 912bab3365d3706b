"""The whole trade-off between f and g."""

from __future__ import annotations

import html
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from approx.base.deadline import Deadline, Progress
from approx.base.floors import Tau
from bsmilp.base.choices import checked_solver
from bsmilp.base.options import checked_tau
from bsmilp.base.quotas import Quotas
from bsmilp.base.version import FORMAT_VERSION
from bsmilp.exact.frontier import FrontierProof
from bsmilp.methods.answers import Caveat, cost_of, quota_records
from bsmilp.methods.rules import Rules
from bsmilp.methods.stops import stopped_by_cutoff
from bsmilp.methods.stored import State, restored_frontier, stored_frontier
from bsmilp.methods.workspace import Workspace
from bsmilp.report.text.escaping import for_stdout
from bsmilp.report.text.frontier import frontier_limits, frontier_section, headline
from bsmilp.report.text.notes import VAST_CUTOFF
from bsmilp.report.text.results import understood_lines
from bsmilp.report.text.sections import Section, in_notebook
from bsmilp.report.text.stranding import warn_if_stranded
from bsmilp.report.text.terms import Terms
from bsmilp.results import Evaluation, Result, worded
from instances.base.labels import json_label
from instances.instance import Instance
from instances.kernels import clock

if TYPE_CHECKING:
    from bsmilp.report.figures.style import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Frontier:
    """Every (f, g) that no selection beats in both, from the best f to the best g.

    For influence, the values are those on the sample.

    Attributes
    ----------
    k
        The size of the selections; with a budget or quotas the most, or None.
    seconds
        Wall time.
    notes
        Why it is not complete, where no time limit is the cause.
    """

    k: int | None
    seconds: float
    _proof: FrontierProof
    notes: tuple[str, ...] = ()

    @property
    def understood(self) -> str | None:
        """As a result's."""
        return self._proof.problem.instance.understood

    @property
    def budget(self) -> float | None:
        """As it was asked for, or None."""
        budget = self._proof.problem.constraints.budget
        return budget.amount if budget else None

    @property
    def complete(self) -> bool:
        """Whether every point is proven, and none is missing."""
        return self._proof.complete

    @property
    def proven_up_to_g(self) -> float | None:
        """The frontier has just the listed points up to this g. None if not even the first is proven."""
        return self._proof.proven_up_to_g

    @property
    def table(self) -> pd.DataFrame:
        """A row for each point: f, g, the items of one selection there, and whether it is proven.

        Where the items have costs, `cost` is that selection's.
        """
        instance, points = self._proof.problem.instance, self._proof.points
        rows = [(p.score.f, p.score.g, instance.labels_of(p.selection), p.proven) for p in points]
        table = pd.DataFrame(rows, columns=["f", "g", "items", "proven"])
        if instance.marks.costs is not None:
            table["cost"] = [cost_of(instance, point.selection) for point in points]
        return table

    def at(self, tau: float) -> Result:
        """The BSM result for this τ, with no more solving. It is "stopped" where the frontier is unproven."""
        tau, opt_g = checked_tau(tau), self._proof.opt_g
        found = replace(self._proof.at(tau), seconds=self.seconds)
        answer = Workspace.of(self._proof.problem).answer_of(found, "exact", "bsm", Tau(tau), opt_g)
        if answer.status == "stopped" and VAST_CUTOFF in self.notes:
            answer = replace(answer, _caveats=(Caveat.VAST_CUTOFF,))
        return worded(Result, answer, self._proof.problem.instance)

    def plot(self, ax: Axes | None = None, results: Iterable[Evaluation] | Mapping[str, Any] = ()) -> Axes:
        """Draw f against g. `results` go into it: a list, or a mapping from names to results or lists.

        With a radius or under k-median the ticks are in people or distances, and the data stay g and f.
        """
        from bsmilp.report.figures.frontier import plot_frontier

        return plot_frontier(
            self.table,
            frontier_limits(self._proof),
            self.complete,
            results,
            ax,
            Terms.of(self._proof.problem.instance),
        )

    def to_dict(self) -> dict[str, Any]:
        """The frontier as JSON values."""
        points = [
            {**row, "items": [json_label(item) for item in row["items"]]}
            for row in self.table.to_dict("records")
        ]
        return {
            "format_version": FORMAT_VERSION,
            "k": self.k,
            "budget": self.budget,
            "quotas": quota_records(self._proof.problem.constraints),
            "complete": self.complete,
            "proven_up_to_g": self.proven_up_to_g,
            "seconds": self.seconds,
            "points": points,
            "notes": list(self.notes),
            "understood": self.understood,
        }

    def __getstate__(self) -> State:
        return vars(self) | {"_proof": stored_frontier(self._proof)}

    def __setstate__(self, state: State) -> None:
        proof = restored_frontier(state.get("_proof") or state["_stairs"])  # its name up to 0.2.0
        vars(self).update(k=state["k"], seconds=state["seconds"], _proof=proof, notes=state.get("notes", ()))

    def _section(self) -> Section:
        return frontier_section(self._proof, self.table)

    def _remarks(self) -> list[str]:
        return [f"Note: {note}." for note in self.notes]

    def __repr__(self) -> str:
        closing = [*self._remarks(), *understood_lines(self.understood)]
        return for_stdout("\n".join([headline(self._proof), self._section().as_text(), *closing]))

    def _repr_html_(self) -> str:
        closing = (
            f"<p>{html.escape(line)}</p>" for line in self._remarks() + understood_lines(self.understood)
        )
        return in_notebook(f"<p>{headline(self._proof)}</p>{self._section().as_html()}{''.join(closing)}")


def frontier(
    instance: Instance,
    k: int | None = None,
    *,
    budget: float | None = None,
    quotas: Quotas = None,
    solver: str = "highs",
    time_limit: float | None = None,
    threads: int | None = None,
    required: Iterable[Hashable] = (),
    forbidden: Iterable[Hashable] = (),
    progress: Callable[[Progress], object] | None = None,
) -> Frontier:
    """Find every non-dominated (f, g) of the allowed selections, each with a selection.

    The keywords are those of `solve`. A time limit or Ctrl-C gives the part that is proven, and the best
    selections known beyond it.
    """
    start, deadline = clock.now(), Deadline.start(time_limit, threads, progress)
    checked_solver(solver)
    rules = Rules(k, required, forbidden, budget, quotas)
    with deadline.stopping_on_interrupt():
        workspace = Workspace(instance, rules, deadline.threads, deadline)
        frontier_proof = workspace.frontier(solver, deadline)
    seconds, values = clock.now() - start, [point.score.f for point in frontier_proof.points]
    vast = not frontier_proof.complete and stopped_by_cutoff(workspace.problem, values, deadline, seconds)
    found = Frontier(workspace.problem.constraints.k, seconds, frontier_proof, (VAST_CUTOFF,) * vast)
    warn_if_stranded(instance, lambda: found.table["items"])
    return found
