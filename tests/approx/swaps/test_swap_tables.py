import numpy as np
import pytest

from approx.base.problem import Problem
from approx.swaps import links as links_module
from approx.swaps.descent import Scratch, best_swap
from approx.swaps.links import Links, Shares
from approx.swaps.penalty import Penalty
from approx.swaps.tables import Tables, copy, fill, swap
from tests.oracles import random_case


def plain_levels(case, items):
    served = case.benefits[:, list(items)].max(axis=1)
    return np.append(served @ case.counts, served @ case.weights)


def wander(seed):
    """The tables after each of some random swaps. The kernels' helpers run as plain Python."""
    case, rng = random_case(seed, most_items=14, counts=seed % 3 == 0), np.random.default_rng(seed)
    problem = Problem.choosing(case.instance, case.k, **case.pins)
    links, shares = Links.of(problem), Shares.of(problem, slice(None))
    size = *case.benefits.shape, case.k, case.counts.shape[1] + 1
    tables, slots = Tables.empty(*size), problem.open_slots
    tables.chosen[:] = [*rng.permutation(case.free)[:slots], *case.required]
    fill(links, shares, tables)
    for _ in range(6 if 0 < slots < len(case.free) else 0):
        swap(links, shares, tables, rng.integers(slots), rng.choice(np.setdiff1d(case.free, tables.chosen)))
        source, tables = tables, Tables.empty(*size)
        copy(source, tables)
        yield case, problem, links, shares, tables


@pytest.mark.parametrize("seed", range(60))
def test_tables_follow_swaps(seed):
    for case, problem, _, _, tables in wander(seed):
        levels, noise = plain_levels(case, tables.chosen), 1e-12 * problem.ceiling.max()
        np.testing.assert_allclose(tables.levels, levels, atol=noise)
        for item in case.free:
            gains = plain_levels(case, [*tables.chosen, item]) - levels
            np.testing.assert_allclose(tables.gains[:, item], gains, atol=noise)


@pytest.mark.parametrize("seed", range(60))
def test_levels_are_exact_and_gains_never_too_high_with_short_rows(seed, monkeypatch):
    monkeypatch.setattr(links_module, "_DEPTH", 0)
    monkeypatch.setattr(links_module, "_LEAST_DEPTH", 2)
    for case, problem, _, _, tables in wander(seed):
        levels, noise = plain_levels(case, tables.chosen), 1e-12 * problem.ceiling.max()
        np.testing.assert_allclose(tables.levels, levels, atol=noise)
        for item in case.free:
            assert (
                tables.gains[:, item] <= plain_levels(case, [*tables.chosen, item]) - levels + noise
            ).all()


@pytest.mark.parametrize("seed", range(60))
def test_best_swap_is_the_best_of_all(seed):
    rng = np.random.default_rng(seed)
    for case, problem, links, shares, tables in wander(seed):
        penalty, unit = Penalty.of(problem.level_weights, problem.ceiling), problem.ceiling.max() or 1.0
        penalty.caps[:] = problem.ceiling * rng.uniform(0.5, 1.1, len(penalty.caps))
        penalty.linear[:], penalty.square[:] = rng.random((2, len(penalty.caps))) / [[unit], [unit**2]]
        kept, penalties = tables.chosen[1:].tolist(), {}
        for item in np.setdiff1d(case.free, kept):
            short = np.maximum(penalty.caps - plain_levels(case, [*kept, item]), 0)
            penalties[item] = short @ penalty.linear + short**2 @ penalty.square
        scratch = Scratch.of(problem, len(penalty.caps))
        item, _ = best_swap(links, shares, tables, scratch, penalty, None, tables.chosen[0])
        assert penalties[item] == pytest.approx(min(penalties.values()), abs=1e-9)
        assert not scratch.regains.any()
