"""What `solve` and `evaluate` return."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import Any, TypeVar

import pandas as pd

from bsmilp.methods.answers import Answer, FewestAnswer, Scored
from bsmilp.methods.floors import groups_below_floor
from bsmilp.methods.stored import State, restored_answer, state_of, stored_answer
from bsmilp.report.text.escaping import for_stdout
from bsmilp.report.text.lead import Lead
from bsmilp.report.text.notes import caveat_notes, why_empty
from bsmilp.report.text.results import (
    Rows,
    evaluation_rows,
    result_rows,
    rows_as_html,
    rows_as_text,
    understood_rows,
)
from bsmilp.report.text.terms import Terms
from bsmilp.service.assignment import Assignment
from instances.instance import Instance

TRACE_COLUMNS = ["run", "stage", "target", "accepted", "step", "item", "objective", "f", "g"]

_Value = TypeVar("_Value")
_Public = TypeVar("_Public", bound="Evaluation")


class ByGroup(Mapping[Hashable, _Value]):
    """A read-only value for each group."""

    def __init__(self, values: Mapping[Hashable, _Value]) -> None:
        self._values = values

    def __getitem__(self, group: Hashable) -> _Value:
        return self._values[group]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(frozenset(self._values.items()))

    def __repr__(self) -> str:
        return for_stdout(repr(self._values))


@dataclass(frozen=True, repr=False, kw_only=True)
class Evaluation(Scored):
    """A selection and its utility.

    Attributes
    ----------
    items
        The labels of the selected items. The paper's approximations keep the order in which they chose.
    f, g
        The mean utility, and the mean utility of the worst-off group.
    group_values
        Each group's mean utility, by its label.
    f_interval, g_interval, group_intervals
        95% confidence intervals where the values come from simulation, else None.
    feasible
        Whether the selection is proven to meet the floor on g. None if undecided, or with no floor.
    min_g, max_group_distance
        As they were asked for: a number, a dictionary by group, or None.
    groups_below_floor
        The groups that miss either of those two. None if neither was asked for.
    k, budget
        As they were asked for, or None.
    cost
        What the items cost together. None if the instance has no costs.
    quotas
        For each quota its `name`, `at_least` and `at_most`, the selection's `count`, and whether it `binds`.
    breaches
        In words, each way in which the selection breaks k, a pin, the budget or a quota.
    notes
        What else there is to know of the answer, as sentences.
    understood
        For an instance from files: its users, people and first items, and where ids and weights came from.
    """

    notes: tuple[str, ...] = field(default=(), compare=False)
    understood: str | None = field(default=None, compare=False)
    _lead: Lead = field(default=Lead(), compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The fields as JSON values. Group labels become text, as JSON keys must."""
        return super().to_dict() | {"notes": list(self.notes), "understood": self.understood}

    def __getstate__(self) -> State:
        return stored_answer(self) | {"_lead": asdict(self._lead)}

    def __setstate__(self, state: State) -> None:
        vars(self).update(restored_answer(state))
        if lead := state_of(state.get("_lead", {})):
            vars(self)["_lead"] = Lead(Terms(**state_of(lead.pop("terms"))), **lead)

    def _rows(self) -> Rows:
        return evaluation_rows(self, self._lead, self.notes)

    def __repr__(self) -> str:
        return rows_as_text(self._rows() + understood_rows(self.understood))

    def _repr_html_(self) -> str:
        return rows_as_html(self._rows() + understood_rows(self.understood))


@dataclass(frozen=True, repr=False, kw_only=True)
class Result(Evaluation, Answer):
    """A method's selection, and what is known of the optimum. It has the attributes of `Evaluation` too.

    Attributes
    ----------
    status
        "optimal" (proven), "stopped" (by a limit or Ctrl-C), "approximate", or "infeasible": it is proven
        that no selection meets the floor, and this is the nearest one found.
    bound, value, gap
        An upper bound on the optimum; what to hold against it; and how far off the optimum can be.
    settled
        Whether the selection is proven best. For BSM it can be while OPT_g is open, and the status "stopped".
    seconds
        Wall time, with every step that the method needs.
    route
        How an exact method went about its proof.
    opt_g
        For BSM, the value that stood for OPT_g: proven if the status is "optimal", else a lower bound.
        None where the selection meets `min_g` or `max_group_distance`, which need no OPT_g, and by group.
    opt_g_bound
        For BSM by an exact method, an upper bound on OPT_g.
    tau, stretch
        For BSM, as they were asked for. Only one kind of floor is not None.
    sample_f, sample_g
        For influence, the values on the sample. `status` and `bound` are about these.
    sample_epsilon, sample_cut_short
        For influence, the ε of IMM that the sample's size answers to, and whether a limit ended its drawing.
    method, objective
        What was asked for.
    greedy_steps
        For BSM-TSGreedy, the k′ of its guarantee.
    evaluations
        How often an approximation computed one item's gains, as `Oracle` counts. None for "bsm-polish".
    """

    @property
    def trace(self) -> pd.DataFrame:
        """An approximation's steps: a row for each item that each greedy run added."""
        return pd.DataFrame(self._trace(), columns=TRACE_COLUMNS)

    def _rows(self) -> Rows:
        return result_rows(self, self._lead, self.notes)


def worded(kind: type[_Public], found: Scored, instance: Instance) -> _Public:
    """The public form of an answer, ready to print in the instance's people and distances."""
    assignment = Assignment(instance, instance.indices_of(found.items))
    notes = caveat_notes(found._caveats, assignment)
    if isinstance(found, Answer) and not found.items:
        notes = why_empty(instance, found.budget, found.status == "optimal"), *notes
    elif isinstance(found, FewestAnswer) and not (found.items or found.feasible) and found.budget is not None:
        notes = why_empty(instance, found.budget, proven=False), *notes
    public: dict[str, Any] = {
        "group_values": ByGroup(found.group_values),
        "group_intervals": found.group_intervals and ByGroup(found.group_intervals),
        "groups_below_floor": groups_below_floor(found, assignment),
        "notes": notes,
        "understood": instance.understood,
        "_lead": Lead.of(assignment),
    }
    return kind(**{own.name: getattr(found, own.name) for own in fields(found)} | public)
