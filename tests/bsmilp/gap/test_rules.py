"""Gap reports under a budget and quotas."""

import json

import pandas as pd
import pytest

import bsmilp
from bsmilp import InputError, Method, Quota
from tests.bsmilp.browsing import opened
from tests.bsmilp.gap.ruled import club, ruled_case


def giving(name, items):
    return Method(lambda instance, k, tau: items, name=name)


@pytest.mark.parametrize("seed", range(16))
def test_every_row_is_graded_as_brute_force_grades_it(seed):
    ruled, tau = ruled_case(seed), 0.8
    case, ks = ruled.case, [None] if seed % 3 else [3, 4]
    methods = ["greedy", "bsm-saturate", giving("best", ruled.optima(ks[0], tau)[3])]
    methods += [giving(f"first {size}", [*case.required, *case.free[:size]]) for size in (0, 1, 2, 3, 8)]
    reference = ("exact", "exact", "exact", "ilp", "enumerate")[seed % 5]
    table = bsmilp.gap_report(ruled.instance, ks, tau, methods, reference=reference, **ruled.keywords).table
    assert table[["alpha_guarantee", "beta_guarantee"]].isna().all(axis=None)
    for row in table.itertuples():
        k = None if pd.isna(row.k) else row.k
        opt_f, opt_g, best, _ = ruled.optima(k, tau)
        assert [row.opt_f_hi, row.opt_g_lo, row.reference_hi] == pytest.approx([opt_f, opt_g, best], 1e-6, 0)
        assert row.cost == pytest.approx(ruled.costs[list(row.items)].sum())
        f, g = case.score(row.items)
        if not ruled.within(row.items):
            assert row.method.startswith("first")
            assert (row.mark, row.feasible, row.optimal, pd.isna(row.loss)) == (
                "disallowed",
                False,
                False,
                True,
            )
        elif k and row.size > k:
            assert row.mark == "oversize"
        else:
            assert row.mark == ("" if g >= tau * opt_g * (1 - 1e-9) else "infeasible")
            assert not best or row.loss == pytest.approx(1 - f / best, abs=1e-6)
        assert row.optimal or (row.method, k) != ("best", ks[0])


def test_a_disallowed_selection_raises_no_end_of_a_stopped_proof():
    methods = [giving("dear", [0, 33]), giving("cheap", [32])]
    report = bsmilp.gap_report(club(), 2, 0.5, methods, budget=4, time_limit=0)
    dear = report.table.set_index("method").loc["dear"]
    assert dear["error"] == "it costs 10, over the budget of 4"
    assert max(dear["opt_f_lo"], dear["reference_lo"]) < dear["f"]
    assert dear["opt_g_lo"] < dear["g"]
    assert report.summary.loc["dear", ["rows", "disallowed", "feasible", "failed"]].tolist() == [1, 1, 0, 0]
    assert "The budget was broken by dear." in report.finding


def test_what_a_function_gets():
    got, quota = [], Quota("red", at_most=1)

    def asking(instance, k, tau, budget, quotas, required):
        got.append((k, budget, quotas, required))
        return [4]

    def with_effort(instance, k, tau, budget=1000):
        got.append(budget)
        return [4]

    def calling_k_so(instance, budget, tau):
        got.append(budget)
        return [4]

    for k, rules, expected in [
        (None, {"budget": 3, "quotas": quota}, [(3, 3, (quota,), (4,)), 3, 3]),
        (9, {"budget": 2}, [(9, 2, (), (4,)), 2, 9]),
        (1, {}, [(1, None, (), (4,)), 1000, 1]),
    ]:
        got.clear()
        methods = [asking, with_effort, calling_k_so]
        bsmilp.gap_report(club(), k, 0.5, methods, required=iter([4]), **rules)
        assert got == expected


def test_a_filed_selection_with_no_k_is_graded_at_each_k_that_it_fits(tmp_path):
    (path := tmp_path / "mine.csv").write_text("method,items\na,32\na,32 4 8\nb,0 33\nnone,[]\n")
    table = bsmilp.gap_report(club(), [1, 2, 3], 0, [], budget=4, selections=path).table
    rows = table.groupby("method")
    assert rows["size"].agg(list)["a"] == [1, 1, 3]
    assert rows["mark"].agg(list)[["b", "none"]].tolist() == [
        ["missing", "disallowed", "disallowed"],
        [""] * 3,
    ]
    with pytest.raises(InputError, match=r"line 2 and line 3 are both for 'a' at τ = 0;"):
        bsmilp.gap_report(club(), None, 0, [], budget=4, selections=path)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({}, "k, a budget or quotas"),
        ({"budget": [3, 4]}, "a report has one budget"),
        ({"k": [2, None], "budget": 3}, "cannot hold None"),
        ({"k": [2, 5], "quotas": Quota(at_least=1)}, "no selection meets these together: k = 2"),
        ({"budget": 3, "theorem_size": True}, "theorem_size"),
        ({"budget": 60, "reference": "enumerate"}, "hopeless with no k"),
    ],
)
def test_refusals(keywords, message):
    with pytest.raises(InputError, match=message):
        bsmilp.gap_report(club(), **keywords)


def test_columns_come_only_with_what_they_tell():
    plain, costed = (bsmilp.gap_report(own, 1, methods=[]) for own in (bsmilp.example("karate"), club()))
    assert plain.table.columns[-1] == "evaluations"
    assert list(costed.table) == [*plain.table, "cost"]
    assert "disallowed" not in costed.summary
    assert costed.to_dict()["format_version"] == 1


def test_a_budget_that_buys_nothing():
    report = bsmilp.gap_report(club(), budget=0.5)
    assert report.table["optimal"].all()
    assert "No allowed selection does better than the empty one." in report.finding


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    rules = {"budget": 7.5, "quotas": [Quota(at_least=1), Quota("<b>&_", at_most=1)]}
    report = bsmilp.gap_report(club(), None, [0.5, 0.9], ["greedy", giving("hubs", [0, 33])], **rules)
    report.save(folder := tmp_path_factory.mktemp("report"))
    return report, folder, rules


def test_the_files_state_the_rules_and_open_again(saved):
    report, folder, rules = saved
    assert "a cost of at most 7.50; at least 1 of each category; at most 1 of '<b>&_'." in report.finding
    for name in ("gap.tex", "summary.tex"):
        assert r"7.50; at least 1 of each category; at most 1 of '\textless{}b" in (folder / name).read_text()
    written = pd.read_csv(folder / "gap.csv")
    assert written["k"].isna().all()
    assert written.loc[2, ["method", "cost", "budget"]].tolist() == ["hubs", 10, 7.5]
    assert json.loads((folder / "gap.json").read_text())["format_version"] == 2
    loaded = bsmilp.GapReport.load(folder)
    pd.testing.assert_frame_equal(loaded.table, report.table)
    assert loaded.finding == report.finding
    again = bsmilp.gap_report(club(), None, [0.5, 0.9], [], selections=folder / "gap.csv", **rules)
    assert again.table["mark"].tolist() == report.table["mark"].tolist()
    with pytest.raises(InputError, match="has no k"):
        report.plot("k")


def test_the_page_speaks_of_no_k(saved, browser):
    text = opened(browser, saved[1] / "report.html")
    assert "disallowed: it costs 10, over the budget of 7.5" in text
    assert "at most 1 of '<b>&_'" in text
    assert "(budget 7.50, quotas), proven: no allowed selection" in text
    assert not [words for words in ("k items", "k =", "k ≤", "<NA>", "None", "nan%") if words in text]
