"""`lottery`: the draw among selections that is best for the worst-off group."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Never

import numpy as np
import pandas as pd

from approx.base.deadline import Deadline, Progress
from bsmilp.base.choices import checked_solver, refuse_for_lottery
from bsmilp.base.options import check_mip_gap
from bsmilp.base.quotas import Quotas
from bsmilp.base.version import FORMAT_VERSION
from bsmilp.methods.lottery import LotteryAnswer, lottery_answer
from bsmilp.methods.rules import Rules
from bsmilp.report.text.escaping import for_stdout
from bsmilp.report.text.lottery import expectation_section, lottery_notes, lottery_rows, selection_section
from bsmilp.report.text.results import Rows, rows_as_html, rows_as_text, understood_rows
from bsmilp.report.text.sections import Section, in_notebook
from bsmilp.report.text.stranding import warn_if_stranded
from bsmilp.results import ByGroup, Evaluation, worded
from instances.base.checks import whole_number
from instances.base.labels import as_index, json_label
from instances.instance import Instance
from instances.kernels import clock

if TYPE_CHECKING:
    from bsmilp.report.figures.style import Axes

_FIGURES = (
    "k budget status f g bound gap opt_g opt_g_bound opt_g_proven mean_distance distance_bound seconds "
    "sample_f sample_g sample_epsilon sample_cut_short simulations_cut_at understood"
)


@dataclass(frozen=True, repr=False, kw_only=True)
class Lottery(LotteryAnswer):
    """A distribution over allowed selections.

    Attributes
    ----------
    selections, probabilities
        The labels of each selection's items, the likeliest first, and its chance. The chances add up to 1.
    outcomes
        An `Evaluation` of each selection, with its own f, g and cost.
    f, g, group_values
        The expected mean utility; the least of the groups' expected values; and those values, by label.
    status
        "optimal" (no lottery has a higher g) or "stopped" (by a limit or Ctrl-C).
    bound, value, gap
        An upper bound on the g of every lottery; what to hold against it; and how far off the best can be.
    opt_g, opt_g_bound, opt_g_proven, fairest
        The interval that holds OPT_g, the best g of one selection; whether its lower end is proven best; and
        an `Evaluation` of the selection that reaches it. `value` is never below `opt_g`.
    mean_distance, group_distances, distance_bound
        Under k-median, the expected mean distance of everyone and of each group, and what the worst group's
        is at least in every lottery. No trip counts as longer than the cutoff. Otherwise None.
    f_interval, g_interval, group_intervals
        For influence, 95% confidence intervals, since the values come from fresh simulations.
    sample_f, sample_g, sample_epsilon, sample_cut_short, simulations_cut_at
        For influence, as in a `Result`. `status`, `bound` and OPT_g are about the sample.
    k, budget, seconds, notes, understood
        As in a `Result`.
    """

    outcomes: tuple[Evaluation, ...]
    fairest: Evaluation
    notes: tuple[str, ...] = field(default=(), compare=False)
    understood: str | None = field(default=None, compare=False)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each selection: its probability, its own f and g, its items, and any cost."""
        rows = [
            (p, o.f, o.g, o.items, o.cost) for p, o in zip(self.probabilities, self.outcomes, strict=True)
        ]
        table = pd.DataFrame(rows, columns=["probability", "f", "g", "items", "cost"])
        return table.drop(columns="cost") if self.fairest.cost is None else table

    @property
    def groups(self) -> pd.DataFrame:
        """A row for each group: what it can expect, and its utility from the fairest selection."""
        columns = {
            "expected_utility": self.group_values,
            "expected_distance": self.group_distances,
            "utility_of_fairest": self.fairest.group_values,
        }
        index = as_index(self.group_values).rename("group")
        return pd.DataFrame({name: list(own.values()) for name, own in columns.items() if own}, index)

    def draw(self, seed: int | None = None) -> Evaluation:
        """One of the `outcomes`, by its chance. The same seed gives the same one."""
        rng = np.random.default_rng(None if seed is None else whole_number(seed, "seed"))
        return self.outcomes[rng.choice(len(self.outcomes), p=self.probabilities)]

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw each group's expectation beside what the fairest selection gives it."""
        from bsmilp.report.figures.lottery import plot_lottery

        return plot_lottery(self, self.fairest._lead.terms, ax)

    def to_dict(self) -> dict[str, Any]:
        """The lottery as JSON values. Group labels become text, as JSON keys must."""

        def plain(value: Any) -> Any:
            if isinstance(value, ByGroup):
                return {str(group): plain(own) for group, own in value.items()}
            return list(value) if isinstance(value, tuple) else value

        collections = "probabilities group_values group_distances f_interval g_interval group_intervals notes"
        return {
            "format_version": FORMAT_VERSION,
            "selections": [[json_label(item) for item in items] for items in self.selections],
            **{name: plain(getattr(self, name)) for name in f"{collections} {_FIGURES}".split()},
            "outcomes": [outcome.to_dict() for outcome in self.outcomes],
            "fairest": self.fairest.to_dict(),
        }

    def _parts(self) -> tuple[Rows, list[Section]]:
        leads = [outcome._lead for outcome in self.outcomes]
        rows = lottery_rows(self, leads[0].terms, self.notes) + understood_rows(self.understood)
        return rows, [selection_section(self, leads), expectation_section(self, leads[0].terms)]

    def __repr__(self) -> str:
        rows, sections = self._parts()
        return for_stdout("\n\n".join([rows_as_text(rows), *(section.as_text() for section in sections)]))

    def _repr_html_(self) -> str:
        rows, sections = self._parts()
        return in_notebook(rows_as_html(rows) + "".join(section.as_html() for section in sections))


def lottery(
    instance: Instance,
    k: int | None = None,
    *,
    budget: float | None = None,
    quotas: Quotas = None,
    solver: str = "highs",
    time_limit: float | None = None,
    mip_gap: float | None = None,
    threads: int | None = None,
    required: Iterable[Hashable] = (),
    forbidden: Iterable[Hashable] = (),
    progress: Callable[[Progress], object] | None = None,
    **refused: Never,
) -> Lottery:
    """Find chances for the allowed selections that maximise the least of the groups' expected utilities.

    The keywords are those of `solve`; a floor, an objective or a method is refused. Every selection meets the
    pins, the budget and the quotas by itself. A time limit or Ctrl-C gives the best lottery so far, and a
    valid bound. Afterwards OPT_g gets as long as the lottery took, or two seconds, within that limit.

    Examples
    --------
    >>> from bsmilp import Coverage
    >>> found = lottery(Coverage([[1, 0], [0, 1]], "each"), 1)
    >>> found.probabilities, found.g, found.opt_g
    ((0.5, 0.5), 0.5, 0.0)
    """
    start, deadline = clock.now(), Deadline.start(time_limit, threads, progress)
    refuse_for_lottery(refused)
    checked_solver(solver)
    check_mip_gap(mip_gap)
    rules = Rules(k, required, forbidden, budget, quotas)
    with deadline.stopping_on_interrupt():
        problem = rules.problem(instance, deadline.threads, deadline)
        found = lottery_answer(problem, solver, mip_gap, deadline, start)
    warn_if_stranded(instance, lambda: found.selections)
    mappings = {name: getattr(found, name) for name in ("group_values", "group_distances", "group_intervals")}
    public: dict[str, Any] = {
        **{name: values and ByGroup(values) for name, values in mappings.items()},
        "outcomes": tuple(worded(Evaluation, outcome, problem.instance) for outcome in found.outcomes),
        "fairest": worded(Evaluation, found.fairest, problem.instance),
        "notes": lottery_notes(found, problem.instance),
        "understood": instance.understood,
    }
    return Lottery(**vars(found) | public)
