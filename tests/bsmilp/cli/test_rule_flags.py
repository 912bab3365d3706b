"""Budgets and quotas, from the flags to the words and the files."""

import itertools
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

PLACES = np.array([0, 1, 2, 10, 11, 20, 21])
PEOPLE = np.array([50, 40, 30, 20, 10, 5, 4])
COSTS = np.array([1200.5, 3000, 700, 900, 2500, 400, 450])
KINDS = np.array(["a=b", "a=b", "a=b", "=mid", "=mid", "<i>far", "<i>far"])


@pytest.fixture
def sites(tmp_path):
    """Towns t0 to t6 on a line. Each covers its neighbours."""
    costs = [f"${cost:,.2f}" for cost in COSTS]
    table = pd.DataFrame({"x": PLACES, "y": 0, "people": PEOPLE, "price": costs, "kind": KINDS})
    table.rename(index="t{}".format).to_csv(tmp_path / "sites.csv", index_label="town")
    return (
        "--users sites.csv --features x,y --id-column town --weight-column people --radius 1.5 "
        "--group-column kind --cost-column price --category-column kind"
    )


def most_covered(budget=np.inf, k=7, least=0, most=7):
    chosen = (list(some) for size in range(1, k + 1) for some in itertools.combinations(range(7), size))
    return max(
        PEOPLE[(abs(PLACES[:, None] - PLACES[some]) <= 1.5).any(axis=1)].sum()
        for some in chosen
        if COSTS[some].sum() <= budget and all(least <= (KINDS[some] == kind).sum() <= most for kind in KINDS)
    )


def rows(text):
    return {
        name: rest.strip() for name, _, rest in (line.partition("  ") for line in text.splitlines()[::-1])
    }


@pytest.mark.parametrize(
    ("words", "limits"),
    [
        ("--budget $2,100.50", {"budget": 2100.5}),
        ("--budget 2.1k", {"budget": 2100}),
        ("--budget 2100 --quota 1..", {"budget": 2100, "least": 1}),
        ("--budget 3900 -k 1", {"budget": 3900, "k": 1}),
        ("--budget 2100 --quotas quotas.csv", {"budget": 2100, "least": 1}),
        ("--budget 2000 --quota a=b=..1 --quota =mid=..1", {"budget": 2000, "most": 1}),
    ],
)
def test_solve_and_frontier_keep_to_the_flags(cli, sites, words, limits):
    Path("quotas.csv").write_text("category,at least,at most\na=b,1,\n=mid,1,2\n<i>far,1,\n")
    found = cli(f"solve {sites} {words} --objective utility --json").json
    assert (found["status"], found["k"], found["budget"]) == ("optimal", limits.get("k"), limits["budget"])
    front = cli(f"frontier {sites} {words} --json").json
    assert [found["f"], front["points"][0]["f"]] == pytest.approx([most_covered(**limits) / PEOPLE.sum()] * 2)


def test_a_plan_shows_its_cost_and_quotas(cli, sites):
    ran = cli(f"solve {sites} --budget 2,600 --quota 1..3 --tau 0.9 --out plan/")
    said = rows(ran.out)
    assert said["problem"] == "BSM, τ = 0.9, budget 2,600, 3 quotas"
    assert said["cost"] in ("2,500.50 of 2,600, which leaves 99.50", "2,550.50 of 2,600, which leaves 49.50")
    assert said["quotas"].startswith("3 of 3 bind; at the least: ")
    saved = json.loads(Path("plan/result.json").read_text())
    assert saved["cost"] + saved["budget_left"] == 2600
    assert [quota["binds"] for quota in saved["quotas"]] == [True] * 3
    features = [
        feature["properties"] for feature in json.loads(Path("plan/sites.geojson").read_text())["features"]
    ]
    table = pd.read_csv("plan/by_site.csv")
    for listed in (features, saved["service"]["sites"]):
        assert [(site["category"], site["cost"]) for site in listed] == [
            (KINDS[int(town[1])], COSTS[int(town[1])]) for town in saved["items"]
        ]
    assert table["cost"].sum() == saved["cost"]
    assert "'=mid" in set(table["category"])  # or a spreadsheet would run it


def test_a_gap_report_under_a_budget_and_quotas(cli, sites):
    ran = cli(f"gap {sites} --budget 2,600 --quota 1..3 --tau 0.9 --method greedy,exact --out report/gap.csv")
    assert ran.code == 0, ran.err
    table = pd.read_csv("report/gap.csv").set_index("method")
    assert table.loc["exact", "f"] == pytest.approx(most_covered(2600, least=1) / PEOPLE.sum())
    assert "None" not in ran.out


def test_export(cli, sites):
    found = cli(f"export {sites} --budget 2600 --quota =mid=1 --objective utility --json").json
    assert (found["k"], found["budget"]) == (None, 2600)
    assert [(quota["at_least"], quota["at_most"]) for quota in found["quotas"]] == [(1, 1)]


def test_evaluate_compares_under_the_same_limits(cli, sites):
    evaluate = f"evaluate {sites} --budget 2100 --quota ..1"
    best = cli(f"{evaluate} --items t5 --json").json["best"]["utility"]
    assert best["loss_hi"] == pytest.approx(1 - 9 / most_covered(2100, most=1))

    broken = cli(f"{evaluate} --items t0,t1")
    assert rows(broken.out)["cost"] == "4,200.50, which is 2,100.50 over the budget of 2,100"
    verdict = next(
        line for line in broken.out.splitlines() if line.startswith("Your selection is not allowed")
    )
    assert all(reason in verdict for reason in ("over the budget", "it has 2 where the quota is at most 1"))
    assert "k =" not in broken.out
    assert cli(f"{evaluate} --items t0,t1 --json").json["best"]["utility"]["loss_hi"] is None


def test_the_cheapest_cover(cli, sites):
    said = rows(cli(f"fewest {sites} --by cost").out)
    assert (said["cheapest"], said["items"]) == ("4 items, for 3,200.50", "t0, t2, t3, t5")
    assert "no cheaper selection" in said["status"]
    assert cli(f"fewest {sites} --by cost --quota a=b=..1 --json").json["cost"] == 4300
    assert cli(f"fewest {sites} --budget 4000 --json").json["k"] == 4
    assert "out of reach within the budget" in rows(cli(f"fewest {sites} --budget 3000").out)["status"]


@pytest.mark.parametrize("kernel", ["--radius 1.5", "--kernel kmedian"])
@pytest.mark.parametrize("command", ["solve", "frontier", "fewest", "evaluate --items t1"])
def test_a_budget_that_buys_nothing(cli, sites, command, kernel):
    out = "--out plan/" * (command == "solve" or (command == "frontier" and "radius" in kernel))
    ran = cli(f"{command} {sites.replace('--radius 1.5', kernel)} --budget 399 {out}")
    assert ran.code == 0, ran.err
    assert "the budget of 399 buys nothing: the cheapest item costs 400" in ran.out
    assert "None" not in ran.out
    if command != "evaluate --items t1":
        assert "21" not in ran.out.partition("method")[0]  # the cutoff is nobody's distance
    if out:
        assert "buys nothing" in Path("plan/plan.html").read_text("utf-8")
        assert json.loads(Path("plan/sites.geojson").read_text())["features"] == []


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("solve", "-k, --budget, --quota or --quotas"),
        ("gap", "-k, --budget, --quota or --quotas"),
        ("solve --budget lots", "--budget 'lots' is not an amount"),
        ("export --budget -5", "0 or more"),
        ("frontier --quota 1-2", "cannot read the quota"),
        ("solve --quota mdi=1", "unknown category 'mdi'"),
        ("solve --quotas 1..2", "did you mean --quota?"),
        ("solve --quotas none.csv", "none.csv"),
        ("solve --quota 1.. --budget 1000", "no selection meets"),
        ("fewest --by price", "'price'"),
        ("fewest --by cost --budget 5000", "budget"),
        ("solve --quotas by_site.csv --out by_site.csv", "would overwrite"),
        ("solve --quotas by_site.csv --out .", "would overwrite"),
        ("gap --quotas summary.csv --out .", "would overwrite"),
        ("export --quotas quotas.lp --out quotas.lp", "would overwrite"),
    ],
)
def test_errors(cli, sites, words, cause):
    files, quotas = (
        [*map(Path, ("by_site.csv", "summary.csv", "quotas.lp"))],
        "kind,min,max\n=mid,,1\na=b,,\n",
    )
    for file in files:
        file.write_text(quotas)
    ran = cli(f"{words} {sites}")
    assert ran.code == 2
    assert cause in ran.err
    assert {file.read_text() for file in files} == {quotas}
