"""A floor for each group, against brute force. `test_routes.py` forces each route under such floors."""

import itertools
import json
import pickle
import re
from dataclasses import replace
from unittest.mock import patch

import highspy
import networkx as nx
import numpy as np
import pandas as pd
import pulp
import pytest

import bsmilp
from bsmilp import InputError
from tests.bsmilp.solvers.programs import INSTALLED
from tests.floor_oracles import as_function
from tests.group_floors import floored
from tests.hard_cases import HardCase, hard_case
from tests.oracles import limited, random_case

pytestmark = [
    pytest.mark.filterwarnings("ignore::bsmilp.InputWarning"),
    pytest.mark.filterwarnings("ignore:PULP_CBC_CMD is deprecated"),
]


def drawn(seeds, hard=True):
    """Plain and hard cases in turn, half of them under a budget or quotas."""
    for seed in seeds:
        case = hard_case(seed // 2) if hard and seed % 2 else HardCase(**vars(random_case(seed)))
        case = limited(case, seed) if seed % 4 > 1 else case
        if case.selections:
            yield floored(case, seed)


def villages():
    """Site "n" serves the north alone, "s" the south, and "m" half of each and the west."""
    sets = {"n": [0, 1, 2, 3], "s": [4, 5], "m": [0, 1, 4, 6], "idle": []}
    return bsmilp.Coverage.from_sets(sets, ["north"] * 4 + ["south"] * 2 + ["west"], users=range(7))


@pytest.mark.parametrize(
    ("method", "solver", "cases"),
    [("exact", "highs", 60), ("enumerate", "highs", 40), ("bsm-polish", "highs", 40)]
    + [("ilp", solver, 12) for solver in INSTALLED],
)
def test_solve(method, solver, cases):
    statuses = set()
    for floors in drawn(range(cases), hard=solver == "highs"):
        case, ask = floors.case, floors.keywords | floors.case.rules | {"method": method, "solver": solver}
        result = bsmilp.solve(case.instance, case.k, **ask)
        for found in (result, bsmilp.solve(case.instance, case.k, time_limit=0, **ask)):
            floors.check(found)
        missed = np.array(list(floors.asked), int)[floors.missed([result.items])[0]]
        assert result.groups_below_floor == tuple(case.instance.groups[missed])
        statuses.add((result.status, result.feasible))
    if method == "bsm-polish":
        assert statuses == {("approximate", True), ("approximate", False)}
    else:
        assert statuses == {("optimal", True), ("infeasible", False)}


@pytest.mark.parametrize("method", ["exact", "enumerate"])
def test_a_users_function(method):
    for floors in drawn(range(0, 40, 4)):
        case = floors.case
        result = bsmilp.solve(as_function(case), case.k, method=method, **floors.keywords, **case.pins)
        floors.check(result)
        assert result.status in ("optimal", "infeasible")


@pytest.mark.parametrize("method", ["exact", "ilp", "greedy"])
@pytest.mark.parametrize("by", ["count", "cost"])
def test_fewest(method, by):
    for seed, floors in enumerate(drawn(range(10 if method == "ilp" else 24))):
        rng, n = np.random.default_rng(seed), floors.case.benefits.shape[1]
        case = replace(floors.case, k=None, budget=None, costs=tuple(rng.integers(1, 9, n).tolist()))
        case = replace(case, quotas=case.quotas or (((), None, 0),))  # so that any size is allowed
        selections = [items for items in case.selections if items or case.distances is None]
        allowed = floors.meeting(selections)
        ask = (
            floors.keywords | case.rules | {"quotas": floors.case.rules["quotas"], "method": method, "by": by}
        )
        if seed % 3 == 0 and case.distances is None:
            ask["min_f"] = rng.choice(f := floors.means(selections)[:, -1])
            allowed &= f >= ask["min_f"] * (1 - 1e-9)
        totals = [len(items) if by == "count" else sum(case.costs[v] for v in items) for items in selections]
        least = np.where(allowed, totals, np.inf).min()
        with patch("instances.kernels.clock.now", itertools.count().__next__):
            finished = bsmilp.fewest(case.instance, **ask)
            stopped = bsmilp.fewest(case.instance, time_limit=finished.seconds * rng.random(), **ask)
        for found in (finished, stopped):
            total, bound = (found.k, found.k_bound) if by == "count" else (found.cost, found.cost_bound)
            assert not found.feasible or (floors.may_meet(found.items) and total >= least)
            assert least == np.inf if found.status == "infeasible" else bound <= least
            assert found.status != "optimal" or total == least
        assert method == "greedy" or floors.is_decided(finished), seed


def test_the_model_has_the_optimum_in_pulp_and_in_a_file(tmp_path):
    for floors in drawn(range(14), hard=False):
        case, sure = floors.case, floors.meeting(floors.case.selections)
        model = bsmilp.formulate(case.instance, case.k, **floors.keywords, **case.rules)
        assert model.algebra().count(" / ") <= 1 + sum(amount > 0 for amount in floors.asked.values())
        if not sure.any():
            continue
        best, (problem, _) = pytest.approx(case.scores[sure, 0].max(), rel=2e-6, abs=0), model.to_pulp()
        problem.solve(pulp.PULP_CBC_CMD(msg=False))
        assert (problem.objective.value() or 0) == best
        model.save(tmp_path / "model.mps")
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("mip_rel_gap", 0)
        highs.readModel(str(tmp_path / "model.mps"))
        highs.run()
        assert highs.getObjectiveValue() * model.objective_scale == best


def test_only_a_group_with_a_floor_has_a_row(tmp_path):
    model = pickle.loads(pickle.dumps(bsmilp.formulate(villages(), 1, min_g={"north": 0.25, "west": 1})))
    assert re.findall(r"/ (\d) ≥ (.*)", model.algebra()) == [("4", "0.25"), ("1", "1")]
    assert r"\geq  \varphi_i" in model.algebra(general=True, latex=True)
    assert re.findall(r"group\d", str(model.to_pulp()[0])) == ["group0", "group2"]
    saved = json.loads(model.save(tmp_path / "model.lp").read_text())
    assert saved["floors"] == pytest.approx({"group0": 0.25, "group1": 0, "group2": 1})


@pytest.mark.parametrize("method", ["exact", "ilp", "bsm-polish"])
def test_the_nearest_selection(method):
    def nearest(**floors):
        return bsmilp.solve(villages(), 1, min_g=floors, method=method, forbidden=["m"] * ("west" in floors))

    result = nearest(north=0.6, south=0.4)
    assert (result.items, result.groups_below_floor, result.opt_g) == (("m",), ("north",), None)
    assert nearest(south=1, west=0.5).items == ("s",)  # the west can get nothing, but the south can


def test_each_group_is_shown_against_its_own_floor(tmp_path):
    floors = {"north": 0.6, "south": 0.4}
    found = [
        bsmilp.solve(villages(), 1, min_g=pd.Series(floors)),
        bsmilp.evaluate(villages(), ["m"], min_g=floors),
        bsmilp.fewest(villages(), min_g=floors, forbidden=["n", "s"]),
    ]
    for answer in found:
        copy = pickle.loads(pickle.dumps(answer))
        assert (copy, hash(copy), str(copy), copy.min_g) == (answer, hash(answer), str(answer), floors)
        assert "north: 0.5 (needs at least 0.6), south: 0.5 (needs at least 0.4), west: 1\n" in str(answer)
        assert re.search("below floor +'north'\n", str(answer))
        record = json.loads(json.dumps(answer.to_dict()))
        assert (record["min_g"], record["groups_below_floor"], record["feasible"]) == (
            floors,
            ["north"],
            False,
        )
        bsmilp.save_plan(villages(), answer, tmp_path / "plan.html")
        cells = re.sub(r"(<[^>]*>|\s)+", " ", (tmp_path / "plan.html").read_text("utf-8"))
        assert all(row in cells for row in ("north at least 0.6 no", "south at least 0.4 yes", "west – –"))


def test_groups_are_named_by_label_or_text_and_the_rest_by_an_ellipsis():
    instance = bsmilp.Coverage(np.eye(3), [7, 8, 9])
    assert bsmilp.solve(instance, 2, min_g={"7": 0, ...: 1}).min_g == {7: 0, 8: 1, 9: 1}
    assert bsmilp.solve(instance, 1, min_g=pd.Series([1], [9])).items == (2,)
    assert bsmilp.solve(instance, 1, min_g={}).status == "optimal"


def test_a_trip_beyond_the_cutoff_matters_only_in_a_group_with_a_limit():
    instance = bsmilp.FacilityLocation.from_distances([[1, 3], [50, 4]], ["town", "far"], cutoff=10)
    assert bsmilp.solve(instance, 1, max_group_distance={"town": 2}).status == "optimal"
    result = bsmilp.solve(instance, 1, max_group_distance={"town": 2, "far": 20})
    assert (result.feasible, result.groups_below_floor) == (False, ("far",))


@pytest.mark.parametrize("tiny", [1e-12, 1e-150])
def test_floors_far_apart(tiny):
    assert bsmilp.solve(villages(), 1, min_g={"north": 0.5, "west": tiny}).items == ("m",)
    assert bsmilp.solve(villages(), 1, min_g={"north": 0.6, "west": tiny}).status == "infeasible"
    assert bsmilp.solve(villages(), 1, min_g={"north": 1e300, "west": tiny}).status == "infeasible"


def test_influence_meets_its_floors_on_the_sample():
    instance = bsmilp.Influence(nx.karate_club_graph(), groups="club", p=0.1, simulations=200)
    free = bsmilp.solve(instance, 1, objective="utility")
    worst = min(free.group_values, key=free.group_values.get)
    result = bsmilp.solve(instance, 1, min_g={worst: 2 * free.g})
    assert (result.status, result.groups_below_floor) == ("optimal", ())
    assert result.items != free.items


@pytest.mark.parametrize(
    ("floors", "message"),
    [
        ({"nroth": 0.5}, "unknown group 'nroth'; did you mean 'north'"),
        ({3: 0.5}, "the groups are 'north', 'south', 'west'"),
        ({"north": -1}, "min_g of the group 'north' must be a number"),
        ({"north": "0.5"}, "must be a number"),
        (pd.Series([np.nan], ["north"]), "must be a number"),
        (pd.Series([0.1, 0.2], ["north", "north"]), "twice"),
        ([0.1, 0.2, 0.3], "or a mapping by group"),
    ],
)
def test_bad_floors(floors, message):
    calls = (bsmilp.solve, [1]), (bsmilp.formulate, [1]), (bsmilp.evaluate, [["m"]]), (bsmilp.fewest, [])
    for call, more in calls:
        with pytest.raises(InputError, match=message):
            call(villages(), *more, min_g=floors)


def test_a_group_of_no_people_can_have_no_floor():
    instance = bsmilp.Coverage(np.eye(2), ["a", "b"], weights=[1, 0])
    with pytest.raises(InputError, match="no people"):
        bsmilp.solve(instance, 1, min_g={"b": 0.5})
