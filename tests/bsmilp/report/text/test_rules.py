"""The words for costs, budgets and quotas."""

from dataclasses import replace

import numpy as np
import pytest

import bsmilp
from bsmilp.report.text.amounts import money


@pytest.fixture
def hundred():
    """Each item covers one user, and is one of two in its category."""
    return bsmilp.Coverage(np.eye(200)).with_costs(0.1).with_categories(np.arange(200) // 2)


def row(answer, name):
    return dict(answer._rows())[name]


def test_a_hundred_quotas_take_one_short_line(hundred):
    found = bsmilp.evaluate(
        hundred, [*range(20), *range(20, 190, 2)], quotas=bsmilp.Quota(at_least=1, at_most=2)
    )
    assert row(found, "quotas") == (
        "95 of 100 bind; broken: 95 (0), 96 (0), 97 (0), 98 (0), 99 (0); "
        "at the most: 0 (2), 1 (2), 2 (2), 3 (2), 4 (2) and 5 more; "
        "at the least: 10 (1), 11 (1), 12 (1), 13 (1), 14 (1) and 80 more"
    )
    assert row(found, "not allowed").endswith("; and 2 more")
    assert row(bsmilp.evaluate(hundred, [0], quotas=bsmilp.Quota(at_most=2)), "quotas") == "none of 100 binds"


def test_a_budget_met_exactly_leaves_nothing(hundred):
    assert (
        row(bsmilp.evaluate(hundred, [0, 1, 2], budget=0.3), "cost") == "0.30 of 0.30, which leaves nothing"
    )
    assert row(bsmilp.evaluate(hundred, [0, 1, 2]), "cost") == "0.30"


def test_k_is_only_the_most_beside_a_budget(hundred):
    found = bsmilp.solve(hundred, 5, budget=0.2, objective="utility", method="greedy")
    assert row(found, "problem") == "utility (f), at most 5 items, budget 0.20"
    assert "2 selected (cost 0.20)" in bsmilp.plot_selection(on_a_line(), [0, 1]).get_title("left")
    front = bsmilp.frontier(on_a_line(), budget=0.2)
    assert repr(front).startswith("Frontier (budget 0.20): 1 point")
    assert front.plot().get_title("left") == "budget 0.20"


def on_a_line():
    return bsmilp.Coverage.from_points([[0, 0], [1, 0], [9, 0]], radius=1).with_costs(0.1)


def test_quotas_that_allow_nothing_are_not_blamed_on_the_budget(hundred):
    found = bsmilp.solve(hundred, budget=5, quotas=bsmilp.Quota(at_most=0), method="greedy")
    assert found.notes == ("nothing is selected, since no allowed selection was found to do better",)


def test_a_bound_on_the_cost_is_rounded_down(hundred):
    found = replace(bsmilp.fewest(hundred), by="cost", status="stopped", k_bound=None, cost_bound=12.3456789)
    assert row(found, "status") == "stopped; meeting the targets costs at least 12.3456"
    assert row(replace(found, cost_bound=1234567.1), "status").endswith("at least 1,234,567.10")


def test_categories_stay_text():
    sites = bsmilp.Coverage(np.eye(2)).with_categories(["<b>\x1b[2J", None])
    answer = bsmilp.evaluate(sites, [0, 1], quotas=bsmilp.Quota(at_most=0))
    for shown in (answer, bsmilp.describe_service(sites, [0, 1])):
        assert "<b>\\x1b[2J" in repr(shown)
        assert "<b>" not in shown._repr_html_()


def test_money_keeps_its_digits():
    texts = ["0", "1,200", "1,200.50", "0.125", "12,345,678,901,234"]
    assert [money(float(text.replace(",", ""))) for text in texts] == texts
