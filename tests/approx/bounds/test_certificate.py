import pytest

import bsmilp
from approx.base.deadline import Deadline
from approx.base.goal import FAIRNESS, UTILITY, Goal
from approx.base.problem import Problem
from approx.bounds.certificate import submodular_bound
from tests.oracles import random_case


@pytest.mark.parametrize("seed", range(90))
def test_no_certificate_is_below_the_optimum(seed):
    case = random_case(seed, most_items=12, most_users=30)
    method = ("greedy", "saturate", "bsm-tsgreedy", "bsm-saturate", "bsm-polish")[seed % 5]
    for objective in ("utility", "fairness", "bsm"):
        for time_limit in (None, 0):
            result = bsmilp.solve(
                case.instance, case.k, case.tau, objective, method, time_limit=time_limit, **case.pins
            )
            assert result.status == ("approximate" if time_limit is None else "stopped")
            assert result.bound >= case.optimum(objective) * (1 - 1e-14)


@pytest.mark.parametrize("seed", range(90))
def test_submodular_bound_holds_from_any_selection(seed):
    case = random_case(seed, most_items=12, most_users=30)
    problem = Problem.choosing(case.instance, case.k, **case.pins)
    goals = {"utility": UTILITY, "fairness": FAIRNESS, "bsm": Goal.bsm(case.tau, case.optimum("fairness"))}
    for objective, goal in goals.items():
        bound = submodular_bound(problem, goal, problem.constraints.completed(()), Deadline())
        assert bound >= case.optimum(objective) * (1 - 1e-14)


@pytest.mark.parametrize("objective", ["utility", "fairness", "bsm"])
def test_certificate_is_close_to_the_linear_program(objective):
    instance = bsmilp.stochastic_block_model(sizes=(30, 90), seed=3)
    relaxed = bsmilp.formulate(instance, 4, objective=objective).relaxation().bound
    assert bsmilp.solve(instance, 4, objective=objective, method="bsm-polish").bound <= 1.02 * relaxed
