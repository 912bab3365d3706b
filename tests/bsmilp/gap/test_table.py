"""Every column, against brute force."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import bsmilp
from bsmilp.gap.records import Attempt, Known, Records, Reference, References, Subject
from tests.oracles import random_case

TAUS = [0, 0.5, 0.9, 1]
LARGE = bsmilp.Method("bsm-saturate", name="large", epsilon=0.1, theorem_size=True)


def close(value):
    return pytest.approx(value, rel=1e-9, abs=1e-12 if abs(value) <= 1e-12 else 0, nan_ok=True)


def near(value):
    return pytest.approx(value, rel=1e-9, abs=1e-9, nan_ok=True)


def ratio(value, whole):
    return value / whole if whole > 0 else math.nan


def report_on(case, **options):
    methods = ["greedy", "saturate", "bsm-tsgreedy", "bsm-saturate", LARGE, "bsm-polish"]
    methods += ["smsc"] * (case.instance.n_groups == 2)
    return bsmilp.gap_report(case.instance, case.k, TAUS, methods, threads=1, **case.pins, **options)


@pytest.mark.parametrize("seed", range(30))
def test_every_column(seed):
    case = random_case(seed)
    table = report_on(case, reference=("exact", "enumerate", "exact", "ilp")[seed % 4]).table
    opt_f, opt_g = case.optimum("utility"), case.optimum("fairness")
    greedy_f = case.score(bsmilp.solve(case.instance, case.k, method="greedy", **case.pins).items)[0]
    weak = case.score(bsmilp.solve(case.instance, case.k, method="saturate", **case.pins).items)[1]
    assert len(table) == len(TAUS) * table["method"].nunique()
    for row in table.itertuples():
        (f, g), best = case.score(row.items), case.optimum("bsm", row.tau)
        feasible = g >= row.tau * opt_g * (1 - 1e-9)
        assert (row.f, row.g, row.size) == (close(f), close(g), len(set(row.items)))
        assert row.loss == near(1 - ratio(f, best))
        assert (row.alpha, row.beta) == (near(ratio(f, opt_f)), near(ratio(g, row.tau * opt_g)))
        assert (row.feasible, row.weak_feasible) == (feasible, g >= row.tau * weak * (1 - 1e-9))
        assert row.price_of_fairness == near(1 - ratio(best, opt_f))
        assert row.opt_f_lo == row.opt_f_hi == close(opt_f)
        assert row.opt_g_lo == row.opt_g_hi == close(opt_g)
        assert row.reference_lo == row.reference_hi == close(best)
        assert row.reference_status == "optimal"
        assert row.mark == ("oversize" if row.size > case.k else "" if feasible else "infeasible")
        assert row.optimal == (row.mark == "" and f >= best * (1 - 1e-11))
        assert row.optimal or not row.is_reference
        assert row.seconds > 0

        error_f, error_g = 1 - ratio(greedy_f, opt_f), 1 - ratio(weak, opt_g)
        steps = bsmilp.solve(case.instance, case.k, row.tau, method="bsm-tsgreedy", **case.pins).greedy_steps
        alpha, beta = {
            "greedy": (1 - 1 / math.e, math.nan),
            "bsm-tsgreedy": (1 - math.exp(-steps / case.k), 1 - error_g),
            "bsm-saturate": (math.nan, 1 - 0.1 - error_g),
            "large": ((1 - 0.3 - error_f) * ratio(best, opt_f), 1 - 0.2 - error_g),
        }.get(row.method, (math.nan, math.nan))
        assert row.alpha_guarantee == near(alpha if opt_f else math.nan)
        assert row.beta_guarantee == near(beta if row.tau else math.nan)
        assert not row.alpha < row.alpha_guarantee - 1e-9
        assert not row.beta < row.beta_guarantee - 1e-9


def test_stopped_references_hold_the_truth():
    seen = set()
    for seed in range(100, 130):
        case = random_case(seed, most_items=14, most_users=30)
        report = report_on(case, time_limit=0, reference=("exact", "enumerate", "ilp")[seed % 3])
        opt_f, opt_g = case.optimum("utility"), case.optimum("fairness")
        for row in report.table.itertuples():
            (f, g), best = case.score(row.items), case.optimum("bsm", row.tau)
            for name, truth in {"opt_f": opt_f, "opt_g": opt_g, "reference": best}.items():
                lo, hi = getattr(row, f"{name}_lo"), getattr(row, f"{name}_hi")
                assert lo * (1 - 1e-9) <= truth <= hi * (1 + 1e-6) < math.inf
                assert lo <= hi
            assert not row.loss < 1 - ratio(f, best) - 1e-6
            assert not row.alpha > ratio(f, opt_f) + 1e-6
            assert not row.beta > ratio(g, row.tau * opt_g) * (1 + 1e-6)
            assert not row.alpha < row.alpha_guarantee - 1e-9
            assert not row.beta < row.beta_guarantee - 1e-9
            assert row.feasible is pd.NA or row.feasible == (g >= row.tau * opt_g * (1 - 1e-9))
            assert not row.optimal or (f >= best * (1 - 1e-6) and row.reference_lo == row.reference_hi)
            assert row.reference_lo == row.reference_hi or math.isnan(row.price_of_fairness)
            if row.size == case.k:
                assert row.opt_f_lo >= f * (1 - 1e-6)
                assert row.opt_g_lo >= g * (1 - 1e-6)
                assert row.mark or row.reference_lo >= f * (1 - 1e-6)
            seen |= {row.mark, row.reference_status}
        assert ("≤" in repr(report)) or report.table.eval("reference_lo == reference_hi").all()
    assert {"stopped", "undecided"} <= seen


def attempt(method, f, g, size=2, tau=0.5):
    items = tuple(range(size))
    return Attempt(method=method, k=2, tau=tau, status="approximate", seconds=1.0, items=items, f=f, g=g)


def stopped_report(*attempts):
    reference = Reference(Known(0.5, 0.8, False), replace(attempt("exact", 0.5, 0.4), status="stopped"))
    references = References(
        k=2,
        opt_f=Known(0.6, 0.9, False),
        opt_g=Known(0.4, 0.6, False),
        greedy_f=0.6,
        saturate_g=0.3,
        by_tau=(reference,),
        time_limit=1.0,
    )
    subject = Subject(model="Coverage", n_items=5, n_users=9, groups=("a", "b"), group_weights=(4, 5))
    return bsmilp.GapReport(Records(subject=subject, references=(references,), attempts=attempts))


def test_only_selections_of_size_k_raise_the_lower_ends():
    report = stopped_report(
        attempt("sure", 0.7, 0.3),
        attempt("fair", 0.5, 0.5),
        attempt("unsure", 0.79, 0.26),
        attempt("unfair", 0.85, 0.24),  # would be undecided, had "fair" not raised OPT_g
        attempt("big", 1.0, 1.0, size=3),
    )
    table = report.table.set_index("method")
    assert table["mark"].tolist() == ["", "", "", "undecided", "infeasible", "oversize"]
    ends = table.loc["sure", "opt_f_lo":"reference_hi"].tolist()
    assert ends == [0.85, 0.9, 0.5, 0.6, 0.7, 0.8]
    assert table.loc["sure", "loss":"beta"].tolist() == near([1 - 0.7 / 0.8, 0.7 / 0.9, 1.0])
    assert set(table["reference_status"]) == {"stopped"}
    assert report.finding.startswith(
        "unsure lost at most 1.25% of the best possible utility, with fairness not"
    )
    assert "The fairness constraint was broken by unfair." in report.finding
    assert report.summary["worst_loss"].dropna().index.tolist() == ["exact", "sure", "fair"]
    assert report.summary["undecided_loss"]["unsure"] == near(1 - 0.79 / 0.8)


def test_the_finding_says_how_each_of_the_users_methods_did():
    built_in = [
        replace(attempt(name, f, 0.5), algorithm=name) for name, f in (("a", 0.79), ("b", 0.7), ("c", 0.5))
    ]
    finding = stopped_report(*built_in, attempt("mine", 0.6, 0.5), attempt("unfair", 0.8, 0.1)).finding
    assert finding.startswith("a met the fairness constraint")
    assert "mine met the fairness constraint and lost at most 25.00% of the best possible utility." in finding
    assert "unfair gave no selection of size k that meets the fairness constraint." in finding
    assert "Of the other methods, c lost most while feasible: ≤ 37.50%." in finding
    assert " b " not in finding


def test_a_file_is_named_in_the_finding_and_its_worst_loss_is_rounded_up(tmp_path):
    (tmp_path / "mine.csv").write_text("k,tau,item\n2,0,v1\n2,0,v4\n2,0.1,v1\n2,0.1,v4\n")
    paper = bsmilp.example("paper")
    report = bsmilp.gap_report(paper, 2, [0, 0.1], ["bsm-polish"], selections=tmp_path / "mine.csv")
    assert report.summary["worst_loss"]["mine"] == near(2 / 9)
    assert "mine met the fairness constraint in both cases and lost at most 22.23% " in report.finding


def test_bounds_are_rounded_outwards():
    text = repr(stopped_report(attempt("a", 0.79999, 0.3)))
    assert "≤ 0.01%" in text
    assert "≥ 0.888" in text  # 0.88888


def test_a_selection_above_a_bound_is_not_passed_over():
    with pytest.warns(bsmilp.InputWarning, match="cannot be trusted"):
        repr(stopped_report(attempt("a", 0.95, 0.1)))


def test_the_summary_counts_only_feasible_rows_of_size_k():
    case = random_case(4, most_items=12, most_users=30)
    for seed in itertools.count(5):
        report = report_on(case)
        if {"infeasible", "oversize"} <= set(report.table["mark"]):
            break
        case = random_case(seed, most_items=12, most_users=30)
    for name, rows in report.table.groupby("method"):
        counted = rows[rows["feasible"].astype(bool) & (rows["size"] == case.k)]
        summary = report.summary.loc[name]
        assert (summary["rows"], summary["feasible"]) == (len(TAUS), len(counted))
        assert summary["optimal"] == np.isclose(counted["loss"], 0).sum()
        assert summary["mean_loss"] == near(counted["loss"].mean())
        assert summary["worst_loss"] == near(counted["loss"].max())
        assert summary["mean_seconds"] == close(rows["seconds"].mean())


def test_influence_is_compared_on_the_sample():
    instance = bsmilp.stochastic_block_model((4, 8), p_in=0.5, p_out=0.1, influence=0.2)
    table = bsmilp.gap_report(instance, 2, 0.8, ["greedy", lambda given, k, tau: [0, 11]]).table
    sample = instance.for_size(2)
    f, g = np.array([(s.f, s.g) for s in map(sample.score, itertools.combinations(range(12), 2))]).T
    for row in table.itertuples():
        on_sample, fresh = sample.score(instance.indices_of(row.items)), bsmilp.evaluate(instance, row.items)
        assert (row.sample_f, row.sample_g) == (close(on_sample.f), close(on_sample.g))
        assert (row.f, (row.f_lo, row.f_hi)) == (fresh.f, fresh.f_interval)
        assert row.f != row.sample_f
        assert row.loss == near(1 - on_sample.f / f[g >= 0.8 * g.max()].max())
        assert row.beta == near(on_sample.g / (0.8 * g.max()))
