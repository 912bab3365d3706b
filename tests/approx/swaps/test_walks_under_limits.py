import math

import numpy as np
import pytest

import bsmilp
from approx.base.deadline import Deadline
from approx.base.goal import FAIRNESS, UTILITY, Goal
from approx.swaps.center_walk import CenterWalk
from approx.swaps.record import Record, selection_of, slots_of
from approx.swaps.refill_walk import RefillWalk
from bsmilp.methods.rules import Rules
from tests.approx.limited import as_a_function, limited_case


def walked(kind, problem, goal, start, rounds):
    """Checks the record after each round, since `LocalSearch` would hide one that is not allowed."""
    record = Record.of(problem, goal, start, goal.value(problem.instance.score(start)))
    if problem.open_slots:
        walk = kind(problem, goal, record, 0)
        walk.descend(slots_of(problem, start), math.inf, Deadline())
    for _ in range(rounds * bool(problem.open_slots)):
        walk.perturb(1, math.inf, Deadline())
        assert problem.constraints.admits(selection_of(problem, record.items))
    best = selection_of(problem, record.items)
    assert record.value[0] == pytest.approx(goal.value(problem.instance.score(best)), rel=1e-9, abs=0)
    return best


@pytest.mark.parametrize("seed", range(45))
def test_refill_walk_finds_small_optima(seed):
    case = limited_case(seed)
    problem = case.problem(as_a_function(case) if seed % 9 == 0 else None)
    fairest = walked(RefillWalk, problem, FAIRNESS, problem.constraints.completed(()), 60)
    assert case.score(fairest)[1] == pytest.approx(case.best(1), rel=1e-9, abs=0)
    goal = Goal.bsm(case.tau, case.best(1))
    optimum = max(f for f, g in map(case.score, case.allowed) if g >= goal.floor)
    assert case.score(walked(RefillWalk, problem, goal, fairest, 60))[0] == pytest.approx(
        optimum, rel=1e-9, abs=0
    )


@pytest.mark.parametrize("seed", range(90))
def test_center_walk_finds_small_optima(seed):
    case = limited_case(seed, kind=("dense", "dense", "sparse")[seed % 3], each=True)
    problem = case.problem()
    fairest = walked(CenterWalk, problem, FAIRNESS, problem.constraints.completed(()), 10)
    assert case.score(fairest)[1] == pytest.approx(case.best(1), rel=1e-9, abs=0)


@pytest.mark.parametrize(("kind", "goal"), [(RefillWalk, UTILITY), (CenterWalk, FAIRNESS)])
@pytest.mark.parametrize("one_is_better", [True, False])
def test_one_item_is_traded_for_several_and_back(kind, goal, one_is_better):
    benefits = np.column_stack([np.full(5, 3.0 if one_is_better else 1.0), 2 * np.eye(5)])
    problem = Rules(budget=5).problem(
        bsmilp.FacilityLocation(benefits, "each").with_costs([5, 1, 1, 1, 1, 1])
    )
    start, best = ((1, 2, 3, 4, 5), (0,))[:: 1 if one_is_better else -1]
    assert sorted(walked(kind, problem, goal, start, 20)) == list(best)
