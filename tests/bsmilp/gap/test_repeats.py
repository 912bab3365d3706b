"""Random methods, their seeds, and what the summary makes of their repeats."""

import functools
import pickle
import statistics

import numpy as np
import pandas as pd
import pytest

import bsmilp
from bsmilp import InputError, InputWarning, Method

KARATE = bsmilp.example("karate")


def drawn(instance, k, seed):
    return np.random.default_rng(seed).permutation(instance.n_items)[:k]


def seeds_of(report, method):
    seeds = report.table.loc[report.table["method"] == method, "seed"]
    return [None if pd.isna(seed) else seed for seed in seeds]


def test_each_repeat_has_a_row_and_runs_with_its_seed():
    methods = [drawn, "stochastic-greedy", "greedy", lambda instance, k: range(k)]
    report = bsmilp.gap_report(KARATE, [2, 3], None, methods, objective="utility", repeats=4, seed=7)
    seeds = seeds_of(report, "drawn")
    assert seeds == seeds_of(report, "stochastic-greedy") == 2 * seeds[:4]
    assert (seeds[0], len(set(seeds))) == (7, 4)
    assert seeds_of(report, "greedy") == seeds_of(report, "lambda") == [None, None]
    for row in report.table.itertuples():
        if row.method == "drawn":
            assert set(row.items) == set(drawn(KARATE, row.k, row.seed))
        if row.method == "stochastic-greedy":
            alone = bsmilp.solve(KARATE, row.k, method=row.method, seed=row.seed)
            assert (row.items, row.evaluations) == (alone.items, alone.evaluations)
    assert report.summary.loc["drawn", ["rows", "cases"]].tolist() == [8, 2]


def test_more_repeats_only_add_seeds_and_two_reports_share_none():
    few, many, other = (Method(drawn).seeds(seed, repeats) for seed, repeats in ((0, 3), (0, 50), (1, 50)))
    assert many[:3] == few
    assert not {*many} & {*other}
    assert max(many) < 2**31


def test_a_seed_of_its_own_is_kept():
    got = []

    def own(instance, k, tau, seed=42):
        got.append(seed)
        return range(k)

    @functools.wraps(drawn)
    def decorated(*arguments, **keywords):
        return own(*arguments, None, **keywords)

    first, second = Method(drawn).seeds(7, 2)
    for method, repeats, expected in [
        (own, None, [42]),
        (own, 1, [7]),
        (own, 2, [first, second]),
        (functools.partial(own, seed=None), None, [7]),
        (Method(own, seed=5), 2, [5]),
        (decorated, None, [7]),
    ]:
        methods = [method, Method(drawn, name="other")]
        table = bsmilp.gap_report(KARATE, 1, 0, methods, seed=7, repeats=repeats).table
        assert got == table["seed"][1 : len(expected) + 1].tolist() == expected
        got.clear()


def test_the_summary_keeps_the_spread_over_repeats_apart_from_that_over_cases():
    def flaky(instance, k, seed):
        return 1 / 0 if seed == 0 else drawn(instance, k, seed)

    def steady(instance, k, seed):
        return range(k)

    report = bsmilp.gap_report(KARATE, [2, 4], [0, 0.15], [flaky, steady, "greedy"], repeats=9)
    rows = report.table.query("method == 'flaky'")
    assert rows.loc[rows["mark"] == "crashed", "seed"].tolist() == 4 * [0]
    losses = [own["loss"][own["mark"] == ""].tolist() for _, own in rows.groupby(["k", "tau"])]
    assert len({len(own) for own in losses}) > 1
    squares = sum((loss - statistics.mean(own)) ** 2 for own in losses for loss in own)
    every, summary = [loss for own in losses for loss in own], report.summary
    assert summary.loc[
        "flaky", ["mean_loss", "sd_loss", "worst_loss", "feasible_share"]
    ].tolist() == pytest.approx(
        [statistics.mean(every), (squares / (len(every) - 4)) ** 0.5, max(every), len(every) / 36]
    )
    assert report.table.query("method == 'steady'")["loss"].nunique() > 1
    assert summary["sd_loss"]["steady"] == pytest.approx(0)
    assert np.isnan(summary["sd_loss"]["greedy"])
    cases = report.by_case.query("method == 'flaky'")
    assert cases[["k", "tau", "runs", "f_count"]].to_numpy().tolist() == [
        [k, tau, 9, 8] for k in (2, 4) for tau in (0, 0.15)
    ]
    for name, of in {
        "mean": statistics.mean,
        "sd": statistics.stdev,
        "min": min,
        "max": max,
        "count": len,
    }.items():
        assert cases[f"loss_{name}"].tolist() == pytest.approx([of(own) for own in losses])


def test_evaluations_are_those_of_one_call():
    def best_alone(instance, k):
        oracle = instance.oracle()
        yield from sorted(instance.items, key=oracle.gain)[-k:]

    report = bsmilp.gap_report(KARATE, [1, 2], 0, [best_alone, drawn])
    assert report.table["evaluations"].fillna(-1).tolist() == 2 * [-1, 34, -1]
    assert report.summary["mean_evaluations"].dropna().to_dict() == {"best_alone": 34}


def test_only_repeats_change_the_format():
    once, twice = (bsmilp.gap_report(KARATE, 1, 0, [drawn], repeats=n, seed=2**70) for n in (1, 2))
    assert [report.to_dict()["format_version"] for report in (once, twice)] == [1, 3]


def test_what_would_be_ignored_is_told():
    with pytest.warns(InputWarning, match="every method runs once"):
        bsmilp.gap_report(KARATE, 1, methods=["greedy", Method("bsm-polish", seed=1)], repeats=3)
    with pytest.warns(InputWarning, match="gets τ as its third parameter, epsilon"):
        Method(lambda instance, k, epsilon=0.1: [])
    with pytest.warns(InputWarning, match="tau is for the objective 'bsm'"):
        bsmilp.worst_case("greedy", tau=0.5, objective="utility", steps=1)
    for repeats in (0, 2.5, [3]):
        with pytest.raises(InputError, match="repeats must be"):
            bsmilp.gap_report(KARATE, 1, repeats=repeats)


def test_a_third_parameter_gets_tau_as_in_earlier_releases():
    got = []

    def loosely_named(instance, k, min_g):
        got.append(min_g)
        return [0]

    def annealing(instance, k, share, tau=50):
        got.append((share, tau))
        return [0]

    bsmilp.gap_report(KARATE, 1, 0.25, methods=[loosely_named, annealing])
    bsmilp.gap_report(KARATE, 1, min_g=0.125, methods=[loosely_named])
    assert got == [0.25, (0.25, 50), 0.125]


def test_a_file_has_a_row_for_each_seed(tmp_path):
    path, large = tmp_path / "mine.csv", 2**62 + 1
    path.write_text(f"Seed,Min G,item\n1,0.1,0\n1.0,0.1,33\n{large},0.1,1\n{large},0.1,2\n1,0.2,3\n1,0.2,4\n")
    table = bsmilp.gap_report(KARATE, 2, methods=[], min_g=[0.1, 0.2, 0.3], selections=path).table
    rows = table.query("method == 'mine'")
    assert rows["items"].tolist() == [(0, 33), (1, 2), (3, 4), ()]
    assert rows["seed"].fillna(0).tolist() == [1, large, 1, 0]
    path.write_text("seed,items\nabc,0 33\n")
    with pytest.warns(InputWarning, match="seed is not read"):
        assert seeds_of(bsmilp.gap_report(KARATE, 2, methods=[], selections=path), "mine") == [None]


def test_a_selection_for_another_kind_of_floor_is_graded_unless_one_fits_better(tmp_path):
    path = tmp_path / "mine.csv"
    path.write_text("method,tau,items\na,0.5,0 1\nb,0.5,0 2\nb,1,0 3\n")
    with pytest.warns(InputWarning, match="the first is line 3"):
        table = bsmilp.gap_report(KARATE, 2, methods=[], objective="fairness", selections=path).table
    assert table["items"][1:].tolist() == [(0, 1), (0, 3)]


@pytest.mark.parametrize("method", [drawn, "stochastic-greedy", "mwu", "myopic"])
def test_a_worst_case_can_be_run_again(method):
    found = bsmilp.worst_case(method, objective="fairness", steps=25, seed=3)
    again = bsmilp.gap_report(found.instance, 2, None, method, objective="fairness", seed=3).table
    assert again["g"][1] == found.selection.g
    assert found.seed == (None if method in ("mwu", "myopic") else 3)
    assert ("with seed 3" in repr(found)) == (found.seed == 3)


def test_a_report_names_its_data_but_no_folder(tmp_path):
    (tmp_path / "friends.txt").write_text("0 1\n1 2\n")
    report = bsmilp.gap_report(bsmilp.load(graph=tmp_path / "friends.txt"), 1, methods=[])
    assert report.to_dict()["records"]["subject"]["name"] == "friends.txt"
    assert tmp_path.name not in str(report.to_dict())


def test_an_earlier_release_may_have_pickled_its_table():
    report = bsmilp.gap_report(KARATE, 1, 0, [drawn])
    report.table = report.table.drop(columns=["objective", "seed", "evaluations"])
    assert pickle.loads(pickle.dumps(report)).summary["cases"].tolist() == [1, 1]


def test_a_mean_is_said_to_be_over_the_runs_that_have_a_loss():
    def blind(instance, k, seed):
        return [0, 2][:k]

    instance = bsmilp.Coverage([[1, 0, 1], [0, 1, 0]], "each")  # OPT_g is 0 at k = 1
    report = bsmilp.gap_report(instance, [1, 2], objective="fairness", methods=[blind], repeats=3)
    assert "on average over 3 runs" in report.finding
