"""Losses under each objective and floor, against brute force."""

import json
import math

import numpy as np
import pandas as pd
import pytest

import bsmilp
from bsmilp import InputError, Method
from bsmilp.exact.optima import Optima
from tests.bsmilp.methods.test_stops import VAST
from tests.oracles import Case, limited, random_case

SEEDS = range(18)
KINDS = ("utility", "fairness", "min_g", "by group")
ON_DISTANCE = ("utility", "fairness", "max_group_distance", "stretch", "by group")


def near(value):
    return pytest.approx(value, rel=1e-6, abs=1e-9, nan_ok=True)


def graded(case, instance, seed, **asked):
    """Selections drawn from the allowed ones, beside built-in methods. Every third reference is stopped."""

    def drawn(instance, k, seed):
        return case.selections[np.random.default_rng(seed).integers(len(case.selections))]

    methods = [drawn, "greedy", "bsm-tsgreedy", "mwu", Method("bsm-polish", seed=0)]
    options = {"reference": ("exact", "enumerate", "exact", "ilp")[seed % 4], "threads": 1, **case.rules}
    limit = 0 if seed % 3 == 2 else None
    report = bsmilp.gap_report(
        instance, case.k, None, methods, repeats=8, time_limit=limit, **options, **asked
    )
    return report, limit is None


def assert_graded(rows, case, column, is_feasible, decided, cutoff=None):
    """The rows of one case. `column` is 0 for f and 1 for g. Unless `decided`, only claims are checked."""
    values = [case.score(items)[column] for items in case.selections if is_feasible(items)]
    best = max(values, default=None)
    for row in rows.itertuples():
        value, feasible = case.score(row.items)[column], is_feasible(row.items)
        assert row.mark == ("" if feasible else "infeasible") or (row.mark == "undecided" and not decided)
        assert row.mark == "undecided" or row.feasible == feasible
        if best is None:
            assert not row.optimal
            assert row.reference_status == "infeasible" or (row.reference_status == "stopped" and not decided)
            assert row.reference_status == "stopped" or np.isnan([row.loss, row.reference_hi]).all()
            continue
        assert row.reference_lo * (1 - 1e-9) <= best <= row.reference_hi * (1 + 1e-6)
        assert not row.optimal or (feasible and value >= best * (1 - 1e-6))
        loss = 1 - value / best if best else math.nan
        excess = (best - value) / (cutoff - best) if cutoff else math.nan
        assert not row.loss < loss - 1e-6
        assert not row.distance_excess < excess - 1e-5
        if decided:
            assert (row.reference_status, row.reference_lo) == ("optimal", row.reference_hi)
            assert (row.loss, row.distance_excess) == (near(loss), near(excess))
            assert row.optimal == (feasible and value >= best * (1 - 1e-11))
            assert row.optimal or not row.is_reference


def some_case(seed):
    case = random_case(seed, most_items=8, counts=seed % 5 == 4)
    ruled = limited(case, seed)
    return ruled if seed % 2 and ruled.selections else case


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", SEEDS)
def test_losses_in_utility(seed, kind):
    case, rng = some_case(seed), np.random.default_rng(seed)
    if kind in ("utility", "fairness"):
        report, decided = graded(case, case.instance, seed, objective=kind)
        assert_graded(report.table, case, int(kind == "fairness"), lambda items: True, decided)
        assert report.table[["tau", "beta", "price_of_fairness", "weak_feasible"]].isna().all(axis=None)
        return
    if kind == "min_g":
        floors = sorted({case.optimum("fairness") * share for share in (0.6, 1, 1.02)})
        report, decided = graded(case, case.instance, seed, min_g=floors)
        cases = [rows for _, rows in report.table.groupby("min_g")]
    else:
        own = case.values(case.selections[rng.integers(len(case.selections))])[1]
        floors = [np.array(own) * rng.choice([0, 0.7, 1, 1, 1.1], len(own))]
        named = dict(zip(case.instance.groups, floors[0], strict=True))
        named = {group: floor for group, floor in named.items() if floor} or named
        report, decided = graded(case, case.instance, seed, min_g=named)
        cases = [report.table]
    for floor, rows in zip(floors, cases, strict=True):

        def is_feasible(items, floor=floor):
            return bool((np.array(case.values(items)[1]) >= floor * (1 - 1e-9)).all())

        assert_graded(rows, case, 0, is_feasible, decided)
        assert set(rows["mark"]) <= {"", "infeasible"}


@pytest.mark.parametrize("kind", ON_DISTANCE)
@pytest.mark.parametrize("seed", SEEDS)
def test_losses_in_distance(seed, kind):
    """Half of the cutoffs shorten trips, while the floors are about real distances."""
    rng = np.random.default_rng(seed)
    trips, groups = rng.uniform(1, 20, (9, 6)), np.arange(9) % 3
    trips = trips.round() if seed % 4 == 1 else trips
    cutoff = 25 if seed < len(SEEDS) / 2 else int(rng.integers(9, 16))
    case = Case(np.maximum(cutoff - trips, 0), groups, np.ones(9), k=2)
    instance = bsmilp.FacilityLocation.from_distances(trips, groups, cutoff=cutoff)

    def means(items):
        return np.array([trips[groups == group][:, list(items)].min(axis=1).mean() for group in range(3)])

    least = min(means(items).max() for items in case.selections)
    limits = [least * factor for factor in (0.9, 1, 1.3)]
    if kind == "stretch":
        asked, limits = {kind: [1, 1.15, 1.6]}, [least * factor for factor in (1, 1.15, 1.6)]
    elif kind == "by group":
        limits = [means(case.selections[seed % 15]) * [rng.choice([0.8, 1]), 1.2, np.inf]]
        asked = {"max_group_distance": {0: limits[0][0], 1: limits[0][1]}}
    elif kind == "max_group_distance":
        asked = {kind: limits}
    else:
        asked, limits = {"objective": kind}, [np.inf]
    report, decided = graded(case, instance, seed, **asked)
    decided = decided and (cutoff == 25 or "objective" in asked)
    for limit, (_, rows) in zip(limits, report.table.groupby(*asked), strict=True):

        def is_feasible(items, limit=limit):
            return bool((means(items) <= limit * (1 + 1e-9)).all())

        assert_graded(rows, case, int(kind == "fairness"), is_feasible, decided, cutoff)


def test_a_trip_beyond_the_cutoff_leaves_a_floor_undecided_and_says_so():
    sites = bsmilp.FacilityLocation.from_distances([[1, 6], [1, 6], [30, 6]], list("aaa"), cutoff=10)
    methods = [Method(lambda instance, k, site: [site], site=site) for site in (0, 1)]
    for limit, mark in ((7, "infeasible"), (11, "undecided")):  # site 0 is 10.7 away, but counts as 4
        _, near_one, even = bsmilp.gap_report(sites, 1, None, methods, max_group_distance=limit).table.iloc
        assert (near_one["mark"], even["mark"], even["optimal"]) == (mark, "", False)
        assert "longer than the cutoff" in near_one["error"]


def test_where_opt_g_is_zero_every_selection_is_optimal_and_none_has_a_loss():
    table = bsmilp.gap_report(bsmilp.Coverage(np.eye(3), list("abc")), 2, objective="fairness").table
    assert table["method"].tolist() == ["exact", "saturate", "mwu", "myopic", "bsm-polish"]
    assert table["optimal"].all()
    assert table["loss"].isna().all()


@pytest.mark.parametrize(
    ("asked", "needless", "missing"),
    [
        ({"objective": "fairness"}, ["utility", "bsm"], ["opt_f_hi", "alpha", "greedy_f"]),
        ({"objective": "utility"}, ["fairness", "bsm"], ["opt_g_hi", "saturate_g"]),
        ({"min_g": 0.1}, ["fairness"], ["opt_g_hi", "beta", "beta_guarantee"]),
    ],
)
def test_only_what_is_asked_is_proven(asked, needless, missing, monkeypatch):
    for name in needless:
        monkeypatch.delattr(Optima, name)
    table = bsmilp.gap_report(bsmilp.example("paper"), 2, None, ["greedy", "bsm-tsgreedy"], **asked).table
    assert table["optimal"][0]
    assert table[missing].isna().all(axis=None)
    assert table["alpha_guarantee"].notna().tolist() == [False, "alpha" not in missing, False]


def test_influence_meets_a_floor_on_the_sample():
    model = bsmilp.stochastic_block_model((4, 8), p_in=0.5, p_out=0.1, influence=0.2)
    sampled, simulated = model.for_size(2).score([0, 11]).g, bsmilp.evaluate(model, [0, 11]).g
    between = (sampled + simulated) / 2
    table = bsmilp.gap_report(model, 2, methods=[lambda instance, k: [0, 11]], min_g=between).table
    assert table["feasible"][1] == (sampled > simulated)


def test_a_reference_may_end_at_a_gap():
    case = Case(np.random.default_rng(0).random((40, 22)) ** 4, np.arange(40) % 4, np.ones(40), k=3)
    table = bsmilp.gap_report(case.instance, 3, None, ["mwu"], objective="fairness", mip_gap=5).table
    assert set(table["reference_status"]) == {"stopped"}
    assert_graded(table, case, 1, lambda items: True, decided=False)


@pytest.mark.parametrize("objective", ["utility", "fairness", "bsm"])
def test_the_records_keep_why_a_vast_cutoff_stopped_the_reference(objective):
    for time_limit, caveats in ((60, ("VAST_CUTOFF",)), (0, ())):
        records = bsmilp.gap_report(VAST, 1, None, [], objective=objective, time_limit=time_limit)._records
        best = records.references[0].by_tau[0].attempt
        assert (best.status, best.caveats) == ("stopped", caveats)


def test_a_function_gets_what_it_names():
    paper, got = bsmilp.example("paper"), []
    group, other = paper.groups

    def mine(instance, k, objective, min_g, tau, stretch="own"):
        got.append((objective, min_g, tau, stretch))

    weak = bsmilp.solve(paper, 2, method="saturate").g
    for asked, expected in [
        ({"tau": 0.5}, ("bsm", None, 0.5, "own")),
        ({"objective": "fairness"}, ("fairness", None, 1, "own")),
        ({"objective": "utility"}, ("utility", None, 0, "own")),
        ({"min_g": weak / 4}, ("bsm", near(weak / 4), near(0.25), "own")),
        ({"min_g": {group: 9}}, ("bsm", {group: 9}, 0, "own")),
        ({"min_g": {group: 9, ...: 8}}, ("bsm", {group: 9, other: 8}, 1, "own")),
        ({"min_g": {group: None, ...: 0}}, ("bsm", {other: 0}, 0, "own")),
    ]:
        bsmilp.gap_report(paper, 2, methods=[mine], **asked)
        assert got.pop() == expected


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"objective": "fair"}, "unknown objective"),
        ({"objective": "fairness", "tau": 0.8}, "tau is for the objective 'bsm'"),
        ({"objective": "utility", "min_g": 0.1}, "min_g is for the objective 'bsm'"),
        ({"tau": 0.8, "min_g": 0.1}, "give only one"),
        ({"min_g": []}, "empty list"),
        ({"min_g": [0.1, -1]}, "min_g must be"),
        ({"min_g": [0.1, None]}, "holds numbers"),
        ({"min_g": [{"a": 0.1}]}, "one floor by group"),
        ({"min_g": {}}, "no group"),
        ({"min_g": {"nobody": 0.1}}, "unknown group 'nobody'"),
        ({"min_g": pd.Series([0.1, 0.2], ["U1", "U1"])}, "twice"),
        ({"stretch": {"a": 2}}, "not a mapping"),
        ({"stretch": 1.5}, "kmedian"),
        ({"max_group_distance": 3}, "kmedian"),
        ({"mip_gap": -1}, "mip_gap must be"),
    ],
)
def test_bad_asks_name_their_cause(asked, cause):
    with pytest.raises(InputError, match=cause):
        bsmilp.gap_report(bsmilp.example("paper"), 2, **asked)


@pytest.mark.parametrize(
    "asked",
    [
        {"objective": "fairness"},
        {"stretch": [1, 2]},
        {"max_group_distance": [1, 4]},
        {"min_g": {"=a": 7, 1: 500}},
    ],
    ids=str,
)
def test_a_saved_report_opens_and_is_a_file_of_selections(asked, tmp_path):
    trips = [[1, 4, 9, 3], [8, 2, 3, 6], [5, 6, 1, 2]]
    sites = bsmilp.FacilityLocation.from_distances(trips, ["=a", 1, 1], cutoff=503)

    def drawn(instance, k, seed):
        return np.random.default_rng(seed).permutation(4)[:k]

    report = bsmilp.gap_report(sites, [1, 2], methods=["greedy", drawn], repeats=3, **asked)
    for name in ("gap.csv", "gap.json"):
        report.save(tmp_path / name)
        again = bsmilp.gap_report(sites, [1, 2], methods=[], selections=tmp_path / name, **asked)
        timeless = (one.table.drop(columns=["seconds", "alpha_guarantee"]) for one in (again, report))
        pd.testing.assert_frame_equal(*timeless)
    pd.testing.assert_frame_equal(bsmilp.GapReport.load(tmp_path).table, report.table)
    document = json.loads((tmp_path / "gap.json").read_text())
    assert document["format_version"] == 3
    document["records"]["attempts"][0]["other_ask"]["keyword"] = "kappa"
    (tmp_path / "gap.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match="damaged"):
        bsmilp.GapReport.load(tmp_path)
