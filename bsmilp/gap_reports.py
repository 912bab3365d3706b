"""The gap report: how far each method is from the best possible selection."""

from __future__ import annotations

import os
import textwrap
from collections.abc import Callable, Hashable, Iterable
from contextlib import nullcontext
from dataclasses import replace
from functools import cached_property, partial
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from approx.base.deadline import Deadline, Progress
from approx.base.problem import checked_instance
from bsmilp.base.choices import APPROXIMATIONS, EXACT_METHODS, checked_choice
from bsmilp.base.options import DEFAULT_TAU, Options, check_mip_gap
from bsmilp.base.quotas import Quotas
from bsmilp.gap.arguments import (
    check_methods_apply,
    checked_repeats,
    checked_sizes,
    warn_if_nothing_repeats,
    with_all_pins,
)
from bsmilp.gap.asks import Amounts, checked_asks
from bsmilp.gap.measuring import describe_subject, measure_frontier, measure_method, measure_references
from bsmilp.gap.methods import MethodLike, as_methods, check_names_differ, default_methods
from bsmilp.gap.precompiling import precompiled_workspace
from bsmilp.gap.records import Attempt, FrontierPoints, Records, References
from bsmilp.gap.summary import by_case, summarise
from bsmilp.gap.table import gap_table
from bsmilp.methods.rules import Rules
from bsmilp.report.gap.documents import read_records, report_document
from bsmilp.report.gap.finding import finding
from bsmilp.report.gap.sheets import summary_sheet, table_sheet
from bsmilp.report.gap.view import View
from bsmilp.report.text.escaping import Printable, for_stdout
from bsmilp.report.text.results import understood_lines
from bsmilp.report.text.stranding import warn_if_stranded
from instances.errors import InputError
from instances.instance import Instance

if TYPE_CHECKING:
    from bsmilp.report.figures.style import Figure

PathLike = str | os.PathLike[str]
_MOST_ROWS_PRINTED = 24


class GapReport:
    """What `gap_report` returns. docs/gap-report.md explains every column."""

    def __init__(
        self, records: Records, find_frontier: Callable[[float | None], FrontierPoints] | None = None
    ) -> None:
        self._records, self._find_frontier = records, find_frontier

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(without_old_tables(state))
        old = self._find_frontier
        if isinstance(old, partial) and "required" in old.keywords:  # as releases up to 0.2.0 pickled it
            rules = Rules(self._records.references[0].k, old.keywords["required"], old.keywords["forbidden"])
            self._find_frontier = partial(
                measure_frontier, old.args[0], rules, threads=old.keywords["threads"]
            )

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each case (k and floor), method and repeat, the reference among them."""
        return gap_table(self._records)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each method, indexed by its name. Losses and optima cover the rows with no mark."""
        return summarise(self.table)

    @cached_property
    def by_case(self) -> pd.DataFrame:
        """A row for each case and method, with the mean, spread and extremes over its repeats."""
        return by_case(self.table)

    @property
    def finding(self) -> str:
        """The result in plain words."""
        return Printable(" ".join(finding(self._view)))

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C ended the run early."""
        return self._records.interrupted

    @property
    def understood(self) -> str | None:
        """As a result's."""
        return self._records.subject.understood

    def plot(self, against: str | None = None) -> Figure:
        """Plot f and g, or under k-median the distances, with the optima and the floors.

        Parameters
        ----------
        against
            "k", or the floor's keyword, such as "tau"; by default the one that has more values. Each value
            of the other gets a row.
        """
        from bsmilp.report.gap.plots.values import plot_values

        return plot_values(self._view, against, managed=True)

    def save(
        self, path: PathLike, *, title: str | None = None, frontier_time_limit: float | None = 2
    ) -> list[Path]:
        """Write the page, the tables and the figures into a folder, and return their paths.

        Parameters
        ----------
        path
            A folder; or one file, if the name ends in .html, .json, .csv, .tsv, .xlsx, .md, .tex, .pdf, .svg
            or .png.
        title
            The page's heading.
        frontier_time_limit
            Seconds for the frontier that the page shows. 0 leaves only the report's own optima on it.
        """
        from bsmilp.report.gap.saving import check_destination, needs_frontier, save_reports

        Deadline().limited(frontier_time_limit)
        check_destination(path)
        first, known = self._records.references[0], self._records.frontier
        proven = all(optimum.optimal for optimum in (first.opt_f, first.opt_g) if optimum)
        worthwhile = proven and not (known and known.complete)
        if self._find_frontier and worthwhile and frontier_time_limit != 0 and needs_frontier(path):
            self._records = replace(self._records, frontier=self._find_frontier(frontier_time_limit))
        return save_reports(self._records, path, title=title)

    def to_dict(self) -> dict[str, Any]:
        """What gap.json holds."""
        return report_document(self._records)

    @classmethod
    def load(cls, path: PathLike) -> GapReport:
        """Open a saved gap.json, or the folder that holds it."""
        return cls(read_records(path))

    def __repr__(self) -> str:
        parts = [textwrap.fill(self.finding, 100, break_on_hyphens=False), *understood_lines(self.understood)]
        parts.append(str(summary_sheet(self._view)))
        if len(self.table) <= _MOST_ROWS_PRINTED:
            parts.append(str(table_sheet(self._view).without("items")))
        return for_stdout("\n\n".join(parts))

    def _repr_html_(self) -> str:
        from bsmilp.report.gap.page import notebook_html

        return notebook_html(self._view, self.understood)

    @property
    def _view(self) -> View:
        return View(self.table, [self._records])


def without_old_tables(state: dict[str, Any]) -> dict[str, Any]:
    """A pickle holds the tables that had been looked at. An earlier release's lack today's columns."""
    old = "table" in state and "objective" not in state["table"]
    return {name: value for name, value in state.items() if not (old and name in ("table", "summary"))}


def gap_report(
    instance: Instance,
    k: int | Iterable[int] | None = None,
    tau: float | Iterable[float] | None = DEFAULT_TAU,
    methods: MethodLike | Iterable[MethodLike] | None = None,
    *,
    objective: str = "bsm",
    min_g: Amounts = None,
    max_group_distance: Amounts = None,
    stretch: float | Iterable[float] | None = None,
    repeats: int | None = None,
    reference: str = "exact",
    solver: str = "highs",
    time_limit: float | None = 60,
    mip_gap: float | None = None,
    threads: int | None = None,
    required: Iterable[Hashable] = (),
    forbidden: Iterable[Hashable] = (),
    budget: float | None = None,
    quotas: Quotas = None,
    epsilon: float = 0.05,
    theorem_size: bool = False,
    seed: int = 0,
    selections: PathLike | Iterable[PathLike] | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> GapReport:
    """Hold each method against the optimum, at each k and floor. Ctrl-C gives the report so far.

    Parameters
    ----------
    k, tau
        A number, or several. With a budget or quotas, each k is the most items, and k may be None.
    methods
        Names of built-in methods, functions that return item labels, their addresses ("module:function"),
        or `Method`s, which says what a function gets. For BSM, by default the paper's, with SMSC only for two
        groups, and "bsm-polish"; for another objective, those that aim at it.
    objective
        What losses are about, as for `solve`. "utility" and "fairness" take no τ and no floor.
    min_g, max_group_distance, stretch
        As for `solve`, in place of `tau`: a number, or several; for the first two, or one mapping by group.
    repeats
        How often each random method runs in each case. The first run has `seed`, and the others seeds that
        are drawn from it.
    reference
        The method that proves the optima: "exact", "ilp" or "enumerate".
    time_limit, mip_gap
        For each solve of the reference: the seconds, and the gap at which it may end. One that is stopped
        gives an interval, and losses are bounds.
    budget, quotas
        As for `solve`. The optima are those of the allowed selections, and any other is marked.
    epsilon, theorem_size, seed
        For the built-in methods that take them and do not set their own. Functions get `seed` too.
    selections
        CSV or JSON files of selections that were made elsewhere, to be graded beside the methods.
    solver, threads, required, forbidden, progress
        As for `solve`.

    Raises
    ------
    InputError
        For bad input, before any long work. A method's crash or invalid selection is a marked row instead.
    """
    from bsmilp.gap.selections import read_selections

    checked_instance(instance)
    deadline = Deadline.start(None, threads, progress)
    deadline.limited(time_limit)
    Options(checked_choice("reference", reference, EXACT_METHODS), solver, epsilon, seed=seed)
    check_mip_gap(mip_gap)
    if isinstance(budget, Iterable) and not isinstance(budget, str):
        raise InputError("a report has one budget, since its cases go by k and floor; a study takes several")
    rules = with_all_pins(Rules(None, required, forbidden, budget, quotas), instance)
    sizes, repeats = checked_sizes(instance, k, rules), checked_repeats(repeats)
    ks = [constraints.k for constraints in sizes]
    asks = checked_asks(objective, tau, min_g, max_group_distance, stretch)
    asks[0].floor(instance)  # refuses one that does not fit
    asked = default_methods(instance.n_groups, objective) if methods is None else as_methods(methods)
    graded = [
        method.with_defaults(epsilon=epsilon, theorem_size=theorem_size, solver=solver)
        for method in asked
        if not method.name == method.builtin == reference
    ]
    check_methods_apply([*graded, *as_methods(reference)], instance, sizes)
    filed = read_selections(selections, instance, ks, asks, size_only=rules.size_only)
    names = [method.name for method in graded] + [entry.name for entry in filed]
    check_names_differ([reference, *names])
    warn_if_nothing_repeats(graded, repeats)

    references: list[References] = []
    attempts: list[Attempt] = []
    runs = [(method, ask, own) for method in graded for own in method.seeds(seed, repeats) for ask in asks]
    try:
        for sized in (replace(rules, k=size) for size in ks):
            # The approximations go first, so that Ctrl-C in a long proof leaves a full table.
            with deadline.stopping_on_interrupt():
                builtins = [reference, *(method.builtin for method in graded)]
                workspace = precompiled_workspace(instance, sized, deadline, builtins)
                measure = partial(measure_method, workspace, instance, sized)
                for method, ask, own in runs:
                    if method.builtin in APPROXIMATIONS and not deadline.expired:
                        attempts.append(measure(method, ask, deadline, seed=own))
                for entry, ask in product(filed, asks):
                    attempts += (entry.measure(workspace, ask, own) for own in entry.seeds(sized.k, ask))
                references.append(
                    measure_references(
                        workspace, asks, deadline, reference, solver, time_limit, attempts, mip_gap
                    )
                )
            for method, ask, own in runs:
                # A user's function does not poll the deadline, so Ctrl-C must raise in it.
                with deadline.stopping_on_interrupt() if method.builtin else nullcontext():
                    if method.builtin not in APPROXIMATIONS and not deadline.expired:
                        attempts.append(measure(method, ask, deadline, time_limit, own))
            if deadline.expired:
                break
    except KeyboardInterrupt:
        if not references:
            raise
        deadline.interrupt.set()
    best = [at.attempt.items for at_k in references for at in at_k.by_tau]
    warn_if_stranded(instance, lambda: filter(None, best))  # the finding tells of an empty one
    records = Records(
        subject=describe_subject(instance, rules),
        references=tuple(references),
        attempts=tuple(sorted(attempts, key=lambda attempt: names.index(attempt.method))),
        interrupted=deadline.expired,
    )
    return GapReport(records, partial(measure_frontier, instance, replace(rules, k=ks[0]), threads=threads))
