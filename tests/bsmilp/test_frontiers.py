import json
import pickle

import numpy as np
import pytest

import bsmilp
from bsmilp.exact.frontier import climb
from bsmilp.methods.rules import Rules
from bsmilp.methods.workspace import Workspace
from tests.bsmilp.exact.routes.test_routes import Fuse
from tests.oracles import random_case


@pytest.mark.parametrize("seed", range(60))
def test_frontier_agrees_with_brute_force(seed):
    case = random_case(seed, most_items=12, most_users=30)
    front = bsmilp.frontier(case.instance, case.k, **case.pins)
    assert front.complete
    assert front.table["proven"].all()
    np.testing.assert_allclose(front.table[["f", "g"]], case.frontier(), rtol=1e-9)
    for f, g, items, _ in front.table.itertuples(index=False):
        assert case.score(items) == pytest.approx((f, g), rel=1e-12, abs=0)
    for tau in (0, 0.3, 0.6, 0.9, 1):
        result = front.at(tau)
        assert result.status == "optimal"
        assert result.f == pytest.approx(case.optimum("bsm", tau), rel=1e-9, abs=0)


def test_stopped_frontier_claims_only_what_is_true():
    partly_proven = 0
    for seed in range(25):
        case = random_case(seed, most_items=12, most_users=30)
        truth = np.array(case.frontier())
        for asks in range(0, 200, 7):
            optima = Workspace(case.instance, Rules(case.k, **case.pins)).optima()
            frontier_proof = climb(optima, Fuse(asks=[asks]))
            proven = [(point.score.f, point.score.g) for point in frontier_proof.points if point.proven]
            np.testing.assert_allclose(np.reshape(proven, (-1, 2)), truth[: len(proven)], rtol=1e-9)
            assert not frontier_proof.complete or len(proven) == len(truth)
            partly_proven += 0 < len(proven) < len(truth)
            for tau in (0.2, 0.7, 1):
                found, optimum = frontier_proof.at(tau), case.optimum("bsm", tau)
                assert found.value * (1 - 1e-9) <= optimum <= found.hi * (1 + 1e-9)
    assert partly_proven


def test_stopped_frontier_says_so():
    front = bsmilp.frontier(bsmilp.example("blobs"), 8, time_limit=0)
    assert not front.complete
    assert front.proven_up_to_g is None
    assert "stopped" in repr(front)
    assert front.at(0.5).status == "stopped"


def test_the_papers_example():
    front = bsmilp.frontier(bsmilp.example("paper"), 2)
    np.testing.assert_allclose(front.table[["f", "g"]], [(9 / 12, 0), (8 / 12, 1 / 3), (7 / 12, 5 / 9)])
    assert json.loads(json.dumps(front.to_dict()))["points"][1]["items"] == ["v1", "v3"]


def test_plot_takes_approximations():
    instance = bsmilp.example("karate")
    greedy = bsmilp.solve(instance, 2, method="greedy")
    ax = bsmilp.frontier(instance, 2).plot(results=[greedy])
    (marks,) = (line for line in ax.lines if line.get_label() == "greedy")
    assert marks.get_xydata().tolist() == [[greedy.g, greedy.f]]


def test_a_frontier_travels_to_another_process():
    front = bsmilp.frontier(bsmilp.example("karate"), 3)
    copy = pickle.loads(pickle.dumps(front))
    assert (copy.to_dict(), copy.at(0.9)) == (front.to_dict(), front.at(0.9))
