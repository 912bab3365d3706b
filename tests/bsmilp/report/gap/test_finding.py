"""The finding and the printed sheets speak of what was asked."""

import re

import pytest

import bsmilp
from bsmilp.gap.asks import Ask
from tests.bsmilp.report.gap.made import report_of, run, runs

BEST = run("exact", 0.9, 0.5, status="optimal")


def cells(report, method):
    """Its line of the printed summary, and then those of the table."""
    lines = [re.split(r"\s{2,}", line.strip()) for line in str(report).splitlines()]
    return [line for line in lines if method in line]


def test_fairness_is_graded_by_g_with_no_word_of_a_floor():
    report = report_of([BEST], [run("greedy", 0.9, 0.4), run("saturate", 0.6, 0.472)])
    assert report.finding.startswith("saturate lost 5.60% of the worst-off group's best possible utility.")
    assert "greedy lost most: 20.00%." in report.finding
    assert not re.search("τ|feasib|constraint|β", str(report))


def test_it_says_where_the_constraint_broke_and_counts_as_the_summary_does():
    asks = [Ask.at_tau(tau) for tau in (0.1, 0.5, 0.7, 0.9)]
    best = [run("exact", 0.8, 0.5, ask, k) for ask in asks for k in (2, 3)]
    greedy = [run("greedy", 0.8, 0.3 if k == 2 else 0.5, ask, k) for ask in asks for k in (2, 3)]
    report = report_of(best, greedy)
    assert "broken by greedy at τ = 0.7 and 0.9 for k = 2 (feasible in 6 of 8)." in report.finding
    assert cells(report, "greedy")[0][1] == "6 of 8"
    unfair = [run("greedy", 0.8, 0.0 if k == 2 else 0.5, ask, k) for ask in asks for k in (2, 3)]
    assert "greedy at least once at every τ for k = 2 (feasible in 4 of 8)" in report_of(best, unfair).finding


def test_a_floor_that_is_out_of_reach_is_nobodys_fault():
    report = bsmilp.gap_report(bsmilp.example("paper"), 2, methods=["greedy"], min_g=[0, 0.5, 0.9])
    assert "No selection at all meets the floor at min_g = 0.9." in report.finding
    assert "broken by greedy at min_g = 0.5 (feasible in 1 of 3)." in report.finding
    assert "Every optimum is proven." in report.finding
    assert "τ" not in str(report)
    nowhere = bsmilp.gap_report(bsmilp.example("paper"), 2, methods=["greedy"], min_g=0.9)
    assert nowhere.finding == "No selection at all meets the floor min_g = 0.9."


def test_means_are_compared_and_no_seed_is_named():
    lucky = runs("mine", [0.5, 0.3, 0.4, 0.44], algorithm=None, evaluations=1200)
    report = report_of([BEST], [*lucky, run("saturate", 0.9, 0.45), *runs("poor", [0.1, 0.11, 0.12, 0.13])])
    assert report.finding.startswith("saturate lost 10.00%")
    assert "mine lost 18.00% of the worst-off group's best possible utility on average" in report.finding
    assert "over 4 runs, and 40.00% at worst." in report.finding
    assert "between saturate and mine is within the noise of 4 repeats." in report.finding
    assert "poor lost most on average: 77.00%." in report.finding
    assert "100" not in report.finding
    assert cells(report, "mine")[0] == ["mine", "1 of 4", "18.00%", "16.81%", "40.00%", "0.1000", "1,200"]


def test_a_clear_lead_and_a_single_seed_are_told():
    steady = runs("mine", [0.49, 0.491, 0.489])
    finding = report_of([BEST], [*steady, run("saturate", 0.9, 0.45), *runs("once", [0.2])]).finding
    assert "between mine and saturate, the next best, is beyond the noise." in finding
    assert "once ran with one seed" in finding


def test_the_share_of_feasible_runs():
    ask = Ask.at_tau(0.8)
    report = report_of([run("exact", 0.95, 0.5, ask)], runs("mine", [0.5, 0.3, 0.45, 0.4], ask=ask))
    assert report.finding.startswith("mine met the fairness constraint in 3 of 4 runs")
    assert cells(report, "mine")[0][1] == "3 of 4 (75.0%)"


def test_under_k_median_all_is_distance():
    report = report_of([run("exact", 990, 980)], [run("myopic", 985, 975)], cutoff=1000.0, metres=True)
    assert report.finding.startswith("myopic added 25.00% to the worst group's least possible mean distance.")
    assert cells(report, "myopic")[1][:5] == ["2", "myopic", "15.00", "25.00", "25.00%"]
    assert "mean distance (m)" in str(report)
    assert not re.search("loss|utility|α", str(report))


@pytest.mark.parametrize(
    ("stop", "told"),
    [
        ({"mip_gap": 0.01}, "The optimum is known to within 0.80%"),
        ({}, "The search for the optimum was stopped"),
    ],
)
def test_why_an_optimum_is_open(stop, told):
    best = run("exact", 0.9, 0.496, status="stopped", caveats=("VAST_CUTOFF",))
    finding = report_of([best], [run("greedy", 0.9, 0.4)], bound=0.5, **stop).finding
    assert told in finding
    assert "The cutoff is so vast" in finding
