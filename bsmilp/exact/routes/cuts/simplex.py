"""A dual simplex method for min c·v over A·v ≥ b and v ≥ 0, with c ≥ 0, few rows and very many columns.

A solver's interface costs more than the few pivots that follow each new row. Nothing here carries a proof:
it only suggests multipliers, which `program.py` checks.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from approx.bounds.subgradient import dot
from instances.base.arrays import Bools, Floats, Ints
from instances.kernels.jit import compiled, portable

SOLVED, BEYOND, INFEASIBLE, PAUSED = range(4)
PERMANENT = -(2**62)
"""The idle count of a row that is never dropped."""


# Tolerances. They decide only the speed, since `program.py` checks every bound afresh.
_FEASIBLE = 1e-7
_LEAST_PIVOT = 1e-9
_DUAL_SLACK = 1e-11


class Rows(NamedTuple):
    """Compressed rows with rising columns, each at least its need, and how long each has been slack."""

    starts: Ints
    columns: Ints
    values: Floats
    needs: Floats
    idle: Ints


class Basis(NamedTuple):
    """A basic variable for each row: column j as j, and the slack of row i as ~i.

    The basis inverse is kept only for the first `tight_count[0]` rows of `tight`, whose slacks are not
    basic: its other columns are unit vectors. `prices` are the multipliers of those rows.
    """

    variables: Ints
    values: Floats
    inverse: Floats
    tight: Ints
    prices: Floats
    tight_count: Ints
    reduced_costs: Floats
    is_basic: Bools
    objective: Floats


def slack_basis(rows: Rows, costs: Floats) -> Basis:
    size = len(rows.needs)
    return Basis(
        ~np.arange(size), -rows.needs, np.empty((size, size)), np.empty(size, np.int64), np.empty(size),
        np.zeros(1, np.int64), costs.copy(), np.zeros(len(costs), bool), np.zeros(1),
    )  # fmt: skip


@compiled
def pivot_on(
    rows: Rows, basis: Basis, allowed: Bools, cutoff: float, most_pivots: int, multipliers: Floats
) -> tuple[int, int]:
    """Pivot until solved, or until the objective is beyond the cutoff. Gives the status and the work.

    Only allowed columns enter. The multipliers are those of the basis, or a ray if the rows are infeasible.
    """
    size = len(rows.needs)
    alphas, column, gathered = np.empty(len(allowed)), np.empty(size), np.empty(size)
    candidates, indices, norms = np.empty(len(allowed), np.int64), np.empty(size, np.uint32), np.empty(size)
    for place in range(size):
        line = basis.inverse[place, : basis.tight_count[0]]
        norms[place] = dot(line, line) + (basis.variables[place] < 0)
    status, work, place = PAUSED, size * basis.tight_count[0], -1
    for _ in range(most_pivots):
        place = _most_infeasible(basis.values, norms)
        if place < 0 or basis.objective[0] > cutoff:
            status = SOLVED if place < 0 else BEYOND
            break
        work += (
            _tableau_row(rows, basis, place, alphas)
            + 2 * len(allowed)
            + size * (basis.tight_count[0] // 2 + 30)
        )
        entering = _ratio_test(basis, allowed, place, alphas, candidates)
        if entering == len(allowed):
            status = INFEASIBLE
            break
        _tableau_column(rows, basis, entering, indices, gathered, column)
        if not column[place] < 0:  # row and column disagree, so the inverse has decayed
            status = INFEASIBLE
            break
        _exchange(basis, place, entering, alphas, column, norms)

    multipliers[:] = 0.0
    for index in range(basis.tight_count[0]):
        price = -basis.inverse[place, index] if status == INFEASIBLE else basis.prices[index]
        multipliers[basis.tight[index]] = price if price > 0 else 0.0
    if status == INFEASIBLE and basis.variables[place] < 0:
        multipliers[~basis.variables[place]] = 1.0
    return status, work


@compiled
def revised(rows: Rows, basis: Basis, allowed: Bools, added: Rows, patience: int) -> tuple[Rows, Basis]:
    """A copy with more rows, less those that were idle beyond `patience` and the columns that are out."""
    count, old = basis.tight_count[0], len(rows.needs)
    kept = np.ones(old, np.bool_)
    for variable in basis.variables:
        if variable < 0 and rows.idle[~variable] > patience:
            kept[~variable] = False
    number = np.cumsum(kept) - 1
    size = number[-1] + 1 + len(added.needs)
    room = len(rows.columns) + len(added.columns)
    new = Rows(
        np.zeros(size + 1, np.int64), np.empty(room, np.uint32), np.empty(room), np.empty(size),
        np.empty(size, np.int64),
    )  # fmt: skip
    live = allowed | basis.is_basic
    for row in range(old):
        if kept[row]:
            _copy_row(rows, row, live, new, number[row])
    after = Basis(
        np.empty(size, np.int64), np.empty(size), np.empty((size, size)), np.empty(size, np.int64),
        np.empty(size), basis.tight_count.copy(), basis.reduced_costs.copy(), basis.is_basic.copy(),
        basis.objective.copy(),
    )  # fmt: skip
    for index in range(count):
        after.tight[index], after.prices[index] = number[basis.tight[index]], basis.prices[index]
    place_of, place = np.empty(len(allowed), np.int64), 0
    for before in range(old):
        variable = basis.variables[before]
        if variable >= 0 or kept[~variable]:
            after.variables[place] = variable if variable >= 0 else ~number[~variable]
            after.values[place] = basis.values[before]
            for index in range(count):
                after.inverse[place, index] = basis.inverse[before, index]
            if variable >= 0:
                place_of[variable] = place
            place += 1
    for row in range(len(added.needs)):
        _copy_row(added, row, live, new, place)
        _add_slack(new, after, place_of, place)
        place += 1
    end = new.starts[size]
    return Rows(new.starts, new.columns[:end], new.values[:end], new.needs, new.idle), after


@portable
def _copy_row(source: Rows, row: int, live: Bools, target: Rows, place: int) -> None:
    end = np.uint64(target.starts[place])
    for entry in range(np.uint64(source.starts[row]), np.uint64(source.starts[row + 1])):
        target.columns[end], target.values[end] = source.columns[entry], source.values[entry]
        end += np.uint64(live[source.columns[entry]])
    target.starts[place + 1] = end
    target.needs[place], target.idle[place] = source.needs[row], source.idle[row]


@portable
def _add_slack(rows: Rows, basis: Basis, place_of: Ints, row: int) -> None:
    """Make a new row's slack basic, at the place with the row's number."""
    line = basis.inverse[row, : basis.tight_count[0]]
    line[:] = 0.0
    basis.variables[row], basis.values[row] = ~row, -rows.needs[row]
    for entry in range(np.uint64(rows.starts[row]), np.uint64(rows.starts[row + 1])):
        if basis.is_basic[rows.columns[entry]]:
            place, value = place_of[rows.columns[entry]], rows.values[entry]
            basis.values[row] += value * basis.values[place]
            _add(line, value, basis.inverse[place, : len(line)])


@portable
def _most_infeasible(values: Floats, norms: Floats) -> int:
    """The place of the steepest edge, or -1."""
    best, steepest = -1, 0.0
    for place in range(len(values)):
        if values[place] < -_FEASIBLE and values[place] ** 2 > steepest * norms[place]:
            best, steepest = place, values[place] ** 2 / norms[place]
    return best


@portable
def _tableau_row(rows: Rows, basis: Basis, place: int, alphas: Floats) -> int:
    alphas[:] = 0.0
    entries = 0
    for index in range(basis.tight_count[0]):
        if abs(basis.inverse[place, index]) > 1e-12:
            entries += add_row(rows, basis.tight[index], basis.inverse[place, index], alphas)
    if basis.variables[place] < 0:
        entries += add_row(rows, ~basis.variables[place], -1.0, alphas)
    return entries


@portable
def add_row(rows: Rows, row: int, factor: float, sums: Floats) -> int:
    """Add a multiple of a row to a dense vector. Gives its length."""
    for entry in range(np.uint64(rows.starts[row]), np.uint64(rows.starts[row + 1])):
        sums[rows.columns[entry]] += factor * rows.values[entry]
    return int(rows.starts[row + 1] - rows.starts[row])


@portable
def _ratio_test(basis: Basis, allowed: Bools, place: int, alphas: Floats, candidates: Ints) -> int:
    """Harris's rule: the largest pivot of nearly the least ratio.

    Gives a column, ~index for the slack of a tight row, or the number of columns if nothing can enter.
    """
    longest, found, line = np.inf, 0, basis.inverse[place]
    for column in range(len(alphas)):
        pivot = -alphas[column]
        if (
            (basis.reduced_costs[column] <= longest * pivot)
            & (pivot > _LEAST_PIVOT)
            & allowed[column]
            & ~basis.is_basic[column]
        ):
            longest = min(longest, (max(basis.reduced_costs[column], 0.0) + _DUAL_SLACK) / pivot)
            candidates[found], found = column, found + 1
    for index in range(basis.tight_count[0]):
        if line[index] > _LEAST_PIVOT:
            longest = min(longest, (max(basis.prices[index], 0.0) + _DUAL_SLACK) / line[index])
    entering, largest = len(alphas), _LEAST_PIVOT
    for column in candidates[:found]:
        if -alphas[column] > largest and basis.reduced_costs[column] <= -alphas[column] * longest:
            entering, largest = column, -alphas[column]
    for index in range(basis.tight_count[0]):
        if line[index] > largest and basis.prices[index] <= line[index] * longest:
            entering, largest = ~index, line[index]
    return entering


@portable
def _tableau_column(
    rows: Rows, basis: Basis, entering: int, indices: Ints, entries: Floats, column: Floats
) -> None:
    if entering < 0:
        for place in range(len(column)):
            column[place] = -basis.inverse[place, ~entering]
        return
    found = 0
    for index in range(basis.tight_count[0]):
        indices[found], entries[found] = index, _entry(rows, basis.tight[index], entering)
        found += entries[found] != 0
    for place in range(len(column)):
        total = -_entry(rows, ~basis.variables[place], entering) if basis.variables[place] < 0 else 0.0
        line = basis.inverse[place]
        for entry in range(found):
            total += line[indices[entry]] * entries[entry]
        column[place] = total


@portable
def _entry(rows: Rows, row: int, column: int) -> float:
    low, span = rows.starts[row], rows.starts[row + 1] - rows.starts[row]
    if span == 0:
        return 0.0
    while span > 1:
        half = span >> 1
        low += half * (rows.columns[np.uint64(low + half)] <= column)
        span -= half
    return float(rows.values[low]) if rows.columns[low] == column else 0.0


@portable
def _exchange(basis: Basis, place: int, entering: int, alphas: Floats, column: Floats, norms: Floats) -> None:
    inverse, count, leaving, pivot = (
        basis.inverse,
        basis.tight_count[0],
        basis.variables[place],
        column[place],
    )
    cost = basis.reduced_costs[entering] if entering >= 0 else basis.prices[~entering]
    dual_step, step = max(cost, 0.0) / -pivot, basis.values[place] / pivot
    basis.objective[0] -= dual_step * basis.values[place]
    _add(basis.reduced_costs, dual_step, alphas)
    _add(basis.prices[:count], -dual_step, inverse[place, :count])

    if entering >= 0:
        basis.variables[place], basis.is_basic[entering] = entering, True
    else:
        count -= 1
        basis.variables[place] = ~basis.tight[~entering]
        basis.tight[~entering], basis.prices[~entering] = basis.tight[count], basis.prices[count]
        for other in range(len(column)):
            inverse[other, ~entering] = inverse[other, count]
    if leaving >= 0:
        basis.reduced_costs[leaving], basis.is_basic[leaving] = dual_step, False
    else:
        basis.tight[count], basis.prices[count] = ~leaving, dual_step
        for other in range(len(column)):
            inverse[other, count] = -1.0 if other == place else 0.0
        count += 1
    basis.tight_count[0] = count

    line = inverse[place, :count]
    for index in range(count):
        line[index] /= pivot
    basis.values[place], norms[place] = step, dot(line, line) + (entering < 0)
    for other in range(len(column)):
        if other != place and abs(column[other]) > 1e-12:
            basis.values[other] -= column[other] * step
            norms[other] = _add(inverse[other, :count], -column[other], line) + (basis.variables[other] < 0)


@portable
def _add(target: Floats, factor: float, source: Floats) -> float:
    """Add a multiple of `source` in place. Gives the squared norm of the result."""
    norm = 0.0
    for index in range(len(target)):
        target[index] += factor * source[index]
        norm += target[index] * target[index]
    return norm
