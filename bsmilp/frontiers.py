"""The whole trade-off between f and g."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from approx.base.deadline import Deadline, Progress
from approx.base.floors import Tau
from bsmilp.base.choices import checked_solver
from bsmilp.base.options import checked_tau
from bsmilp.base.version import FORMAT_VERSION
from bsmilp.exact.frontier import FrontierProof
from bsmilp.methods.rules import Rules
from bsmilp.methods.workspace import Workspace
from bsmilp.report.text.escaping import for_stdout
from bsmilp.report.text.frontier import frontier_section, headline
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
        The size of the selections.
    seconds
        Wall time.
    """

    k: int
    seconds: float
    _workspace: Workspace
    _proof: FrontierProof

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
        """A row for each point: f, g, the items of one selection there, and whether it is proven."""
        labels_of = self._workspace.problem.instance.labels_of
        rows = [(p.score.f, p.score.g, labels_of(p.selection), p.proven) for p in self._proof.points]
        return pd.DataFrame(rows, columns=["f", "g", "items", "proven"])

    def at(self, tau: float) -> Result:
        """The BSM result for this τ, with no more solving. It is "stopped" where the frontier is unproven."""
        tau, opt_g = checked_tau(tau), self._proof.opt_g
        found = replace(self._proof.at(tau), seconds=self.seconds - self._workspace.setup_seconds)
        answer = self._workspace.answer_of(found, "exact", "bsm", Tau(tau), opt_g)
        return worded(Result, answer, self._workspace.problem.instance)

    def plot(self, ax: Axes | None = None, results: Iterable[Evaluation] | Mapping[str, Any] = ()) -> Axes:
        """Draw f against g. `results` go into it: a list, or a mapping from names to results or lists.

        With a radius or under k-median the ticks are in people or distances, and the data stay g and f.
        """
        from bsmilp.report.figures.frontier import plot_frontier

        return plot_frontier(
            self.table, self.k, self.complete, results, ax, Terms.of(self._workspace.problem.instance)
        )

    def to_dict(self) -> dict[str, Any]:
        """The frontier as JSON values."""
        points = [
            {"f": f, "g": g, "items": [json_label(item) for item in items], "proven": proven}
            for f, g, items, proven in self.table.itertuples(index=False)
        ]
        return {
            "format_version": FORMAT_VERSION,
            "k": self.k,
            "complete": self.complete,
            "proven_up_to_g": self.proven_up_to_g,
            "seconds": self.seconds,
            "points": points,
        }

    def _section(self) -> Section:
        return frontier_section(self._workspace.problem.instance, self.table)

    def __repr__(self) -> str:
        return for_stdout(f"{headline(self._proof)}\n{self._section().as_text()}")

    def _repr_html_(self) -> str:
        return in_notebook(f"<p>{headline(self._proof)}</p>{self._section().as_html()}")


def frontier(
    instance: Instance,
    k: int,
    *,
    solver: str = "highs",
    time_limit: float | None = None,
    threads: int | None = None,
    required: Iterable[Hashable] = (),
    forbidden: Iterable[Hashable] = (),
    progress: Callable[[Progress], object] | None = None,
) -> Frontier:
    """Find every non-dominated (f, g) of k items, each with a selection.

    The keywords are those of `solve`. A time limit or Ctrl-C gives the part that is proven, and the best
    selections known beyond it.
    """
    start, deadline = clock.now(), Deadline.start(time_limit, threads, progress)
    checked_solver(solver)
    with deadline.stopping_on_interrupt():
        workspace = Workspace(instance, Rules(k, required, forbidden), deadline.threads, deadline)
        frontier_proof = workspace.frontier(solver, deadline)
    workspace.lift_limits()
    found = Frontier(workspace.problem.k, clock.now() - start, workspace, frontier_proof)
    warn_if_stranded(instance, lambda: found.table["items"])
    return found
