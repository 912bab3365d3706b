import pickle
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from bsmilp import Coverage, CustomUtility, FacilityLocation, Influence, InputError, load_pickle

ITEMS = ["a", "b", "c"]


def count(items):
    return len(items)


def models():
    yield Coverage(np.eye(3), items=ITEMS)
    yield FacilityLocation.from_distances(1 - np.eye(3), items=ITEMS)
    yield Influence(nx.path_graph(ITEMS), simulations=10)
    yield CustomUtility(count, ITEMS)


@pytest.mark.parametrize("plain", list(models()), ids=repr)
def test_costs_and_categories_stay_with_a_new_instance(plain):
    before = plain.fingerprint()
    priced = plain.with_costs([1, 0, 2.5])
    marked = priced.with_categories(["x", None, "y"])
    assert (plain.costs, plain.categories, priced.categories, plain.fingerprint()) == (
        None,
        None,
        None,
        before,
    )
    assert len({before, priced.fingerprint(), marked.fingerprint()}) == 3
    assert marked.population is plain.population
    derived = [marked, pickle.loads(pickle.dumps(marked))]
    if isinstance(plain, FacilityLocation):
        derived.append(marked.with_cutoff(5))
    for instance in derived:
        assert instance.costs.to_dict() == {"a": 1, "b": 0, "c": 2.5}
        assert instance.categories.to_dict() == {"a": "x", "b": None, "c": "y"}


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_instances_that_a_release_pickled_take_costs(release):
    saved = Path(__file__).parents[1] / "released" / release / "instances.pickle"
    for instance, _, fingerprint in load_pickle(saved).values():
        assert (instance.costs, instance.categories) == (None, None)
        marked = instance.with_costs(2).with_categories("x")
        assert (set(marked.costs), set(marked.categories)) == ({2}, {"x"})
        assert instance.fingerprint() == fingerprint != marked.fingerprint()


def test_an_influence_sample_has_the_marks_of_its_own_instance():
    plain = Influence(nx.path_graph(ITEMS), simulations=10)
    sample = plain.for_size(1)
    priced = plain.with_costs(2)
    assert priced.for_size(1).population is sample.population
    assert priced.for_size(1).costs.tolist() == priced.for_size(2).costs.tolist() == [2, 2, 2]
    assert plain.for_size(1).costs is None
    assert plain.for_size(2).costs is None


@pytest.mark.parametrize(
    "costs",
    [
        (1, 2, 3),
        np.arange(1, 4),
        {"c": 3, "a": 1, "b": 2},
        pd.Series([3, 2, 1], ITEMS[::-1]),
        pd.Series([1, 2, 3]),
    ],
)
def test_costs_in_order_or_by_label(costs):
    assert Coverage(np.eye(3), items=ITEMS).with_costs(costs).costs.tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("costs", "message"),
    [
        ([1, None, 2], "no cost: 'b'"),
        ([1, " ", 2], "no cost: 'b'"),
        (np.ma.array([1, 2, 3], mask=[0, 1, 0]), "no cost: 'b'"),
        (pd.Series([1, pd.NA, 2], ITEMS, "Int64"), "no cost: 'b'"),
        ({"a": 1, "b": 1}, "no cost: 'c'"),
        ([1, 2, -1], "negative cost: 'c'"),
        ([np.inf, 2, 1], "infinite cost: 'a'"),
        ([1, "$2", 1], "items 'b' have '\\$2'"),
        ([[1], [2], [3]], "costs must be numbers"),
        ({"a": 1, "b": 1, "c": 1, "d": 1}, "unknown items: 'd'"),
        ([1, 2], "each of 3 items, but got 2"),
        (pd.DataFrame({"cost": [1, 2, 3]}), "one cost an item"),
    ],
)
def test_bad_costs_are_named(costs, message):
    with pytest.raises(InputError, match=message):
        Coverage(np.eye(3), items=ITEMS).with_costs(costs)


@pytest.mark.parametrize(
    ("categories", "expected"),
    [
        ("abc", ["abc"] * 3),
        ({"b": 7}, [None, 7, None]),
        ([np.nan, " ", "x"], [None, None, "x"]),
        (pd.Series(["x", None, "y"], ITEMS, "category"), ["x", None, "y"]),
        ([(1, 2), (1, 2), (3, 4)], [(1, 2), (1, 2), (3, 4)]),
    ],
)
def test_an_item_may_have_no_category(categories, expected):
    assert Coverage(np.eye(3), items=ITEMS).with_categories(categories).categories.tolist() == expected
