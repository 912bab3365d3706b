"""Answers, bounds, progress, axes and gaps lead with people and distances."""

from pathlib import Path

import pytest
from matplotlib.figure import Figure

import bsmilp
from approx.base.deadline import Progress
from bsmilp.report.text.terms import Terms

EQUATOR = [[0, 0], [0, 0.1], [0, 0.5], [0, 1]]
PEOPLE = {"groups": ["town", "town", "town", "far"], "weights": [500, 900, 100, 50], "metric": "haversine"}
TRIPS = bsmilp.FacilityLocation.from_points(EQUATOR, kernel="kmedian", **PEOPLE)
NEARBY = bsmilp.Coverage.from_points(EQUATOR, radius=12_000, **PEOPLE)


def test_the_first_lines():
    lines = str(bsmilp.solve(TRIPS, 1, objective="utility")).splitlines()
    assert lines[:2] == ["mean distance  9.68 km", "worst group    far: 100.1 km"]
    assert str(bsmilp.evaluate(NEARBY, [0])).startswith(
        "covered      1,400 of 1,550 people (90.3%) are within 12 km"
    )
    assert "mean distance is at least" in str(bsmilp.solve(TRIPS, 1, method="greedy"))
    assert str(bsmilp.frontier(TRIPS, 1)).splitlines()[2].split()[:5] == ["1", "9.68", "km", "100.1", "km"]


def test_a_bound_is_rounded_so_that_it_holds():
    trips, nearby = Terms(cutoff=100_000, metres=True), Terms(people=12_345, radius=1)
    assert (
        trips.progress(Progress("", 100_000 - 9_999, 100_000 - 9_999)) == "mean distance 10 km, bound 9.99 km"
    )
    assert nearby.bound(0.5, fairness=False) == "at most 6,173 people are covered"
    assert (
        nearby.progress(Progress("", 0.50001, 0.50001, "g"))
        == "50.0% of the worst group covered, bound 50.1%"
    )
    assert nearby.progress(Progress("", 9, 7.2, "size")) == "9 suffice, at least 8 are needed"


def test_the_frontiers_ticks_are_distances_and_its_data_stay_values():
    front = bsmilp.frontier(TRIPS, 1)
    ax = front.plot(Figure().subplots())
    ax.figure.draw_without_rendering()
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("worst group's mean distance (km)", "mean distance (km)")
    assert list(ax.lines[0].get_xdata()) == list(front.table["g"])
    kilometres = [(TRIPS.kmedian_cutoff - tick) / 1000 for tick in ax.get_yticks()]
    assert [float(label.get_text()) for label in ax.get_yticklabels()] == pytest.approx(kilometres)


def test_distance_excess_shows_what_a_large_cutoff_hides():
    instance = bsmilp.FacilityLocation.from_distances([[2, 4], [2, 3]], cutoff=40_000)
    report = bsmilp.gap_report(instance, 1, 0.8, [bsmilp.Method(lambda instance, k, tau: [1], name="mine")])
    assert list(report.table["distance_excess"]) == [0, 0.75]
    assert report.table["loss"].max() < 4e-5
    assert "added 75.00% to the least possible mean distance" in report.finding
    assert report.summary["worst_distance_excess"]["mine"] == 0.75


def test_distance_excess_is_missing_elsewhere():
    saved = bsmilp.GapReport.load(Path(__file__).parents[3] / "released/0.1.0/gap.json")
    for report in (saved, bsmilp.gap_report(NEARBY, 1, 0.8, ["greedy"])):
        assert report.table["distance_excess"].isna().all()
        assert "distance" not in str(report)
