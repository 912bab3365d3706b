"""A stop that no limit caused names its cause."""

import pickle

import pytest

import bsmilp

# No shorter cutoff settles it, since the one person who is out of reach counts as travelling the cutoff.
VAST = bsmilp.FacilityLocation.from_distances([[1e15, 1e15], [3, 2]], weights=[1, 1e15], cutoff=1e15)


@pytest.mark.parametrize("time_limit", [None, 60])
@pytest.mark.parametrize("objective", ["utility", "fairness", "bsm"])
def test_a_vast_cutoff_is_named(objective, time_limit):
    result = bsmilp.solve(VAST, 1, objective=objective, time_limit=time_limit)
    assert (result.status, "lower --cutoff" in result.notes[0]) == ("stopped", True)


def test_a_frontier_names_it_too():
    front = pickle.loads(pickle.dumps(bsmilp.frontier(VAST, 1)))
    assert not front.complete
    assert all("lower --cutoff" in repr(found) for found in (front, front.at(0.5), front.to_dict()))


def test_a_time_limit_is_not_blamed_on_the_cutoff():
    result = bsmilp.solve(VAST, 1, objective="utility", time_limit=0)
    assert (result.status, result.notes) == ("stopped", ())
