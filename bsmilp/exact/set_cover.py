"""Does an allowed selection cover every user? Dominance shrinks the question, and may cut it into parts."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from approx.base.deadline import Deadline
from approx.base.reach import fillers
from approx.constraints.constraints import Constraints
from approx.constraints.rows import BUDGET
from bsmilp.exact.reduction import both_ways, count_members, drop_nested, undominated
from bsmilp.ilp.allowed import cheaper_than, constrained
from bsmilp.solvers import Model, Termination, run_model
from instances.base.arrays import Bools, Floats, Ints, Selection
from instances.kernels.jit import compiled

Part = tuple["sparse.csr_array[Any]", Ints]


def find_cover(
    covers: sparse.csc_array[Any], constraints: Constraints, solver: str, deadline: Deadline
) -> Selection | Termination:
    """An allowed selection that covers every row, or why there is none: INFEASIBLE or STOPPED.

    Only free items may cover a row.
    """
    if not _is_coverable(covers):
        return Termination.INFEASIBLE
    sure, parts = independent_parts(covers, _ranks(constraints))
    fixed = (*constraints.required, *sure.tolist())
    if len(fixed) + len(parts) > constraints.most_items:
        return Termination.INFEASIBLE
    deadline = replace(deadline, threads=1)  # which of several covers a solver finds depends on its threads
    solve = _part_by_part if constraints.size_only else _all_at_once
    return solve(parts, constraints, fixed, solver, deadline)


def _part_by_part(
    parts: list[Part], constraints: Constraints, chosen: Selection, solver: str, deadline: Deadline
) -> Selection | Termination:
    for place, (block, items) in enumerate(parts, 1):
        later, ones = len(parts) - place, np.ones(len(items))  # each later part takes an item at least
        model = Model.of(-ones).with_rows(block, lower=1)
        most = constraints.most_items - len(chosen) - later
        outcome = run_model(model.with_rows(ones[None], upper=most), solver, deadline)
        if outcome.values is None or (later and outcome.termination is not Termination.OPTIMAL):
            return outcome.termination
        chosen += tuple(items[outcome.values > 0.5].tolist())
    return constraints.completed(chosen)


def _all_at_once(
    parts: list[Part], constraints: Constraints, fixed: Selection, solver: str, deadline: Deadline
) -> Selection | Termination:
    """A budget and quotas tie the parts together."""
    if (constraints.used(fixed) > constraints.rows.upper).any():
        return Termination.INFEASIBLE
    if not parts:
        whole = constraints.extended(fixed, deadline)
        none = Termination.STOPPED if deadline.expired else Termination.INFEASIBLE
        return none if whole is None else whole
    blocks, covering = sparse.block_diag([block for block, _ in parts]), np.hstack([own for _, own in parts])
    model, items = _model(blocks, covering, constraints, fixed)
    while (outcome := run_model(model, solver, deadline)).values is not None:
        taken = np.flatnonzero(outcome.values > 0.5)
        if constraints.admits(found := (*fixed, *items[taken].tolist())):
            return found
        room = constraints.rows.upper[BUDGET] - constraints.used(fixed)[BUDGET]
        model = cheaper_than(model, taken.tolist(), constraints.rows.costs[items], room)
    return outcome.termination


def independent_parts(
    covers: sparse.csc_array[Any], ranks: tuple[Ints, Floats] | None = None
) -> tuple[Ints, list[Part]]:
    """Columns that some best cover holds, and the rest of the question as blocks with their columns.

    The blocks share no row or column, and the smallest comes first. Each row must have a column.
    With `ranks`, a column gives way only to one of its kind that costs no more.
    """
    rows, n = covers.tocsr(), covers.shape[1]
    kinds, costs = ranks or (np.zeros(n, np.int64), np.zeros(n))
    sure, users, items = (np.flatnonzero(kept) for kept in _core(*both_ways(covers, rows), kinds, costs))
    parts = []
    if len(users):
        rows = rows[users][:, items]
        from scipy.sparse.csgraph import connected_components  # slow to load

        corners: Any = [[None, rows], [rows.T, None]]
        _, labels = connected_components(sparse.block_array(corners), directed=False)
        part_of = np.unique(labels[: len(users)], return_inverse=True)[1]
        for part in np.argsort(np.bincount(part_of), kind="stable"):
            block = rows[part_of == part]
            used = np.unique(block.indices)
            parts.append((block[:, used], items[used]))
    return sure, parts


def lacks_fractional_cover(
    covers: sparse.csc_array[Any], constraints: Constraints, deadline: Deadline
) -> bool:
    """A quick proof that `find_cover` would find none. It takes HiGHS, since CP-SAT is slow on an LP."""
    if not _is_coverable(covers):
        return True
    if covers.shape[0] <= (constraints.most_items - len(constraints.required)) * constraints.size_only:
        return False
    kept = np.flatnonzero(undominated(covers, _ranks(constraints)))
    model = _model(covers[:, kept], kept, constraints, constraints.required)[0].relaxed()
    return run_model(model, "highs", replace(deadline, threads=1)).termination is Termination.INFEASIBLE


def _is_coverable(covers: sparse.csc_array[Any]) -> bool:
    return bool(np.bincount(covers.indices, minlength=covers.shape[0]).all())


def _ranks(constraints: Constraints) -> tuple[Ints, Floats] | None:
    """Bolder than `Constraints.ranks`, since `fillers` make up for what the lower quotas lose."""
    return None if constraints.size_only else (constraints.rows.classes[:-1], constraints.rows.costs[:-1])


def _model(covers: Any, covering: Ints, constraints: Constraints, fixed: Selection) -> tuple[Model, Ints]:
    """The cheapest cover beside the fixed items, and its variables: the `covering` items, then fillers."""
    items = np.append(covering, np.setdiff1d(fillers(constraints, fixed), covering))
    costs = constraints.rows.costs[items] if constraints.budget else np.ones(len(items))
    return constrained(Model.of(-costs).with_rows(covers, lower=1), constraints, items, fixed), items


@compiled
def _core(
    item_starts: Ints, users: Ints, user_starts: Ints, items: Ints, kinds: Ints, costs: Floats
) -> tuple[Bools, Bools, Bools]:
    """Drop implied users and dominated items until there are none.

    Gives the items that are then someone's only one, and the users and items that are still in question.
    """
    open_items, open_users = np.ones(len(item_starts) - 1, np.bool_), np.ones(len(user_starts) - 1, np.bool_)
    dropped = True
    while dropped:
        drop_nested(user_starts, items, item_starts, users, open_users, open_items, True, kinds, costs)
        dominators = drop_nested(
            item_starts, users, user_starts, items, open_items, open_users, False, kinds, costs
        )
        dropped = False
        for item in range(len(dominators)):
            dropped |= dominators[item] != item
    sure = np.zeros(len(open_items), np.bool_)
    for user in range(len(open_users)):
        if open_users[user] and count_members(user_starts, items, open_items, user) == 1:
            open_users[user] = False  # all others that its item covers were implied
            for item in items[user_starts[user] : user_starts[user + 1]]:
                if open_items[item]:
                    sure[item], open_items[item] = True, False
    return sure, open_users, open_items
